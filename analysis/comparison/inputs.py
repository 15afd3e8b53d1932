"""What an analysis is given: the participants' measurements and the settings."""

from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.errors import AnalysisError

# A number on a curve, a label such as a polygon face, or None for a scalar comparison.
Point = float | str | None

Method = Literal[
    "weighted-mean",
    "mean",
    "participant",
    "median",
    "dersimonian-laird",
    "mandel-paule",
    "power-moderated",
]
# Their weights do not depend on the values, which the Monte Carlo test relies on.
FIXED_WEIGHTS: tuple[Method, ...] = ("weighted-mean", "mean", "participant")
Offset = Literal["none", "mean", "fit"]
ExclusionRule = Literal["none", "curve", "point", "lcs"]

Correlation = tuple[str, str, float]  # two participants, and their coefficient

PPM = 1e-6


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """The measuring conditions that enter the figures."""

    elevation_m: float | None = None
    distance_mm: float | None = None
    pressure_hpa: float | None = None
    u_pressure_hpa: float | None = None
    u_scale_ppm: float | None = None


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """One participant's values and standard uncertainties at its own points."""

    name: str
    points: tuple[Point, ...]
    value: Floats
    u: Floats
    dof: Floats | float = np.inf
    included: Mask | bool = True
    conditions: Conditions = field(default_factory=Conditions)

    def __post_init__(self) -> None:
        if not len(self.points) == len(self.value) == len(self.u) > 0:
            cause = "needs a value and an uncertainty at each of one or more points"
        elif len(set(self.points)) < len(self.points):
            cause = "has two values at one point"
        elif not np.isfinite(self.value).all():
            cause = "has a value that is not a finite number"
        elif not (np.isfinite(self.u) & (self.u > 0)).all():
            cause = "has an uncertainty that is not a finite number above zero"
        else:
            return
        raise AnalysisError(f"{self.name} {cause}.", participant=self.name)


@dataclass(frozen=True, kw_only=True)
class PressureModel:
    """The constants of (5-1) to (5-4), with the report's figures as defaults."""

    sensitivity_ppm_per_hpa: float = 0.91
    u_sensitivity_ppm_per_hpa: float = 0.1
    focal_length_mm: float = 300.0
    reference_elevation_m: float = 13.0
    u_weather_hpa: float = 9.2
    u_assembly_hpa: float = 9.2
    u_elevation_hpa: float = 0.6
    u_reference_elevation_hpa: float = 0.6
    weather_range_hpa: float = 84.0
    # The International Standard Atmosphere, ISO 2533:1975.
    sea_level_pressure_hpa: float = 1013.25
    sea_level_temperature_k: float = 288.15
    lapse_rate_k_per_m: float = 0.0065
    barometric_exponent: float = 5.25588


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The choices that a protocol makes."""

    grid: tuple[Point, ...] | None = None
    grid_tolerance: float = 0.01
    method: Method = "weighted-mean"
    reference_participant: str | None = None
    leave_one_out: bool = False
    bootstrap: bool = False
    draws: int | None = None  # for the median and the bootstrap
    correlations: tuple[Correlation, ...] = ()
    offset: Offset = "none"
    exclusion: ExclusionRule = "none"
    trials: int = 100_000
    seed: int = 0
    coverage_factor: float = 2.0
    significance: float = 0.05
    pressure: PressureModel | None = None
    # One unit of the points, in the unit of the values: a slope in ppm acts on point × this.
    point_scale: float = 1.0

    def __post_init__(self) -> None:
        for name, kind in (("method", Method), ("offset", Offset), ("exclusion", ExclusionRule)):
            if getattr(self, name) not in get_args(kind):
                raise AnalysisError(f"The {name} must be one of: {', '.join(get_args(kind))}.")
        if cause := self._mismatch():
            raise AnalysisError(f"The analysis {cause}.")

    def _mismatch(self) -> str | None:
        """Why these choices make no sense together, if they do not."""
        method, by_one = self.method, self.method == "participant"
        if by_one and not self.reference_participant:
            return "needs a reference participant for the method “participant”"
        if self.reference_participant and not by_one:
            return f"names a reference participant, which the method “{method}” does not use"
        if by_one and (self.exclusion != "none" or self.leave_one_out):
            return "leaves results out, which cannot change one participant's reference value"
        if self.bootstrap and method not in ("dersimonian-laird", "mandel-paule"):
            return "asks for a bootstrap, which is for “dersimonian-laird” and “mandel-paule” only"
        if self.draws and not (self.bootstrap or method == "median"):
            return "sets draws, which only the median and the bootstrap use"
        if self.correlations and method not in FIXED_WEIGHTS:
            return f"has correlations, but the method “{method}” is for independent results"
        if self.correlations and (self.exclusion == "lcs" or self.offset == "fit"):
            return "has correlations, but “lcs” and the offset “fit” are for independent results"
        return None


def are_numbers(points: tuple[Point, ...]) -> bool:
    return all(isinstance(point, int | float) for point in points)
