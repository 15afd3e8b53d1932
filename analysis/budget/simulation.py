"""The propagation of distributions (JCGM 101), and its check of the linear result."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from analysis.arrays import Floats, Integers
from analysis.budget.model import DIVISORS, LARGEST, Budget, Input
from analysis.budget.propagation import Estimate, Propagation
from analysis.errors import AnalysisError

MOST_TRIALS = 10_000_000
FEWEST_TRIALS = 100
_MOST_KEPT, _MOST_WORK = 20_000_000, 2_000_000_000  # outputs, and operations, times trials
_BATCH, _BINS = 32_768, 60


@dataclass(frozen=True, kw_only=True)
class Simulated:
    """One output. `interval` is the probabilistically symmetric one (JCGM 101 7.7)."""

    mean: float
    u: float
    interval: tuple[float, float]
    shortest_interval: tuple[float, float]
    validates_linear: bool
    tolerance: float
    edges: Floats
    counts: Integers
    trials: int  # those that gave a number


@dataclass(frozen=True, kw_only=True)
class Simulation:
    outputs: dict[str, Simulated]
    warnings: tuple[str, ...]


def require_feasible(budget: Budget, trials: int) -> None:
    work = budget.size + 10 * len(budget.inputs)
    most = min(MOST_TRIALS, _MOST_KEPT // len(budget.outputs), _MOST_WORK // work)
    if not FEWEST_TRIALS <= trials <= most:
        raise AnalysisError(
            f"This model can be simulated with {FEWEST_TRIALS} to {most:,} trials, or with 0 for "
            "no simulation."
        )


def simulate(
    budget: Budget,
    linear: Propagation,
    *,
    trials: int,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Simulation:
    """Propagate the inputs' distributions by Monte Carlo, and check the linear result.

    Parameters
    ----------
    budget : Budget
        The inputs, their correlations, and the formulas.
    linear : Propagation
        The result of `propagate` for this budget.
    trials : int
        How many sets of inputs to draw.
    seed : int, optional
        The same seed gives the same numbers.
    progress : callable, optional
        It is called with the number of trials done, and their total.

    Returns
    -------
    Simulation
        For each output: the mean, the standard deviation, coverage intervals and a histogram.

    Raises
    ------
    AnalysisError
        If there are too few or too many trials, or nearly all of them give no number.

    Notes
    -----
    The linear result y ± U is confirmed if both ends of the symmetric interval satisfy::

        |y − U − y_low| ≤ δ,    |y + U − y_high| ≤ δ

    δ is half a unit in the second digit of u(y), plus three standard errors of the simulation.

    References
    ----------
    JCGM 101:2008, Propagation of distributions using a Monte Carlo method, sections 7 and 8.

    Examples
    --------
    >>> from analysis.budget import Formula, Input, propagate
    >>> sides = (Input(name="a", value=2, u=0.2), Input(name="b", value=3, u=0.4))
    >>> area = Budget(inputs=sides, formulas={"y": Formula.parse("a * b")}, outputs=("y",))
    >>> found = simulate(area, propagate(area), trials=100_000).outputs["y"]
    >>> round(found.mean, 1), round(found.u, 1)
    (6.0, 1.0)
    """
    require_feasible(budget, trials)
    random, drawn = np.random.default_rng(seed), np.empty((len(budget.outputs), trials))
    mixing = [_square_root(budget.correlation_matrix[np.ix_(g, g)]) for g in budget.groups]
    for start in range(0, trials, _BATCH):
        count, inputs = min(_BATCH, trials - start), dict[int, Floats]()
        for group, root in zip(budget.groups, mixing, strict=True):
            members = [budget.inputs[row] for row in group]
            inputs.update(zip(group, _draw(members, root, random, count), strict=True))
        with np.errstate(all="ignore"):
            values = budget.quantities([inputs[row] for row in range(len(inputs))])
        for row, name in enumerate(budget.outputs):
            drawn[row, start : start + count] = values[name]
        if progress:
            progress(start + count, trials)
    outputs = {
        name: _summary(name, own, linear.estimates[name])
        for name, own in zip(budget.outputs, drawn, strict=True)
    }
    return Simulation(outputs=outputs, warnings=tuple(_warnings(budget, outputs, trials)))


def _square_root(correlation: Floats) -> Floats:
    """By eigenvectors, since Cholesky's fails at r = ±1."""
    spectrum, vectors = np.linalg.eigh(correlation)
    root: Floats = vectors * np.sqrt(np.maximum(spectrum, 0))
    return root


