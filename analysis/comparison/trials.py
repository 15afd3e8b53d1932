"""Step 8, the trials: results with correct uncertainties, analysed like the real ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison.drift import DriftMap
from analysis.comparison.error_model import Mixing
from analysis.comparison.inputs import Sampler
from analysis.comparison.offsets import OffsetRemover
from analysis.comparison.reference import SeveralWeights, Weights
from analysis.comparison.slopes import Slopes
from analysis.normals import QuantileSampler, standard_normals

__all__ = ["STD_BINS", "HonestComparison", "Slopes", "Tally", "std_at_bin"]

# Values in one batch: few enough to stay in the processor's cache. The number also
# decides which trial gets which random numbers, so stored results depend on it.
_BATCH_VALUES = {"quantiles": 300_000, "box-muller": 150_000}

# Standard deviations of k·E_N are counted in bins 0.07 % wide, from 2⁻¹² to 2⁴. Counts add up
# exactly in any order and take no more memory as the trials go on.
_BINS_PER_OCTAVE, _LOWEST_OCTAVE = 1024, -12
STD_BINS = 16 * _BINS_PER_OCTAVE


def std_at_bin(position: float) -> float:
    """The standard deviation of k·E_N at a position along the bins."""
    return float(2 ** (position / _BINS_PER_OCTAVE + _LOWEST_OCTAVE))


@dataclass(frozen=True, kw_only=True)
class Tally:
    """Counts of trials, with a row for each participant."""

    trials: int
    beyond_observed: Integers  # by point
    by_count_above_1: Integers
    by_std_bin: Integers

    @classmethod
    def empty(cls, participants: int, points: int) -> "Tally":
        return cls(
            trials=0,
            beyond_observed=np.zeros((participants, points), np.int64),
            by_count_above_1=np.zeros((participants, points + 1), np.int64),
            by_std_bin=np.zeros((participants, STD_BINS), np.int64),
        )

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            trials=self.trials + other.trials,
            beyond_observed=self.beyond_observed + other.beyond_observed,
            by_count_above_1=self.by_count_above_1 + other.by_count_above_1,
            by_std_bin=self.by_std_bin + other.by_std_bin,
        )


@dataclass(frozen=True, kw_only=True)
class HonestComparison:
    """The model of the report's section 6.3.6. Arrays hold zero where there is nothing.

    With drift, the errors have further rows for the pilot's monitoring.
    """

    u_independent: Floats
    slopes: Slopes | None
    remove_offsets: OffsetRemover
    weights: Weights | SeveralWeights
    inverse_u_d: Floats
    observed_z: Floats  # |d| / u(d), which is k·|E_N|
    coverage_factor: float
    sampler: Sampler = "quantiles"
    u_common: Floats | None = None
    # Correlated rows need their scale errors apart from the pressure's slopes, which are not.
    u_scale: Floats | None = None
    mixing: Mixing | None = None
    drift: DriftMap | None = None

    def run(self, trials: int, seed: np.random.SeedSequence, so_far: Tally | None = None) -> Tally:
        """Simulate `trials` comparisons. The same seed always gives the same counts.

        They are added to the arrays of `so_far`, if that is given.
        """
        generator = np.random.Generator(np.random.SFC64(seed))
        participants, points = shape = self.inverse_u_d.shape
        measured, size = self.u_independent.shape, self.u_independent.size
        dtype, tally = self.u_independent.dtype, so_far or Tally.empty(participants, points)
        slopes = self.slopes.draw(generator, trials).astype(dtype) if self.slopes else None
        whole_curve = [
            (u, generator.standard_normal((trials, len(u))).astype(dtype))
            for u in (self.u_common, self.u_scale)
            if u is not None
        ]
        above_1 = np.empty((trials, participants), np.int64)
        sums, squares = np.empty((2, trials, participants))

        batch = max(1, _BATCH_VALUES[self.sampler] // size)
        draw: Callable[[int], Floats] = partial(standard_normals, generator.bit_generator)
        if self.sampler == "quantiles":
            draw = QuantileSampler(generator, batch * size)
        scratch, flags = np.empty((batch, *measured), dtype), np.empty((batch, *shape), bool)
        for start in range(0, trials, batch):
            n = min(batch, trials - start)
            rows = slice(start, start + n)
            z = draw(n * size).astype(dtype, copy=False).reshape(n, *measured)
            z *= self.u_independent
            for u, normals in whole_curve:
                z += np.multiply(normals[rows, :, None], u, out=scratch[:n])
            if self.mixing:
                self.mixing(z)
            if self.slopes and slopes is not None:
                z += np.einsum("tp,j->tpj", slopes[rows], self.slopes.lever, out=scratch[:n])
            if self.drift:
                z = self.drift(z)
            self.remove_offsets(z)
            self.weights.subtract_mean_quickly(z)
            z *= self.inverse_u_d
            sums[rows], squares[rows] = np.einsum("tpj->tp", z), np.vecdot(z, z)
            np.abs(z, out=z)
            tally.beyond_observed[:] += _count(np.greater(z, self.observed_z, out=flags[:n]), 0)
            above_1[rows] = _count(np.greater(z, self.coverage_factor, out=flags[:n]), 2)

        count = np.maximum((self.inverse_u_d > 0).sum(axis=1), 2)
        variance = np.maximum((squares - sums**2 / count) / (count - 1), np.finfo(float).tiny)
        position = (np.log2(variance) / 2 - _LOWEST_OCTAVE) * _BINS_PER_OCTAVE
        _add_to(tally.by_count_above_1, above_1)
        _add_to(tally.by_std_bin, position.clip(0, STD_BINS - 1).astype(np.int64))
        return replace(tally, trials=tally.trials + trials)


def _count(flags: Mask, axis: int) -> Integers:
    """Adding bytes is several times faster than counting truths, but a byte holds only 255."""
    if flags.shape[axis] <= 255:
        counts: Integers = np.einsum("tpj->tp" if axis else "tpj->pj", flags.view(np.uint8))
        return counts
    parts = np.split(flags, range(255, flags.shape[axis], 255), axis)
    total: Integers = np.sum([_count(part, axis) for part in parts], axis=0, dtype=np.int64)
    return total


def _add_to(histograms: Integers, by_trial: Integers) -> None:
    cells = by_trial + histograms.shape[1] * np.arange(len(histograms))
    np.add.at(histograms.reshape(-1), cells.ravel(), 1)
