"""Points of the user's choice for the ball bar's simulation, and what was measured at them."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.instruments.measured_points import MeasuredPoint, error_sizes
from analysis.instruments.trilateration import Position
from analysis.instruments.work_volume import Session
from documents.calculators.closure import in_unit
from documents.calculators.tool import Outcome
from documents.calculators.trilateration import position_json
from documents.errors import InputError, Problem
from documents.formatting.rounding import listed
from documents.results.document import numbers
from documents.tables.named_columns import Columns, DecimalMark, read_columns

_MM, _MICRO = 1e-3, 1e-6
_MOST_POINTS, _MOST_ROWS = 500, 10_000
_FARTHEST_MM = 10  # of a measurement from its point. Beyond it, the frame or the unit is another.
_AXES = ("x", "y", "z")
_MEASURED = {
    f"measured {axis}": [f"measured_{axis}", f"{axis} measured", f"{axis}_measured"]
    for axis in _AXES
}
_REFERENCE = {axis: [f"reference {axis}", f"reference_{axis}"] for axis in _AXES}


@dataclass(frozen=True)
class Chosen:
    """In metres. `differences` has a row for each measurement, minus the point."""

    point: Floats
    differences: Floats | None


def _millimetres(columns: Columns, names: list[str]) -> Floats:
    return np.array([in_unit(columns, name, "mm")[0] for name in names]).T


def _refuse_first(columns: Columns, is_wrong: np.ndarray, cause: str) -> None:
    if is_wrong.any():
        raise InputError(Problem(cause, columns.file, place=columns.places[is_wrong.argmax()]))


def read_points(name: str, data: bytes, decimal: DecimalMark) -> list[Chosen]:
    """Rows with the same x, y and z are repeats at one point."""
    wanted = {**_REFERENCE, **_MEASURED}
    columns = read_columns(data, name, wanted, optional=list(_MEASURED), decimal=decimal)
    points, differences = _millimetres(columns, list(_AXES)), None
    _refuse_first(columns, np.abs(points).max(axis=1) > 1e6, "the point is more than 1 km away.")
    _refuse_first(columns, points[:, 2] < 0, "z is negative, but a point must be above the base.")
    if missing := [key for key in _MEASURED if key not in columns.numbers]:
        if len(missing) < len(_MEASURED):
            raise InputError(Problem(f"there is no column for the {listed(missing)}.", name))
    else:
        differences = _millimetres(columns, list(_MEASURED)) - points
        _refuse_first(
            columns,
            np.abs(differences).max(axis=1) > _FARTHEST_MM,
            f"the measurement is more than {_FARTHEST_MM} mm from its point. Give both as "
            "coordinates in the frame of the base.",
        )
    rows: dict[tuple[float, ...], list[int]] = {}
    for row, point in enumerate(points.tolist()):
        rows.setdefault(tuple(point), []).append(row)
    if len(rows) > _MOST_POINTS or len(points) > _MOST_ROWS:
        cause = f"there are more than {_MOST_POINTS} points or {_MOST_ROWS:,} rows, the limit."
        raise InputError(Problem(cause, name))
    return [
        Chosen(np.array(point) * _MM, None if differences is None else differences[own] * _MM)
        for point, own in rows.items()
    ]


def _measured_json(one: MeasuredPoint) -> Outcome:
    return {
        "repeats": len(one.differences),
        **{
            f"{key}_um": numbers(getattr(one, key) / _MICRO)
            for key in ("mean", "s", "predicted", "u_predicted")
        },
        "overlaps": one.overlaps.tolist(),
    }


def _agreement_json(session: Session, points: list[MeasuredPoint]) -> Outcome:
    measured, simulated = error_sizes(session, points)
    return {
        "means": 3 * len(points),
        "means_overlapping": sum(int(one.overlaps.sum()) for one in points),
        "coordinates": sum(one.differences.size for one in points),
        "coordinates_within": sum(int(one.within.sum()) for one in points),
        "measured_sizes_um": numbers(measured / _MICRO),
        "simulated_sizes_um": numbers(simulated / _MICRO),
    }


def _warnings(positions: list[Position | None]) -> list[str]:
    causes = {
        "Out of the bar's reach, and so left out": [not one for one in positions],
        "Near the plane of the base, where trilateration is singular": [
            bool(one and one.is_singular) for one in positions
        ],
    }
    warnings = []
    for cause, applies in causes.items():
        if found := [str(n) for n, is_so in enumerate(applies, 1) if is_so]:
            named = found if len(found) <= 10 else [*found[:9], f"{len(found) - 9} more"]
            noun = "point" if len(found) == 1 else "points"
            warnings.append(f"{cause}: your {noun} {listed(named)}.")
    return warnings


def points_json(
    session: Session, chosen: list[Chosen], positions: list[Position | None], u_reference: float
) -> Outcome:
    points, compared = [], []
    for one, found in zip(chosen, positions, strict=True):
        entry: Outcome = {
            "point_mm": numbers((one.point / _MM).round(9)),
            "simulated": found and position_json(found, 1 / _MM),
            "measured": None,
        }
        if found and one.differences is not None:
            compared.append(
                MeasuredPoint(simulated=found, differences=one.differences, u_reference=u_reference)
            )
            entry["measured"] = _measured_json(compared[-1])
        points.append(entry)
    return {
        "points": points,
        "agreement": _agreement_json(session, compared) if compared else None,
        "warnings": _warnings(positions),
    }
