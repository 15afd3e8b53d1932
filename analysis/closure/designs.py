"""Reeve's designs: which readings to take, and how certain they make the angles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from analysis.arrays import Floats
from analysis.closure.solver import MOST_SEGMENTS, Angles, cofactors
from analysis.errors import AnalysisError

_MOST_ENTRIES = 4_000_000  # of the design matrix


@dataclass(frozen=True)
class Block:
    """From these segments of A and B on, both tables are turned `steps` times, a segment each."""

    a: int
    b: int
    steps: int


@dataclass(frozen=True)
class Design:
    """C(n, m) of Reeve's section 4; or without `m`, P(n) of section 5."""

    n: int
    m: int | None = None

    def __post_init__(self) -> None:
        if not 2 <= self.n <= MOST_SEGMENTS:
            raise AnalysisError(f"A design takes 2 to {MOST_SEGMENTS} segments, not {self.n}.")
        if self.m is not None and not 2 <= self.m <= self.n:
            raise AnalysisError(
                f"{self} cannot be solved: a block must compare from 2 to {self.n} pairs of "
                "angles, in one reading more."
            )
        if sum(2 * block.steps * (block.steps + 1) for block in self.blocks) > _MOST_ENTRIES:
            raise AnalysisError(f"{self} is too large to compute. Take shorter blocks.")

    def __str__(self) -> str:
        return f"P({self.n})" if self.m is None else f"C({self.n}, {self.m})"

    @property
    def blocks(self) -> list[Block]:
        n = self.n
        if self.m is None:
            return [Block(max(k, 0), max(-k, 0), n - abs(k)) for k in range(1 - n, n)]
        return [Block(i, 2 * i % n, self.m) for i in range(n)]

    @property
    def lengths(self) -> list[int]:
        """The number of readings in each block."""
        return [block.steps + 1 for block in self.blocks]

    @property
    def restraints(self) -> Floats:
        return np.kron(np.eye(2), np.ones(self.n))

    def matrix(self) -> Any:
        """Each reading less its block's mean, in terms of α and β.

        Least squares on these equals Reeve's on successive differences with their tridiagonal
        covariance, and leaves a residual for each reading.
        """
        rows, columns, entries, first = [], [], [], 0
        for block in self.blocks:
            passed = np.tri(block.steps + 1, block.steps, -1)
            passed -= passed.mean(axis=0)
            reading, step = np.indices(passed.shape).reshape(2, -1)
            rows += [first + reading] * 2
            columns += [(block.a + step) % self.n, self.n + (block.b + step) % self.n]
            entries += [passed.ravel(), -passed.ravel()]
            first += block.steps + 1
        places = np.concatenate(rows), np.concatenate(columns)
        return csr_array((np.concatenate(entries), places), shape=(first, 2 * self.n))

    @cached_property
    def _cofactors(self) -> tuple[Floats, Floats]:
        return cofactors(self.matrix(), self.restraints)

    def coefficients(self) -> tuple[Angles, Angles]:
        """The uncertainties of A's and B's angles for readings of unit standard deviation.

        >>> round(float(Design(12, 6).coefficients()[0].u.max()), 3)
        0.574
        """
        return chain_coefficients([self])[0]


def chain_coefficients(designs: Sequence[Design]) -> list[tuple[Angles, Angles]]:
    """`Design.coefficients` for series that each subdivide the first interval of the one before.

    Each inherits the covariance of that interval, as in Reeve's section 5.

    >>> chain = chain_coefficients([Design(12, 6), Design(6), Design(5)])
    >>> [round(float(a.u.max()), 3) for a, _ in chain]
    [0.574, 0.556, 0.605]
    """
    found, parent = [], np.zeros((2, 2))
    for design in designs:
        n, (cofactor, from_totals) = design.n, design._cofactors
        covariance = cofactor + from_totals @ parent @ from_totals.T
        parent = covariance[np.ix_([0, n], [0, n])]
        a, b = covariance[:n, :n], covariance[n:, n:]
        found.append(
            (Angles(value=np.zeros(n), covariance=a), Angles(value=np.zeros(n), covariance=b))
        )
    return found


def _largest(designs: Sequence[Design], cumulative: bool) -> float:
    tables = [one for both in chain_coefficients(designs) for one in both]
    largest = max(float(one.u.max()) for one in tables)
    if cumulative:
        return max(largest, *(float(one.u_cumulative.max()) for one in tables))
    return largest


def smallest_design(
    n: int, k: float, *, cumulative: bool = False, then: Sequence[Design] = ()
) -> Design:
    """Find the complete closure C(n, m) that reaches an uncertainty with the fewest readings.

    Parameters
    ----------
    n : int
        The number of segments.
    k : float
        The wanted standard uncertainty, divided by the standard deviation of one reading.
    cumulative : bool, optional
        Whether the cumulative angles must reach it, as well as the single segments.
    then : sequence of Design, optional
        Partial closures that follow, each of the first interval before it. They must reach it too.

    Returns
    -------
    Design

    Raises
    ------
    AnalysisError
        If not even C(n, n) reaches it, or a partial closure cannot.

    References
    ----------
    C. P. Reeve, NBSIR 75-750 (1975), section 4 and table 1.

    Examples
    --------
    >>> print(smallest_design(12, 0.58))
    C(12, 6)
    """

    def is_enough(m: int) -> bool:
        return _largest([Design(n, m), *then], cumulative) <= k

    for design in then:
        if (own := _largest([design], cumulative)) > k:
            raise AnalysisError(
                f"No complete closure can reach that uncertainty, which is {k:.3f} times that of "
                f"one reading: {design} has {own:.3f} times by itself. Subdivide into more "
                "segments, or read more steadily."
            )
    low, high = 2, min(3, n)  # Reeve's designs begin at m = 3
    while not is_enough(high):
        if high == n:
            where = " in every series" if then else ""
            raise AnalysisError(
                f"Not even C({n}, {n}) reaches that uncertainty{where}. Repeat it, or read more "
                "steadily."
            )
        low, high = high, min(n, high + (high + 1) // 2)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return Design(n, high)
