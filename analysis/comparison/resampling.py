"""Reference values whose uncertainty comes from random draws, a point at a time.

`order` lists the rows by name. Numbers are drawn in that order, and from the same seed at each
point, so that neither the order of the input nor its other points change a number.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison.inputs import Method
from analysis.comparison.methods import estimate
from analysis.comparison.reference import ENDS, Reference
from analysis.errors import AnalysisError

_MOST_VALUES = 10_000_000  # at one point


def usual_draws(participants: int, points: int) -> int:
    """Many for a single value, and fewer where a curve would take minutes."""
    return min(max(2000, 100_000 // points), _MOST_VALUES // participants)


def usual_replicates(participants: int, points: int) -> int:
    """For the weighted median."""
    return min(max(5000, 20_000 // points), _MOST_VALUES // participants)


def require_few_draws(participants: int, draws: int) -> None:
    if participants * draws > _MOST_VALUES:
        raise AnalysisError(
            f"With these participants there can be {_MOST_VALUES // participants:,} draws at most."
        )


def _normals(seed: int, participants: int, draws: int) -> Floats:
    require_few_draws(participants, draws)
    return np.random.default_rng(seed).standard_normal((participants, draws))


def median(
    plain: Reference,
    u: Floats,
    included: Mask,
    order: Integers,
    *,
    draws: int,
    seed: int,
    coverage: float,
) -> tuple[Reference, Floats, Floats]:
    """The median as a reference value, by Monte Carlo.

    Parameters
    ----------
    plain
        The weighted mean of the same results, which holds their values as deviations.
    u, included
        As for `weighted_mean`.
    order
        The rows in the order in which they get their random numbers.
    draws, seed
        How often all results are drawn, and the seed for that.
    coverage
        The probability that each interval covers.

    Returns
    -------
    Reference
        The mean and the standard deviation of the medians of the draws.
    ndarray
        u(d): the standard deviation of each drawn value minus that draw's median.
    ndarray
        The lower and the upper ends of the shortest intervals of those differences.

    Notes
    -----
    This is procedure B of M. G. Cox, Metrologia 39 (2002) 589.

    Examples
    --------
    >>> from analysis.comparison.reference import weighted_mean
    >>> value, u = np.array([[0.0], [10.0], [50.0]]), np.ones((3, 1))
    >>> plain = weighted_mean(value, u, u > 0, significance=0.05)
    >>> found, _, _ = median(plain, u, u > 0, np.arange(3), draws=10_000, seed=0, coverage=0.95)
    >>> round(found.value.item(), 1), round(found.u.item(), 1)
    (10.0, 1.0)
    """
    normals, turn = _normals(seed, len(u), draws), np.argsort(order)
    shift, u_reference = np.full((2, u.shape[1]), np.nan)
    deviation, u_d = np.full((2, *u.shape), np.nan)
    interval, reach = np.full((2, *u.shape), np.nan), np.full((2, u.shape[1]), np.nan)
    inside = min(int(coverage * draws), draws - 1)
    for j in np.flatnonzero(plain.n):
        here, unit = np.flatnonzero(~np.isnan(u[:, j])), plain.u[j]
        # In place, because fresh arrays of this size cost more than the arithmetic on them does.
        drawn = normals[turn[here]]
        drawn *= u[here, j, None]
        drawn += plain.deviation[here, j, None]
        drawn /= unit
        medians = _column_medians(drawn, included[here, j])
        shift[j], u_reference[j] = unit * medians.mean(), unit * medians.std(ddof=1)
        reach[:, j] = unit * np.quantile(medians, ENDS) - shift[j]
        d = np.subtract(drawn, medians, out=drawn)
        d.sort(axis=1)
        start, rows = (d[:, inside:] - d[:, : draws - inside]).argmin(axis=1), np.arange(len(here))
        u_d[here, j] = unit * d.std(axis=1, ddof=1)
        interval[:, here, j] = unit * d[rows, start], unit * d[rows, start + inside]
        # A result that is nearly always the median has so small a u(d) that the sampling error of
        # the medians' mean would swamp it. The mean of its own differences is free of that error.
        middle = u_d[here, j] < 3 * u[here, j] / np.sqrt(draws)
        deviation[here, j] = np.where(
            middle, unit * d.mean(axis=1), plain.deviation[here, j] - shift[j]
        )
    reference = replace(
        plain, value=plain.value + shift, u=u_reference, deviation=deviation, reach=reach
    )
    return reference, u_d, interval


def _column_medians(drawn: Floats, included: Mask) -> Floats:
    """The same numbers as `np.median` gives, which is several times slower on short columns."""
    ranked = drawn[included]
    ranked.sort(axis=0)
    middle: Floats = (ranked[(len(ranked) - 1) // 2] + ranked[len(ranked) // 2]) / 2
    return middle


def bootstrap(
    method: Method,
    reference: Reference,
    u_d: Floats,
    u: Floats,
    dof: Floats,
    included: Mask,
    order: Integers,
    *,
    draws: int,
    seed: int,
) -> tuple[Reference, Floats]:
    """The uncertainties of a random-effects method, by a parametric bootstrap.

    Parameters
    ----------
    method, reference, u_d
        "dersimonian-laird" or "mandel-paule", and what `estimate` has given for it.
    u, dof, included
        The standard uncertainties, their degrees of freedom, and which results count.
    order, draws, seed
        As for `median`.

    Returns
    -------
    Reference, ndarray
        `reference` and `u_d`, with the standard deviations over the draws as uncertainties.

    Notes
    -----
    Each draw has its own τ, its own values, and uncertainties that scatter as their degrees of
    freedom allow: A. Koepke et al., Metrologia 54 (2017) S34.

    Examples
    --------
    Doubt in τ makes the reference value less certain than its plain formula says:

    >>> value, u = np.array([[0.0], [1.0], [2.0]]), np.ones((3, 1))
    >>> plain, u_d = estimate("mandel-paule", value, u, u > 0, significance=0.05)
    >>> found, _ = bootstrap(
    ...     "mandel-paule", plain, u_d, u, np.inf * u, u > 0, np.arange(3), draws=5000, seed=0
    ... )
    >>> bool(found.u > plain.u)
    True
    """
    normals = _normals(seed, len(u), draws)
    u_reference, u_d = reference.u.copy(), u_d.copy()
    reach = np.outer(ndtri(ENDS), u_reference)
    for j in np.flatnonzero(reference.n > 1):
        random = np.random.default_rng([seed, 1])
        here, unit = order[~np.isnan(u[order, j])], reference.u[j]
        own, counts = u[here, j, None] / unit, included[here, j, None]
        tau = _drawn_tau(own[counts], reference.tau[j] / unit, random, draws)
        values = np.hypot(own, tau) * normals[: len(here)]
        nu = np.minimum(dof[here, j, None], 1e12)
        stated = own * np.sqrt(nu / np.maximum(random.chisquare(nu, values.shape), 1e-30))
        again, _ = estimate(
            method, values, stated, np.broadcast_to(counts, values.shape), significance=0.05
        )
        u_reference[j] = unit * again.value.std(ddof=1)
        reach[:, j] = unit * np.quantile(again.value, ENDS)
        u_d[here, j] = unit * again.deviation.std(axis=1, ddof=1)
    return replace(reference, u=u_reference, reach=reach), u_d


def _drawn_tau(u: Floats, tau: float, random: np.random.Generator, draws: int) -> Floats:
    """From a gamma law with χ²'s moments: Biggerstaff and Tweedie, Stat. Med. 16 (1997) 753."""
    weight = u**-2.0
    projection = np.diag(weight) - np.outer(weight, weight) / weight.sum()
    slope, dof = np.trace(projection), len(u) - 1
    mean = dof + slope * tau**2
    variance = 2 * dof + 4 * slope * tau**2 + 2 * (projection**2).sum() * tau**4
    chi2 = random.gamma(mean**2 / variance, variance / mean, draws)
    drawn: Floats = np.sqrt(np.maximum(chi2 - dof, 0) / slope)
    return drawn
