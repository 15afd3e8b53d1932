"""Spectra, and the mismatch between a photometer's responsivity and V(λ)."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.errors import AnalysisError
from analysis.instruments.v_lambda import NANOMETRES as _V_NM
from analysis.instruments.v_lambda import VALUES as _V

_WIDEST_STEP_NM = 20  # of a responsivity that shows the shape of V(λ)
_NOISE = 0.05  # of a spectrum's peak: how far a dark reading may be below zero


@dataclass(frozen=True)
class Spectrum:
    """In any unit. Between its wavelengths it is taken to be linear."""

    nanometres: Floats
    value: Floats

    def __post_init__(self) -> None:
        if len(self.nanometres) < 2 or (np.diff(self.nanometres) <= 0).any():
            raise AnalysisError("A spectrum needs two or more wavelengths, each only once.")
        if self.nanometres[0] <= 0:
            raise AnalysisError("A wavelength must be above zero.")
        if self.value.min() < -_NOISE * max(self.value.max(), 0):
            raise AnalysisError(
                f"The value at {self.nanometres[self.value.argmin()]:g} nm is negative, by more "
                "than noise explains. Give the spectrum itself, not its logarithm or a difference."
            )

    def relative(self) -> "Spectrum":
        return Spectrum(self.nanometres, self.value / (self.value.max() or 1))

    def at(self, nanometres: Floats) -> Floats:
        return np.interp(nanometres, self.nanometres, self.value)


@dataclass(frozen=True, kw_only=True)
class Mismatch:
    factor: float
    f1_prime: float
    range_nm: tuple[float, float]
    warnings: tuple[str, ...]


def luminous_efficiency(nanometres: Floats) -> Floats:
    v: Floats = np.interp(nanometres, _V_NM, _V, left=0, right=0)
    return v


def illuminant_a(nanometres: Floats) -> Floats:
    """CIE 015:2018, equation (4.1): 100 at 560 nm."""
    ratio = np.expm1(1.435e7 / (2848 * 560)) / np.expm1(1.435e7 / (2848 * nanometres))
    spectrum: Floats = 100 * (560 / nanometres) ** 5 * ratio
    return spectrum


def _widest_step(spectrum: Spectrum) -> float:
    """Where the eye sees well."""
    nm = spectrum.nanometres
    return float(np.diff(nm)[(nm[1:] > 420) & (nm[:-1] < 680)].max())


def _response(responsivity: Spectrum, nanometres: Floats) -> Floats:
    """A photometer's curve is bent like V(λ), which straight lines between its values would miss.

    So the multiple of V(λ) that has the same bends is taken out, and only the rest is interpolated.
    That is exact at any step for an ideal photometer, and for a response that is a straight line.
    """
    if _widest_step(responsivity) > _WIDEST_STEP_NM:
        return responsivity.at(nanometres)
    nm, value = responsivity.nanometres, responsivity.value
    v = luminous_efficiency(nm)
    bend, bend_v = (np.diff(np.diff(one) / np.diff(nm)) for one in (value, v))
    # Weighted so that the noise of a finely sampled stretch does not count for more.
    weight = np.minimum(np.diff(nm)[1:], np.diff(nm)[:-1]) ** 2 * bend_v
    multiple = (weight @ bend) / (weight @ bend_v)
    rest = np.interp(nanometres, nm, value - multiple * v)
    response: Floats = multiple * luminous_efficiency(nanometres) + rest
    return response


def spectral_mismatch(
    reflected: Spectrum, responsivity: Spectrum, *, is_reflectance: bool = False
) -> Mismatch:
    """Find the factor that corrects a photometer for its deviation from V(λ).

    Parameters
    ----------
    reflected : Spectrum
        The spectral power distribution T of the light that the sample returns.
    responsivity : Spectrum
        The photometer's relative spectral responsivity s.
    is_reflectance : bool, optional
        Whether `reflected` is the sample's spectral reflectance instead. T is then that times A.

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
    a, v = illuminant_a(nm), luminous_efficiency(nm)
    s, t = _response(responsivity.relative(), nm), reflected.relative().at(nm)
    if is_reflectance:
        t = t * a
    a_s, t_v, a_v, t_s = (float(np.trapezoid(one, nm)) for one in (a * s, t * v, a * v, t * s))
    if min(a_s, t_v, t_s) <= 0:
        raise AnalysisError("A spectrum has no light, or no response, where the eye sees.")
    warnings = []
    if low > 380 or high < 780:
        warnings.append(f"The spectra share only {low:g} nm to {high:g} nm, not 380 nm to 780 nm.")
    if (step := _widest_step(responsivity)) > _WIDEST_STEP_NM:
        warnings.append(
            f"The responsivity has steps of up to {step:g} nm. It is taken to be linear between "
            "them, which is too coarse for a photometer."
        )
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
