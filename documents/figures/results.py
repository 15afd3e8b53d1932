"""The figures of a result, after section 7.4 of the EURAMET.L-K3.2009 report."""

from dataclasses import replace

from documents.figures.axis import PointAxis
from documents.figures.model import (
    BLUE,
    GREY,
    INK,
    RED,
    Figure,
    Level,
    Marker,
    Trace,
    Values,
    band,
    shifted,
    with_bars,
)
from documents.formatting.rounding import per_unit, point_text
from documents.results.document import Entry, ResultDocument
from documents.sections.result_listings import confidence, coverage_factor, expanded

EN_LIMITS = (Level(-1), Level(0, dashed=False), Level(1))


def reference_figures(result: ResultDocument) -> list[Figure]:
    axis, reference, unit = (
        PointAxis(result["points"], result["point_unit"]),
        result["reference"],
        result["unit"],
    )
    failing = [
        None if ok else ratio
        for ratio, ok in zip(reference["birge"], reference["consistent"], strict=True)
    ]
    counts = axis.trace(reference["n"])
    return [
        axis.figure(
            key="kcrv",
            title="Key comparison reference value",
            caption="The reference value (KCRV) with its standard uncertainty.",
            y_label=per_unit("KCRV", unit),
            traces=axis.with_uncertainty(
                reference["value"], reference["u"], name="KCRV", of_band="± u"
            ),
        ),
        axis.figure(
            key="u-kcrv",
            title="Uncertainty of the reference value",
            caption="It is larger where fewer, or less certain, results contribute.",
            y_label=per_unit("u(KCRV)", unit),
            traces=[axis.trace(reference["u"])],
            from_zero=True,
        ),
        axis.figure(
            key="contributors",
            title="Contributors at each point",
            caption="The number of results that enter the reference value.",
            y_label="Results",
            traces=[replace(counts, kind="steps") if axis.is_curve else counts],
            from_zero=True,
            whole_numbers=True,
        ),
        axis.figure(
            key="birge",
            title="Birge ratio",
            caption="Above its limit, the results scatter more than their uncertainties explain.",
            y_label="Birge ratio",
            traces=[
                axis.trace(reference["birge"], name="Birge ratio"),
                axis.limit(
                    reference["birge_limit"], name=f"{confidence(result)} limit", colour=GREY
                ),
                *_marks(axis.x, failing, "above the limit", RED, "triangle"),
            ],
            from_zero=True,
        ),
    ]


def _marks(x: list[float], y: Values, name: str, colour: str, marker: Marker) -> list[Trace]:
    if all(value is None for value in y):
        return []
    return [Trace(kind="points", name=name, x=x, y=y, colour=colour, marker=marker)]


def _label(entry: Entry) -> str:
    return str(entry["name"]) + ("" if any(entry["included"]) else " *")


def _starred(entries: list[Entry]) -> str:
    return "" if all(any(e["included"]) for e in entries) else " * Not in the reference value."


def consistency_figures(result: ResultDocument) -> list[Figure]:
    entries = result["participants"]
    x: list[float] = list(range(len(entries)))
    mean, std = [e["en_mean"] for e in entries], [e["en_std"] for e in entries]
    boxes = Figure(
        key="en-boxes",
        title="E_N of each participant",
        caption="Over all its points. The dashed lines mark |E_N| = 1." + _starred(entries),
        y_label="E_N",
        categories=[_label(entry) for entry in entries],
        traces=[
            Trace(
                kind="boxes",
                name="± one standard deviation",
                x=x,
                low=shifted(mean, std, -1),
                high=shifted(mean, std, 1),
            ),
            Trace(
                kind="points",
                name="mean and range",
                x=x,
                y=mean,
                low=[entry["en_min"] for entry in entries],
                high=[entry["en_max"] for entry in entries],
                colour=INK,
                marker="diamond",
            ),
        ],
        levels=EN_LIMITS,
    )
    return [
        boxes,
        _against_limit(
            result, "en_std", "en_std_limit", 1, title="Standard deviation of E_N", y_label="s(E_N)"
        ),
        _against_limit(
            result,
            "en_fraction_above_1",
            "fraction_limit",
            100,
            title="Share of points with |E_N| > 1",
            y_label="Share / %",
        ),
    ]


