"""A retroreflectometer's light, from the source's flux to the detection limit."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import constants

from analysis.errors import AnalysisError
from analysis.instruments.spectra import (
    Mismatch,
    Spectrum,
    illuminant_a,
    luminous_efficiency,
    spectral_mismatch,
)
from analysis.instruments.v_lambda import NANOMETRES as _V_NM
from analysis.instruments.v_lambda import VALUES as _V

# The names from `spectra` were released here.
__all__ = [
    "DetectionLimit",
    "Mismatch",
    "Spectrum",
    "blackbody_luminance",
    "detection_limit",
    "illuminant_a",
    "luminous_efficiency",
    "port_fraction",
    "projected_flux",
    "spectral_mismatch",
    "sphere_luminance",
]

_LUMENS_PER_WATT = 683.0


def _require_positive(**figures: float) -> None:
    for name, figure in figures.items():
        if not 0 < figure < math.inf:
            raise AnalysisError(f"The {name.replace('_', ' ')} must be a number above zero.")


def blackbody_luminance(kelvin: float) -> float:
    """Find the luminance of a black body.

    Parameters
    ----------
    kelvin : float
        Its temperature T.

    Returns
    -------
    float
        In cd/m².

    Notes
    -----
    Planck's law is weighted by V(λ)::

        L = 683 lm/W · ∫ V(λ) 2 h c² / (λ⁵ (exp(h c / (λ k T)) − 1)) dλ

    References
    ----------
    C. C. Miller, T. Heimer and E. Early, NISTIR 6940 (2002), equation (B-1).

    Examples
    --------
    Freezing platinum once defined the candela, as 60 cd/cm².

    >>> round(blackbody_luminance(2042) / 1e4)
    60
    """
    _require_positive(temperature=kelvin)
    # Both curves are smooth, so that every fifth value gives the integral to 2 parts in 10⁵.
    metres, v, h, c = _V_NM[::5] * 1e-9, _V[::5], constants.h, constants.c
    radiance = 2 * h * c**2 / metres**5 / np.expm1(h * c / (metres * constants.k * kelvin))
    return _LUMENS_PER_WATT * float(np.trapezoid(radiance * v, metres))


def port_fraction(diameter: float, *ports: float) -> float:
    """The share of a sphere's wall that ports of these diameters take: NISTIR 6940, (B-4)."""
    return sum(port**2 for port in ports) / (4 * diameter**2)


def sphere_luminance(
    *, flux_lm: float, diameter_m: float, entrance_m: float, exit_m: float, reflectance: float
) -> float:
    """Find the luminance of an integrating sphere with two round ports.

    Parameters
    ----------
    flux_lm : float
        The luminous flux Φ that enters it.
    diameter_m, entrance_m, exit_m : float
        The diameter D of the sphere, and those of its ports.
    reflectance : float
        The reflectance ρ of its wall.

    Returns
    -------
    float
        In cd/m².

    Raises
    ------
    AnalysisError
        If a port is not smaller than the sphere.

    Notes
    -----
    With the fraction f of the wall that the ports take::

        L = Φ ρ / (π² D² (1 − ρ (1 − f)))

    References
    ----------
    C. C. Miller, T. Heimer and E. Early, NISTIR 6940 (2002), equations (B-3) and (B-4).

    Examples
    --------
    >>> sphere = {"diameter_m": 1, "entrance_m": 0, "exit_m": 0, "reflectance": 0.5}
    >>> round(sphere_luminance(flux_lm=math.pi**2, **sphere), 9)
    1.0
    """
    _require_positive(flux=flux_lm, diameter=diameter_m)
    if min(entrance_m, exit_m) < 0 or max(entrance_m, exit_m) >= diameter_m:
        raise AnalysisError("A port must be smaller than the sphere.")
    ports = port_fraction(diameter_m, entrance_m, exit_m)
    if not 0 <= reflectance <= 1 or reflectance * (1 - ports) == 1:
        raise AnalysisError("The reflectance must be from 0 to 1, and some light must be lost.")
    return flux_lm / (math.pi * diameter_m) ** 2 * reflectance / (1 - reflectance * (1 - ports))


