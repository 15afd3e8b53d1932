"""Simple and dual closure, in which each reading is the difference of two angles."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import csr_array
from scipy.special import chdtri

from analysis.arrays import Floats, Integers
from analysis.closure.solver import MOST_SEGMENTS, SIGNIFICANCE, Angles, Solution, solve
from analysis.errors import AnalysisError

Estimator = Literal["exact", "stacked"]


@dataclass(frozen=True, kw_only=True)
class Closure:
    """`second` is the top table in a dual closure, and the one reference angle in a simple one."""

    first: Angles
    second: Angles
    covariance: Floats  # of both together
    u0: float
    solution: Solution
    warnings: tuple[str, ...]


def autocollimator_u(
    largest: float, *, noise: float, readings: int, beta: float = 1.0, u_beta: float = 0.0
) -> float:
    """Find u0, the standard uncertainty of a difference of two autocollimator readings.

    Parameters
    ----------
    largest : float
        The largest difference that was measured.
    noise : float
        The standard deviation of single readings.
    readings : int
        How many readings are averaged at each position.
    beta, u_beta : float, optional
        The autocollimator's scale factor, and its standard uncertainty.

    Returns
    -------
    float

    Notes
    -----
    ::

        u0² = (largest · u_beta / beta)² + 2 beta² noise² / readings

    References
    ----------
    W. T. Estler, J. Res. NIST 103 (1998) 141, equations (A9) and (A10).

    Examples
    --------
    >>> round(autocollimator_u(25.0, noise=5.0, readings=100, u_beta=1e-3) ** 2, 6)
    0.500625
    """
    return math.hypot(largest * u_beta / beta, beta * noise * math.sqrt(2 / readings))


def simple_closure(segment: Integers, difference: Floats, *, u0: float | None) -> Closure:
    """Find the segments of a circle from their differences to one unknown reference angle.

    Parameters
    ----------
    segment : ndarray of int
        The segment of each reading, counted from 0. All must be read equally often.
    difference : ndarray
        The segment minus the reference angle.
    u0 : float or None
        The standard uncertainty of one difference. If None, it is estimated from the residuals.

    Returns
    -------
    Closure
        `first` has the segments' deviations from nominal, and `second` the reference angle's.

    Raises
    ------
    AnalysisError
        If a reading is missing, or if `u0` is None and no segment was repeated.

    Notes
    -----
    Each difference is m = a − x, and Σ a = 0. With one reading of each of n segments::

        x = −Σ m / n,    a = m + x,    u(x) = u0 / √n,    u(a) = u0 √((n − 1) / n)

    References
    ----------
    W. T. Estler, J. Res. NIST 103 (1998) 141, equations (4) to (15).

    Examples
    --------
    >>> found = simple_closure(np.arange(3), np.array([1.0, 2.0, 6.0]), u0=0.3)
    >>> found.first.value.round(9).tolist(), found.second.value.round(9).item()
    ([-2.0, -1.0, 3.0], -3.0)
    """
    n = _segments(segment)
    counts = np.bincount(segment, minlength=n)
    if (short := np.flatnonzero(counts < counts.max())).size:
        raise _missing(f"segment {short[0] + 1}", counts)
    restraints = np.append(np.ones(n), 0.0)[None]
    return _closure(segment, np.full(len(segment), n), difference, restraints, n, u0, exact=True)


def dual_closure(
    bottom: Integers,
    top: Integers,
    difference: Floats,
    *,
    u0: float | None = None,
    estimator: Estimator = "exact",
) -> Closure:
    """Find the segments of two circles from the differences of every pair.

    Parameters
    ----------
    bottom, top : ndarray of int
        The two segments of each reading, counted from 0. All pairs must be read equally often.
    difference : ndarray
        The bottom segment minus the top segment.
    u0 : float or None
        The standard uncertainty of one difference. If None, it is estimated from the residuals.
    estimator : {"exact", "stacked"}, optional
        "exact" closes both circles. "stacked" is Estler's, which treats the two closures as two
        more readings.

    Returns
    -------
    Closure
        `first` has the bottom table's deviations from nominal, and `second` the top table's.

    Raises
    ------
    AnalysisError
        If a reading is missing.

    Notes
    -----
    Each difference is m = b − t, and Σ b = Σ t = 0. Least squares on n² readings gives::

        u² = u0² (n − 1) / n²  (exact),    u² = u0² (1 / n − 8 / (9 n²))  (stacked)

    References
    ----------
    W. T. Estler, J. Res. NIST 103 (1998) 141, equations (16) to (36).

    Examples
    --------
    >>> bottom, top = np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])
    >>> found = dual_closure(bottom, top, np.array([-1.0, 3.0, -3.0, 1.0]), u0=0.2)
    >>> found.first.value.round(9).tolist(), found.second.value.round(9).tolist()
    ([1.0, -1.0], [2.0, -2.0])
    >>> found.first.u.round(9).tolist()
    [0.1, 0.1]
    """
    n = _segments(np.concatenate([bottom, top]))
    counts = np.bincount(bottom * n + top, minlength=n * n)
    if (short := np.flatnonzero(counts < counts.max())).size:
        b, t = divmod(int(short[0]), n)
        raise _missing(f"bottom {b + 1} against top {t + 1}", counts)
    restraints = np.kron(np.eye(2), np.ones(n))
    return _closure(bottom, top + n, difference, restraints, n, u0, exact=estimator == "exact")


def _segments(indices: Integers) -> int:
    if not len(indices) or indices.min() < 0 or not 2 <= indices.max() + 1 <= MOST_SEGMENTS:
        raise AnalysisError(f"A closure takes 2 to {MOST_SEGMENTS} segments, counted from 1.")
    return int(indices.max()) + 1


def _missing(reading: str, counts: Integers) -> AnalysisError:
    if counts.max() == 1:
        return AnalysisError(f"A reading of {reading} is missing.")
    return AnalysisError(
        f"A reading of {reading} is missing: another is read {counts.max()} times, and all must "
        "be alike."
    )


def _closure(
    plus: Integers,
    minus: Integers,
    difference: Floats,
    restraints: Floats,
    n: int,
    u0: float | None,
    *,
    exact: bool,
) -> Closure:
    rows = np.arange(len(difference))
    design = csr_array(
        (np.repeat([1.0, -1.0], len(rows)), (np.tile(rows, 2), np.concatenate([plus, minus]))),
        shape=(len(rows), restraints.shape[1]),
    )
    solution, warnings = solve(design, difference, restraints, exact=exact), []
    if u0 is None:
        if not solution.dof:
            raise AnalysisError(
                "With one reading of each segment nothing is left over to estimate their "
                "uncertainty from. Give u0, or the autocollimator's noise."
            )
        u0 = solution.s
    elif solution.s > u0 * math.sqrt(chdtri(solution.dof, SIGNIFICANCE) / max(solution.dof, 1)):
        warnings.append(
            f"The residuals scatter by {solution.s:.2g}, which is more than u0 = {u0:.2g} explains."
        )
    covariance = u0**2 * solution.cofactor
    return Closure(
        first=Angles(value=solution.estimate[:n], covariance=covariance[:n, :n]),
        second=Angles(value=solution.estimate[n:], covariance=covariance[n:, n:]),
        covariance=covariance,
        u0=u0,
        solution=solution,
        warnings=tuple(warnings),
    )
