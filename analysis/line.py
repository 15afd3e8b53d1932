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
    """Fit a line to y ± u, with independent errors in y and none in x.

    >>> line = fit_line(np.array([0.0, 1.0, 2.0]), np.array([1.0, 3.0, 5.0]), np.ones(3))
    >>> line.slope, line.at(0.0)
    (2.0, 1.0)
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
