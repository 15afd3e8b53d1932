"""Complete and partial closure, from a file of readings in series and blocks."""

import re
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.arrays import Floats, Integers
from analysis.closure import subdivide
from analysis.closure.subdivision import Echelon, Interval
from analysis.comparison.monte_carlo import Progress
from documents.calculators import angles
from documents.calculators.closure import Readings, blunder, covariance_json, in_unit
from documents.calculators.outcomes import SubdividedSeries, SubdivisionOutcome
from documents.calculators.tool import Files, Outcome, Presentation, Tool
from documents.errors import InputError, Problem, quoted
from documents.figures.model import RED, Figure, Level, Trace
from documents.formatting.rounding import listed, per_unit, uncertainty, with_unit
from documents.results.document import numbers
from documents.tables.named_columns import Columns, read_columns

_MOST_SERIES = 40
_MOST_WORK = 1e10  # the cubes of the series' unknowns, which is some seconds' worth


class SubdivisionOptions(Readings):
    parents: Annotated[str, Field(max_length=500)] | None = Field(
        None,
        title="Intervals subdivided",
        description="If blank, each series subdivides the first interval of the one before. "
        "3=1:2 has series 3 subdivide the second interval of series 1. List several with spaces.",
    )


def _parents(text: str) -> dict[int, Interval]:
    parents = {}
    for word in text.replace(",", " ").split():
        if not (found := re.fullmatch(r"([0-9]{1,4})=([0-9]{1,4}):([0-9]{1,4})", word)):
            raise InputError(Problem(f"{quoted(word)} is not of the form SERIES=PARENT:INTERVAL."))
        series, parent, interval = (int(part) - 1 for part in found.groups())
        parents[series] = parent, interval
    return parents


def _split(columns: Columns, rows: Integers, name: str, within: str = "") -> list[Integers]:
    """The rows of each series, block or position. Their numbers must have no gap."""
    counted = columns.counted(name)[rows]
    counts = np.bincount(counted)
    if not counts.all():
        cause = f"{name} {int(counts.argmin()) + 1}{within} is missing."
        raise InputError(Problem(cause, columns.file))
    return np.split(rows[np.argsort(counted, kind="stable")], np.cumsum(counts)[:-1])


def _blocks(columns: Columns) -> list[list[Integers]]:
    """Readings are in the order taken, unless a column of positions says otherwise."""
    series = []
    for s, own in enumerate(_split(columns, np.arange(len(columns.places)), "series"), 1):
        blocks = _split(columns, own, "block", f" of series {s}")
        for b, rows in enumerate(blocks if "position" in columns.numbers else ()):
            blocks[b] = np.concatenate(
                _split(columns, rows, "position", f" of series {s}, block {b + 1},")
            )
            if columns.counted("position")[blocks[b][-1]] + 1 < len(rows):
                cause = f"series {s}, block {b + 1} has two readings at one position."
                raise InputError(Problem(cause, columns.file))
        series.append(blocks)
    if len(series) > _MOST_SERIES or sum((2 * len(own)) ** 3 for own in series) > _MOST_WORK:
        raise InputError(Problem("there are too many series, or too many blocks.", columns.file))
    return series


def _compute(options: SubdivisionOptions, files: Files, progress: Progress | None) -> Outcome:
    name, data = files["readings"]
    wanted = {"series": [], "block": [], "position": [], "reading": ["value", "y"]}
    columns = read_columns(
        data,
        name,
        wanted,
        counting=list(wanted)[:3],
        optional=["position"],
        decimal=options.decimal,
    )
    readings, unit = in_unit(columns, "reading", options.unit)
    rows = _blocks(columns)
    taken: list[list[Floats]] = [[readings[block] for block in blocks] for blocks in rows]
    found = subdivide(taken, parents=_parents(options.parents or ""))
    series = [
        _series(one, [columns.places[row] for row in np.concatenate(own)])
        for one, own in zip(found, rows, strict=True)
    ]
    warnings = [
        blunder(
            f"series {n}, block {suspect['block']}, position {suspect['position']} "
            f"({suspect['place']})",
            suspect,
            unit,
        )
        for n, one in enumerate(series, 1)
        for suspect in one["suspects"][:10]
    ]
    return {"unit": unit, "series": series, "warnings": warnings}


