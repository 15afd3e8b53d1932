"""The law of propagation of uncertainty (GUM 5.1 and 5.2), carried out by GTC."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import GTC
import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from analysis.arrays import Floats
from analysis.budget.formula import ARITHMETIC, FUNCTIONS, Operations
from analysis.budget.model import LARGEST, Budget
from analysis.errors import AnalysisError

_MOST_SWEEP_WORK = 400_000  # operations times points; more takes over ten seconds
_GTC_CONTEXT = threading.Lock()  # it numbers its inputs with one counter for the whole process


def _atan2(y: Any, x: Any) -> Any:
    if GTC.value(y) == GTC.value(x) == 0:  # where GTC gives the angle no uncertainty
        raise ZeroDivisionError
    return GTC.atan2(y, x)


_UNCERTAIN: Operations = {
    **ARITHMETIC,
    **{name: getattr(GTC, name) for name in FUNCTIONS if hasattr(GTC, name)},
    "abs": GTC.magnitude,  # Python's abs would drop the uncertainty
    "atan2": _atan2,
    "degrees": lambda angle: angle * (180 / math.pi),
    "radians": lambda angle: angle * (math.pi / 180),
}


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """One quantity. Where its derivative does not exist, all but the value are NaN."""

    value: float
    u: float
    dof: float
    k: float
    coverage: float
    sensitivities: Floats  # to each input

    @property
    def expanded(self) -> float:
        return self.k * self.u


@dataclass(frozen=True, kw_only=True)
class Propagation:
    estimates: dict[str, Estimate]  # of each formula
    correlation: Floats  # between the outputs
    warnings: tuple[str, ...]


def propagate(budget: Budget) -> Propagation:
    """Find each formula's uncertainty by the law of propagation.

    Parameters
    ----------
    budget : Budget
        The inputs, their correlations, and the formulas.

    Returns
    -------
    Propagation
        An `Estimate` for each formula, and the correlation matrix of the outputs. Where a
        derivative does not exist, the uncertainty is NaN and there is a warning.

    Raises
    ------
    AnalysisError
        If a formula has no value at the inputs' values.

    Notes
    -----
    With the sensitivities c = ∂f/∂x and the correlation coefficients r::

        u²(y) = Σ_i Σ_j c_i c_j u(x_i) u(x_j) r_ij

    For independent inputs the effective degrees of freedom are those of Welch and Satterthwaite::

        ν = u⁴(y) / Σ (c_i u(x_i))⁴ / ν_i

    References
    ----------
    JCGM 100:2008, Guide to the expression of uncertainty in measurement, 5.1, 5.2 and G.4.

    Examples
    --------
    >>> from analysis.budget import Formula, Input
    >>> sides = (Input(name="a", value=2, u=0.2), Input(name="b", value=3, u=0.4))
    >>> area = Budget(inputs=sides, formulas={"y": Formula.parse("a * b")}, outputs=("y",))
    >>> round(propagate(area).estimates["y"].u, 9)
    1.0
    """
    values = _values(budget)
    with _GTC_CONTEXT:
        inputs, warnings = _uncertain_inputs(budget)
        found = _uncertain_quantities(budget, inputs)
        estimates = {
            name: _estimate(budget, values[name], found.get(name), inputs) for name in budget.order
        }
    for name in budget.outputs:
        if math.isnan(estimates[name].u):
            warnings.append(
                f"The derivative of {name} does not exist at these values, so the law of "
                "propagation gives no uncertainty. Use the Monte Carlo result."
            )
    parts = np.array([estimates[name].sensitivities for name in budget.outputs])
    parts = np.where([one.u > 0 for one in budget.inputs], parts, 0) * [i.u for i in budget.inputs]
    u = np.array([estimates[name].u or np.nan for name in budget.outputs])
    parts /= u[:, None]
    return Propagation(
        estimates=estimates,
        correlation=np.clip(parts @ budget.correlation_matrix @ parts.T, -1, 1),
        warnings=tuple(warnings),
    )


def sweep(budget: Budget, name: str, points: Sequence[float]) -> list[Estimate | None]:
    """Repeat `propagate` for several values of one input.

    Parameters
    ----------
    budget : Budget
        The inputs, their correlations, and the formulas.
    name : str
        The input to vary. It keeps its uncertainty, or its relative one if it has `u_rel`.
    points : sequence of float
        The values to give it.

    Returns
    -------
    list of Estimate or None
        The first output at each point, or None where it has no value.

    Raises
    ------
    AnalysisError
        If `name` is not an input, or there are too many points for a model of this size.

    Examples
    --------
    >>> from analysis.budget import Formula, Input
    >>> sides = (Input(name="a", value=2, u=0.2), Input(name="b", value=3, u=0.4))
    >>> area = Budget(inputs=sides, formulas={"y": Formula.parse("a * b")}, outputs=("y",))
    >>> [round(estimate.u, 9) for estimate in sweep(area, "a", [0, 2])]
    [0.6, 1.0]
    """
    if name not in [one.name for one in budget.inputs]:
        raise AnalysisError(f"The sweep is of “{name}”, which is not an input.")
    if len(points) * (budget.size + 10 * len(budget.inputs)) > _MOST_SWEEP_WORK:
        raise AnalysisError("The sweep has too many points for a model of this size.")
    found: list[Estimate | None] = []
    for point in points:
        moved = tuple(i.at(point) if i.name == name else i for i in budget.inputs)
        try:
            found.append(propagate(replace(budget, inputs=moved)).estimates[budget.outputs[0]])
        except AnalysisError:
            found.append(None)
    return found


def _values(budget: Budget) -> dict[str, float]:
    values = {one.name: np.float64(one.value) for one in budget.inputs}
    for name in budget.order:
        try:
            with np.errstate(all="raise", under="ignore"):
                values[name] = budget.formulas[name].evaluate(values)
            if not abs(values[name]) <= LARGEST:
                raise FloatingPointError("overflow")
        except FloatingPointError as error:
            cause = (
                "gives a number that is too large"
                if "overflow" in str(error)
                else "divides by zero, or takes a root, logarithm or arc of a number that has none"
            )
            raise AnalysisError(f"At the inputs' values, the formula for {name} {cause}.") from None
    return {name: float(value) for name, value in values.items()}


def _uncertain_inputs(budget: Budget) -> tuple[list[Any], list[str]]:
    inputs: list[Any] = [float(one.value) for one in budget.inputs]
    warnings = []
    for group in budget.groups:
        rows = [row for row in group if budget.inputs[row].u]
        members = [budget.inputs[row] for row in rows]
        if len(rows) == 1:
            inputs[rows[0]] = GTC.ureal(inputs[rows[0]], members[0].u, members[0].dof)
        elif rows:
            # Welch-Satterthwaite holds for correlated inputs if they are of one sample: R. Willink,
            # Metrologia 44 (2007) 340, section 4.1.
            dof = min(one.dof for one in members)
            if any(one.dof != dof for one in members):
                warnings.append(
                    f"{', '.join(one.name for one in members)} are correlated but differ in their "
                    f"degrees of freedom. All are given the smallest, {dof:g}."
                )
            made = GTC.multiple_ureal([inputs[row] for row in rows], [m.u for m in members], dof)
            for n, row in enumerate(rows):
                inputs[row] = made[n]
                for other in rows[:n]:
                    r = float(budget.correlation_matrix[row, other])
                    GTC.set_correlation(r, inputs[row], inputs[other])
    return inputs, warnings


def _uncertain_quantities(budget: Budget, inputs: list[Any]) -> dict[str, Any]:
    """Without those whose derivative is singular, and those that use them."""
    found = {one.name: given for one, given in zip(budget.inputs, inputs, strict=True)}
    for name in budget.order:
        try:
            quantity = budget.formulas[name].evaluate(found, _UNCERTAIN)
            if GTC.uncertainty(quantity) <= LARGEST:
                found[name] = quantity
        except (ArithmeticError, ValueError, TypeError, KeyError, AssertionError):
            continue
    return found


def _estimate(budget: Budget, value: float, quantity: Any, inputs: list[Any]) -> Estimate:
    u, dof, sensitivities = math.nan, math.inf, np.full(len(inputs), np.nan)
    if quantity is not None:
        u = float(GTC.uncertainty(quantity))
        dof = float(GTC.dof(quantity)) if u > 1 / LARGEST else math.inf
        for row, given in enumerate(inputs):
            if not isinstance(given, float):  # a constant has no sensitivity worked out
                exact = isinstance(quantity, float)
                sensitivities[row] = 0.0 if exact else GTC.reporting.sensitivity(quantity, given)
    # GUM G.4.1, note 1: the degrees of freedom are rounded down.
    whole = max(math.floor(dof * (1 + 1e-12)), 1) if dof < 1e7 else None
    if budget.k:
        k, coverage = budget.k, 2 * (stdtr(whole, budget.k) if whole else ndtr(budget.k)) - 1
    else:
        coverage, upper = budget.coverage, (1 + budget.coverage) / 2
        k = stdtrit(whole, upper) if whole else ndtri(upper)
    return Estimate(
        value=value, u=u, dof=dof, k=float(k), coverage=float(coverage), sensitivities=sensitivities
    )
