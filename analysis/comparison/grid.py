"""Step 2: bring every participant's points onto one grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison.inputs import Measurement, Point, are_numbers
from analysis.errors import AnalysisError

# 0.15 is not midway between 0.1 and 0.2 in binary, but a metrologist means it to be.
_ROUNDING = 1e-9
MAX_CELLS = 5_000_000


@dataclass(frozen=True, kw_only=True)
class Gridded:
    """All measurements on the grid, with the uncertainties as their participants stated them."""

    names: tuple[str, ...]
    points: tuple[Point, ...]
    value: Floats
    u: Floats
    dof: Floats
    included: Mask
    interpolated: Mask
    warnings: tuple[str, ...]
    laboratories: tuple[str, ...] = ()
    loop: Integers | None = None  # the number of each result's loop, where loops are linked
    u_drift: Floats | None = None  # each result's signed part in the error of its loop's drift
    u_in_slope: Floats | None = None  # the part of its own error that has gone into that drift
    flagged: Mask | None = None  # single values that are not included, and so move no offset
    common_share: Floats | None = None  # for each row
    gap_product: Floats | None = None  # (x − x₁)(x₂ − x) where a value is interpolated, else zero

    def laboratory(self, row: int) -> str:
        return (self.laboratories or self.names)[row]

    def first(self, count: int) -> "Gridded":
        by_row = {name: getattr(self, name) for name in _BY_ROW}
        return replace(
            self, **{name: rows[:count] for name, rows in by_row.items() if rows is not None}
        )

    @property
    def present(self) -> Mask:
        return ~np.isnan(self.value)

    @property
    def loop_numbers(self) -> Integers:
        """Without linked loops, all rows are in loop 0."""
        return np.zeros(len(self.names), int) if self.loop is None else self.loop


_BY_ROW = (
    "names", "value", "u", "dof", "included", "interpolated", "laboratories", "loop", "u_drift",
    "u_in_slope", "flagged", "common_share", "gap_product",
)  # fmt: skip


@dataclass(frozen=True)
class _Placement:
    """Grid point `column` is `share` of the way from measured point `below` to `above`."""

    column: Integers
    below: Integers
    above: Integers
    share: Floats
    gap: Floats  # between those two measured points

    def interpolate(self, values: Floats) -> Floats:
        return values[self.below] + self.share * (values[self.above] - values[self.below])


def onto_grid(
    measurements: Sequence[Measurement], *, grid: tuple[Point, ...] | None, tolerance: float
) -> Gridded:
    """Place the measurements on `grid`, or on the union of their points if there is none."""
    points = _union(measurements) if grid is None else grid
    shape = (len(measurements), len(points))
    if shape[0] * shape[1] > MAX_CELLS:
        raise AnalysisError(
            f"{shape[0]} participants at {shape[1]} points are more than the {MAX_CELLS:,} "
            "values that can be analysed together. Set a coarser grid."
        )
    interpolating = grid is not None and are_numbers(grid)
    if interpolating:
        points = tuple(np.unique(np.array(points, float)).tolist())
        shape = (len(measurements), len(points))
    columns = {point: column for column, point in enumerate(points)}
    value, u = np.full(shape, np.nan), np.full(shape, np.nan)
    included, interpolated, flagged = np.zeros((3, *shape), bool)
    dof, gap_product, warnings = np.full(shape, np.inf), np.zeros(shape), []
    for row, measurement in enumerate(measurements):
        if interpolating:
            place = _place_numbers(measurement, np.array(points, float), tolerance)
            warnings += _beyond_the_grid(measurement, np.array(points, float))
        else:
            place = _place_exactly(measurement, columns)
        counts = np.broadcast_to(measurement.included, len(measurement.points))
        value[row, place.column] = place.interpolate(measurement.value)
        u[row, place.column] = place.interpolate(measurement.u)
        included[row, place.column] = counts[place.below] & counts[place.above]
        own = np.broadcast_to(measurement.dof, len(measurement.points))
        dof[row, place.column] = np.minimum(own[place.below], own[place.above])
        interpolated[row, place.column] = place.below != place.above
        marked = (~counts & counts.any()) | measurement.flagged
        flagged[row, place.column] = marked[place.below] | marked[place.above]
        gap_product[row, place.column] = place.share * (1 - place.share) * place.gap**2

    shared = int(((~np.isnan(value)).sum(axis=0) > 1).sum())
    if grid is None and len(measurements) > 1 and shared < len(points) / 2:
        warnings.append(
            f"The participants' points hardly overlap: only {shared} of {len(points)} were "
            "measured by more than one. Check the points' names, or set a grid to interpolate on."
        )
    return Gridded(
        names=tuple(measurement.name for measurement in measurements),
        points=points,
        value=value,
        u=u,
        dof=dof,
        included=included,
        interpolated=interpolated,
        warnings=tuple(warnings),
        laboratories=tuple(one.laboratory or one.name for one in measurements),
        flagged=flagged,
        common_share=np.array([one.conditions.common_share or 0.0 for one in measurements]),
        gap_product=gap_product,
    )


def _union(measurements: Sequence[Measurement]) -> tuple[Point, ...]:
    points = tuple(dict.fromkeys(point for m in measurements for point in m.points))
    if None in points and len(points) > 1:
        name = next(m.name for m in measurements if None in m.points)
        raise AnalysisError(
            f"{name} gives a value without a point, while other values have one.", participant=name
        )
    return tuple(np.sort(np.array(points, float)).tolist()) if are_numbers(points) else points


def _place_exactly(measurement: Measurement, columns: dict[Point, int]) -> _Placement:
    for point in measurement.points:
        if point not in columns:
            what = "a value without a point" if point is None else f"the point “{point}”"
            raise AnalysisError(
                f"{measurement.name} has {what}, which is not on the grid.",
                participant=measurement.name,
            )
    own = np.arange(len(measurement.points))
    column = np.array([columns[point] for point in measurement.points])
    return _Placement(column, own, own, np.zeros(len(own)), np.zeros(len(own)))


def _place_numbers(measurement: Measurement, grid: Floats, tolerance: float) -> _Placement:
    name = measurement.name
    if not are_numbers(measurement.points):
        raise AnalysisError(
            f"{name} has points that are missing or not numbers, but the grid's are numbers.",
            participant=name,
        )
    own = np.array(measurement.points, float)
    order = np.argsort(own)
    measured = own[order]
    step = float(np.diff(grid).min()) if len(grid) > 1 else 0.0

    column = np.unique(_nearest(grid, measured, step))
    target = grid[column]
    closest = _nearest(measured, target, step)
    as_it_is = np.abs(measured[closest] - target) <= (tolerance + _ROUNDING) * step
    keep = as_it_is | ((measured[0] < target) & (target < measured[-1]))
    if not keep.any():
        raise AnalysisError(
            f"{name} has no value on the grid: its points run from {measured[0]:g} to "
            f"{measured[-1]:g}, the grid from {grid[0]:g} to {grid[-1]:g}.",
            participant=name,
        )
    after = np.searchsorted(measured, target)
    below = np.where(as_it_is, closest, after - 1)[keep]
    above = np.where(as_it_is, closest, after)[keep]
    gap = measured[above] - measured[below]
    share = np.divide(target[keep] - measured[below], gap, out=np.zeros(len(gap)), where=gap > 0)
    return _Placement(column[keep], order[below], order[above], share, gap)


def _nearest(ascending: Floats, targets: Floats, step: float) -> Integers:
    """The index of the entry nearest to each target; of two, the lower."""
    midpoints = (ascending[:-1] + ascending[1:]) / 2
    return np.searchsorted(midpoints + _ROUNDING * step, targets)


def _beyond_the_grid(measurement: Measurement, grid: Floats) -> list[str]:
    own = np.array(measurement.points, float)
    margin = np.diff(grid).max(initial=0.0)
    count = int(((own < grid[0] - margin) | (own > grid[-1] + margin)).sum())
    if not count:
        return []
    return [f"{measurement.name}: {count} of its {len(own)} points lie beyond the grid."]
