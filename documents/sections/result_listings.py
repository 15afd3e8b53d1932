"""The tables of a result."""

from analysis.comparison import Point
from analysis.comparison.method_options import WITH_TAU_IN_U_D
from documents.formatting.listing import (
    Item,
    Listing,
    Number,
    e_n,
    fixed,
    given,
    measured,
    percent,
    probability,
    spread,
)
from documents.formatting.rich_text import with_math
from documents.formatting.rounding import NOTHING, per_unit, point_text, rounded
from documents.results.corrections import value_label
from documents.results.model import Numbers, ParticipantResult, Result, known
from documents.results.released_calls import accepts_documents
from documents.sections.conclusion import METHOD_NAMES, share_in_reference
from documents.sections.en_table import en_listings
from documents.sections.measurand_summary import reference_listing
from documents.units import symbol

# Up to this many points, each gets a table and a graph of equivalence of its own.
FEW_POINTS = 12


def point_item(point: Point) -> Item:
    return point if isinstance(point, str) else given(point)


@accepts_documents
def main_listings(result: Result) -> list[Listing]:
    """What a reader wants first."""
    if result.measurands:
        return en_listings(result)
    listings = [equivalence_at(result, 0) if result.is_scalar else summary(result)]
    if result.pressure_model:
        listings.append(corrections(result))
    return listings


@accepts_documents
def summary(result: Result) -> Listing:
    """After tables 7-3 and 7-5 of the EURAMET.L-K3.2009 report."""
    note = (
        "u is a participant's largest standard uncertainty, and s(E_N) the standard deviation of "
        "its E_N. "
    )
    if result.is_simulated:
        note += (
            f"The limits are the {result.confidence} quantiles for a simulated laboratory whose "
            "stated uncertainty is correct."
        )
    rows = [
        _summary_row(result, participant) for participant in result.by_contribution().participants
    ]
    return Listing(
        key="summary",
        title="Summary by participant",
        header=list(rows[0]),
        rows=[list(row.values()) for row in rows],
        note=note.strip(),
    )


def _summary_row(result: Result, participant: ParticipantResult) -> dict[str, Item]:
    """Each cell under its heading."""
    test = participant.monte_carlo
    row: dict[str, Item] = {"Participant": participant.name}
    if result.loops:
        row["Loop"] = participant.loop or NOTHING
    row["In reference"] = share_in_reference(participant)
    row["Points"] = given(participant.en_count)
    row[per_unit("u as reported", result.unit)] = _largest(participant.u_stated)
    if result.pressure_model or result.artefacts:
        row[per_unit("u in use", result.unit)] = _largest(participant.u)
    row["E_N mean"] = e_n(participant.en_mean)
    row["E_N min"] = e_n(participant.en_min)
    row["E_N max"] = e_n(participant.en_max)
    row["s(E_N)"] = fixed(participant.en_std, 2)
    if result.is_simulated:
        row["s limit"] = fixed(test.en_std_limit if test else None, 2)
    row["% with |E_N|\xa0>\xa01"] = percent(participant.en_fraction_above_1)
    if result.is_simulated:
        row["% limit"] = percent(test.fraction_limit if test else None)
    if any(one.bonferroni_outcome for one in result.participants):
        row["Bonferroni"] = participant.bonferroni_outcome or NOTHING
    row["Verdict"] = participant.verdict.agreement
    return row


def _largest(uncertainties: Numbers) -> Number:
    return spread(max(known(uncertainties), default=None))


@accepts_documents
def corrections(result: Result) -> Listing:
    """After table 5-1 of the EURAMET.L-K3.2009 report."""
    return Listing(
        key="corrections",
        title="Corrections for air pressure",
        header=[
            "Participant",
            with_math("Elevation $H$ / m"),
            with_math("Logged $p$ / hPa"),
            with_math("Distance $l$ / mm"),
            with_math(r"$\Delta p$ / hPa"),
            with_math(r"$\eta$ / ppm"),
            "u(η) / ppm",
        ],
        rows=[
            [
                participant.name,
                given(participant.conditions.elevation_m),
                given(participant.conditions.pressure_hpa),
                given(participant.conditions.distance_mm),
                fixed(participant.pressure_difference_hpa, 1),
                fixed(participant.eta_ppm, 1),
                fixed(participant.u_eta_ppm, 1),
            ]
            for participant in result.participants
        ],
        note=with_math(
            r"At each angle $\theta$, $\eta\,\theta$ is subtracted from the reported value, and "
            r"$u(\eta)\,\theta$ is added in quadrature to its uncertainty."
        ),
    )


