"""A straight line by weighted least squares."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.errors import AnalysisError


@dataclass(frozen=True, kw_only=True)
class Line:
    """y = level + slope · (x − centre). About the weighted centre the two are uncorrelated."""

    centre: float
    level: float
    slope: float
    u_slope: float

    def at(self, x: float) -> float:
        return self.level + self.slope * (x - self.centre)


def fit_line(x: Floats, y: Floats, u: Floats) -> Line:
    """Fit a straight line by weighted least squares.

    Parameters
    ----------
    x : ndarray
        The positions, which have no error.
    y, u : ndarray
        The values, and their standard uncertainties. The errors are independent.

    Returns
    -------
    Line
        Its `u_slope` follows from `u` alone, and not from the residuals.

    Raises
    ------
    AnalysisError
        If there are fewer than two different positions.

    Notes
    -----
    With the weights w = 1 / u², and the weighted means x̄ and ȳ::

        slope = Σ w (x − x̄) (y − ȳ) / Σ w (x − x̄)²,    u²(slope) = 1 / Σ w (x − x̄)²

    Examples
    --------
    >>> line = fit_line(np.array([0.0, 1.0, 2.0]), np.array([1.0, 3.0, 5.0]), np.ones(3))
    >>> line.slope, line.at(0.0), round(line.u_slope, 3)
    (2.0, 1.0, 0.707)
    """
    if len(np.unique(x)) < 2:
        raise AnalysisError("A line needs at least two different positions.")
    weight = (u.min() / u) ** 2
    centre = np.average(x, weights=weight)
    level = np.average(y, weights=weight)
    spread = np.sum(weight * (x - centre) ** 2)
    return Line(
        centre=float(centre),
        level=float(level),
        slope=float(np.sum(weight * (x - centre) * (y - level)) / spread),
        u_slope=float(u.min() / np.sqrt(spread)),
    )
