"""The figures of a result, after section 7.4 of the EURAMET.L-K3.2009 report."""

from collections.abc import Sequence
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
from documents.results.corrections import value_label
from documents.results.model import ParticipantResult, Result
from documents.results.released_calls import accepts_documents

EN_LIMITS = (Level(-1), Level(0, dashed=False), Level(1))


@accepts_documents
def reference_figures(result: Result) -> list[Figure]:
    axis = PointAxis(result.points, result.point_unit)
    reference, unit = result.reference, result.unit
    failing = [
        None if ok else ratio
        for ratio, ok in zip(reference.birge, reference.consistent, strict=True)
    ]
    counts = axis.trace(reference.n)
    return [
        axis.figure(
            key="kcrv",
            title="Reference value",
            caption="The reference value (KCRV) is shown with its standard uncertainty.",
            y_label=per_unit("KCRV", unit),
            traces=axis.with_uncertainty(reference.value, reference.u, name="KCRV", of_band="± u"),
        ),
        axis.figure(
            key="u-kcrv",
            title="Uncertainty of the reference value",
            caption="It is larger where fewer, or less certain, results contribute.",
            y_label=per_unit("u(KCRV)", unit),
            traces=[axis.trace(reference.u)],
            from_zero=True,
        ),
        axis.figure(
            key="contributors",
            title="Contributors at each point",
            caption="This is the number of results that are included in the reference value.",
            y_label="Results",
            traces=[replace(counts, kind="steps") if axis.is_curve else counts],
            from_zero=True,
            whole_numbers=True,
        ),
        axis.figure(
            key="birge",
            title="Birge ratio",
            caption="Where it exceeds its limit, the results fail the χ² test.",
            y_label="Birge ratio",
            traces=[
                axis.trace(reference.birge, name="Birge ratio"),
                axis.limit(reference.birge_limit, name=f"{result.confidence} limit", colour=GREY),
                *_marks(axis.x, failing, "above the limit", RED, "triangle"),
            ],
            from_zero=True,
        ),
    ]


def _marks(x: list[float], y: Values, name: str, colour: str, marker: Marker) -> list[Trace]:
    if all(value is None for value in y):
        return []
    return [Trace(kind="points", name=name, x=x, y=y, colour=colour, marker=marker)]


def _label(participant: ParticipantResult) -> str:
    return participant.name if any(participant.included) else f"{participant.name} *"


def _starred(participants: Sequence[ParticipantResult]) -> str:
    return (
        "" if all(any(one.included) for one in participants) else " * Not in the reference value."
    )


@accepts_documents
def consistency_figures(result: Result) -> list[Figure]:
    participants = result.participants
    x: list[float] = list(range(len(participants)))
    mean, std = [one.en_mean for one in participants], [one.en_std for one in participants]
    boxes = Figure(
        key="en-boxes",
        title="E_N of each participant",
        caption="Each box is over all its points. The dashed lines mark |E_N| = 1."
        + _starred(participants),
        y_label="E_N",
        categories=[_label(participant) for participant in participants],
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
                low=[participant.en_min for participant in participants],
                high=[participant.en_max for participant in participants],
                colour=INK,
                marker="diamond",
            ),
        ],
        levels=EN_LIMITS,
    )
    tests = [participant.monte_carlo for participant in participants]
    scatter = _against_limit(
        result,
        std,
        [test.en_std_limit if test else None for test in tests],
        key="en-std",
        title="Standard deviation of E_N",
        y_label="s(E_N)",
    )
    share = _against_limit(
        result,
        [_in_percent(participant.en_fraction_above_1) for participant in participants],
        [_in_percent(test.fraction_limit) if test else None for test in tests],
        key="en-fraction-above-1",
        title="Share of points with |E_N| > 1",
        y_label="Share / %",
    )
    return [boxes, scatter, share]


def _in_percent(fraction: float | None) -> float | None:
    return None if fraction is None else 100 * fraction


