"""Two results of one series: what differs in their inputs, and what that does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from documents.figures.axis import PointAxis
from documents.figures.model import BLUE, GREY, Figure, Marker, Trace
from documents.figures.results import EN_LIMITS
from documents.formatting.listing import Item, Listing, e_n, measured, spread
from documents.formatting.rounding import NOTHING, per_unit, point_text
from documents.results.model import ParticipantResult, Result
from documents.results.released_calls import accepts_documents
from documents.sections.conclusion import Conclusion, conclude, share_in_reference
from documents.sections.en_table import en_listings
from documents.sections.setting_words import setting_name, setting_value

_STYLES: tuple[tuple[str, Marker, float], ...] = (
    (GREY, "open circle", -0.14),
    (BLUE, "circle", 0.14),
)


@dataclass(frozen=True)
class SideBySide:
    conclusions: list[tuple[str, Conclusion]]
    figures: list[Figure]
    inputs: Listing
    verdicts: Listing
    further: Sequence[Listing] = ()


def flattened(content: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """
    >>> flattened({"unit": "nm", "analysis": {"seed": 1}})
    {'unit': 'nm', 'analysis.seed': 1}
    """
    flat = {}
    for key, value in content.items():
        flat.update(
            flattened(value, f"{prefix}{key}.")
            if isinstance(value, dict)
            else {prefix + key: value}
        )
    return flat


@accepts_documents
def side_by_side(results: Mapping[str, Result]) -> SideBySide:
    """`results` has two entries, each under the label to show."""
    participants = [
        {participant.name: participant for participant in result.by_contribution().participants}
        for result in results.values()
    ]
    names = list({**participants[0], **participants[1]})
    figures = [_references(results), _e_n(list(results), participants, names)]
    further: list[Listing] = []
    if any(result.measurands for result in results.values()):
        figures, further = [], _of_measurands(results)
    return SideBySide(
        conclusions=[(label, conclude(result)) for label, result in results.items()],
        figures=figures,
        inputs=_inputs(results),
        verdicts=_verdicts(list(results), participants, names),
        further=further,
    )


def _of_measurands(results: Mapping[str, Result]) -> list[Listing]:
    """The second result's E_N, and the reference values of both."""
    label, last = list(results.items())[-1]
    rows: list[list[Item]] = []
    for j, point in enumerate(last.points):
        row: list[Item] = [point_text(point, last.point_unit)]
        for one in results.values():
            at = one.points.index(point) if point in one.points else None
            u = None if at is None else one.reference.u[at]
            row += [measured(None if at is None else one.reference.exact_value[at], u), spread(u)]
        rows.append([*row, last.unit_at(j) or NOTHING])
    columns = [f"{symbol}: {name}" for name in results for symbol in ("KCRV", "u")]
    references = Listing(
        key="references",
        title="Reference values",
        header=["Measurand", *columns, "Unit"],
        rows=rows,
    )
    tables = en_listings(last, across=None) if last.measurands else []
    return [*(replace(one, title=f"E_N: {label}") for one in tables), references]


def _references(results: Mapping[str, Result]) -> Figure:
    last = list(results.values())[-1]
    axis = PointAxis(last.points, last.point_unit)
    traces: list[Trace] = []
    for (label, result), (colour, marker, aside) in zip(results.items(), _STYLES, strict=True):
        value_at = dict(zip(result.points, result.reference.value, strict=True))
        u_at = dict(zip(result.points, result.reference.u, strict=True))
        value = [value_at.get(point) for point in axis.points]
        u = [u_at.get(point) for point in axis.points]
        for trace in axis.with_uncertainty(value, u, name=label, of_band="", colour=colour):
            x = trace.x if axis.is_curve else [at + aside for at in trace.x]
            traces.append(replace(trace, x=x, marker=marker, dashed=aside < 0))
    return axis.figure(
        key="references",
        title="Reference value",
        caption="It is shown with its standard uncertainty.",
        y_label=per_unit("KCRV", last.unit),
        traces=traces,
    )


def _e_n(
    labels: list[str], participants: list[dict[str, ParticipantResult]], names: list[str]
) -> Figure:
    traces, is_curve = [], any(len(one.en) > 1 for one in participants[-1].values())
    for label, own, (colour, marker, aside) in zip(labels, participants, _STYLES, strict=True):
        found = [own.get(name) for name in names]
        x = [position + aside for position in range(len(names))]
        traces.append(
            Trace(
                kind="points",
                name=label,
                x=x,
                y=[one.en_mean if one else None for one in found],
                low=[one.en_min if one else None for one in found],
                high=[one.en_max if one else None for one in found],
                colour=colour,
                marker=marker,
            )
        )
    return Figure(
        key="e-n",
        title="E_N",
        caption="Mean and range over each participant's points." if is_curve else "",
        y_label="E_N",
        categories=names,
        traces=traces,
        levels=EN_LIMITS,
    )


def _settings_and_revisions(result: Result) -> dict[str, Any]:
    revisions = {f"participants.{one.participant}.revision": one.revision for one in result.inputs}
    return flattened(result.settings.as_json()) | revisions


def _inputs(results: Mapping[str, Result]) -> Listing:
    first, second = map(_settings_and_revisions, results.values())
    rows: list[list[Item]] = [
        [setting_name(key), *(setting_value(key, side.get(key))[:80] for side in (first, second))]
        for key in {**first, **second}
        if first.get(key) != second.get(key)
    ]
    return Listing(
        key="inputs", title="What differs in the inputs", header=["Setting", *results], rows=rows
    )


def _verdicts(
    labels: list[str], participants: list[dict[str, ParticipantResult]], names: list[str]
) -> Listing:
    rows: list[list[Item]] = []
    for name in names:
        pair = [own.get(name) for own in participants]
        verdicts = [
            participant.verdict.agreement if participant else NOTHING for participant in pair
        ]
        rows.append(
            [
                name,
                _moved(
                    [
                        share_in_reference(participant) if participant else NOTHING
                        for participant in pair
                    ]
                ),
                *(e_n(participant.largest_en if participant else None) for participant in pair),
                _moved(verdicts),
            ]
        )
    has_several = any(len(one.en) > 1 for own in participants for one in own.values())
    measure = "Largest E_N" if has_several else "E_N"
    header = [
        "Participant",
        "In reference",
        *(f"{measure}: {label}" for label in labels),
        "Verdict",
    ]
    return Listing(key="verdicts", title="Participants", header=header, rows=rows)


def _moved(pair: list[str]) -> str:
    return " → ".join(dict.fromkeys(pair))
