"""The sets of angles that a closure gives: in a result, in figures and tables, and to submit."""

from dataclasses import dataclass

from analysis.closure.solver import Angles
from documents.calculators.outcomes import AnyOutcome, ClosureOutcome, SubdivisionOutcome
from documents.calculators.tool import Outcome
from documents.figures.model import BLUE, RED, Figure, Level, Marker, with_bars
from documents.formatting.listing import Item, Listing, measured, spread
from documents.formatting.rounding import per_unit
from documents.results.document import numbers

_TITLES = {
    "simple-closure": {"a": "Segments"},
    "dual-closure": {"bottom": "Bottom", "top": "Top"},
}
_STYLES: tuple[tuple[str, Marker], ...] = ((BLUE, "circle"), (RED, "square"))


@dataclass(frozen=True, kw_only=True)
class AngleSet:
    title: str
    value: list[float]
    u: list[float]
    cumulative: list[float]
    u_cumulative: list[float]
    dof: int | None = None


def as_json(key: str, angles: Angles) -> Outcome:
    return {
        key: numbers(angles.value),
        f"u_{key}": numbers(angles.u),
        f"cumulative_{key}": numbers(angles.cumulative),
        f"u_cumulative_{key}": numbers(angles.u_cumulative),
    }


def from_json(found: Outcome, key: str, title: str, dof: int | None = None) -> AngleSet:
    return AngleSet(
        title=title,
        value=found[key],
        u=found[f"u_{key}"],
        cumulative=found[f"cumulative_{key}"],
        u_cumulative=found[f"u_cumulative_{key}"],
        dof=dof,
    )


def tables_of_series(outcome: Outcome, index: int, dof: int | None = None) -> dict[str, AngleSet]:
    """Of one series of a subdivision."""
    series = outcome["series"][index]
    return {key: from_json(series, key, f"Table {key.upper()}", dof) for key in "ab"}


def whole_circles(outcome: Outcome) -> dict[str, AngleSet]:
    """Those that can go to a comparison of polygons, each under its key in the result."""
    kind = AnyOutcome.model_validate(outcome).kind
    if kind == "subdivision":
        first = SubdivisionOutcome.model_validate(outcome).series[0]
        return {} if first.is_partial else tables_of_series(outcome, 0, first.dof)
    if kind not in _TITLES:
        return {}
    closure = ClosureOutcome.model_validate(outcome)
    dof = closure.dof if closure.u0_is_estimated else None
    return {key: from_json(outcome, key, title, dof) for key, title in _TITLES[kind].items()}


def angle_figures(
    sets: list[AngleSet], labels: list[str], unit: str | None, *, key: str = "", of: str = ""
) -> list[Figure]:
    figures = []
    for name, title in (
        ("value", "Deviation of each segment"),
        ("cumulative", "Cumulative deviation"),
    ):
        traces = [
            with_bars(
                [n + 0.24 * (k - (len(sets) - 1) / 2) for n in range(len(labels))],
                getattr(one, name),
                one.u if name == "value" else one.u_cumulative,
                name=one.title if len(sets) > 1 else "",
                colour=_STYLES[k][0],
                marker=_STYLES[k][1],
            )
            for k, one in enumerate(sets)
        ]
        figures.append(
            Figure(
                key=name + key,
                title=title + of,
                caption="From nominal, with standard uncertainties."
                if name == "value"
                else "From the start of the first segment to the end of each.",
                x_label="Segment",
                y_label=per_unit("Deviation", unit),
                categories=labels,
                traces=traces,
                levels=[Level(0, dashed=False)],
            )
        )
    return figures


def angle_listing(
    sets: list[AngleSet], labels: list[str], unit: str | None, *, title: str, note: str = ""
) -> Listing:
    header = ["Segment"]
    rows: list[list[Item]] = [[label] for label in labels]
    for one in sets:
        names = (one.title if len(sets) > 1 else "Deviation", "u", "Cumulative", "u")
        header += [per_unit(name, unit) for name in names]
        for row, x, u, total, u_total in zip(
            rows, one.value, one.u, one.cumulative, one.u_cumulative, strict=True
        ):
            row += [measured(x, u), spread(u), measured(total, u_total or u), spread(u_total)]
    return Listing(key="angles", title=title, header=header, rows=rows, note=note)