def _against_limit(
    result: Result, found: Values, limits: Values, *, key: str, title: str, y_label: str
) -> Figure:
    participants = result.participants
    x: list[float] = list(range(len(participants)))
    over = [a is not None and b is not None and a > b for a, b in zip(found, limits, strict=True)]
    top = 1.12 * max((figure for figure in (*found, *limits) if figure), default=1)
    rejected = [top if one.bonferroni_outcome == "rejected" else None for one in participants]
    limit = f"{result.confidence} limit"
    if result.is_simulated:
        caption = (
            "A simulated laboratory whose stated uncertainty is correct stays within its limit "
            f"in {result.confidence} of the trials."
        )
    else:
        caption = "The simulation was not run, so there are no limits."
    return Figure(
        key=key,
        title=title,
        caption=caption + _starred(participants),
        y_label=y_label,
        categories=[_label(participant) for participant in participants],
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


@accepts_documents
def en_curves(result: Result) -> list[Figure]:
    """On one scale, except for a participant that would not fit on it."""
    axis = PointAxis(result.points, result.point_unit)
    figures = []
    for row, participant in enumerate(result.participants):
        if participant.largest_en is None:
            continue
        reach = max(2.0, 1.1 * abs(participant.largest_en))
        figures.append(
            axis.figure(
                key=f"en-{row + 1}",
                title=f"{participant.name}: {participant.verdict.agreement}",
                y_label="E_N",
                traces=[
                    axis.trace(
                        participant.en,
                        colour=RED if participant.verdict.agreement == "disagrees" else BLUE,
                    )
                ],
                levels=EN_LIMITS,
                x_range=(min(axis.x), max(axis.x)) if axis.is_curve else None,
                y_range=(-reach, reach),
                small=True,
            )
        )
    return figures


@accepts_documents
def deviation_curve(result: Result, row: int) -> Figure:
    participant = result.participants[row]
    if result.measurands:
        return _deviations_of_measurands(result, row)
    kept = [j for j, d in enumerate(participant.d) if d is not None] or [0]
    axis = PointAxis([result.points[j] for j in kept], result.point_unit)
    d, wide = [participant.d[j] for j in kept], [result.expanded_u_d(participant, j) for j in kept]
    return axis.figure(
        key=f"deviation-{row + 1}",
        title=f"Degrees of equivalence of {participant.name}",
        caption=(
            "Deviation from the reference value, with its expanded uncertainty "
            f"({result.coverage_text})."
        ),
        y_label=per_unit("D", result.unit),
        traces=axis.with_uncertainty(d, wide, name="D", of_band="± U(D)"),
        levels=[Level(0, dashed=False)],
    )


def _deviations_of_measurands(result: Result, row: int) -> Figure:
    """Values in several units cannot share an axis, so they are drawn as E_N."""
    one, x = result.participants[row], range(len(result.points))
    figure = Figure(
        key=f"deviation-{row + 1}",
        title=f"Degrees of equivalence of {one.name}",
        caption=f"Deviations, with expanded uncertainties ({result.coverage_text}).",
        y_label=per_unit("D", result.unit),
        categories=[measurand.label for measurand in result.measurands],
        traces=[with_bars(x, one.d, [result.expanded_u_d(one, j) for j in x])],
        levels=[Level(0, dashed=False)],
    )
    if len(set(result.units or ())) < 2:
        return figure
    traces, caption = [Trace(kind="points", x=x, y=one.en)], "The dashed lines mark |E_N| = 1."
    return replace(figure, caption=caption, y_label="E_N", traces=traces, levels=EN_LIMITS)


def _by_inclusion(
    participants: Sequence[ParticipantResult], j: int, y: Values, half_width: Values
) -> list[Trace]:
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
        if (
            rows := [
                p
                for p, participant in enumerate(participants)
                if participant.included[j] == included
            ]
        )
    ]


@accepts_documents
def graph_of_equivalence(result: Result, j: int, *, by_inclusion: bool = True) -> Figure:
    participants = [
        participant for participant in result.participants if participant.value[j] is not None
    ]
    at = point_text(result.points[j], result.point_unit)
    d, wide = (
        [one.d[j] for one in participants],
        [result.expanded_u_d(one, j) for one in participants],
    )
    return Figure(
        key=f"equivalence-{j + 1}",
        title=f"Graph of equivalence at {at}" if at else "Graph of equivalence",
        caption="Each deviation from the reference value is shown with its expanded uncertainty "
        f"({result.coverage_text}). If a bar reaches zero, |E_N| ≤ 1.",
        y_label=per_unit("D", result.unit),
        categories=[participant.name for participant in participants],
        traces=_by_inclusion(participants, j, d, wide)
        if by_inclusion
        else [with_bars(range(len(participants)), d, wide)],
        levels=[Level(0, dashed=False)],
    )


@accepts_documents
def scalar_results(result: Result) -> Figure:
    participants, reference = result.participants, result.reference
    across, level = [-0.5, len(participants) - 0.5], reference.value * 2
    return Figure(
        key="results",
        title="Results and reference value",
        caption="The bars and the band are standard uncertainties.",
        y_label=per_unit(value_label(result), result.unit),
        categories=[participant.name for participant in participants],
        traces=[
            band(across, level, reference.u * 2, colour=GREY),
            Trace(kind="line", name="reference value ± u", x=across, y=level, colour=GREY),
            *_by_inclusion(
                participants,
                0,
                [one.value[0] for one in participants],
                [one.u[0] for one in participants],
            ),
        ],
    )
