"""d = L x: the linear map from all measurements to the deviations from the reference value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.arrays import Floats, Integers
from analysis.comparison.drift import DriftMap
from analysis.comparison.offsets import Offsets
from analysis.comparison.reference import SeveralWeights, Weights


@dataclass(frozen=True, kw_only=True)
class DeviationMap:
    """Corrects for drift, removes the offsets, and subtracts the reference value.

    L is never formed. It acts at each point by itself, except for a few *constants* that are
    sums over the points: the zero of each repeat, and the offset of each result. So

        L x = at_points(x) + of_constants(Σ_j constant_terms(x)_j).

    Each method takes one table or a stack of them, with zeros in empty cells.
    """

    drift: DriftMap | None
    offsets: Offsets | None
    weights: Weights | SeveralWeights

    def __call__(self, values: Floats) -> Floats:
        deviations = self.drift(values) if self.drift else values.copy()
        if self.offsets:
            self.offsets(deviations)
        self.weights.subtract_mean(deviations)
        return deviations

    def at_points(self, values: Floats) -> Floats:
        """With all constants taken as zero."""
        deviations = self._corrected(values).copy()
        self.weights.subtract_mean(deviations)
        return deviations

    def constant_terms(self, values: Floats) -> Floats:
        """What each point adds to the offsets, and below those to the repeats' zeros."""
        assert self.offsets
        terms = self.offsets.terms(self._corrected(values))
        if not self.drift:
            return self.offsets.solved(terms)
        zeros = self.drift.centring * values
        offsets = self.offsets.solved(terms + self._terms_of_zeros @ zeros)
        return np.concatenate([offsets, zeros], axis=-2)

    def of_constants(self, constants: Floats) -> Floats:
        """What the constants add to d. They may be other ones at each point."""
        assert self.offsets
        count = len(self.offsets.average)
        deviations = -constants[..., :count, :]
        if self.drift:
            deviations -= self.drift.corrections(constants[..., count:, :])[..., :count, :]
        self.weights.subtract_mean(deviations)
        return deviations

    def reordered(self, rows: Integers, columns: Integers) -> "DeviationMap":
        """`rows` must keep the results before the monitoring."""
        results = rows[: self.drift.results] if self.drift else rows
        return DeviationMap(
            drift=self.drift and self.drift.reordered(rows, columns),
            offsets=self.offsets and self.offsets.reordered(results, columns),
            weights=self.weights.reordered(results, columns),
        )

    def _corrected(self, values: Floats) -> Floats:
        if not self.drift:
            return values
        return (values + self.drift.corrections(values))[..., : self.drift.results, :]

    @cached_property
    def _terms_of_zeros(self) -> Floats:
        """A repeat's zero moves the slope, and so the corrected results and their offsets."""
        assert self.drift
        assert self.offsets
        rows, points = self.drift.gain.shape
        each_zero = np.broadcast_to(np.eye(rows)[:, :, None], (rows, rows, points))
        moved = -self.drift.corrections(each_zero)[:, : self.drift.results]
        terms: Floats = self.offsets.terms(moved).sum(axis=-1).T
        return terms
