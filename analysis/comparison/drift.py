"""The correction for drift: a line in time at each point, and what its error does to results."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison.correlated import declared_correlations
from analysis.comparison.grid import Gridded
from analysis.comparison.inputs import Measurement, Settings
from analysis.comparison.least_squares import least_squares
from analysis.comparison.repeats import (
    DAYS_PER_YEAR,
    Repeats,
    as_measured,
    dates_counted,
    weighted_line,
)
from analysis.comparison.slopes import Slopes
from analysis.comparison.wording import in_loop
from analysis.errors import AnalysisError

# A date is far outside the repeats if it is beyond them by this share of the time they span.
_FAR_OUTSIDE = 0.25


@dataclass(frozen=True, kw_only=True)
class Drift:
    """The line through the repeats at each point: `level` on `reference_date`."""

    reference_date: datetime.date
    level: Floats
    per_year: Floats
    u_per_year: Floats
    mean_date: datetime.date | None = None  # of the included results; the weights are formed there


@dataclass(frozen=True, kw_only=True)
class DriftMap:
    """The correction as a linear function of all measurements, the results first."""

    results: int
    loop: Integers
    years: Floats  # since the loop's mean date
    gain: Floats  # each value's coefficient in its loop's slope
    centring: Floats  # each value's share in the zero that is taken off its repeat

    def zeros(self, values: Floats) -> Floats:
        zeros: Floats = np.vecdot(self.centring.astype(values.dtype), values)[..., None]
        return zeros

    def corrections(self, centred: Floats) -> Floats:
        """For every row, from values that have lost their `zeros`."""
        by_loop = (self.loop == np.arange(self.loop.max() + 1)[:, None])[:, :, None] * self.gain
        slopes = np.einsum("lpj,...pj->...lj", by_loop.astype(centred.dtype), centred)
        corrections: Floats = -self.years.astype(centred.dtype)[:, None] * slopes[..., self.loop, :]
        return corrections

    def __call__(self, values: Floats) -> Floats:
        """The corrected results, from one table or a stack, with zeros in empty cells."""
        centred = values - self.zeros(values) if self.centring.any() else values
        return (values + self.corrections(centred))[..., : self.results, :]

    def reordered(self, rows: Integers, columns: Integers) -> "DriftMap":
        cells = np.ix_(rows, columns)
        return DriftMap(
            results=self.results,
            loop=self.loop[rows],
            years=self.years[rows],
            gain=self.gain[cells],
            centring=self.centring[cells],
        )


@dataclass(frozen=True, kw_only=True)
class DriftCorrection:
    lines: tuple[Drift, ...]  # for each loop
    map: DriftMap
    correction: Floats
    u: Floats
    u_drift: Floats
    u_in_slope: Floats
    warnings: tuple[str, ...]


def correct_for_drift(
    measurements: Sequence[Measurement],
    data: Gridded,
    u: Floats,
    u_repeats: Floats,
    repeats: Repeats,
    centring: Floats,
    slopes: Slopes | None,
    settings: Settings,
    dropped: Mask | None,
) -> DriftCorrection:
    """x ← x − b (t − t₀), with the slope b of a weighted line through the repeats that count.

    `u` has the instability in it, and `u_repeats` is the part of it that varies between repeats.
    """
    years, lines, warnings = np.zeros(len(u)), [], []
    gain, in_slope, correction, u_drift = np.zeros((4, *u.shape))
    centred = data.value - np.nansum(centring * data.value, axis=1, keepdims=True)
    for number, name in enumerate(settings.loops or (None,)):
        members = np.flatnonzero(repeats.loop == number)
        rows = members[repeats.is_repeat[members]]
        day = _mean_date(measurements, data, members[members < repeats.results])
        years[members] = [years_between(day, date_of(measurements[n])) for n in members.tolist()]

        counted = np.where(repeats.counted[rows], centred[rows], np.nan)
        level, own_gain, residual = weighted_line(years[rows], counted, u_repeats[rows])
        gain[rows] = np.nan_to_num(own_gain)
        slope = np.nansum(own_gain * (counted - level), axis=0) + 0 * level
        parts = np.nan_to_num(own_gain * u_repeats[rows])
        u_slope = np.hypot.reduce(parts, axis=0) + 0 * level
        if slopes:
            u_slope = np.hypot(u_slope, slopes.u_shared(rows.tolist(), gain[rows]))
        in_slope[rows] = parts * (u_repeats[rows] / u_slope)

        enough = dates_counted(years[rows], data.present[rows]) >= 2
        thin = enough & (dates_counted(years[rows], repeats.counted[rows]) < 2)
        if thin.any():
            line = _line_through_all(data, u, repeats, years, thin, settings, dropped)
            level[thin], slope[thin], u_slope[thin], gain[:, thin], in_slope[:, thin] = line
            warnings.append(_too_few_repeats(thin))
        _require_slope(data, members[members < repeats.results], slope)

        correction[members] = -slope * years[members, None]
        u_drift[members] = in_slope[members] - u_slope * years[members, None]
        lines.append(
            Drift(
                reference_date=day,
                level=level,
                per_year=slope,
                u_per_year=u_slope,
                mean_date=day,
            )
        )
        warnings += _misfit(residual / u_repeats[rows], name, settings)
        warnings += _extrapolation(measurements, members, rows, name, settings)
    rest = u * np.sqrt(np.maximum(1 - (in_slope / u) ** 2, 0))
    return DriftCorrection(
        lines=tuple(lines),
        map=DriftMap(
            results=repeats.results, loop=repeats.loop, years=years, gain=gain, centring=centring
        ),
        correction=correction,
        u=np.hypot(rest, u_drift),
        u_drift=u_drift,
        u_in_slope=in_slope,
        warnings=tuple(warnings),
    )


def date_of(measurement: Measurement) -> datetime.date:
    if not measurement.date:
        raise AnalysisError(
            f"{measurement.name} has no date, which a repeat and the correction for drift need.",
            participant=measurement.name,
        )
    return measurement.date


def years_between(start: datetime.date, end: datetime.date) -> float:
    return (end - start).days / DAYS_PER_YEAR


def has_own_level(pilot_included: Mask, pilot_dropped: Mask, repeats_counted: Integers) -> Mask:
    """Whether the repeats get a level of their own in a line through all measurements.

    They do once the pilot's result is out of the reference value, so that its systematic error
    moves nobody else. A last repeat stays on the common line: alone it would tell nothing.
    """
    is_last: Mask = pilot_dropped & (repeats_counted == 1)
    return ~pilot_included & ~is_last


def _mean_date(
    measurements: Sequence[Measurement], data: Gridded, results: Integers
) -> datetime.date:
    """Rounded down to a whole day."""
    counted = [row for row in results if data.included[row].any()] or list(results)
    days = [date_of(measurements[row]).toordinal() for row in counted]
    return datetime.date.fromordinal(sum(days) // len(days))


def _line_through_all(
    data: Gridded,
    u: Floats,
    repeats: Repeats,
    years: Floats,
    columns: Mask,
    settings: Settings,
    dropped: Mask | None,
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Level, slope, u(slope), gains and parts in the slope, from all that remains."""
    count, pilot = repeats.results, repeats.pilot(0)
    u_added = u * np.sqrt(np.maximum(1 - (data.u / u) ** 2, 0))
    declared = declared_correlations(data.first(count), settings)
    u_measured, correlation = as_measured(repeats, data.u, declared, u_added)
    kept = data.included & (np.arange(len(u)) < count)[:, None]
    if pilot is not None and dropped is not None:
        free = has_own_level(kept[pilot], dropped[pilot], repeats.counted.sum(axis=0))
        kept |= repeats.counted & ~free
    kept, u_measured, correlation = (
        kept[:, columns].T,
        u_measured[:, columns].T,
        correlation[columns],
    )

    unit = u_measured.max(axis=1, keepdims=True)
    inverse = kept * unit / np.where(kept, u_measured, 1.0)
    design = inverse[:, :, None] * np.column_stack([np.ones(len(u)), years])
    fit = least_squares(correlation, design, kept)
    has_slope = np.where(kept.sum(axis=1) - fit.dof == 2, 1.0, np.nan)
    for_level, for_slope = fit.gain[:, 0] * inverse, fit.gain[:, 1] * inverse
    value = np.where(kept, data.value[:, columns].T, 0.0)
    level = np.vecdot(for_level, value)
    slope = np.vecdot(for_slope, value - level[:, None]) * has_slope
    along = (correlation @ fit.gain[:, 1, :, None])[:, :, 0]
    relative = np.sqrt(np.vecdot(fit.gain[:, 1], along)) * has_slope
    in_slope = along / relative[:, None] * u_measured
    return level, slope, unit[:, 0] * relative, for_slope.T, in_slope.T