def _against_limit(
    result: ResultDocument, key: str, limit_key: str, scale: float, *, title: str, y_label: str
) -> Figure:
    entries = result["participants"]
    x: list[float] = list(range(len(entries)))
    tests = [entry["monte_carlo"] or {} for entry in entries]
    found = [None if entry[key] is None else scale * entry[key] for entry in entries]
    limits = [None if test.get(limit_key) is None else scale * test[limit_key] for test in tests]
    over = [a is not None and b is not None and a > b for a, b in zip(found, limits, strict=True)]
    top = 1.12 * max((figure for figure in found + limits if figure), default=1)
    rejected = [top if test.get("bonferroni") == "rejected" else None for test in tests]
    limit = f"{confidence(result)} limit"
    return Figure(
        key=key.replace("_", "-"),
        title=title,
        caption=(
            f"A simulated honest laboratory stays within its limit in {confidence(result)} "
            "of the trials."
            if any(tests)
            else "The simulation was not run, so there are no limits."
        )
        + _starred(entries),
        y_label=y_label,
        categories=[_label(entry) for entry in entries],
        traces=[
            *_marks(x, limits, limit, GREY, "dash"),
            *_marks(
                x,
                [None if o else y for y, o in zip(found, over, strict=True)],
                "observed",
                BLUE,
                "circle",
            ),
            *_marks(
                x,
                [y if o else None for y, o in zip(found, over, strict=True)],
                "above the limit",
                RED,
                "triangle",
            ),
            *_marks(x, rejected, "Bonferroni rejects", INK, "cross"),
        ],
        from_zero=True,
    )


def en_curves(result: ResultDocument) -> list[Figure]:
    """On one scale, except for a participant that would not fit on it."""
    axis = PointAxis(result["points"], result["point_unit"])
    figures = []
    for row, entry in enumerate(result["participants"]):
        if not entry["en_count"]:
            continue
        reach = max(2.0, 1.1 * abs(entry["en_min"]), 1.1 * abs(entry["en_max"]))
        figures.append(
            axis.figure(
                key=f"en-{row + 1}",
                title=f"{entry['name']}: {entry['verdict']['agreement']}",
                y_label="E_N",
                traces=[
                    axis.trace(
                        entry["en"],
                        colour=RED if entry["verdict"]["agreement"] == "disagrees" else BLUE,
                    )
                ],
                levels=EN_LIMITS,
                x_range=(min(axis.x), max(axis.x)) if axis.is_curve else None,
                y_range=(-reach, reach),
                small=True,
            )
        )
    return figures


def deviation_curve(result: ResultDocument, row: int) -> Figure:
    entry = result["participants"][row]
    kept = [j for j, d in enumerate(entry["d"]) if d is not None] or [0]
    axis = PointAxis([result["points"][j] for j in kept], result["point_unit"])
    d, wide = [entry["d"][j] for j in kept], [expanded(result, entry["u_d"][j]) for j in kept]
    return axis.figure(
        key=f"deviation-{row + 1}",
        title=f"Degrees of equivalence of {entry['name']}",
        caption=(
            "Deviation from the reference value, with its expanded uncertainty (k = "
            f"{coverage_factor(result):g})."
        ),
        y_label=per_unit("D", result["unit"]),
        traces=axis.with_uncertainty(d, wide, name="D", of_band="± U(D)"),
        levels=[Level(0, dashed=False)],
    )


def _by_inclusion(entries: list[Entry], j: int, y: Values, half_width: Values) -> list[Trace]:
    kinds: list[tuple[bool, str, str, Marker]] = [
        (True, "in the reference value", BLUE, "circle"),
        (False, "not in the reference value", RED, "open circle"),
    ]
    return [
        with_bars(
            rows,
            [y[p] for p in rows],
            [half_width[p] for p in rows],
            name=name,
            colour=colour,
            marker=marker,
        )
        for included, name, colour, marker in kinds
        if (rows := [p for p, entry in enumerate(entries) if entry["included"][j] == included])
    ]


def graph_of_equivalence(result: ResultDocument, j: int, *, by_inclusion: bool = True) -> Figure:
    entries = [entry for entry in result["participants"] if entry["value"][j] is not None]
    at = point_text(result["points"][j], result["point_unit"])
    d, wide = [e["d"][j] for e in entries], [expanded(result, e["u_d"][j]) for e in entries]
    return Figure(
        key=f"equivalence-{j + 1}",
        title="Graph of equivalence" + (f" at {at}" if at else ""),
        caption="Deviations from the reference value, with expanded uncertainties "
        f"(k = {coverage_factor(result):g}). A bar that reaches zero has |E_N| ≤ 1.",
        y_label=per_unit("D", result["unit"]),
        categories=[entry["name"] for entry in entries],
        traces=_by_inclusion(entries, j, d, wide)
        if by_inclusion
        else [with_bars(range(len(entries)), d, wide)],
        levels=[Level(0, dashed=False)],
    )


def scalar_results(result: ResultDocument) -> Figure:
    entries, reference = result["participants"], result["reference"]
    across, level = [-0.5, len(entries) - 0.5], reference["value"] * 2
    return Figure(
        key="results",
        title="Results and reference value",
        caption="Bars and band are standard uncertainties.",
        y_label=per_unit("Value", result["unit"]),
        categories=[entry["name"] for entry in entries],
        traces=[
            band(across, level, reference["u"] * 2, colour=GREY),
            Trace(kind="line", name="KCRV ± u", x=across, y=level, colour=GREY),
            *_by_inclusion(
                entries, 0, [e["value"][0] for e in entries], [e["u"][0] for e in entries]
            ),
        ],
    )
