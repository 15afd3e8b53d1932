"""Reeve's subdivision: a complete closure of two tables, then partial ones of its intervals."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from analysis.arrays import Floats
from analysis.closure.designs import Design
from analysis.closure.solver import Angles, Solution, solve
from analysis.errors import AnalysisError

Blocks = Sequence[Floats]  # a series' readings
Interval = tuple[int, int]  # a series, and one of its segments


@dataclass(frozen=True, kw_only=True)
class KnownInterval:
    """The deviations of one interval on both tables: m_A, m_B and S of Reeve's section 5."""

    a: float
    b: float
    u_a: float
    u_b: float
    r: float = 0.0  # the correlation coefficient of a and b
    start_degrees: float = 0.0
    width_degrees: float = math.nan  # it only names the segments

    def __post_init__(self) -> None:
        finite = all(map(math.isfinite, (self.a, self.b, self.u_a, self.u_b)))
        if not (finite and min(self.u_a, self.u_b) >= 0 and abs(self.r) <= 1):
            raise AnalysisError(
                "A known interval needs finite values, uncertainties that are not negative, and a "
                "correlation coefficient from −1 to 1."
            )

    @property
    def covariance(self) -> Floats:
        both = self.r * self.u_a * self.u_b
        return np.array([[self.u_a**2, both], [both, self.u_b**2]])


@dataclass(frozen=True, kw_only=True)
class Echelon:
    """One series. Its segments are nominally `step_degrees` wide, from `start_degrees` on."""

    design: Design
    parent: Interval | None  # None for a complete closure, and within a known interval
    start_degrees: float
    step_degrees: float
    a: Angles
    b: Angles
    covariance: Floats  # of α and β together
    solution: Solution
    parent_covariance: Floats = field(default_factory=lambda: np.zeros((2, 2)))

    def place(self, row: int) -> tuple[int, int]:
        """The block and the position in it of a row of the solution."""
        starts = np.cumsum([0, *self.design.lengths])
        block = int(np.searchsorted(starts, row, side="right")) - 1
        return block, row - int(starts[block])


