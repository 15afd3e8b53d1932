"""The exact distribution of d, from the error model and the linear map."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtr

from analysis.arrays import Floats
from analysis.comparison.deviation_map import DeviationMap
from analysis.comparison.error_model import ErrorModel
from analysis.comparison.inputs import PPM

_STACK_VALUES = 200_000  # few enough to stay in the processor's cache
_NODES, _NODE_WEIGHTS = hermegauss(24)


@dataclass(frozen=True, kw_only=True)
class Distribution:
    """Given the true pressure sensitivity c′ ~ N(c, u_c²), each d is Gaussian.

    Its mean is (c′ − c) · `bias`, and its variance `variance` + c′² · `weather`. All three are in
    multiples of `unit` or its square.
    """

    unit: float
    variance: Floats
    weather: Floats | float = 0.0
    bias: Floats | float = 0.0
    c: float = 0.0
    u_c: float = 0.0

    @classmethod
    def of(cls, errors: ErrorModel, deviations: DeviationMap) -> Self:
        variance = _of_independent(errors, deviations)
        for u in (errors.u_scale, errors.u_common):
            for stack in _each_row(u, errors):
                variance += (deviations(stack) ** 2).sum(axis=0)
        slopes = errors.slopes
        if not (slopes and slopes.model):
            return cls(unit=errors.unit, variance=variance)
        lever = PPM * slopes.lever * (errors.u_stated + errors.u_added > 0)
        pressures, sensitivity = slopes.pressure_errors()
        weather = np.zeros(variance.shape)
        size = max(1, _STACK_VALUES // lever.size)
        for first in range(0, len(pressures), size):
            weather += (deviations(pressures[first : first + size, :, None] * lever) ** 2).sum(0)
        return cls(
            unit=errors.unit,
            variance=variance,
            weather=weather,
            bias=deviations(sensitivity[:, None] * lever),
            c=slopes.model.sensitivity_ppm_per_hpa,
            u_c=slopes.model.u_sensitivity_ppm_per_hpa,
        )

    @property
    def u(self) -> Floats:
        pressure = (self.c**2 + self.u_c**2) * self.weather + (self.u_c * self.bias) ** 2
        u: Floats = self.unit * np.sqrt(self.variance + pressure)
        return u

    def beyond(self, d: Floats, u_smallest: Floats) -> Floats:
        """The probability of a larger |d|: a Gauss-Hermite sum over c′ of Gaussian tails."""
        size, least = np.abs(d) / self.unit, (u_smallest / self.unit) ** 2
        nodes = zip(_NODES, _NODE_WEIGHTS / _NODE_WEIGHTS.sum(), strict=True)
        q = np.zeros(d.shape)
        for node, weight in nodes if self.u_c else [(0.0, 1.0)]:
            error = node * self.u_c
            u = np.sqrt(np.maximum(self.variance + (self.c + error) ** 2 * self.weather, least))
            mean = error * self.bias
            q += weight * (ndtr((mean - size) / u) + ndtr((-mean - size) / u))
        return np.minimum(q, 1.0)


def _each_row(u: Floats, errors: ErrorModel) -> Iterator[Floats]:
    """Stacks of tables. Each table has one row of `u`, and what that row's correlations add."""
    rows, size = np.flatnonzero(u.any(axis=1)), max(1, _STACK_VALUES // u.size)
    for first in range(0, len(rows), size):
        chosen = rows[first : first + size]
        stack = np.zeros((len(chosen), *u.shape))
        stack[np.arange(len(chosen)), chosen] = u[chosen]
        if errors.mixing:
            errors.mixing(stack)
        yield stack


def _of_independent(errors: ErrorModel, deviations: DeviationMap) -> Floats:
    """The variance of d from the errors that are independent between points.

    One such error acts at its own point, and on all points through the map's constants. The
    constants' covariance covers the second way for all errors at once. At its own point, an
    error's part in that is then replaced by the square of its whole effect.
    """
    u = errors.u_independent
    variance = np.zeros(deviations.at_points(u).shape)
    of_constants: Floats | None = None
    for stack in _each_row(u, errors):
        direct = deviations.at_points(stack)
        if not deviations.offsets:
            variance += (direct**2).sum(axis=0)
            continue
        terms = deviations.constant_terms(stack)
        variance += (direct * (direct + 2 * deviations.of_constants(terms))).sum(axis=0)
        products = (terms @ terms.swapaxes(1, 2)).sum(axis=0)
        of_constants = products if of_constants is None else of_constants + products
    if of_constants is not None:
        eigenvalues, vectors = np.linalg.eigh(of_constants)
        factors = (vectors * np.sqrt(np.maximum(eigenvalues, 0))).T
        size = max(1, _STACK_VALUES // u.size)
        for first in range(0, len(factors), size):
            constants = np.repeat(factors[first : first + size, :, None], u.shape[1], axis=2)
            variance += (deviations.of_constants(constants) ** 2).sum(axis=0)
    return np.maximum(variance, 0)
