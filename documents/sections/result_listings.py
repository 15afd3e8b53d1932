"""The tables of a result."""

from analysis.comparison import Point
from documents.formatting.listing import (
    Item,
    Listing,
    Number,
    e_n,
    fixed,
    given,
    measured,
    percent,
    spread,
)
from documents.formatting.rounding import NOTHING, per_unit, point_text, rounded
from documents.results.document import Entry, ResultDocument
from documents.sections.conclusion import share_in_reference

# Up to this many points, each gets a table and a graph of equivalence of its own.
FEW_POINTS = 12


def is_scalar(result: ResultDocument) -> bool:
    return len(result["points"]) == 1


def coverage_factor(result: ResultDocument) -> float:
    return float(result["settings"]["analysis"]["coverage_factor"])


def expanded(result: ResultDocument, u: float | None) -> float | None:
    return None if u is None else coverage_factor(result) * u


def point_item(point: Point) -> Item:
    return point if isinstance(point, str) else given(point)


def main_listings(result: ResultDocument) -> list[Listing]:
    """What a reader wants first."""
    listings = [equivalence_at(result, 0) if is_scalar(result) else summary(result)]
    if result["pressure_model"]:
        listings.append(corrections(result))
    return listings


def summary(result: ResultDocument) -> Listing:
    """After tables 7-3 and 7-5 of the EURAMET.L-K3.2009 report."""
    unit, entries = result["unit"], result["participants"]
    columns: dict[str, list[Item]] = {
        "Participant": [entry["name"] for entry in entries],
        **({"Loop": [entry["loop"] for entry in entries]} if result.get("loops") else {}),
        "In reference": [share_in_reference(entry) for entry in entries],
        "Points": [given(entry["en_count"]) for entry in entries],
        per_unit("u stated", unit): [_largest(entry["u_stated"]) for entry in entries],
    }
    if result["pressure_model"] or result.get("artefacts"):
        columns[per_unit("u corrected", unit)] = [_largest(entry["u"]) for entry in entries]
    for title, key in (("mean", "en_mean"), ("min", "en_min"), ("max", "en_max")):
        columns[f"E_N {title}"] = [e_n(entry[key]) for entry in entries]
    tests = [entry["monte_carlo"] or {} for entry in entries]
    columns["s(E_N)"] = [fixed(entry["en_std"], 2) for entry in entries]
    if any(tests):
        columns["s limit"] = [fixed(test.get("en_std_limit"), 2) for test in tests]
    columns["% with |E_N|\xa0>\xa01"] = [percent(entry["en_fraction_above_1"]) for entry in entries]
    if any(tests):
        columns["% limit"] = [percent(test.get("fraction_limit")) for test in tests]
        columns["Bonferroni"] = [test.get("bonferroni", NOTHING) for test in tests]
    columns["Verdict"] = [entry["verdict"]["agreement"] for entry in entries]
    return Listing(
        key="summary",
        title="Summary by participant",
        header=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
        note="u is a participant's largest standard uncertainty, and s a standard deviation. "
        + (
            f"The limits are the {confidence(result)} quantiles for a simulated honest laboratory."
            * any(tests)
        ),
    )


def confidence(result: ResultDocument) -> str:
    return f"{100 * (1 - result['settings']['analysis']['significance']):g} %"


def _largest(uncertainties: list[float | None]) -> Number:
    return spread(max((u for u in uncertainties if u is not None), default=None))


def corrections(result: ResultDocument) -> Listing:
    """After table 5-1 of the EURAMET.L-K3.2009 report."""
    return Listing(
        key="corrections",
        title="Corrections for air pressure",
        header=[
            "Participant",
            "Elevation / m",
            "Logged p / hPa",
            "Distance / mm",
            "Δp / hPa",
            "η / ppm",
            "u(η) / ppm",
        ],
        rows=[
            [
                entry["name"],
                *(
                    given(entry["conditions"][key])
                    for key in ("elevation_m", "pressure_hpa", "distance_mm")
                ),
                *(
                    fixed(entry[key], 1)
                    for key in ("pressure_difference_hpa", "eta_ppm", "u_eta_ppm")
                ),
            ]
            for entry in result["participants"]
        ],
        note="η · α is subtracted from the deviation at each angle α, and u(η) · α is added to its "
        "uncertainty in quadrature.",
    )


