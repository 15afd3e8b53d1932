"""What a budget is given: input quantities, and formulas that lead from them to the outputs."""

import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any, Literal

import numpy as np
from scipy.sparse.csgraph import connected_components

from analysis.arrays import Floats
from analysis.budget.formula import FUNCTIONS, ON_ARRAYS, Formula, Operations
from analysis.errors import AnalysisError

Distribution = Literal["normal", "t", "rectangular", "triangular", "arcsine"]
# Half-width over standard deviation: GUM 4.3.7 and 4.3.9, and JCGM 101 6.4.6.
DIVISORS: dict[Distribution, float] = {
    "rectangular": math.sqrt(3),
    "triangular": math.sqrt(6),
    "arcsine": math.sqrt(2),
}
LARGEST = 1e70  # Welch-Satterthwaite takes fourth powers
MOST_INPUTS, MOST_FORMULAS, MOST_OUTPUTS, MOST_OPERATIONS = 200, 200, 20, 5000


@dataclass(frozen=True, kw_only=True)
class Input:
    """For the distribution "t", `u` is its scale, as it is for the mean of some readings."""

    name: str
    value: float
    u: float
    dof: float = math.inf
    distribution: Distribution = "normal"
    u_rel: float | None = None  # if u follows the value in a sweep

    def __post_init__(self) -> None:
        if not (abs(self.value) <= LARGEST and (self.u == 0 or 1 / LARGEST <= self.u <= LARGEST)):
            raise AnalysisError(
                f"The value or uncertainty of {self.name} is too large or too small to compute "
                "with. Use another unit."
            )
        if not self.dof >= 1:
            raise AnalysisError(f"{self.name} needs at least one degree of freedom.")

    def at(self, value: float) -> "Input":
        return replace(self, value=value, u=self.u_rel * abs(value) if self.u_rel else self.u)

    @classmethod
    def from_readings(cls, name: str, readings: Sequence[float]) -> "Input":
        """A type A evaluation: GUM 4.2, and JCGM 101 6.4.9."""
        n = len(readings)
        with np.errstate(all="ignore"):
            mean, s = float(np.mean(readings)), float(np.std(readings, ddof=1))
        return cls(name=name, value=mean, u=s / math.sqrt(n), dof=n - 1, distribution="t")


@dataclass(frozen=True, kw_only=True)
class Budget:
    """`formulas` may use each other. A coverage factor `k` overrides the probability `coverage`."""

    inputs: tuple[Input, ...]
    formulas: Mapping[str, Formula]
    outputs: tuple[str, ...]
    correlations: tuple[tuple[str, str, float], ...] = ()
    coverage: float = 0.95
    k: float | None = None

    def __post_init__(self) -> None:
        for count, most, what in (
            (len(self.inputs), MOST_INPUTS, "inputs"),
            (len(self.formulas), MOST_FORMULAS, "formulas"),
            (len(self.outputs), MOST_OUTPUTS, "outputs"),
            (self.size, MOST_OPERATIONS, "operations"),
        ):
            if not 0 < count <= most:
                raise AnalysisError(f"A budget needs from 1 to {most} {what}, and has {count}.")
        known = [one.name for one in self.inputs] + list(self.formulas)
        for name in known:
            if known.count(name) > 1 or name in (*FUNCTIONS, "pi"):
                raise AnalysisError(f"The name “{name}” is taken. Choose another.")
        for name, formula in self.formulas.items():
            for unknown in sorted(formula.names - set(known))[:1]:
                close = difflib.get_close_matches(unknown[:40], known, n=1)
                raise AnalysisError(
                    f"The formula for {name} uses “{unknown[:40]}”, which is not defined."
                    + "".join(f" The nearest is “{one}”." for one in close)
                )
        _ = self.order, self.correlation_matrix

    @property
    def size(self) -> int:
        return sum(formula.size for formula in self.formulas.values())

    @cached_property
    def order(self) -> list[str]:
        """The formulas' names, each after those that it uses."""
        uses = {name: sorted(f.names & set(self.formulas)) for name, f in self.formulas.items()}
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            raise AnalysisError(f"The formula for {error.args[1][0]} depends on itself.") from None

    @cached_property
    def correlation_matrix(self) -> Floats:
        rows = {one.name: row for row, one in enumerate(self.inputs)}
        matrix, seen = np.eye(len(rows)), set()
        for first, second, r in self.correlations:
            for name in (first, second):
                if name not in rows:
                    raise AnalysisError(f"A correlation names “{name}”, which is not an input.")
            if first == second or frozenset((first, second)) in seen:
                raise AnalysisError(f"The correlation of {first} with {second} is given already.")
            seen.add(frozenset((first, second)))
            matrix[rows[first], rows[second]] = matrix[rows[second], rows[first]] = r
        if np.linalg.eigvalsh(matrix)[0] < -1e-10:
            raise AnalysisError("These correlations cannot all hold at once.")
        return matrix

    @cached_property
    def groups(self) -> list[list[int]]:
        """The inputs' rows, in sets that correlations hold together."""
        count, labels = connected_components(self.correlation_matrix != 0, directed=False)
        return [np.flatnonzero(labels == label).tolist() for label in range(count)]

    def quantities(
        self, inputs: Sequence[Any], operations: Operations = ON_ARRAYS
    ) -> dict[str, Any]:
        """Every quantity by its name, given a number or the like for each input."""
        values = {one.name: given for one, given in zip(self.inputs, inputs, strict=True)}
        for name in self.order:
            values[name] = self.formulas[name].evaluate(values, operations)
        return values