def _draw(members: list[Input], root: Floats, random: np.random.Generator, n: int) -> list[Floats]:
    """Correlated inputs start from correlated normal numbers; those of one sample share its χ²."""
    if len(members) == 1 and members[0].distribution in DIVISORS:
        return [_bounded(members[0], random.random(n))]
    normals = random.standard_normal((len(members), n))
    dofs = sorted({one.dof for one in members if one.distribution == "t" and one.dof < math.inf})
    widening = {dof: np.sqrt(dof / random.chisquare(dof, n)) for dof in dofs}
    return [
        _bounded(one, ndtr(z))
        if one.distribution in DIVISORS
        else one.value + one.u * z * (widening.get(one.dof, 1) if one.distribution == "t" else 1)
        for one, z in zip(members, root @ normals if len(members) > 1 else normals, strict=True)
    ]


def _bounded(one: Input, share: Floats) -> Floats:
    """The quantile at each `share`."""
    side = 2 * share - 1
    if one.distribution == "arcsine":
        side = np.sin(side * (math.pi / 2))
    elif one.distribution == "triangular":
        side = np.sign(side) * (1 - np.sqrt(1 - np.abs(side)))
    return one.value + one.u * DIVISORS[one.distribution] * side


def _summary(name: str, drawn: Floats, linear: Estimate) -> Simulated:
    y = drawn[np.abs(drawn) <= LARGEST]  # which NaN is not
    if 2 * len(y) < len(drawn) and len(y) < FEWEST_TRIALS:
        raise AnalysisError(f"The formula for {name} gives no number in nearly all of the trials.")
    y.sort()
    count = len(y)
    inside = min(round(linear.coverage * count), count - 1)  # JCGM 101 7.7.1
    low, best = (count - inside - 1) // 2, int((y[inside:] - y[: count - inside]).argmin())
    ends, u = (float(y[low]), float(y[low + inside])), float(y.std(ddof=1))

    # JCGM 101 8.2, for two significant digits. The ends are themselves uncertain, by the distance
    # between the trials that lie three binomial standard deviations to either side.
    reach = math.ceil(3 * math.sqrt(low + 1))
    noise = (
        max(y[min(k + reach, count - 1)] - y[max(k - reach, 0)] for k in (low, low + inside)) / 2
    )
    digit = 10.0 ** (int(f"{linear.u:.1e}".partition("e")[2]) - 1) if linear.u > 0 else 0.0
    tolerance = float(digit / 2 + noise + np.spacing(abs(linear.value)))
    apart = np.abs(np.subtract(ends, linear.value + np.array([-1, 1]) * linear.expanded))

    first, last = y[count // 2000], y[-1 - count // 2000]
    margin = max(_BINS * np.spacing(max(abs(first), abs(last), 1 / LARGEST)) - (last - first), 0)
    edges = np.linspace(first - margin, last + margin, _BINS + 1)
    return Simulated(
        mean=float(y.mean()),
        u=u,
        interval=ends,
        shortest_interval=(float(y[best]), float(y[best + inside])),
        validates_linear=bool((apart <= tolerance).all() and count >= 0.999 * len(drawn)),
        tolerance=tolerance,
        edges=edges,
        counts=np.diff(np.searchsorted(y, edges)),
        trials=count,
    )


def _warnings(budget: Budget, outputs: dict[str, Simulated], trials: int) -> list[str]:
    warnings = [
        f"In {trials - one.trials:,} of {trials:,} trials the formula for {name} gave no number. "
        "The Monte Carlo figures are of the other trials."
        for name, one in outputs.items()
        if one.trials < trials
    ]
    if wild := [one.name for one in budget.inputs if one.distribution == "t" and one.dof <= 2]:
        warnings.append(
            f"With so few degrees of freedom, {', '.join(wild)} has no standard deviation. Rely "
            "on the Monte Carlo interval, and not on its mean and u."
        )
    correlated = [budget.inputs[row] for group in budget.groups if len(group) > 1 for row in group]
    if any(one.distribution in DIVISORS for one in correlated):
        warnings.append(
            "Correlated inputs that are not normal are drawn through a Gaussian copula, so their "
            "correlation in the trials is a little weaker than stated."
        )
    if coarse := [
        one.name for one in budget.inputs if 0 < one.u < 100 * np.spacing(abs(one.value))
    ]:
        warnings.append(
            f"The uncertainty of {', '.join(coarse)} lies beyond the 16 digits that the trials "
            "keep. Model the deviation from a nominal value instead."
        )
    if trials < 200_000:  # JCGM 101 7.2.2
        warnings.append("Fewer than 200,000 trials make the check of the linear result lenient.")
    return warnings