def projected_flux(
    luminance: float, *, spot_m: float, solid_angle_sr: float, lenses: int, transmittance: float
) -> float:
    """Find the flux that is collected from a round spot and gets through the lenses.

    Parameters
    ----------
    luminance : float
        The luminance L of the spot, in cd/m².
    spot_m : float
        Its diameter d.
    solid_angle_sr : float
        The projected solid angle Ω that the optics collect. It is π for the whole hemisphere.
    lenses : int
        Their number n.
    transmittance : float
        The transmittance τ of one lens.

    Returns
    -------
    float
        In lm.

    Notes
    -----
    ::

        Φ = L (π d² / 4) Ω τⁿ

    References
    ----------
    C. C. Miller, T. Heimer and E. Early, NISTIR 6940 (2002), appendix B.

    Examples
    --------
    >>> round(projected_flux(4e6, spot_m=0.01, solid_angle_sr=0.04, lenses=2, transmittance=0.5), 3)
    3.142
    """
    if not 0 <= solid_angle_sr <= math.pi * 1.0001:  # as it may be typed
        raise AnalysisError(
            "The solid angle must be from 0 to π sr. With more, the optics would collect more "
            "light than the spot emits. For a cone of half-angle θ, give π sin²θ."
        )
    if not 0 <= transmittance <= 1 or min(luminance, spot_m, lenses) < 0:
        raise AnalysisError("A transmittance is from 0 to 1, and no input can be negative.")
    return luminance * math.pi * spot_m**2 / 4 * solid_angle_sr * transmittance**lenses


@dataclass(frozen=True, kw_only=True)
class DetectionLimit:
    sample_lx: float
    observer_lx: float
    intensity_cd: float
    per_area: float  # the coefficient of retroreflection, in cd/(lx m²)
    per_length: float  # that of line retroreflection, in cd/(lx m)
    sample_lm: float = math.nan
    lit_share: float = 1.0  # of the sample's area


def _overlap(radius: float, length: float, width: float) -> float:
    """The area that a circle shares with a rectangle of the same centre."""
    x, y = min(length / 2, radius), min(width / 2, radius)
    if math.hypot(x, y) <= radius:
        return length * width
    # A quarter of it is two triangles that reach the sides, and the sector between them.
    triangles = x * math.sqrt(radius**2 - x**2) + y * math.sqrt(radius**2 - y**2)
    return 2 * (triangles + radius**2 * (math.asin(y / radius) - math.acos(x / radius)))


def detection_limit(
    *,
    flux_lm: float,
    beam_m: float,
    noise_a: float,
    signal_to_noise: float,
    responsivity_a_per_lx: float,
    distance_m: float,
    length_m: float,
    width_m: float,
    entrance_degrees: float = 0.0,
) -> DetectionLimit:
    """Find the weakest retroreflection that gives the wanted signal.

    Parameters
    ----------
    flux_lm, beam_m : float
        The source's flux Φ, and the diameter d of its beam at the sample.
    noise_a, signal_to_noise : float
        The detector's noise current, and the wanted ratio of the signal to it.
    responsivity_a_per_lx : float
        The detector's responsivity s.
    distance_m : float
        The distance r from the sample to the detector.
    length_m, width_m : float
        The size of the sample, which is centred in the beam.
    entrance_degrees : float, optional
        The entrance angle β, by which the sample's length is tilted away from the source.

    Returns
    -------
    DetectionLimit

    Notes
    -----
    ::

        E_sample = Φ / (π d² / 4),    I = r² · noise · signal_to_noise / s

        per_area = I / (E_sample · lit area),    per_length = I / (E_sample · lit length)

    Only the part of the sample that is inside the beam returns light.

    References
    ----------
    C. C. Miller, T. Heimer and E. Early, NISTIR 6940 (2002), section 4.2.

    Examples
    --------
    >>> found = detection_limit(
    ...     flux_lm=math.pi, beam_m=2, noise_a=1e-14, signal_to_noise=1000,
    ...     responsivity_a_per_lx=1e-8, distance_m=10, length_m=0.5, width_m=0.1,
    ... )
    >>> round(found.per_area, 9)
    2.0
    """
    _require_positive(
        flux=flux_lm,
        diameter_of_the_beam=beam_m,
        noise=noise_a,
        ratio_of_signal_to_noise=signal_to_noise,
        responsivity=responsivity_a_per_lx,
        distance=distance_m,
        length=length_m,
        width=width_m,
    )
    if not abs(entrance_degrees) < 90:
        raise AnalysisError("No light falls on the sample at an entrance angle of 90° or more.")
    cosine = math.cos(math.radians(entrance_degrees))
    seen = _overlap(beam_m / 2, length_m * cosine, width_m)  # from the source
    sample = flux_lm / (math.pi * beam_m**2 / 4)
    observer = noise_a * signal_to_noise / responsivity_a_per_lx
    intensity = observer * distance_m**2
    return DetectionLimit(
        sample_lx=sample,
        observer_lx=observer,
        intensity_cd=intensity,
        per_area=intensity / (sample * seen / cosine),
        per_length=intensity / (sample * min(length_m, beam_m / cosine)),
        sample_lm=sample * seen,
        lit_share=seen / (length_m * cosine * width_m),
    )
