"""The figures and tables of drift and instability."""

import datetime

from analysis.comparison.artefact import DAYS_PER_YEAR
from documents.figures.axis import PointAxis
from documents.figures.model import GREY, RED, Figure, Level, Trace, with_bars
from documents.formatting.listing import Item, Listing, measured, spread
from documents.formatting.rounding import NOTHING, listed, per_unit, point_text
from documents.results.model import Artefact, Drift, Repeat, Result, known
from documents.results.released_calls import accepts_documents
from documents.sections.reported import u_from_slope
from documents.sections.result_listings import point_item


@accepts_documents
def artefact_parts(result: Result) -> tuple[list[Figure], list[Listing]]:
    figures, listings = [], []
    for number, (loop, own) in enumerate(result.by_loop(), 1):
        for artefact in own.artefacts or []:
            of = f": {loop}" if loop else ""
            figures += _figures(own, artefact, number, of)
            listings.append(_found(own, artefact, of))
            if artefact.drift:
                listings.append(_corrections(own, artefact.drift, of))
    return figures, listings


def _rate_unit(result: Result) -> str:
    return f"{result.unit or 1}/a"


def _years(date: str, since: str) -> float:
    elapsed = datetime.date.fromisoformat(date) - datetime.date.fromisoformat(since)
    return elapsed.days / DAYS_PER_YEAR


def _most_changed_point(artefact: Artefact) -> int:
    if drift := artefact.drift:
        sizes = [
            abs(rate) / u if rate is not None and u else -1
            for rate, u in zip(drift.per_year, drift.u_per_year, strict=True)
        ]
    else:
        sizes = [u or 0 for u in artefact.u_instability or ()]
    return sizes.index(max(sizes))


def _figures(result: Result, artefact: Artefact, number: int, of: str) -> list[Figure]:
    if len(artefact.repeats) < 2:
        return []
    figures = [_repeats_figure(result, artefact, number, of)]
    if (drift := artefact.drift) and not result.is_scalar:
        axis = PointAxis(result.points, result.point_unit)
        figures.append(
            axis.figure(
                key=f"drift-{number}",
                title=f"Drift at each point{of}",
                caption="The drift per year (a) is shown with its standard uncertainty.",
                y_label=per_unit("Drift", _rate_unit(result)),
                traces=axis.with_uncertainty(
                    drift.per_year, drift.u_per_year, name="drift", of_band="± u"
                ),
                levels=[Level(0, dashed=False)],
            )
        )
    return figures


def _repeats_figure(result: Result, artefact: Artefact, number: int, of: str) -> Figure:
    repeats, j = artefact.repeats, _most_changed_point(artefact)
    start = repeats[0].date
    years = [_years(repeat.date, start) for repeat in repeats]
    values, u = [repeat.value[j] for repeat in repeats], [repeat.u[j] for repeat in repeats]
    dropped = [_is_dropped(repeat, j) for repeat in repeats]
    counted = [None if out else value for value, out in zip(values, dropped, strict=True)]
    traces = [with_bars(years, counted, u, name="repeats")]
    if any(dropped):
        others = [value if out else None for value, out in zip(values, dropped, strict=True)]
        traces.append(
            with_bars(years, others, u, name="excluded", colour=RED, marker="open circle")
        )
    if drift := artefact.drift:
        level, rate = drift.value[j], drift.per_year[j]
        if level is not None and rate is not None:
            ends, zero = [years[0], years[-1]], _years(drift.reference_date, start)
            line = [level + rate * (end - zero) for end in ends]
            traces.append(Trace(kind="line", name="weighted line", x=ends, y=line, colour=GREY))
    at = point_text(result.points[j], result.point_unit)
    caption, label = _meaning_of_bars(result, artefact), "Reported value"
    if result.pressure_model or result.settings.analysis.offset != "none" or result.settings.grid:
        label = "Corrected value"
        if artefact.drift:
            caption += " The values have all corrections except that for drift."
    if not result.is_scalar:
        caption += " This is the point that changes most clearly."
    return Figure(
        key=f"repeats-{number}",
        title=f"The pilot's repeats at {at}{of}" if at else f"The pilot's repeats{of}",
        caption=caption,
        x_label=f"Years since {start}",
        y_label=per_unit(label, result.unit),
        traces=traces,
    )


def _meaning_of_bars(result: Result, artefact: Artefact) -> str:
    model = result.settings.artefact
    text = "The bars are the standard uncertainties"
    if model and (model.u_repeat is not None or model.u_systematic is not None):
        text = "The bars are the part of the standard uncertainty that varies between repeats"
    allowances = ["the weather"] if result.pressure_model else []
    if artefact.u_instability:
        allowances.append("the instability")
    return f"{text}, with an allowance for {listed(allowances)}." if allowances else f"{text}."


def _is_dropped(repeat: Repeat, j: int) -> bool:
    return repeat.counted is not None and not repeat.counted[j] and repeat.value[j] is not None


def _source_of_drift(result: Result, artefact: Artefact) -> str:
    repeats, points = artefact.repeats, range(len(result.points))
    if not any(_is_dropped(repeat, j) for repeat in repeats for j in points):
        return f"The drift per year (a) is from {len(repeats)} repeats."
    return (
        f"The drift per year (a) is from those of the {len(repeats)} repeats that are not "
        "excluded, or from all measurements where fewer than two remain."
    )


def _found(result: Result, artefact: Artefact, of: str) -> Listing:
    drift, u_instability = artefact.drift, artefact.u_instability
    columns: dict[str, list[Item]] = {}
    if result.has_points:
        columns[per_unit("Point", result.point_unit)] = list(map(point_item, result.points))
    notes = []
    if drift:
        rate, u = drift.per_year, drift.u_per_year
        columns[per_unit("Drift", _rate_unit(result))] = list(map(measured, rate, u))
        columns[per_unit("u(drift)", _rate_unit(result))] = list(map(spread, u))
        notes.append(
            f"{_source_of_drift(result, artefact)} Every result is referred to "
            f"{drift.reference_date}."
        )
    if u_instability:
        columns[per_unit("u(instability)", result.unit)] = list(map(spread, u_instability))
        notes.append("The instability is added in quadrature to the uncertainty of each result.")
    if drift and u_instability:
        notes.append("It also enters the uncertainty of each repeat, and so that of the drift.")
        title = "Drift and instability of the artefact"
    else:
        title = "Drift of the artefact" if drift else "Instability of the artefact"
    return Listing(
        key="artefact",
        title=title + of,
        header=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
        note=" ".join(notes),
    )


def _corrections(result: Result, drift: Drift, of: str) -> Listing:
    rows: list[list[Item]] = []
    for participant in result.participants:
        corrections = participant.drift_correction or ()
        largest = max(known(corrections), key=abs)
        u = u_from_slope(participant, corrections.index(largest))
        rows.append(
            [participant.name, participant.date or NOTHING, measured(largest, u), spread(u)]
        )
    note = f"The correction is added to each value, to refer it to {drift.reference_date}."
    if not result.is_scalar:
        note += " These are the largest over the points."
    return Listing(
        key="drift-corrections",
        title=f"Corrections for drift{of}",
        header=[
            "Participant",
            "Measured",
            *(per_unit(name, result.unit) for name in ("Correction", "u from the slope")),
        ],
        rows=rows,
        note=note,
    )
