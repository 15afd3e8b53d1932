"""The errors of measurements whose stated uncertainties are correct.

Exact probabilities, the simulation, the exclusion rules and the verdicts all take them from here.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from analysis.arrays import Floats, Integers
from analysis.comparison.inputs import PPM, are_numbers
from analysis.comparison.preparation import Corrected
from analysis.comparison.slopes import Slopes


@dataclass(frozen=True, kw_only=True)
class Mixing:
    """Turns independent errors into correlated ones of the same size, at each point."""

    rows: Integers  # those that are correlated with another
    matrices: Floats

    @classmethod
    def of(cls, correlation: Floats, u: Floats) -> Self | None:
        """By the symmetric square root, which does not depend on the order of the rows."""
        present = u.T > 0
        apart = np.where(present[:, :, None] & present[:, None, :], correlation, 0.0)
        apart[:, np.eye(len(u), dtype=bool)] = 0
        rows = np.flatnonzero(apart.any(axis=(0, 1)))
        if not len(rows):
            return None
        eigenvalues, vectors = np.linalg.eigh(apart[:, rows][:, :, rows] + np.eye(len(rows)))
        root = (vectors * np.sqrt(np.maximum(eigenvalues, 0))[:, None, :]) @ vectors.swapaxes(1, 2)
        size = np.where(present, u.T, 1.0)[:, rows]
        return cls(rows=rows, matrices=root * size[:, :, None] / size[:, None, :])

    def __call__(self, errors: Floats) -> None:
        """In place, on a stack of tables."""
        by_point = np.ascontiguousarray(errors[:, self.rows].transpose(2, 1, 0))
        errors[:, self.rows] = (self.matrices.astype(errors.dtype) @ by_point).transpose(2, 1, 0)

    def reordered(self, rows: Integers, columns: Integers) -> "Mixing":
        return Mixing(rows=np.argsort(rows)[self.rows], matrices=self.matrices[columns])


@dataclass(frozen=True, kw_only=True)
class ErrorModel:
    """Standard deviations in multiples of `unit`, with zeros in empty cells.

    There is a row for each result, and with drift for each monitoring measurement. A row's
    stated uncertainty is split into a scale error, an error common to its points, and errors
    that are independent from point to point. The pressure's slopes come on top.
    """

    unit: float
    u_stated: Floats
    u_added: Floats  # instability, τ and interpolation: independent at each point
    scale_share: Floats  # the signed fraction of `u_stated` that is the scale error
    common_share: Floats  # for each row: of the variance that the scale error leaves
    mixing: Mixing | None
    slopes: Slopes | None  # for the pressure, with the lever in multiples of `unit`
    largest_scale_share: Floats | None  # if the scale error were as large as the stated u allows

    @classmethod
    def of(
        cls, measured: Corrected, u_stated: Floats, u_added: Floats, correlation: Floats | None
    ) -> Self:
        """`measured` has the same rows. `correlation` is of `u_stated` and `u_added` together."""
        data, slopes = measured.data, measured.slopes
        unit = float(np.nanmedian(data.u))
        u_stated, u_added = np.nan_to_num(u_stated / unit), np.nan_to_num(u_added / unit)
        scale_share, largest = np.zeros(data.u.shape), None
        if slopes:
            scale_share = np.nan_to_num(np.outer(slopes.u_scale_ppm * PPM, slopes.lever) / data.u)
            slopes = replace(slopes, lever=slopes.lever / unit)
        if are_numbers(data.points):
            largest = np.nan_to_num(np.array(data.points, float) / (data.u / unit))
            reach = np.abs(largest).max(axis=1, keepdims=True)
            largest /= np.where(reach > 0, reach, 1)
        return cls(
            unit=unit,
            u_stated=u_stated,
            u_added=u_added * data.present,
            scale_share=scale_share.clip(-1, 1),
            common_share=np.zeros(len(u_stated))
            if data.common_share is None
            else data.common_share,
            mixing=None
            if correlation is None
            else Mixing.of(correlation, np.hypot(u_stated, u_added)),
            slopes=slopes,
            largest_scale_share=largest,
        )

    @property
    def u_scale(self) -> Floats:
        return self.u_stated * self.scale_share

    @property
    def u_common(self) -> Floats:
        return self._without_scale(self.common_share)

    @property
    def u_independent(self) -> Floats:
        return np.hypot(self._without_scale(1 - self.common_share), self.u_added)

    def _without_scale(self, share: Floats) -> Floats:
        u: Floats = self.u_stated * np.sqrt(share[:, None] * (1 - self.scale_share**2))
        return u

    def undeclared_variants(self) -> list["ErrorModel"]:
        """What everybody's errors might be instead, since laboratories seldom declare them."""
        variants = [replace(self, common_share=np.ones(len(self.common_share)))]
        if self.largest_scale_share is not None:
            variants.append(replace(self, scale_share=self.largest_scale_share))
        return variants

    def reordered(self, rows: Integers, columns: Integers) -> "ErrorModel":
        cells, largest = np.ix_(rows, columns), self.largest_scale_share
        return ErrorModel(
            unit=self.unit,
            u_stated=self.u_stated[cells],
            u_added=self.u_added[cells],
            scale_share=self.scale_share[cells],
            common_share=self.common_share[rows],
            mixing=self.mixing and self.mixing.reordered(rows, columns),
            slopes=self.slopes and self.slopes.reordered(rows, columns),
            largest_scale_share=None if largest is None else largest[cells],
        )
