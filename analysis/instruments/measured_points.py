"""A ball bar's simulation against measurements of known points: Canning, figures 7 and 9."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.instruments.trilateration import Position
from analysis.instruments.work_volume import Session

_COVERAGE_FACTOR = 2
_POOLED_TRIALS = 2000  # of each point, for the distribution of the errors' sizes
_PROBABILITIES = (np.arange(200) + 0.5) / 200


@dataclass(frozen=True, kw_only=True)
class MeasuredPoint:
    """Measured minus reference, along x, y and z. `differences` has a row for each repeat."""

    simulated: Position
    differences: Floats
    u_reference: float = 0.0

    @property
    def mean(self) -> Floats:
        mean: Floats = self.differences.mean(axis=0)
        return mean

    @property
    def s(self) -> Floats:
        """NaN without repeats."""
        s: Floats = np.full(3, np.nan)
        if len(self.differences) > 1:
            s = self.differences.std(axis=0, ddof=1)
        return s

    @property
    def predicted(self) -> Floats:
        """The simulated error is the true position minus the shown one: the opposite sign."""
        return -self.simulated.mean_error

    @property
    def u_predicted(self) -> Floats:
        return np.hypot(self.simulated.u_simulated, self.u_reference)

    @property
    def overlaps(self) -> Mask:
        """The paper's test: whether the bars ± 2 s and ± 2 u have a value in common."""
        reach = _COVERAGE_FACTOR * (self.u_predicted + np.nan_to_num(self.s))
        return np.abs(self.mean - self.predicted) <= reach

    @property
    def within(self) -> Mask:
        """Whether each single measurement is within ± 2 u, as about 95 % should be."""
        return np.abs(self.differences - self.predicted) <= _COVERAGE_FACTOR * self.u_predicted


def error_sizes(session: Session, points: Sequence[MeasuredPoint]) -> tuple[Floats, Floats]:
    """The lengths of the error vectors in rising order: all measured, and 200 simulated quantiles.

    A point counts in the simulation as often as it was measured.
    """
    random, sizes = np.random.default_rng([session.seed, 3]), []
    for one in points:
        errors = session.position_errors(one.simulated.point)[:, :_POOLED_TRIALS]
        errors = errors + random.normal(0, one.u_reference, errors.shape)
        sizes.append(np.linalg.norm(errors, axis=0))
    weights = np.repeat([len(one.differences) for one in points], len(sizes[0]))
    simulated = np.quantile(
        np.concatenate(sizes), _PROBABILITIES, weights=weights, method="inverted_cdf"
    )
    measured = np.linalg.norm(np.concatenate([one.differences for one in points]), axis=1)
    return np.sort(measured), simulated
