"""Whether the series of a subdivision fit their parent intervals, and each other.

A partial closure's readings give Σα − Σβ by themselves, and its parent interval gives it again.
With a wrong parent the two differ, which goes into the residuals and so into s.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.special import fdtr, fdtrc, stdtrit

from analysis.closure.subdivision import Echelon

LEVEL = 0.01  # of each of the two tests, for a whole chain


@dataclass(frozen=True, kw_only=True)
class Misfit:
    """Table A minus table B over the parent interval: by the readings, minus by the parent."""

    series: int
    difference: float
    u: float


@dataclass(frozen=True, kw_only=True)
class OddScatter:
    series: int
    s_others: float  # pooled


@dataclass(frozen=True, kw_only=True)
class _Closing:
    """The fit of a partial closure in which the parent's α − β is free."""

    difference: float
    cofactor: float  # of the difference, from the readings
    parent_variance: float  # of the difference, from the parent
    squares: float  # of the residuals that remain


def _closing(one: Echelon) -> _Closing:
    residual, parent = one.solution.residual, one.parent_covariance
    pull = one.design.matrix() @ one.solution.from_totals[:, 0]  # of m_A, on the fitted values
    difference = float(pull @ residual / (pull @ pull))
    rest = residual - difference * pull
    return _Closing(
        difference=difference,
        cofactor=float(1 / (pull @ pull)),
        parent_variance=max(float(parent[0, 0] + parent[1, 1] - 2 * parent[0, 1]), 0.0),
        squares=float(rest @ rest),
    )


def _rounding(found: Sequence[Echelon]) -> float:
    """Readings without any noise still scatter by less than this."""
    return 1e-9 * max(float(abs(one.solution.estimate).max()) for one in found) + 1e-100


def misfits(found: Sequence[Echelon]) -> list[Misfit]:
    """The partial closures that contradict their parent interval, by Student's t."""
    partial = {n: one for n, one in enumerate(found) if one.design.m is None}
    listed = []
    for number, one in partial.items():
        closing, dof = _closing(one), one.solution.dof - 1
        u = math.sqrt(closing.cofactor * closing.squares / dof + closing.parent_variance)
        if one.parent:  # the lesser of the two is on the safe side
            dof = min(dof, found[one.parent[0]].solution.dof)
        limit = -stdtrit(dof, LEVEL / 2 / len(partial))
        if abs(closing.difference) > limit * max(u, _rounding(found)):
            listed.append(Misfit(series=number, difference=closing.difference, u=u))
    return listed


def odd_scatters(found: Sequence[Echelon]) -> list[OddScatter]:
    """The series whose s is far from that of the others, by a two-sided F test.

    The worst is set aside before the rest are tested again, so that it accuses none of them.
    """
    closings = {n: _closing(one) for n, one in enumerate(found) if one.design.m is None}
    dof, least = [one.solution.dof for one in found], _rounding(found) ** 2

    def variance(number: int, expected: float) -> float:
        """s², without what the parent's own uncertainty adds to it."""
        if not (closing := closings.get(number)):
            return max(found[number].solution.s ** 2, least)
        own = closing.difference**2 / (closing.cofactor + closing.parent_variance / expected)
        return max((closing.squares + own) / dof[number], least)

    def tested(number: int, others: list[int]) -> tuple[float, float]:
        """The two-sided probability, and the others' s."""
        total = sum(dof[n] for n in others)
        stated = max(sum(dof[n] * found[n].solution.s ** 2 for n in others) / total, least)
        ratio = variance(number, stated) / (
            sum(dof[n] * variance(n, stated) for n in others) / total
        )
        tail = min(fdtr(dof[number], total, ratio), fdtrc(dof[number], total, ratio))
        return 2 * float(tail), math.sqrt(stated)

    left, listed = list(range(len(found))), []
    while len(left) > 1:
        tests = {n: tested(n, [other for other in left if other != n]) for n in left}
        odd = [n for n in left if tests[n][0] < LEVEL / len(found)]
        if not odd:
            break
        worst = min(odd, key=lambda n: tests[n][0])
        if len(left) == 2:  # each is as far from the other, and a mistake makes s larger
            worst = max(left, key=lambda n: found[n].solution.s)
        listed.append(OddScatter(series=worst, s_others=tests[worst][1]))
        left.remove(worst)
    return listed
