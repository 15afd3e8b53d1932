"""Generalised least squares on subsets of correlated measurements, many problems at a time."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison.correlated import among, generalised_inverse


@dataclass(frozen=True, kw_only=True)
class Fit:
    """The first axis counts the problems. Measurements are in units of their uncertainty."""

    gain: Floats  # each measurement's coefficient in each parameter
    projection: Floats  # P = V⁻¹ − V⁻¹X(XᵀV⁻¹X)⁻¹XᵀV⁻¹, so that χ² = xᵀP x
    dof: Integers

    def chi2(self, z: Floats) -> Floats:
        chi2: Floats = np.vecdot(z, (self.projection @ z[..., None])[..., 0])
        return np.maximum(chi2, 0)

    def decrease(self, z: Floats, directions: Floats) -> Floats:
        """How far χ² falls if an error along each column c of `directions` is fitted too.

        Δχ² = (cᵀP x)² / cᵀP c. For a unit vector c that is the same as leaving one measurement
        out (Baarda's test).
        """
        along = self.projection @ directions
        redundancy = (directions * along).sum(axis=-2)
        testable = redundancy > 1e-12 * (directions**2).sum(axis=-2)
        misfit = (z[..., None] * along).sum(axis=-2)
        return np.where(testable, misfit**2 / np.where(testable, redundancy, 1), 0.0)


def least_squares(correlation: Floats, design: Floats, kept: Mask) -> Fit:
    """Fit linear models to correlated measurements. The first axis counts the problems.

    Parameters
    ----------
    correlation
        The correlation matrix V of the measurements.
    design
        The matrix X, with each measurement's row divided by its uncertainty. Columns that add
        nothing are ignored.
    kept
        Which measurements count.

    Returns
    -------
    Fit

    Notes
    -----
    The parameters are (XᵀV⁻¹X)⁻¹XᵀV⁻¹ z, where z is each value divided by its uncertainty. This is
    the usual generalised least-squares estimate.

    Examples
    --------
    The mean of two values that have u = 1 and a correlation of 0.5:

    >>> correlation, z = np.array([[[1.0, 0.5], [0.5, 1.0]]]), np.array([[0.0, 1.0]])
    >>> fit = least_squares(correlation, np.ones((1, 2, 1)), np.ones((1, 2), bool))
    >>> round((fit.gain[0] @ z[0]).item(), 9), round(fit.chi2(z).item(), 9)
    (0.5, 1.0)
    """
    weight = np.linalg.inv(among(correlation, kept)) * kept[:, :, None]
    weighted = weight @ design
    normal = design.swapaxes(-1, -2) @ weighted
    size = np.sqrt(np.maximum(np.einsum("bkk->bk", normal), 0))
    size[size == 0] = 1
    scale = size[:, :, None] * size[:, None, :]
    inverse, rank = generalised_inverse(normal / scale)
    gain = (inverse / scale) @ weighted.swapaxes(1, 2)
    return Fit(gain=gain, projection=weight - weighted @ gain, dof=kept.sum(axis=1) - rank)