def reference_values(result: ResultDocument) -> Listing:
    reference, unit = result["reference"], result["unit"]
    return Listing(
        key="reference",
        title="Reference values",
        header=[
            per_unit("Point", result["point_unit"]),
            per_unit("KCRV", unit),
            per_unit("u(KCRV)", unit),
            *("Results", "χ²", "Birge ratio", "Birge limit", "Consistent"),
        ],
        rows=[
            [
                point_item(point),
                measured(reference["value"][j], reference["u"][j]),
                spread(reference["u"][j]),
                given(reference["n"][j]),
                *(fixed(reference[key][j], 2) for key in ("chi2", "birge", "birge_limit")),
                {True: "yes", False: "no", None: NOTHING}[reference["consistent"][j]],
            ]
            for j, point in enumerate(result["points"])
        ],
        note=f"The KCRV is that of “{loops[0]['name']}”; the other columns are of all loops."
        if (loops := result.get("loops"))
        else "",
    )


def _equivalence_header(result: ResultDocument) -> list[str]:
    return [
        *["Loop"] * bool(result.get("loops")),
        *(per_unit(name, result["unit"]) for name in ("Value", "u", "D", "U(D)")),
        *[f"{confidence(result)} interval of D"] * (result["reference"]["method"] == "median"),
        "E_N",
        "In reference",
    ]


def _equivalence_row(result: ResultDocument, entry: Entry, j: int) -> list[Item]:
    wide, ends = expanded(result, entry["u_d"][j]), entry["d_interval"]
    swamped = bool(entry.get("inconclusive") and entry["inconclusive"][j])
    en = e_n(entry["en"][j])
    return [
        *([entry["loop"]] if result.get("loops") else []),
        measured(entry["value"][j], entry["u"][j]),
        spread(entry["u"][j]),
        measured(entry["d"][j], wide),
        spread(wide),
        *([" to ".join(rounded(end[j], wide) for end in ends)] if ends else []),
        Number(en.value, f"{en.text} †") if swamped else en,
        ("yes" if entry["included"][j] else "no") + ", interpolated" * entry["interpolated"][j],
    ]


def _equivalence_note(result: ResultDocument) -> str:
    others = " of the others" * result["settings"]["analysis"]["leave_one_out"]
    others += " of its loop" * bool(result.get("loops"))
    swamped = any(True in (entry.get("inconclusive") or []) for entry in result["participants"])
    return (
        f"D is the value less the reference value{others}, U(D) its expanded uncertainty "
        f"(k = {coverage_factor(result):g}), and E_N = D / U(D)."
        + " † Inconclusive: the artefact's instability exceeds the stated u."
        * swamped
    )


def equivalence_at(result: ResultDocument, j: int) -> Listing:
    """All participants at one point."""
    at = point_text(result["points"][j], result["point_unit"])
    entries = [entry for entry in result["participants"] if entry["value"][j] is not None]
    header = ["Participant", *_equivalence_header(result)]
    rows = [[entry["name"], *_equivalence_row(result, entry, j)] for entry in entries]
    if is_scalar(result):
        tested = any(entry["monte_carlo"] for entry in entries)
        header += ["q"] * tested + ["Verdict"]
        for row, entry in zip(rows, entries, strict=True):
            q = entry["monte_carlo"] and entry["monte_carlo"]["q"][j]
            row += [spread(q)] * tested + [entry["verdict"]["agreement"]]
    note = " q is the share of simulated honest results with a larger |E_N|." * ("q" in header)
    return Listing(
        key=f"equivalence-{j + 1}",
        title="Degrees of equivalence" + (f" at {at}" if at else ""),
        header=header,
        rows=rows,
        note=_equivalence_note(result) + note,
    )


def equivalence_of(result: ResultDocument, row: int) -> Listing:
    """One participant at all its points."""
    entry = result["participants"][row]
    return Listing(
        key=f"participant-{row + 1}",
        title=f"Degrees of equivalence of {entry['name']}",
        header=[per_unit("Point", result["point_unit"]), *_equivalence_header(result)],
        rows=[
            [point_item(point), *_equivalence_row(result, entry, j)]
            for j, point in enumerate(result["points"])
            if entry["value"][j] is not None
        ],
        note=_equivalence_note(result),
    )


def equivalence_matrices(result: ResultDocument, across: int = 6) -> list[Listing]:
    """Every unilateral degree of equivalence, a few participants to a table."""
    listings, unit = [], f" in {result['unit']}" if result["unit"] else ""
    for first in range(0, len(result["participants"]), across):
        entries = result["participants"][first : first + across]
        rows = []
        for j, point in enumerate(result["points"]):
            row = [point_item(point)]
            for entry in entries:
                wide = expanded(result, entry["u_d"][j])
                row += [measured(entry["d"][j], wide), spread(wide)]
            rows.append(row)
        listings.append(
            Listing(
                key=f"matrix-{first}",
                title=f"Degrees of equivalence{unit}, with k = {coverage_factor(result):g}",
                header=[
                    per_unit("Point", result["point_unit"]),
                    *(f"{entry['name']} {column}" for entry in entries for column in "DU"),
                ],
                rows=rows,
            )
        )
    return listings
