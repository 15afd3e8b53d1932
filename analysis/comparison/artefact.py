"""Drift and instability of the artefact, from the pilot's repeated measurements."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.comparison.drift import Drift, DriftMap, correct_for_drift, date_of, years_between
from analysis.comparison.grid import Gridded
from analysis.comparison.inputs import ArtefactModel, Measurement, Settings
from analysis.comparison.repeats import (
    DAYS_PER_YEAR,
    Repeats,
    dates_counted,
    scatter,
    varying_part,
)
from analysis.comparison.slopes import Slopes
from analysis.comparison.wording import in_loop
from analysis.errors import AnalysisError

__all__ = ["DAYS_PER_YEAR", "Allowance", "Artefact", "Drift", "allow_for_artefact", "shifted"]


@dataclass(frozen=True, kw_only=True)
class Artefact:
    """What the repeats show of one loop's artefact. Arrays of repeats have a row for each date."""

    loop: str | None
    dates: tuple[datetime.date, ...]
    repeats: Floats
    u_repeats: Floats  # the part that is independent between repeats
    drift: Drift | None
    u_instability: Floats | None
    counted: Mask | None = None  # the repeats' values that the slope is found from


@dataclass(frozen=True, kw_only=True)
class Allowance:
    """What drift and instability do to each result.

    The slope's error is one number for all results of a loop. `u_drift` is each result's signed
    part in it, and `u_in_slope` the part of the result's own error that has gone into the slope.
    Two results then have the further covariance u_drift · u_drift′ − u_in_slope · u_in_slope′.
    """

    artefacts: tuple[Artefact, ...]
    correction: Floats
    u: Floats
    u_drift: Floats
    u_instability: Floats
    warnings: tuple[str, ...]
    u_in_slope: Floats | None = None
    # With drift. Unlike the arrays above, these keep their rows for the pilot's monitoring.
    repeats: Repeats | None = None
    drift_map: DriftMap | None = None


def allow_for_artefact(
    measurements: Sequence[Measurement],
    data: Gridded,
    u: Floats,
    slopes: Slopes | None,
    settings: Settings,
    model: ArtefactModel,
    *,
    dropped: Mask | None = None,
) -> Allowance:
    """`data` and `u` are those of `measurements`, monitoring included, after steps 1, 2 and 4.

    `dropped` marks the values that an exclusion rule has taken out of the slope. Results are
    referred to the mean date of those that are included, whatever the model's `reference_date`.
    """
    loops = settings.loops or (None,)
    loop = np.array([loops.index(one.loop) for one in measurements])
    results = sum(not one.is_monitoring for one in measurements)
    u_instability, centring = np.zeros((2, *u.shape))
    u_varying, counted = np.full(u.shape, np.nan), np.zeros(u.shape, bool)
    artefacts, repeat_rows, warnings = [], [], []
    for number, name in enumerate(loops):
        rows = _repeat_rows(measurements, model, name)
        dates = tuple(date_of(measurements[row]) for row in rows)
        years = np.array([years_between(dates[0], date) for date in dates])
        _require_cover(data, np.flatnonzero(loop[:results] == number), rows, model)
        has_stand_in = _results_give_slope(measurements[:results], data, settings, model)
        unflagged, doubts = _unflagged(data, rows, years, has_stand_in, model)
        counted[rows] = unflagged if dropped is None else unflagged & ~dropped[rows]
        if settings.offset != "none" and rows:
            centring[rows] = _shares_in_zero(data.present[rows], counted[rows])
        value = data.value[rows] - np.nansum(centring[rows] * data.value[rows], 1, keepdims=True)

        varying = varying_part(data, rows, model)
        weather = slopes.u_own_weather(rows) if slopes else 0.0
        u_own = np.hypot(varying, weather)
        if model.instability_from_scatter:
            extra = scatter(years, np.where(unflagged, value, np.nan), u_own, sloped=model.drift)
            # The scatter has the repeatability in it, so that is not counted a second time.
            varying *= np.sqrt(np.maximum(1 - (extra / varying) ** 2, 0))
            u_own = np.maximum(u_own, extra)
        else:
            extra = np.full(u.shape[1], model.u_instability or 0.0)
            u_own = np.hypot(u_own, extra)
        u_instability[loop == number], u_varying[rows] = extra, varying
        artefacts.append(
            Artefact(
                loop=name,
                dates=dates,
                repeats=value,
                u_repeats=u_own,
                drift=None,
                u_instability=extra if model.is_unstable else None,
                counted=counted[rows],
            )
        )
        repeat_rows.append(rows)
        warnings += doubts

    absent = np.where(data.present, 0.0, np.nan)
    steady = Allowance(
        artefacts=tuple(artefacts),
        correction=absent,
        u=np.hypot(u, u_instability),
        u_drift=absent,
        u_instability=u_instability + absent,
        warnings=tuple(warnings),
    )
    if not model.drift:
        return steady
    repeats = Repeats(
        results=results,
        loop=loop,
        is_repeat=np.array([one.is_repeat or one.is_monitoring for one in measurements]),
        counted=counted,
        u_varying=u_varying,
        u_instability=u_instability,
    )
    u_repeats = np.full(u.shape, np.nan)
    for rows, artefact in zip(repeat_rows, artefacts, strict=True):
        u_repeats[rows] = artefact.u_repeats
    found = correct_for_drift(
        measurements, data, steady.u, u_repeats, repeats, centring, slopes, settings, dropped
    )
    if model.u_systematic is None and model.u_repeat is None:
        warnings.append(
            "The whole uncertainty of each repeat enters the drift, as if the pilot's "
            "measurements shared no systematic error. Give u_systematic or u_repeat if they do."
        )
    return replace(
        steady,
        artefacts=tuple(
            replace(one, drift=drift) for one, drift in zip(artefacts, found.lines, strict=True)
        ),
        correction=found.correction + absent,
        u=found.u,
        u_drift=found.u_drift + absent,
        u_in_slope=found.u_in_slope + absent,
        warnings=(*found.warnings, *warnings),
        repeats=repeats,
        drift_map=found.map,
    )