def design_of(lengths: Sequence[int]) -> Design:
    """The design that has blocks of so many readings.

    >>> str(design_of([7] * 12)), str(design_of([2, 3, 4, 3, 2]))
    ('C(12, 6)', 'P(3)')
    """
    count, usual = len(lengths), Counter(lengths).most_common(1)[0][0]
    rising = [min(k, count - 1 - k) + 2 for k in range(count)]
    misfits = {
        name: [k for k in range(count) if lengths[k] != wanted[k]]
        for name, wanted in (("complete", [usual] * count), ("partial", rising))
    }
    if not misfits["complete"]:
        return Design(count, usual - 1)
    if count % 2 and not misfits["partial"]:
        return Design((count + 1) // 2)
    if count % 2 and len(misfits["partial"]) < len(misfits["complete"]):
        block, wanted = misfits["partial"][0], rising[misfits["partial"][0]]
    elif 2 * len(misfits["complete"]) <= count:
        block = misfits["complete"][0]
        wanted = usual
    else:
        raise AnalysisError(
            "The blocks fit no design. A complete closure has blocks of one length, and a partial "
            "one has 2, 3, … 3, 2 readings."
        )
    cause = "is missing" if lengths[block] < wanted else "is too many"
    raise AnalysisError(
        f"Block {block + 1} has {lengths[block]} readings, not {wanted}: one {cause}."
    )


def subdivide(
    series: Sequence[Blocks],
    *,
    parents: Mapping[int, Interval] = {},
    known: KnownInterval | None = None,
) -> tuple[Echelon, ...]:
    """Calibrate two indexing tables by a complete closure, and partial closures within it.

    Parameters
    ----------
    series : sequence of sequences of ndarray
        For each series its blocks, and for each block its readings in the order taken. The
        lengths of the blocks tell the design.
    parents : mapping, optional
        For a series, the (series, segment) that it subdivides, all counted from 0. By default a
        partial closure subdivides the first segment of the series before it.
    known : KnownInterval, optional
        The interval that the first series subdivides, if that is a partial closure.

    Returns
    -------
    tuple of Echelon
        For each series, the deviations `a` and `b` of the two tables, with their covariance.

    Raises
    ------
    AnalysisError
        If the blocks fit no design, or a parent does not exist.

    Notes
    -----
    Successive readings of a block differ by α − β, for the segments that the two tables were turned
    through. These equations are solved by least squares, under the restraints::

        Σ α = Σ β = 0  (complete),    Σ α = α_parent,  Σ β = β_parent  (partial)

    The standard deviation of a reading comes from the residuals. A partial closure also inherits
    the covariance of its parent. The level of the blunder test holds for all the series together.

    References
    ----------
    C. P. Reeve, NBSIR 75-750 (1975), sections 4 and 5.

    Examples
    --------
    >>> blocks = np.array([[0.0, 1, 1, 0], [0, 0, -1, 0], [0, -1, 0, 0]])
    >>> (found,) = subdivide([list(blocks)])
    >>> str(found.design), np.allclose(found.a.value, [1, 0, -1]), np.allclose(found.b.value, 0)
    ('C(3, 3)', True, True)
    """
    for number in parents:
        if not 0 < number < len(series):
            raise AnalysisError(f"Series {number + 1} is given a parent, but cannot have one.")
    found: list[Echelon] = []
    readings = sum(len(block) for blocks in series for block in blocks)
    for number, blocks in enumerate(series):
        try:
            design = design_of([len(block) for block in blocks])
            given = known if number == 0 else None
            if design.m is not None and (number in parents or given):
                raise AnalysisError("A complete closure spans the circle, and has no parent.")
            parent = None
            if design.m is None and not given:
                parent = parents.get(number, (number - 1, 0))
            found.append(_echelon(design, blocks, given or parent, found, readings))
        except AnalysisError as error:
            raise AnalysisError(f"Series {number + 1}: {error}") from None
    return tuple(found)


def _echelon(
    design: Design,
    blocks: Blocks,
    parent: Interval | KnownInterval | None,
    earlier: Sequence[Echelon],
    readings: int,
) -> Echelon:
    n, start, width = design.n, 0.0, 360.0
    totals: Floats = np.zeros(2)
    spread: Floats = np.zeros((2, 2))
    if isinstance(parent, KnownInterval):
        totals, spread = np.array([parent.a, parent.b]), parent.covariance
        start, width = parent.start_degrees, parent.width_degrees
    elif parent:
        if not 0 <= parent[0] < len(earlier):
            raise AnalysisError(
                "A partial closure subdivides an interval of an earlier series. As the first "
                "series, it needs the known deviations of its parent interval on both tables."
            )
        whole, k = earlier[parent[0]], parent[1]
        if not 0 <= k < whole.design.n:
            raise AnalysisError(f"Series {parent[0] + 1} has no interval {k + 1}.")
        both = [k, k + whole.design.n]
        totals, spread = whole.solution.estimate[both], whole.covariance[np.ix_(both, both)]
        start, width = whole.start_degrees + k * whole.step_degrees, whole.step_degrees
    solution = solve(
        design.matrix(),
        np.concatenate([block - np.mean(block) for block in blocks]),
        design.restraints,
        totals=totals,
        own_share=np.repeat(1 / np.array(design.lengths), design.lengths),
        readings_tested=readings,
    )
    # Reeve, section 5. His covariance of α and β in section 4 has σ for σ².
    inherited = solution.from_totals @ spread @ solution.from_totals.T
    covariance = solution.s**2 * solution.cofactor + inherited
    return Echelon(
        design=design,
        parent=None if isinstance(parent, KnownInterval) else parent,
        start_degrees=start,
        step_degrees=width / n,
        a=Angles(value=solution.estimate[:n], covariance=covariance[:n, :n]),
        b=Angles(value=solution.estimate[n:], covariance=covariance[n:, n:]),
        covariance=covariance,
        solution=solution,
        parent_covariance=spread,
    )