def _require_slope(data: Gridded, results: Integers, slope: Floats) -> None:
    for row, column in np.argwhere(data.present[results] & np.isnan(slope))[:1]:
        point = data.points[column]
        at = "" if point is None else f" at the point {point}"
        raise AnalysisError(
            f"The drift cannot be found{at}, because all measurements that count there have the "
            "same date.",
            participant=data.names[results[row]],
        )


def _too_few_repeats(thin: Mask) -> str:
    where = f" at {thin.sum()} of the {len(thin)} points" if len(thin) > 1 else ""
    return (
        f"Fewer than two of the pilot's repeats remain{where}. The drift is therefore the slope "
        "of a line through all remaining measurements, and depends on the participants' results."
    )


def _misfit(z: Floats, loop: str | None, settings: Settings) -> list[str]:
    dof = (~np.isnan(z)).sum(axis=0) - 2
    limit = chdtri(np.maximum(dof, 1), settings.significance / len(dof))
    if not ((dof > 0) & (np.nansum(z**2, axis=0) > limit)).any():
        return []
    return [
        f"The pilot's repeats{in_loop(loop)} scatter about their line more than their "
        "uncertainties explain. The drift may not be linear, or the artefact may be unstable."
    ]


def _extrapolation(
    measurements: Sequence[Measurement],
    members: Integers,
    repeats: Integers,
    loop: str | None,
    settings: Settings,
) -> list[str]:
    spanned = [date_of(measurements[row]) for row in repeats]
    first, last = min(spanned), max(spanned)
    dates = [date_of(measurements[row]) for row in members]
    if settings.artefact and settings.artefact.reference_date:
        dates.append(settings.artefact.reference_date)
    furthest = max(dates, key=lambda date: (max(first - date, date - last), date))
    if max(first - furthest, furthest - last) <= _FAR_OUTSIDE * (last - first):
        return []
    return [
        f"The drift{in_loop(loop)} is carried to {furthest}, although the pilot's repeats only "
        f"cover {first} to {last}. The uncertainties assume that it stayed linear."
    ]
