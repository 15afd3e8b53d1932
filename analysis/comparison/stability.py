"""Whether the artefact has changed, from the pilot's measurements (report, 5.3 and 7.1)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from analysis.arrays import Floats, Mask
from analysis.comparison.curve_rule import chance_limit
from analysis.comparison.curve_test import CurveTest
from analysis.comparison.deviation_map import DeviationMap
from analysis.comparison.equivalence import summarise
from analysis.comparison.error_model import ErrorModel
from analysis.comparison.inputs import PPM, Measurement, Settings, are_numbers
from analysis.comparison.offsets import Offsets
from analysis.comparison.preparation import Corrected
from analysis.comparison.propagation import Distribution
from analysis.comparison.reference import SeveralWeights
from analysis.comparison.repeats import weighted_line
from analysis.comparison.verdict import Verdict, judge
from analysis.line import fit_line


@dataclass(frozen=True, kw_only=True)
class Difference:
    """One measurement minus a weighted sum of others, at each point of the grid."""

    d: Floats
    u_d: Floats
    en: Floats
    verdict: Verdict


def difference(
    corrected: Corrected,
    coefficients: Floats,
    settings: Settings,
    *,
    u_extra: Floats | float = 0.0,
    u_varying: Floats | None = None,
) -> Difference:
    """Σ a_p x_p for coefficients that add up to zero, such as (−1, 1).

    Measurements of one laboratory share its systematic error, which then cancels. `u_varying` is
    what remains of each stated uncertainty; without it, the whole counts.
    """
    data, used = corrected.data, coefficients != 0
    shared = np.all(data.present[used], axis=0)
    a = coefficients[:, None] * np.where(shared, 1.0, np.nan)
    return _combination(corrected, a, shared, settings, u_extra, u_varying)


def by_earlier_rules(step: Difference, measurements: int, settings: Settings) -> Difference:
    """With the verdict of 0.1 and 0.2, which the reports that they have issued keep.

    A curve had changed if one point failed the Bonferroni test, or if too many had |E_N| > 1.
    """
    en = summarise(step.en[~np.isnan(step.en)])
    if en.count < 2:
        return step
    k, level = settings.coverage_factor, settings.significance
    allowed, most = (
        chance_limit(en.count, coverage_factor=k, level=one)
        for one in (level, level / measurements)
    )
    counted = f"|E_N| > 1 at {en.above_1} of {en.count} points"
    if k * en.largest > -ndtri(level / en.count / 2):
        reason = f"|E_N| reaches {en.largest:.2f}, too far for chance at any of its points"
        return replace(step, verdict=Verdict("disagrees", (reason,)))
    reasons = (f"{counted}, where chance explains up to {allowed}",)
    if en.above_1 > most:
        return replace(step, verdict=Verdict("disagrees", reasons))
    return replace(
        step, verdict=Verdict("borderline" if en.above_1 > allowed else "agrees", reasons)
    )


def drift_rate(
    corrected: Corrected, years: Floats, settings: Settings, *, u_varying: Floats | None = None
) -> Difference:
    """The slope per year that the correction for drift would find, tested against zero.

    `years` is NaN for a measurement that is not one of the repeats.
    """
    data, rows = corrected.data, np.flatnonzero(~np.isnan(years)).tolist()
    u = (data.u if u_varying is None else u_varying)[rows]
    if corrected.slopes:
        u = np.hypot(u, corrected.slopes.u_own_weather(rows))
    gain = np.zeros(data.u.shape)
    gain[rows] = weighted_line(years[rows], data.value[rows], u)[1]
    shared = np.all(data.present[rows], axis=0)
    return _combination(corrected, gain, shared, settings, 0.0, u_varying)


def _combination(
    corrected: Corrected,
    a: Floats,
    shared: Mask,
    settings: Settings,
    u_extra: Floats | float,
    u_varying: Floats | None,
) -> Difference:
    """`a` has a coefficient for each value, and is NaN at points where there is no difference.

    With an offset, each curve first loses its average over the `shared` points.
    """
    data, rows = corrected.data, list(range(len(a)))
    stated = data.u if u_varying is None else u_varying
    exists = np.where(np.isnan(a).any(axis=0), np.nan, 1.0)
    a = np.nan_to_num(a)
    largest = data.value[np.abs(a).argmax(axis=0), np.arange(a.shape[1])]
    value, offsets = np.nan_to_num(data.value - largest), None
    if settings.offset != "none" and shared.any():
        offsets = Offsets(average=np.tile(shared / shared.sum(), (len(a), 1)))
        offsets(value)
    d = (a * value).sum(axis=0) * exists
    u_own = np.hypot.reduce(a * np.nan_to_num(stated), axis=0)
    if slopes := corrected.slopes:
        weather = np.hypot.reduce(a * slopes.u_own_weather(rows), axis=0)
        u_own = np.hypot(u_own, np.hypot(weather, slopes.u_shared(rows, a)))
    u_d = np.hypot(u_own, u_extra) * exists

    en = d / (settings.coverage_factor * u_d)
    verdict = judge(summarise(en[~np.isnan(en)]), None, participants=len(a), settings=settings)
    if offsets and verdict.agreement == "disagrees":
        u_guard = np.hypot(np.maximum(u_own, _u_guard(corrected, stated, a, offsets)), u_extra)
        if not CurveTest.of((d / u_guard)[None]).rejects(settings.significance)[0]:
            reason = "it passes, however, if errors common to a curve's points are allowed for"
            verdict = verdict.becomes("borderline", reason)
    return Difference(d=d, u_d=u_d, en=en, verdict=verdict)


def _u_guard(corrected: Corrected, stated: Floats, a: Floats, offsets: Offsets) -> Floats:
    """As for a participant's curve: the largest u(d) under declared and undeclared errors."""
    # Σ a x is the first row's deviation from a reference value with these shares.
    shares = (np.arange(len(a)) == 0)[:, None] - a
    weights = SeveralWeights(share=shares[None], chosen=np.zeros(len(a), int))
    deviations = DeviationMap(drift=None, offsets=offsets, weights=weights)
    declared = ErrorModel.of(corrected, stated, np.zeros(a.shape), None)
    models = [declared, *declared.undeclared_variants()]
    largest: Floats = np.max([Distribution.of(one, deviations).u[0] for one in models], axis=0)
    return largest


def slope_ppm(measurement: Measurement, settings: Settings) -> tuple[float, float] | None:
    """The slope of an uncorrected curve, which is the error of its scale.

    Parameters
    ----------
    measurement
        The curve, with the uncertainty of its scale among its conditions.
    settings
        Its `point_scale` converts the points to the unit of the values.

    Returns
    -------
    tuple of float, or None
        The slope and its standard uncertainty in ppm. None for a single value, and for labels.

    Notes
    -----
    The slope is that of `analysis.line.fit_line`. The stated uncertainty of the scale is added to
    that of the fit in quadrature. Section 5.3 of the final report on EURAMET.L-K3.2009 uses such
    slopes.

    Examples
    --------
    >>> value, u = np.array([-0.01, 0.0, 0.01]), np.full(3, 0.01)
    >>> curve = Measurement(name="P", points=(-1000.0, 0.0, 1000.0), value=value, u=u)
    >>> [round(number, 2) for number in slope_ppm(curve, Settings())]
    [10.0, 7.07]
    """
    if len(measurement.points) < 2 or not are_numbers(measurement.points):
        return None
    lever = np.array(measurement.points, float) * settings.point_scale
    line = fit_line(lever, measurement.value, measurement.u)
    return line.slope / PPM, math.hypot(line.u_slope / PPM, measurement.conditions.u_scale_ppm or 0)
