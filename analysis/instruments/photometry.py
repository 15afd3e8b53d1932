"""A retroreflectometer's light: spectral mismatch, the source's flux, the detection limit."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import constants

from analysis.arrays import Floats
from analysis.errors import AnalysisError

# The CIE's photopic luminous efficiency V(λ) of 1924 (CIE 018:2019), from 360 nm in steps of 5 nm.
_V = (
    3.917e-06, 6.965e-06, 1.239e-05, 2.202e-05, 3.9e-05, 6.4e-05, 0.00012, 0.000217, 0.000396,
    0.00064, 0.00121, 0.00218, 0.004, 0.0073, 0.0116, 0.01684, 0.023, 0.0298, 0.038, 0.048, 0.06,
    0.0739, 0.09098, 0.1126, 0.13902, 0.1693, 0.20802, 0.2586, 0.323, 0.4073, 0.503, 0.6082, 0.71,
    0.7932, 0.862, 0.91485, 0.954, 0.9803, 0.99495, 1.0, 0.995, 0.9786, 0.952, 0.9154, 0.87, 0.8163,
    0.757, 0.6949, 0.631, 0.5668, 0.503, 0.4412, 0.381, 0.321, 0.265, 0.217, 0.175, 0.1382, 0.107,
    0.0816, 0.061, 0.04458, 0.032, 0.0232, 0.017, 0.01192, 0.00821, 0.005723, 0.004102, 0.002929,
    0.002091, 0.001484, 0.001047, 0.00074, 0.00052, 0.0003611, 0.0002492, 0.0001719, 0.00012,
    8.48e-05, 6e-05, 4.24e-05, 3e-05, 2.12e-05, 1.499e-05, 1.06e-05, 7.4657e-06, 5.2578e-06,
    3.7029e-06, 2.6078e-06, 1.8366e-06, 1.2934e-06, 9.1093e-07, 6.4153e-07, 4.5181e-07,
)  # fmt: skip
_V_NM = np.arange(360.0, 831, 5)
_LUMENS_PER_WATT = 683.0


@dataclass(frozen=True)
class Spectrum:
    """In any unit. Between its wavelengths it is taken to be linear."""

    nanometres: Floats
    value: Floats

    def __post_init__(self) -> None:
        if len(self.nanometres) < 2 or (np.diff(self.nanometres) <= 0).any():
            raise AnalysisError("A spectrum needs two or more wavelengths, each only once.")

    def at(self, nanometres: Floats) -> Floats:
        return np.interp(nanometres, self.nanometres, self.value)


@dataclass(frozen=True, kw_only=True)
class Mismatch:
    factor: float
    f1_prime: float
    range_nm: tuple[float, float]
    warnings: tuple[str, ...]


def luminous_efficiency(nanometres: Floats) -> Floats:
    return np.interp(nanometres, _V_NM, _V, left=0, right=0)


def illuminant_a(nanometres: Floats) -> Floats:
    """CIE 015:2018, equation (4.1): 100 at 560 nm."""
    ratio = np.expm1(1.435e7 / (2848 * 560)) / np.expm1(1.435e7 / (2848 * nanometres))
    spectrum: Floats = 100 * (560 / nanometres) ** 5 * ratio
    return spectrum


def spectral_mismatch(reflected: Spectrum, responsivity: Spectrum) -> Mismatch:
    """Find the factor that corrects a photometer for its deviation from V(λ).

    Parameters
    ----------
    reflected : Spectrum
        The spectrum T of the light that the sample returns.
    responsivity : Spectrum
        The photometer's relative spectral responsivity s.

    Returns
    -------
    Mismatch
        The `factor` F, and the photometer's index f1′ of ISO/CIE 19476.

    Raises
    ------
    AnalysisError
        If the spectra do not both cover 420 nm to 680 nm, or one of them is dark there.

    Notes
    -----
    With the illuminant A, over the wavelengths that both spectra cover::

        F = (∫ A s dλ · ∫ T V dλ) / (∫ A V dλ · ∫ T s dλ)

    References
    ----------
    C. C. Miller, T. Heimer and E. Early, NISTIR 6940 (2002), equation (1).

    Examples
    --------
    >>> nm = np.arange(380.0, 781, 5)
    >>> ideal = Spectrum(nm, luminous_efficiency(nm))
    >>> round(spectral_mismatch(Spectrum(nm, nm), ideal).factor, 9)
    1.0
    """
    low = max(reflected.nanometres[0], responsivity.nanometres[0], _V_NM[0])
    high = min(reflected.nanometres[-1], responsivity.nanometres[-1], _V_NM[-1])
    if low > 420 or high < 680:
        raise AnalysisError("Both spectra must cover at least 420 nm to 680 nm, in nanometres.")
    # Every wavelength given is a node, so that a narrow line is not stepped over.
    nodes = np.union1d(np.union1d(reflected.nanometres, responsivity.nanometres), _V_NM)
    nm = nodes[(low <= nodes) & (nodes <= high)]
    a, v, s, t = illuminant_a(nm), luminous_efficiency(nm), responsivity.at(nm), reflected.at(nm)
    s, t = (one / (np.abs(one).max() or 1) for one in (s, t))
    a_s, t_v, a_v, t_s = (float(np.trapezoid(one, nm)) for one in (a * s, t * v, a * v, t * s))
    if min(a_s, t_v, t_s) <= 0:
        raise AnalysisError("A spectrum has no light, or no response, where the eye sees.")
    warnings = []
    if low > 380 or high < 780:
        warnings.append(f"The spectra share only {low:g} nm to {high:g} nm, not 380 nm to 780 nm.")
    for spectrum in (responsivity, reflected):
        if np.abs(spectrum.value[spectrum.nanometres > _V_NM[-1]]).max(initial=0) > 0:
            warnings.append("What lies beyond 830 nm is left out.")
            break
    return Mismatch(
        factor=a_s * t_v / (a_v * t_s),
        f1_prime=float(np.trapezoid(np.abs(s * a_v / a_s - v), nm) / np.trapezoid(v, nm)),
        range_nm=(float(low), float(high)),
        warnings=tuple(warnings),
    )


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
    metres, h, c = _V_NM * 1e-9, constants.h, constants.c
    radiance = 2 * h * c**2 / metres**5 / np.expm1(h * c / (metres * constants.k * kelvin))
    return _LUMENS_PER_WATT * float(np.trapezoid(radiance * _V, metres))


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
    ports = (entrance_m**2 + exit_m**2) / (4 * diameter_m**2)
    if max(entrance_m, exit_m) >= diameter_m:
        raise AnalysisError("A port must be smaller than the sphere.")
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
        The solid angle Ω that the optics collect.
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
    return luminance * math.pi * spot_m**2 / 4 * solid_angle_sr * transmittance**lenses


@dataclass(frozen=True, kw_only=True)
class DetectionLimit:
    sample_lx: float
    observer_lx: float
    intensity_cd: float
    per_area: float  # the coefficient of retroreflection, in cd/(lx m²)
    per_length: float  # that of line retroreflection, in cd/(lx m)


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
        The size of the sample.

    Returns
    -------
    DetectionLimit

    Notes
    -----
    ::

        E_sample = Φ / (π d² / 4),    I = r² · noise · signal_to_noise / s

        per_area = I / (E_sample · length · width),    per_length = I / (E_sample · length)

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
    sample = flux_lm / (math.pi * beam_m**2 / 4)
    observer = noise_a * signal_to_noise / responsivity_a_per_lx
    intensity = observer * distance_m**2
    return DetectionLimit(
        sample_lx=sample,
        observer_lx=observer,
        intensity_cd=intensity,
        per_area=intensity / (sample * length_m * width_m),
        per_length=intensity / (sample * length_m),
    )
