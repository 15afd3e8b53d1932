"""The errors that tilt a whole curve: a scale error, and those of the pressure correction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Floats, Integers
from analysis.comparison.inputs import PPM, PressureModel
from analysis.comparison.pressure import PressureCorrection, u_common_pressure


@dataclass(frozen=True, kw_only=True)
class Slopes:
    """The errors that tilt a whole curve. `lever` is the change at each point for unit slope."""

    lever: Floats
    u_scale_ppm: Floats
    model: PressureModel | None
    corrections: tuple[PressureCorrection, ...]

    def first(self, count: int) -> "Slopes":
        return replace(
            self, u_scale_ppm=self.u_scale_ppm[:count], corrections=self.corrections[:count]
        )

    def reordered(self, rows: Integers, columns: Integers) -> "Slopes":
        return replace(
            self,
            lever=self.lever[columns],
            u_scale_ppm=self.u_scale_ppm[rows],
            corrections=tuple(self.corrections[row] for row in rows) if self.model else (),
        )

    def u_own_weather(self, rows: Sequence[int]) -> Floats:
        """The term of (5-4) that each of these measurements has to itself, at each point."""
        if not self.model:
            return np.zeros((len(rows), len(self.lever)))
        own = [
            self.corrections[row].relative_distance * self.corrections[row].u_own_pressure_hpa
            for row in rows
        ]
        return np.abs(np.outer(own, self.model.sensitivity_ppm_per_hpa * PPM * self.lever))

    def u_shared(self, rows: Sequence[int], coefficients: Floats) -> Floats:
        """What the other terms add to Σ a x, with a row of coefficients for each of `rows`.

        The sensitivity's error and the pressure at assembly are the same for all, and cancel in
        a difference as far as the conditions are alike.
        """
        if not self.model:
            return np.zeros(len(self.lever))
        c, u_c = self.model.sensitivity_ppm_per_hpa, self.model.u_sensitivity_ppm_per_hpa
        distance = np.array([self.corrections[row].relative_distance for row in rows])
        difference = np.array([self.corrections[row].pressure_difference_hpa for row in rows])
        common = np.hypot(c * u_common_pressure(self.model), u_c * self.model.weather_range_hpa)
        u_slope = np.hypot(
            u_c * (distance * difference) @ coefficients, common * distance @ coefficients
        )
        shared: Floats = np.abs(u_slope * PPM * self.lever)
        return shared

    def pressure_errors(self) -> tuple[Floats, Floats]:
        """The slopes that one standard deviation of each pressure, and of c, gives each row.

        The first has a row for each measurement's own pressure and one for the pressure at
        assembly. Both are for unit sensitivity, in hPa.
        """
        assert self.model
        distance = np.array([one.relative_distance for one in self.corrections])
        own = np.array([one.u_own_pressure_hpa for one in self.corrections])
        difference = np.array([one.pressure_difference_hpa for one in self.corrections])
        weather = np.vstack([np.diag(distance * own), distance * u_common_pressure(self.model)])
        return weather, distance * difference

    def draw(self, generator: np.random.Generator, trials: int) -> Floats:
        """One slope for each trial and participant."""
        return self.draw_scale(generator, trials) + self.draw_pressure(generator, trials)

    def draw_scale(self, generator: np.random.Generator, trials: int) -> Floats:
        return generator.normal(0, self.u_scale_ppm, (trials, len(self.u_scale_ppm))) * PPM

    def draw_pressure(self, generator: np.random.Generator, trials: int) -> Floats:
        shape = (trials, len(self.u_scale_ppm))
        if not self.model:
            return np.zeros(shape)
        c = self.model.sensitivity_ppm_per_hpa
        true_c = generator.normal(c, self.model.u_sensitivity_ppm_per_hpa, (trials, 1))
        assembly = generator.normal(0, u_common_pressure(self.model), (trials, 1))
        own = generator.normal(0, [p.u_own_pressure_hpa for p in self.corrections], shape)
        difference = np.array([p.pressure_difference_hpa for p in self.corrections])
        distance = np.array([p.relative_distance for p in self.corrections])
        # The true effect (5-1) minus the correction (5-3) that was applied for it.
        slope_ppm: Floats = distance * (true_c * (own - assembly) + (true_c - c) * difference)
        return slope_ppm * PPM