def _series(found: Echelon, places: list[str]) -> Outcome:
    suspects = []
    for one in found.solution.suspects:
        block, position = found.place(one.row)
        where = {"block": block + 1, "position": position + 1, "place": places[one.row]}
        suspects.append({**where, "t": one.t, "excess": one.excess})
    return {
        "design": str(found.design),
        "parent": found.parent and {"series": found.parent[0] + 1, "interval": found.parent[1] + 1},
        "start_degrees": found.start_degrees,
        "step_degrees": found.step_degrees,
        **angles.as_json("a", found.a),
        **angles.as_json("b", found.b),
        "s": found.solution.s,
        "dof": found.solution.dof,
        "covariance": covariance_json(found.covariance),
        "residuals": numbers(found.solution.residual),
        "suspect_rows": [one.row for one in found.solution.suspects],
        "suspects": suspects,
    }


def _residuals(series: SubdividedSeries, unit: str | None, number: int) -> Figure:
    residuals, rows = series.residuals, series.suspect_rows
    traces = [Trace(kind="line", x=list(range(1, len(residuals) + 1)), y=residuals)]
    if rows:
        x, y = [row + 1 for row in rows], [residuals[row] for row in rows]
        traces.append(Trace(kind="points", name="suspect", x=x, y=y, colour=RED, marker="triangle"))
    return Figure(
        key=f"residuals-{number}",
        title=f"Residuals: series {number}",
        caption="Each reading less its fitted value, block after block.",
        x_label="Reading",
        y_label=per_unit("Residual", unit),
        traces=traces,
        levels=[Level(0, dashed=False)],
    )


def _present(outcome: Outcome) -> Presentation:
    found = SubdivisionOutcome.model_validate(outcome)
    figures, listings, unit = [], [], found.unit
    for number, series in enumerate(found.series, 1):
        sets = list(angles.tables_of_series(outcome, number - 1).values())
        count = len(sets[0].value)
        ends = [series.start_degrees + n * series.step_degrees for n in range(count + 1)]
        labels = [f"{start:.5g}–{end:.5g}°" for start, end in pairwise(ends)]
        segments, cumulative = angles.angle_figures(
            sets, labels, unit, key=f"-{number}", of=f": series {number}"
        )
        figures += [segments] if series.parent else [segments, cumulative]
        figures.append(_residuals(series, unit, number))
        note = (
            f"One reading has s = {with_unit(uncertainty(series.s), unit)}, with {series.dof} "
            "degrees of freedom."
        )
        if series.parent:
            note += " The uncertainties have the parent interval's in them."
        title = f"Series {number}: {series.design}"
        listings.append(angles.angle_listing(sets, labels, unit, title=title, note=note))
    designs = listed([series.design for series in found.series])
    verdict = _blunders(sum(len(series.suspect_rows) for series in found.series))
    return Presentation(
        headline=f"Read as {designs}. {verdict}", figures=figures, listings=listings
    )


def _blunders(count: int) -> str:
    if count == 0:
        return "No reading looks like a blunder."
    if count == 1:
        return "One reading looks like a blunder."
    return f"{count} readings look like a blunder."


SUBDIVISION = Tool(
    kind="subdivision",
    title="Subdivision",
    summary="Two indexing tables by a complete closure, and their intervals by partial ones.",
    options=SubdivisionOptions,
    files={
        "readings": (
            "Readings",
            "The columns series and block, counted from 1, and reading, in the order taken. The "
            "lengths of the blocks tell the design.",
        )
    },
    compute=_compute,
    present=_present,
)