@accepts_documents
def reference_values(result: Result) -> Listing:
    if result.measurands:
        return reference_listing(result, METHOD_NAMES)
    reference, unit, values = result.reference, result.unit, result.reference.exact_value
    note = ""
    if result.loops:
        note = f"The KCRV is that of “{result.loops[0].name}”; the other columns are of all loops."
    return Listing(
        key="reference",
        title="Reference values",
        header=[
            per_unit("Point", result.point_unit),
            per_unit("KCRV", unit),
            per_unit("u(KCRV)", unit),
            *("Results", "χ²", "Birge ratio", "Birge limit", "Consistent"),
        ],
        rows=[
            [
                point_item(point),
                measured(values[j], reference.u[j]),
                spread(reference.u[j]),
                given(reference.n[j]),
                fixed(reference.chi2[j], 2),
                fixed(reference.birge[j], 2),
                fixed(reference.birge_limit[j], 2),
                {True: "yes", False: "no", None: NOTHING}[reference.consistent[j]],
            ]
            for j, point in enumerate(result.points)
        ],
        note=note,
    )


def _has_full_uncertainty(result: Result) -> bool:
    """Whether offsets, pressure or interpolation can make it differ from U(D)."""
    if not result.participants[0].u_d_full:
        return False
    if result.settings.analysis.offset != "none" or result.pressure_model:
        return True
    return any(True in one.interpolated for one in result.participants)


def _has_tau(result: Result) -> bool:
    """The U(D) of the other methods with random effects is without τ anyway."""
    has_column = result.participants[0].u_d_without_tau and any(result.reference.tau)
    return bool(has_column) and result.reference.method in WITH_TAU_IN_U_D


def _equivalence_header(result: Result) -> list[str]:
    header = ["Loop"] if result.loops else []
    header += [per_unit(name, result.unit) for name in (value_label(result), "u", "D", "U(D)")]
    if result.participants[0].k:
        header.append("k")
    if _has_full_uncertainty(result):
        header.append(per_unit("Full U(D)", result.unit))
    if _has_tau(result):
        header.append(per_unit("U(D) without τ", result.unit))
    if result.participants[0].d_interval:
        header.append(f"{result.confidence} interval of D")
    return [*header, "E_N", "In reference"]


def _equivalence_row(result: Result, participant: ParticipantResult, j: int) -> list[Item]:
    wide, k = result.expanded_u_d(participant, j), result.k_of(participant, j)
    row: list[Item] = [participant.loop or NOTHING] if result.loops else []
    row += [
        measured(participant.exact_value[j], participant.u[j]),
        spread(participant.u[j]),
        measured(participant.d[j], wide),
        spread(wide),
    ]
    if participant.k:
        row.append(fixed(k, 2))
    for is_shown, other_u in (
        (_has_full_uncertainty(result), participant.u_d_full),
        (_has_tau(result), participant.u_d_without_tau),
    ):
        if is_shown and other_u:
            u = other_u[j]
            row.append(spread(None if u is None else k * u))
    if participant.d_interval:
        low, high = participant.d_interval
        row.append(f"{rounded(low[j], wide)} to {rounded(high[j], wide)}")
    en = e_n(participant.en[j])
    if participant.inconclusive and participant.inconclusive[j]:
        en = Number(en.value, f"{en.text} †")
    in_reference = "yes" if participant.included[j] else "no"
    if participant.interpolated[j]:
        in_reference += ", interpolated"
    return [*row, en, in_reference]


def _equivalence_note(result: Result) -> str:
    reference = "the reference value"
    if result.settings.analysis.leave_one_out:
        reference += " of the others"
    if result.loops:
        reference += " of its loop"
    note = (
        f"D is the value minus {reference}, U(D) its expanded uncertainty "
        f"({result.coverage_text}), and E_N = D / U(D)."
    )
    if result.pressure_model or result.artefacts:
        note += " u includes what the analysis adds to the reported uncertainty."
    if _has_full_uncertainty(result):
        note += (
            " The full U(D) also includes the effects of any offsets, pressure correction and "
            "interpolation, and the verdicts take it into account."
        )
    if _has_tau(result):
        note += " In U(D) without τ, the result's own τ is left out, but not that in the KCRV."
    if any(any(participant.inconclusive or ()) for participant in result.participants):
        note += " † Inconclusive: the artefact's instability exceeds the stated u."
    return note