def shifted(artefact: Artefact, by: float) -> Artefact:
    drift = artefact.drift and replace(artefact.drift, level=artefact.drift.level + by)
    return replace(artefact, repeats=artefact.repeats + by, drift=drift)


def _fewest(model: ArtefactModel) -> int:
    """One more than the level, the slope and the scatter use up."""
    return 1 + model.drift + model.instability_from_scatter if model.needs_repeats else 0


def _repeat_rows(
    measurements: Sequence[Measurement], model: ArtefactModel, loop: str | None
) -> list[int]:
    rows = [
        row
        for row, one in enumerate(measurements)
        if one.loop == loop and (one.is_repeat or one.is_monitoring)
    ]
    rows.sort(key=lambda row: date_of(measurements[row]))
    days = len({measurements[row].date for row in rows})
    if days < _fewest(model):
        what = "drift" if model.drift else "instability"
        if model.drift and model.instability_from_scatter:
            what = "drift and instability"
        raise AnalysisError(
            f"To find the {what}, the pilot must have measured on at least {_fewest(model)} "
            f"dates{in_loop(loop)}, but there {'is' if days == 1 else 'are'} {days}."
        )
    return rows


def _require_cover(
    data: Gridded, results: Sequence[int] | np.ndarray, rows: list[int], model: ArtefactModel
) -> None:
    thin = data.present[rows].sum(axis=0) < _fewest(model)
    for row, column in np.argwhere(data.present[results] & thin)[:1]:
        name = data.names[results[row]]
        raise AnalysisError(
            f"{name} has a value at the point {data.points[column]}, where the pilot has fewer "
            f"than the {_fewest(model)} repeats that are needed.",
            participant=name,
        )


def _unflagged(
    data: Gridded, rows: list[int], years: Floats, has_stand_in: Mask, model: ArtefactModel
) -> tuple[Mask, list[str]]:
    """A repeat's value that is marked as not included is left out, if enough others remain."""
    present = data.present[rows]
    if data.flagged is None or not data.flagged[rows].any():
        return present, []
    unflagged = present & ~data.flagged[rows]
    needed = (dates_counted(years, unflagged) < _fewest(model)) & data.flagged[rows].any(axis=0)
    needed &= ~has_stand_in
    if not needed.any():
        return unflagged, []
    warning = (
        f"At {needed.sum()} of the points, a value of the pilot is marked as not included, but it "
        "is still used as a repeat, because too few repeats would remain without it."
    )
    return np.where(needed, present, unflagged), [warning]


def _results_give_slope(
    results: Sequence[Measurement], data: Gridded, settings: Settings, model: ArtefactModel
) -> Mask:
    """The points at which the repeats are not needed."""
    if not results_can_give_slope(settings) or model.instability_from_scatter:
        return np.zeros(len(data.points), bool)
    days = np.array([date_of(one).toordinal() for one in results], float)
    return dates_counted(days, data.included[: len(results)]) >= 2


def results_can_give_slope(settings: Settings) -> bool:
    """Whether a line through all results can stand in for the line through the repeats.

    With offsets or loops it cannot: the slope would depend on offsets, or on another loop's
    reference value, that are themselves found from the corrected results.
    """
    return settings.has_drift and settings.offset == "none" and not settings.loops


def _shares_in_zero(present: Mask, counted: Mask) -> Floats:
    """Where curves have an arbitrary zero, only a change of shape is a change of the artefact.

    So each repeat loses its average over the points at which all of them count.
    """
    shared = present.all(axis=0)
    if shared.sum() < 2:
        raise AnalysisError("With an offset, the pilot's repeats must share at least two points.")
    used = counted.any(axis=1)
    sound = shared & counted[used].all(axis=0)
    if sound.sum() >= 2:
        shared = sound
    shares: Floats = shared / shared.sum()
    return shares
