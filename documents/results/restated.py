"""A stored result's corrected values as arrays again, for what is computed only to be shown."""

import datetime
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

import numpy as np

from analysis.arrays import Floats
from analysis.comparison import Settings
from analysis.comparison.drift import years_between
from analysis.comparison.grid import Gridded
from analysis.comparison.reference_date import exchanged
from documents.results.model import Numbers, Result


def restated(result: Result) -> tuple[Gridded, Floats, Settings]:
    """The results after all corrections, their uncertainties, and the settings of step 5.

    With drift the uncertainties are those at the mean date, where the weights were formed.
    Values that are too long for a float lose a common value.
    """
    participants, settings = result.participants, result.settings.settings()
    u = _matrix(one.u for one in participants)
    loops = [settings.loops.index(one.loop) for one in participants if one.loop in settings.loops]
    u_drift, u_in_slope, dof = None, None, np.full(u.shape, np.inf)
    if participants[0].u_drift:
        as_quoted = _matrix(one.u_drift for one in participants)
        u_drift = as_quoted - _u_of_move(result)[loops or [0] * len(u)]
        u = exchanged(u, as_quoted, u_drift)
    if participants[0].u_in_slope:
        u_in_slope = _matrix(one.u_in_slope for one in participants)
    if participants[0].dof:
        dof = np.nan_to_num(_matrix(one.dof for one in participants), nan=np.inf)
    data = Gridded(
        names=tuple(one.name for one in participants),
        points=result.points,
        value=_values(result),
        u=_matrix(one.u_stated for one in participants),
        dof=dof,
        included=np.array([one.included for one in participants]),
        interpolated=np.zeros(u.shape, bool),
        warnings=(),
        laboratories=tuple(one.laboratory or one.name for one in participants),
        loop=np.array(loops) if loops else None,
        u_drift=u_drift,
        u_in_slope=u_in_slope,
    )
    return data, u, replace(settings, offset="none", exclusion="none", leave_one_out=False)


def _matrix(rows: Iterable[Numbers | None]) -> Floats:
    """With NaN in the gaps."""
    return np.array(list(rows), float)


def _values(result: Result) -> Floats:
    if not result.participants[0].value_digits:
        return _matrix(one.value for one in result.participants)
    rows = [one.exact_value for one in result.participants]
    common = Decimal(next(value for value in rows[0] if value is not None))
    return _matrix(
        tuple(None if value is None else float(Decimal(value) - common) for value in row)
        for row in rows
    )


def _u_of_move(result: Result) -> Floats:
    """For each loop: the slope's uncertainty times the years from mean date to reference date."""
    rows = []
    for artefact in result.artefacts or ():
        assert artefact.drift
        quoted = artefact.drift.reference_date
        start, end = map(datetime.date.fromisoformat, (artefact.drift.mean_date or quoted, quoted))
        rows.append(years_between(start, end) * np.array(artefact.drift.u_per_year, float))
    return np.array(rows)
