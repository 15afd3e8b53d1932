"""A point's coordinates from the six edges of a tetrahedron: Canning (1).

The edges are in the order L1, L2, L3, LB1, LB2, LB3. The base's sockets 1, 2 and 3 are at the
origin, on the x axis, and in the plane z = 0. Lk runs from socket k to the point; LB1 joins
sockets 1 and 2, LB2 joins 2 and 3, and LB3 joins 3 and 1.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.errors import AnalysisError
from analysis.instruments.sampling import se_of_deviation, se_of_mean

_LOW = 0.1  # z over the longest leg. Below it, u(z) is several times a leg's uncertainty.
SINGULAR = (
    "The point lies near the plane of the base, where trilateration is singular. The uncertainty "
    "of z is large there, and the linear figure is not to be trusted."
)


@dataclass(frozen=True, kw_only=True)
class Position:
    """x, y and z, their uncertainties both ways, and the mean of the trials less the point."""

    point: Floats
    u_linear: Floats  # NaN for z = 0
    u_simulated: Floats
    mean_error: Floats
    share_without_solution: float
    is_singular: bool
    # Standard errors, from the finite number of trials.
    se_u_simulated: Floats = field(default_factory=lambda: np.full(3, np.nan))
    se_mean_error: Floats = field(default_factory=lambda: np.full(3, np.nan))


def _solve(edges: Any) -> Any:
    """x, y and z², for edges along the first axis."""
    l1, l2, l3, b1, b2, b3 = edges
    x = (l1**2 - l2**2 + b1**2) / (2 * b1)
    x_b = (b3**2 - b2**2 + b1**2) / (2 * b1)
    c_b, c_1_squared = np.sqrt(b3**2 - x_b**2), l1**2 - x**2
    y = (c_1_squared + (x_b - x) ** 2 - l3**2 + c_b**2) / (2 * c_b)
    return np.array([x, y, c_1_squared - y**2])


def _jacobian(edges: Floats) -> Floats:
    """By complex steps, which are exact to rounding: f′(x) = Im f(x + ih) / h."""
    step = 1e-20 * edges.max()
    slopes: Floats = _solve(edges[:, None] + 1j * step * np.eye(6)).imag / step
    return slopes


def sockets(base: Floats) -> Floats:
    """The three sockets' coordinates, a row for each."""
    b1, b2, b3 = base
    if not 0 < base.max() < (base.sum() - base.max()) * (1 - 1e-9):
        raise AnalysisError("The three lengths of the base form no triangle.")
    x_b = (b3**2 - b2**2 + b1**2) / (2 * b1)
    return np.array([[0, 0, 0], [b1, 0, 0], [x_b, np.sqrt(b3**2 - x_b**2), 0]])


def edges_of(point: Floats, base: Floats) -> Floats:
    return np.concatenate([np.linalg.norm(point - sockets(base), axis=1), base])


def trilaterate(edges: Floats, covariance: Floats | None = None) -> Floats:
    """Find a point's coordinates from the six edges of a tetrahedron.

    Parameters
    ----------
    edges : ndarray
        The six lengths L1, L2, L3, LB1, LB2 and LB3.
    covariance : ndarray, optional
        Their covariance matrix. With it, legs that are too short by less than three standard
        uncertainties give z = 0.

    Returns
    -------
    ndarray
        x, y and z, with z ≥ 0.

    Raises
    ------
    AnalysisError
        If the lengths form no tetrahedron.

    Notes
    -----
    With the third socket at (x_b, y_b, 0)::

        x = (L1² − L2² + LB1²) / (2 LB1)
        y = (L1² − L3² + LB3² − 2 x x_b) / (2 y_b)
        z = √(L1² − x² − y²)

    References
    ----------
    J. S. Canning, J. C. Ziegert and T. L. Schmitz, Coordinate metrology uncertainty using
    parallel kinematic techniques (2006), equation (1).

    Examples
    --------
    >>> trilaterate(np.sqrt([14.0, 22, 14, 16, 32, 16])).round(9).tolist()
    [1.0, 2.0, 3.0]
    """
    if not (np.isfinite(edges).all() and edges.min() > 0):
        raise AnalysisError("Each of the six lengths must be a number above zero.")
    sockets(edges[3:])
    x, y, z_squared = _solve(edges)
    slope = _jacobian(edges)[2]
    leeway = 3 * np.sqrt(slope @ covariance @ slope) if covariance is not None else 0
    rounding = 1e-13 * edges.max() ** 2
    if z_squared < -leeway - rounding:
        raise AnalysisError(
            "These six lengths form no tetrahedron: the three legs cannot meet in one point."
        )
    return np.array([x, y, np.sqrt(z_squared) if z_squared > rounding else 0.0])