def _follows_from_en(participant: ParticipantResult) -> bool:
    by_en = "disagrees" if participant.en_fraction_above_1 else "agrees"
    return participant.verdict.agreement in (by_en, "not assessed")


@accepts_documents
def equivalence_at(result: Result, j: int) -> Listing:
    """All participants at one point."""
    at, result = point_text(result.points[j], result.point_unit), result.by_contribution()
    participants = [one for one in result.participants if one.value[j] is not None]
    header = ["Participant", *_equivalence_header(result)]
    rows = [[one.name, *_equivalence_row(result, one, j)] for one in participants]
    note = _equivalence_note(result)
    q = [one.q_exact or (one.monte_carlo.q if one.monte_carlo else None) for one in participants]
    if result.is_scalar and any(q):
        header.append("q")
        note += " q is the probability of a larger |D| if all stated uncertainties are correct."
        for row, own in zip(rows, q, strict=True):
            row.append(probability(own[j] if own else None))
    if result.is_scalar:
        header.append("Verdict")
        if not all(map(_follows_from_en, participants)):
            note += " Where a verdict does not follow from E_N alone, its reason is given above."
        for row, participant in zip(rows, participants, strict=True):
            row.append(participant.verdict.agreement)
    return Listing(
        key=f"equivalence-{j + 1}",
        title=f"Degrees of equivalence at {at}" if at else "Degrees of equivalence",
        header=header,
        rows=rows,
        note=note,
    )


@accepts_documents
def equivalence_of(result: Result, row: int) -> Listing:
    """One participant at all its points."""
    result = result.by_contribution()
    participant = result.participants[row]
    if result.measurands:
        return _for_each_measurand(result, row)
    return Listing(
        key=f"participant-{row + 1}",
        title=f"Degrees of equivalence of {participant.name}",
        header=[per_unit("Point", result.point_unit), *_equivalence_header(result)],
        rows=[
            [point_item(point), *_equivalence_row(result, participant, j)]
            for j, point in enumerate(result.points)
            if participant.value[j] is not None
        ],
        note=_equivalence_note(result),
    )


def _for_each_measurand(result: Result, row: int) -> Listing:
    one, rows = result.participants[row], list[list[Item]]()
    for j, (measurand, verdict) in enumerate(
        zip(result.measurands, one.verdicts or (), strict=True)
    ):
        if one.value[j] is not None:
            wide = result.expanded_u_d(one, j)
            rows.append(
                [
                    measurand.label,
                    *(measured(one.exact_value[j], one.u[j]), spread(one.u[j])),
                    *(measured(one.d[j], wide), spread(wide)),
                    symbol(result.unit_at(j)) or NOTHING,
                    e_n(one.en[j]),
                    "yes" if one.included[j] else "no",
                    verdict.agreement,
                ]
            )
    return Listing(
        key=f"participant-{row + 1}",
        title=f"Degrees of equivalence of {one.name}",
        header=[
            *("Measurand", value_label(result), "u", "D", "U(D)", "Unit", "E_N"),
            *("In reference", "Verdict"),
        ],
        rows=rows,
        note=f"U(D) is for {result.coverage_text}, and E_N = D / U(D).",
    )


@accepts_documents
def equivalence_matrices(result: Result, across: int = 6) -> list[Listing]:
    """Every unilateral degree of equivalence, a few participants to a table."""
    listings, unit = [], f" in {result.unit}" if result.unit else ""
    for first in range(0, len(result.participants), across):
        participants = result.participants[first : first + across]
        rows = []
        for j, point in enumerate(result.points):
            row = [point_item(point)]
            for participant in participants:
                wide = result.expanded_u_d(participant, j)
                row += [measured(participant.d[j], wide), spread(wide)]
            rows.append(row)
        listings.append(
            Listing(
                key=f"matrix-{first}",
                title=f"Degrees of equivalence{unit}, with {result.coverage_text}",
                header=[
                    per_unit("Point", result.point_unit),
                    *(
                        f"{participant.name} {column}"
                        for participant in participants
                        for column in ("D", "U(D)")
                    ),
                ],
                rows=rows,
            )
        )
    return listings


# Functions of 0.2.0. New code uses the members of `Result` that have the same names.


@accepts_documents
def is_scalar(result: Result) -> bool:
    return result.is_scalar


@accepts_documents
def coverage_factor(result: Result) -> float:
    return result.coverage_factor


@accepts_documents
def confidence(result: Result) -> str:
    return result.confidence


@accepts_documents
def expanded(result: Result, u: float | None) -> float | None:
    return result.expanded(u)
