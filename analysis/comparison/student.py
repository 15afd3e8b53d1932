"""Stated degrees of freedom: those of a deviation, and Student's t for them."""

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from analysis.arrays import Floats
from analysis.comparison.deviation_map import DeviationMap
from analysis.comparison.error_model import ErrorModel

FEW = 30  # below this, tests that take the uncertainties as known fail noticeably too often


def effective_dof(errors: ErrorModel, deviations: DeviationMap, dof: Floats, u_d: Floats) -> Floats:
    """ν(d) by the Welch-Satterthwaite formula (GUM G.4.1), not rounded. `dof` is as stated.

    A measurement's part in u²(d) is its sensitivity times its covariance with d, which is the
    usual (c u)² if it is independent. What corrections add to u counts as known exactly.
    """
    u, inverse, fewest = errors.u_stated, np.zeros(u_d.shape), np.full(u_d.shape, np.inf)
    variance = np.where(u_d > 0, (u_d / errors.unit) ** 2, np.nan)
    for row in np.flatnonzero((np.isfinite(dof) & (u > 0)).any(axis=1)):
        alone = np.zeros(u.shape)
        alone[row] = u[row]
        shared = alone.copy()
        if errors.mixing and row in errors.mixing.rows:
            rows, root = errors.mixing.rows, errors.mixing.matrices
            size = np.hypot(u, errors.u_added)[rows].T
            factor = root * size[:, None, :]
            own = factor[:, rows.tolist().index(row)]
            shared[rows] = np.einsum("jpk,jk->pj", factor, own) / np.where(u[row] > 0, u[row], 1)
            shared[row] = u[row]
        sensitivity = deviations.at_points(alone)
        inverse += (sensitivity * deviations.at_points(shared) / variance) ** 2 / dof[row]
        fewest = np.minimum(fewest, np.where(sensitivity != 0, dof[row], np.inf))
    # The formula can give no fewer than the fewest, except through correlations.
    found = np.divide(1, inverse, out=np.full(u_d.shape, np.inf), where=inverse > 0)
    effective: Floats = np.maximum(found, fewest)
    return effective


def student_factor(dof: Floats, coverage_factor: float) -> Floats:
    """The t that covers what `coverage_factor` covers for a Gaussian.

    >>> student_factor(np.array([2, 10, np.inf]), 2).round(2).tolist()  # GUM table G.2, 95.45 %
    [4.53, 2.28, 2.0]
    """
    finite = np.isfinite(dof)
    t = -stdtrit(np.where(finite, dof, 1), ndtr(-coverage_factor))
    return np.where(finite, t, coverage_factor)


def as_gaussian(t: Floats, dof: Floats) -> Floats:
    """The size of the Gaussian value that is as probable as Student's `t`."""
    finite = np.isfinite(dof)
    z = -ndtri(stdtr(np.where(finite, dof, 1), -np.abs(t)))
    return np.where(finite, np.minimum(z, np.abs(t)), np.abs(t))