def drawn_points(edges: Floats, errors: Floats) -> tuple[Floats, Mask]:
    """x, y and z for each column of the edges' `errors`, and where the legs do not meet."""
    with np.errstate(invalid="ignore"):
        drawn = _solve(edges[:, None] + errors)
    if np.isnan(drawn).any():
        raise AnalysisError("The base is so flat that its uncertainty leaves it no triangle.")
    unsolved = drawn[2] < 0
    drawn[2] = np.sqrt(np.maximum(drawn[2], 0))
    return drawn, unsolved


def position(
    edges: Floats, errors: Floats, covariance: Floats | None = None, *, noise: Floats | None = None
) -> Position:
    """The edges' `errors` have a column for each trial. They give the covariance by default.

    `noise` is a part of them whose expectation is known to be zero. Its linear effect is taken out
    of the mean error, as a control variate. That leaves the expectation, and less sampling error.
    """
    covariance = np.cov(errors) if covariance is None else covariance
    point, slopes = trilaterate(edges, covariance), _jacobian(edges)
    slopes[2] /= 2 * point[2] or np.nan
    drawn, unsolved = drawn_points(edges, errors)
    steadied = drawn - point[:, None]
    if noise is not None:
        controlled = steadied - np.nan_to_num(slopes) @ noise
        helps = controlled.var(axis=1) < steadied.var(axis=1)  # not near the singularity
        steadied = np.where(helps[:, None], controlled, steadied)
    return Position(
        point=point,
        u_linear=np.sqrt(np.maximum(np.einsum("ip,pq,iq->i", slopes, covariance, slopes), 0)),
        u_simulated=drawn.std(axis=1, ddof=1),
        mean_error=steadied.mean(axis=1),
        se_u_simulated=se_of_deviation(drawn),
        se_mean_error=se_of_mean(steadied),
        share_without_solution=float(unsolved.mean()),
        is_singular=bool(unsolved.any() or point[2] < _LOW * edges[:3].max()),
    )


def independent_position(edges: Floats, u: Floats, *, trials: int, seed: int = 0) -> Position:
    """Find a point and its uncertainty, from lengths with independent, normal errors.

    Parameters
    ----------
    edges : ndarray
        The six lengths L1, L2, L3, LB1, LB2 and LB3.
    u : ndarray
        Their standard uncertainties.
    trials : int
        The number of Monte Carlo trials.
    seed : int, optional
        The same seed gives the same numbers.

    Returns
    -------
    Position
        With the uncertainties from the law of propagation, and from the trials.

    Raises
    ------
    AnalysisError
        If the lengths form no tetrahedron, or are too short or the base too flat for their
        uncertainty.

    Notes
    -----
    For each coordinate x of `trilaterate`::

        u²(x) = Σ (∂x/∂L)² u²(L)

    References
    ----------
    JCGM 100:2008, Guide to the expression of uncertainty in measurement, 5.1.

    Examples
    --------
    >>> edges = np.sqrt([14.0, 22, 14, 16, 32, 16])
    >>> found = independent_position(edges, np.full(6, 0.01), trials=10_000)
    >>> round(float(found.u_linear[0]), 4)
    0.0168
    >>> np.allclose(found.u_simulated, found.u_linear, rtol=0.03)
    True
    """
    if (u < 0).any() or ((edges > 0) & (5 * u > edges)).any():
        raise AnalysisError(
            "An uncertainty must be from zero to a fifth of its length, which cannot be negative."
        )
    errors = np.random.default_rng(seed).standard_normal((6, trials)) * u[:, None]
    return position(edges, errors, np.diag(u**2), noise=errors)
