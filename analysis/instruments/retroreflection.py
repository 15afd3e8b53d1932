"""A retroreflectometer's angles in the four systems of CIE 54.2. All are in degrees."""

from dataclasses import dataclass
from math import asin, atan2, cos, degrees, hypot, radians, sin

from analysis.errors import AnalysisError


@dataclass(frozen=True, kw_only=True)
class AngleSystems:
    """Intrinsic: α, β, γ, ωs. Application: α, β, ε, ωs. Road marking: a, b, e, d."""

    beta: float
    gamma: float
    omega_s: float
    a: float
    b: float
    e: float
    d: float
    warnings: tuple[str, ...]


def from_goniometer(*, alpha: float, beta1: float, beta2: float, epsilon: float) -> AngleSystems:
    """Convert the goniometer's angles to the other systems of CIE 54.2.

    Parameters
    ----------
    alpha : float
        The observation angle α, from 0° to below 180°.
    beta1, beta2 : float
        The components of the entrance angle, within ±90°.
    epsilon : float
        The rotation angle ε, within ±360°.

    Returns
    -------
    AngleSystems
        In degrees. γ, ωs and d are above −180° and up to 180°.

    Raises
    ------
    AnalysisError
        If an angle is outside its range.

    Notes
    -----
    ::

        cos β = cos β1 cos β2,    tan γ = tan β2 / sin β1,    tan(ωs − ε) = sin β2 / tan β1

        sin a = cos(β1 − α) cos β2,    e = 90° − β,    d = ωs + b − 180°

    References
    ----------
    C. C. Miller, T. Heimer and E. Early, NISTIR 6940 (2002), equations (12) and (16) to (24).

    Examples
    --------
    >>> found = from_goniometer(alpha=1.05, beta1=88.76, beta2=0, epsilon=0)
    >>> round(found.a, 9), found.b, round(found.e, 9)
    (2.29, 180.0, 1.24)
    """
    if not (0 <= alpha < 180 and abs(beta1) <= 90 and abs(beta2) <= 90 and abs(epsilon) <= 360):
        raise AnalysisError(
            "α must be from 0° to below 180°, β1 and β2 within ±90°, and ε within ±360°."
        )
    observation, first, second = radians(alpha), radians(beta1), radians(beta2)
    viewing, warnings = first - observation, []
    # (12), in a form that keeps its digits near 0°.
    beta = degrees(atan2(hypot(sin(first), cos(first) * sin(second)), cos(first) * cos(second)))
    # (16) to (19). The two-argument arc tangent has their special cases and quadrants in it.
    gamma = degrees(atan2(sin(second), sin(first) * cos(second)))
    omega_s = epsilon + degrees(atan2(sin(second) * cos(first), sin(first)))
    # (22), from its sine and cosine. As an arc cosine alone it has no derivative at β2 = 0.
    along = sin(second) ** 2 * cos(first) * cos(viewing) + sin(first) * sin(viewing)
    b = 180 + degrees(atan2(sin(observation) * sin(second) + 0.0, along))
    if beta1 == beta2 == 0:
        gamma, omega_s = -epsilon, 0.0  # (20), and the convention of section 6.4.1
        # Keep d the angle between the observation half-plane and the datum axis.
        b = (epsilon + (180 if alpha > 0 else 0) + 180) % 360
        warnings.append(
            "At β = 0 there is no entrance half-plane, and γ, ωs and b are by convention."
        )
    elif beta < 1:
        warnings.append("Near β = 0, γ and ωs are very sensitive to β1 and β2.")
    if abs(beta1 - alpha) > 90:
        warnings.append(
            "The observer is behind the plane of the sample, so this geometry cannot be measured."
        )
    return AngleSystems(
        beta=beta,
        gamma=_half_turn(gamma),
        omega_s=_half_turn(omega_s),
        a=degrees(asin(cos(viewing) * cos(second))),  # (21)
        b=b % 360,
        e=90 - beta,  # (23)
        d=_half_turn(omega_s + b - 180),  # (24)
        warnings=tuple(warnings),
    )


def _half_turn(angle: float) -> float:
    return angle + 0.0 if -180 < angle <= 180 else 180 - (180 - angle) % 360
