"""Least squares under restraints, which every design of closure comes down to."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from analysis.arrays import Floats
from analysis.errors import AnalysisError

MOST_SEGMENTS = 720
SIGNIFICANCE = 0.05


@dataclass(frozen=True, kw_only=True)
class Angles:
    """One table's or polygon's deviations from nominal."""

    value: Floats
    covariance: Floats

    @property
    def u(self) -> Floats:
        return _roots(np.diag(self.covariance))

    @property
    def cumulative(self) -> Floats:
        """From the start of the first segment to the end of each."""
        return np.cumsum(self.value)

    @property
    def u_cumulative(self) -> Floats:
        return _roots(np.diag(self.covariance.cumsum(axis=0).cumsum(axis=1)))


def _roots(variances: Floats) -> Floats:
    """The whole circle is exact, but for rounding."""
    return np.sqrt(np.where(variances > 1e-12 * variances.max(), variances, 0.0))


@dataclass(frozen=True, kw_only=True)
class Suspect:
    """A reading, by its row, that lies `t` standard deviations from what the others predict."""

    row: int
    t: float
    excess: float


@dataclass(frozen=True, kw_only=True)
class Solution:
    estimate: Floats
    cofactor: Floats  # the estimates' covariance for readings of unit variance
    from_totals: Floats  # how the estimates follow the restraints' totals
    residual: Floats
    dof: int
    s: float  # NaN without degrees of freedom
    suspects: tuple[Suspect, ...]
    # The blunder that the test finds half of the time in an average reading, in standard
    # deviations of a reading. It is infinite if there are too few readings for a test.
    detectable: float = np.inf


def cofactors(design: Any, restraints: Floats) -> tuple[Floats, Floats]:
    """C and (a b) of Reeve's sections 4 and 5, from the normal equations with their restraints."""
    normal, count = (design.T @ design).toarray(), design.shape[1]
    spectrum = np.linalg.eigvalsh(normal + restraints.T @ restraints / count)
    if spectrum[0] < 1e-11 * spectrum[-1]:
        raise AnalysisError(
            "This design cannot be solved: its readings do not tie all the angles together."
        )
    border = np.zeros((len(restraints),) * 2)
    inverse = np.linalg.inv(np.block([[normal, restraints.T], [restraints, border]]))
    return inverse[:count, :count], inverse[:count, count:]


def solve(
    design: Any,
    observed: Floats,
    restraints: Floats,
    *,
    totals: Floats | None = None,
    own_share: Floats | float = 0.0,
    exact: bool = True,
    readings_tested: int | None = None,
) -> Solution:
    """Find the angles from readings of their differences, and test the readings for blunders.

    Parameters
    ----------
    design
        A sparse matrix X, with a row for each reading and a column for each angle.
    observed
        The readings y.
    restraints, totals
        A matrix R and a vector t, for which R · estimate = t. The totals default to zero.
    own_share
        Each reading's share in a mean that was taken out of `observed` and `design` beforehand.
    exact
        If false, the estimate takes the restraints as two more readings, as in Estler's (21). The
        residuals are those of the exact solution all the same.
    readings_tested
        The level of the blunder test holds for so many readings together. The default is the
        number of readings in `observed`.

    Returns
    -------
    Solution

    Notes
    -----
    The estimate minimises |y − X · estimate|² under the restraints: C. P. Reeve, NBSIR 75-750
    (1975), sections 4 and 5.

    Examples
    --------
    Three angles that close a circle:

    >>> from scipy.sparse import csr_array
    >>> design = csr_array([[1.0, -1.0, 0.0], [0.0, 1.0, -1.0], [-1.0, 0.0, 1.0]])
    >>> found = solve(design, np.array([1.0, 4.0, -5.0]), np.ones((1, 3)))
    >>> found.estimate.round(9).tolist(), found.dof
    ([2.0, 1.0, -3.0], 1)
    """
    if not np.isfinite(observed).all() or np.abs(observed).max() > 1e100:
        raise AnalysisError("A reading is not a finite number of a sensible size.")
    cofactor, from_totals = cofactors(design, restraints)
    estimate = cofactor @ (design.T @ observed)
    if totals is not None:
        estimate += from_totals @ totals
    residual = observed - design @ estimate
    leverage = own_share + np.concatenate(
        [
            part.multiply(part @ cofactor).sum(axis=1)
            for part in (design[row : row + 5000] for row in range(0, len(observed), 5000))
        ]
    )
    if not exact:  # Estler (21)
        normal = (design.T @ design).toarray()
        inverse = np.linalg.inv(normal + restraints.T @ restraints)
        estimate, cofactor = inverse @ (design.T @ observed), inverse @ normal @ inverse
    dof = round(len(observed) - leverage.sum())
    rounding = (1e-11 * np.abs(observed).max()) ** 2 * len(observed)
    squares = float(residual @ residual)
    limit = np.inf  # Bonferroni's
    if dof > 1:
        limit = -stdtrit(dof - 1, SIGNIFICANCE / 2 / (readings_tested or len(observed)))
    return Solution(
        estimate=estimate,
        cofactor=cofactor,
        from_totals=from_totals,
        residual=residual,
        dof=dof,
        s=float(np.sqrt(squares / dof)) if dof else np.nan,
        suspects=_suspects(residual, leverage, dof, limit)
        if dof > 1 and squares > rounding
        else (),
        detectable=float(limit * np.sqrt(len(observed) / max(dof, 1))),
    )


def _suspects(residual: Floats, leverage: Floats, dof: int, limit: float) -> tuple[Suspect, ...]:
    """By externally studentised residuals; the worst first."""
    free = np.where(leverage < 1 - 1e-9, 1 - leverage, np.inf)
    squares = residual @ residual
    others = np.maximum(squares - residual**2 / free, 1e-12 * squares) / (dof - 1)
    t = residual / np.sqrt(others * free)
    rows = np.argsort(-np.abs(t).round(6), kind="stable")
    return tuple(
        Suspect(row=row, t=float(t[row]), excess=float(residual[row] / free[row]))
        for row in rows[np.abs(t[rows]) > limit].tolist()
    )
