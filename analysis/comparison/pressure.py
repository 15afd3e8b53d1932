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
    """The air pressure at an elevation, in the standard atmosphere.

    Parameters
    ----------
    elevation_m
        The height H above sea level.
    model
        It holds p₀ and T₀ at sea level, the lapse rate a, and the exponent n.

    Returns
    -------
    float
        The pressure in hPa.

    Notes
    -----
    p = p₀ (1 − a H / T₀)ⁿ in the troposphere: ISO 2533:1975.

    Examples
    --------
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
    """The scale error η that the air pressure causes in one laboratory.

    Parameters
    ----------
    name
        The participant, for the message if a condition is missing.
    conditions
        The distance L to the reflector, and a logged pressure with its uncertainty or an elevation.
    model
        The sensitivity c, the focal length f₀, the reference elevation, and their uncertainties.

    Returns
    -------
    PressureCorrection
        η and its standard uncertainty, in ppm.

    Notes
    -----
    η = c Δp L/f₀, where Δp is the laboratory's pressure minus that at the reference elevation.
    u²(η) = (L/f₀)² [c² (u_p² + u₀²) + u²(c) (R² + Δp²)], where u_p and u₀ are the uncertainties of
    the two pressures, and R is the range of the weather. These are (5-1) and (5-4) of the final
    report on EURAMET.L-K3.2009.

    Examples
    --------
    >>> logged = Conditions(distance_mm=300, pressure_hpa=913.25, u_pressure_hpa=1)
    >>> found = pressure_correction("A", logged, PressureModel(reference_elevation_m=0))
    >>> round(found.eta_ppm, 1), round(found.u_eta_ppm, 1)
    (-91.0, 15.5)
    """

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
    """The sensitivity c of a thin lens to the air pressure.

    Parameters
    ----------
    air_refractivity, pressure_hpa
        The air's refractive index n minus 1, and the pressure p at which it has that index.
    glass_index
        The refractive index n_g of the lens.

    Returns
    -------
    float
        c in ppm/hPa.

    Notes
    -----
    c = (n − 1) / (p n) · n_g / (n_g − n), by (5-2) of the final report on EURAMET.L-K3.2009.

    Examples
    --------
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
    """The sensitivity c, from curves that were measured at different air pressures.

    Parameters
    ----------
    pressure_hpa, slope_ppm, u_slope_ppm
        For each curve: the pressure, its slope, and the standard uncertainty of that slope.
    relative_distance
        For each curve: the distance to the reflector, divided by the focal length.

    Returns
    -------
    Line
        Its slope is c in ppm/hPa.

    Notes
    -----
    Each slope is divided by its relative distance, and a weighted line is fitted against the
    pressure. This is figure 5-1 of the final report on EURAMET.L-K3.2009.

    Examples
    --------
    >>> import numpy as np
    >>> pressure, slope = np.array([990.0, 1000.0, 1010.0]), np.array([-4.0, 0.0, 4.0])
    >>> half = np.full(3, 0.5)
    >>> line = sensitivity_from_monitoring(pressure, slope, np.ones(3), relative_distance=half)
    >>> round(line.slope, 2), round(line.u_slope, 2)
    (0.8, 0.14)
    """
    return fit_line(pressure_hpa, slope_ppm / relative_distance, u_slope_ppm / relative_distance)
