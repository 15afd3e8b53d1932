"""Steps 1 and 4: the air pressure's effect on an autocollimator's scale (report, section 5)."""

import math
from dataclasses import dataclass

from analysis.arrays import Floats
from analysis.comparison.inputs import Conditions, PressureModel
from analysis.errors import AnalysisError
from analysis.line import Line, fit_line


@dataclass(frozen=True, kw_only=True)
class PressureCorrection:
    """One participant's row of the report's table 5-1, and the terms behind it."""

    pressure_difference_hpa: float
    eta_ppm: float
    u_eta_ppm: float
    relative_distance: float
    u_own_pressure_hpa: float


def standard_pressure(elevation_m: float, model: PressureModel) -> float:
    """Pressure in hPa in the troposphere of the standard atmosphere (ISO 2533:1975).

    >>> round(standard_pressure(1000, PressureModel()), 2)
    898.75
    """
    cooling = model.lapse_rate_k_per_m * elevation_m / model.sea_level_temperature_k
    if cooling >= 1:
        raise AnalysisError(f"An elevation of {elevation_m:g} m is above the model atmosphere.")
    return model.sea_level_pressure_hpa * math.pow(1 - cooling, model.barometric_exponent)


def u_common_pressure(model: PressureModel) -> float:
    """Uncertainty in hPa of the pressure at the instrument's assembly, which all share."""
    return math.hypot(model.u_assembly_hpa, model.u_reference_elevation_hpa)


def pressure_correction(
    name: str, conditions: Conditions, model: PressureModel
) -> PressureCorrection:
    """The scale error η by (5-1) and its uncertainty by (5-4)."""

    def lacking(what: str) -> AnalysisError:
        return AnalysisError(
            f"{name} has no {what}, which the pressure correction needs.", participant=name
        )

    if conditions.distance_mm is None:
        raise lacking("reflector distance (distance_mm)")
    if conditions.pressure_hpa is not None:
        if conditions.u_pressure_hpa is None:
            raise lacking("uncertainty of its logged pressure (u_pressure_hpa)")
        pressure, u_own = conditions.pressure_hpa, conditions.u_pressure_hpa
    elif conditions.elevation_m is not None:
        pressure = standard_pressure(conditions.elevation_m, model)
        u_own = math.hypot(model.u_weather_hpa, model.u_elevation_hpa)
    else:
        raise lacking("elevation (elevation_m) or logged pressure (pressure_hpa)")

    difference = pressure - standard_pressure(model.reference_elevation_m, model)
    relative_distance = conditions.distance_mm / model.focal_length_mm
    c, u_c = model.sensitivity_ppm_per_hpa, model.u_sensitivity_ppm_per_hpa
    u_eta = math.hypot(
        c * u_own, c * u_common_pressure(model), u_c * model.weather_range_hpa, u_c * difference
    )
    return PressureCorrection(
        pressure_difference_hpa=difference,
        eta_ppm=c * relative_distance * difference,
        u_eta_ppm=relative_distance * u_eta,
        relative_distance=relative_distance,
        u_own_pressure_hpa=u_own,
    )


def sensitivity_from_refraction(
    *, air_refractivity: float, glass_index: float, pressure_hpa: float
) -> float:
    """The sensitivity c in ppm/hPa of a thin lens, by (5-2).

    >>> round(sensitivity_from_refraction(
    ...     air_refractivity=2.8e-4, glass_index=1.5, pressure_hpa=1013.25), 2)
    0.83
    """
    air_index = 1 + air_refractivity
    lens = glass_index / (glass_index - air_index)
    return 1e6 * air_refractivity / (pressure_hpa * air_index) * lens


def sensitivity_from_monitoring(
    pressure_hpa: Floats, slope_ppm: Floats, u_slope_ppm: Floats, *, relative_distance: Floats
) -> Line:
    """The line of the report's figure 5-1; its slope is c in ppm/hPa.

    Slopes are first referred to a reflector at the focal length, D / f0 = 1.
    """
    return fit_line(pressure_hpa, slope_ppm / relative_distance, u_slope_ppm / relative_distance)
