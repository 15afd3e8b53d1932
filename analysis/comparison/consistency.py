"""Which results to leave out at a point, so that the others pass the χ² test."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison.assessment import Assessment
from analysis.comparison.joint_fit import FEWEST_INCLUDED, JointFit
from analysis.comparison.methods import estimate
from analysis.comparison.subsets import MOST_LISTED, MOST_PARTICIPANTS, largest_consistent, rivals

SEARCH_STEPS = 500_000  # shared between the points
_STEPS_PER_FIT = 4  # a least-squares fit costs about that many steps of the independent search
_MOST_ENTRIES = 3_000_000  # in the matrices of all open branches


@dataclass(frozen=True, kw_only=True)
class Subset:
    """At one point. Both masks have a row for each result, and with drift for the monitoring."""

    included: Mask
    dropped: Mask
    chi2: float
    dof: int
    is_consistent: bool


@dataclass(frozen=True, kw_only=True)
class Search:
    subsets: list[Subset]  # the best, then the other consistent ones that are as large
    is_best: bool = True  # false if the search was cut short, and the `point` rule stood in
    has_all_rivals: bool = True


@dataclass(frozen=True, kw_only=True)
class Step:
    """The removal that lowers χ² most at a point."""

    row: int
    decrease: float
    stays_a_repeat: bool = False
    is_allowed: bool = True  # whether enough results and repeats would remain


@dataclass(frozen=True)
class Consistency:
    """The χ² test that decides on exclusion. χ² describes the data, whatever the method."""

    assessment: Assessment

    @cached_property
    def _test(self) -> tuple[Floats, Floats, Floats]:
        """χ² and its limit at each point, and how far each removal would lower it."""
        significance = self.assessment.settings.significance
        if joint := self._joint:
            points = np.arange(len(joint.z))
            nothing = np.zeros((len(points), joint.removals), bool)
            fit = joint.fit(points, nothing)
            decreases = joint.decreases(points, nothing, fit)
            return fit.chi2(joint.z), _limit(fit.dof, significance), decreases
        return self._independent_test(self.assessment.included)

    @property
    def chi2(self) -> Floats:
        return self._test[0]

    @property
    def limit(self) -> Floats:
        return self._test[1]

    @property
    def fails(self) -> Mask:
        return self.chi2 > self.limit

    def worst(self, point: int) -> Step:
        """Baarda's test. For independent results it picks the weighted mean's largest |E_N|."""
        decreases = self._test[2][point]
        removal = self._largest(decreases)
        if not (joint := self._joint):
            enough = self.assessment.included[:, point].sum() > FEWEST_INCLUDED
            return Step(row=removal, decrease=decreases[removal], is_allowed=bool(enough))
        removed = np.arange(joint.removals)[None] == removal
        return Step(
            row=joint.row_of(removal),
            decrease=decreases[removal],
            stays_a_repeat=removal >= len(joint.loop),
            is_allowed=bool(joint.leaves_enough(np.array([point]), removed)[0]),
        )

    def largest_subsets(self, point: int, *, steps: int, within: float = np.inf) -> Search:
        """The largest consistent subset, and its rivals whose χ² is at most `within` above it.

        M. G. Cox, Metrologia 44 (2007) 187. If no pair passes, the best pair.
        """
        if self._joint:
            return self._branch_and_bound(self._joint, point, steps, within)
        assessment, significance = self.assessment, self.assessment.settings.significance
        by_name = np.argsort(assessment.data.names)  # so that the order of entry settles no tie
        rows = by_name[assessment.included[by_name, point]]
        x, u = assessment.value[rows, point], assessment.corrected.u[rows, point]

        def subset(members: Mask) -> Subset:
            included = np.isin(np.arange(len(by_name)), rows[members])
            return self._independent_subset(point, included)

        if len(rows) > MOST_PARTICIPANTS:
            return Search(subsets=[self._by_point_rule(point)], is_best=False, has_all_rivals=False)
        members = largest_consistent(x, u, significance)
        best = subset(members)
        others, complete = rivals(
            x, u, members, significance, steps=steps, largest_chi2=best.chi2 + within
        )
        return Search(subsets=[best, *map(subset, others)], has_all_rivals=complete)

    @cached_property
    def _joint(self) -> JointFit | None:
        return JointFit.of(self.assessment) if self.assessment.settings.dependence else None

    @cached_property
    def _names(self) -> list[str]:
        """Of each removal."""
        names, joint = self.assessment.prepared.measured.data.names, self._joint
        if not joint:
            return list(names[: self.assessment.prepared.results])
        return [names[joint.row_of(removal)] for removal in range(joint.removals)]

    def _largest(self, decreases: Floats) -> int:
        """Ties go by name, so that the participants' order has no say."""
        tied = np.flatnonzero(decreases >= decreases.max() * (1 - 1e-9))
        return min(tied.tolist(), key=self._names.__getitem__)

    def _independent_test(
        self, included: Mask, columns: slice = slice(None)
    ) -> tuple[Floats, Floats, Floats]:
        assessment = self.assessment
        reference, u_d = estimate(
            "weighted-mean",
            assessment.value[:, columns],
            assessment.corrected.u[:, columns],
            included,
            significance=assessment.settings.significance,
        )
        counts = included & (u_d > 0)
        z = np.divide(reference.deviation, u_d, out=np.zeros(u_d.shape), where=counts)
        return reference.chi2, reference.chi2_limit, (z**2).T

    def _independent_subset(self, point: int, included: Mask) -> Subset:
        chi2, limit, _ = self._independent_test(included[:, None], slice(point, point + 1))
        return Subset(
            included=included,
            dropped=self.assessment.included[:, point] & ~included,
            chi2=float(chi2[0]),
            dof=int(included.sum()) - 1,
            is_consistent=bool(chi2[0] <= limit[0]),
        )

    def _by_point_rule(self, point: int) -> Subset:
        included = self.assessment.included[:, point].copy()
        while included.sum() > FEWEST_INCLUDED:
            chi2, limit, decreases = self._independent_test(
                included[:, None], slice(point, point + 1)
            )
            if chi2[0] <= limit[0]:
                break
            included[self._largest(decreases[0])] = False
        return self._independent_subset(point, included)

    def _joint_point_rule(self, joint: JointFit, point: int) -> Mask:
        points, removed = np.array([point]), np.zeros((1, joint.removals), bool)
        while True:
            fit = joint.fit(points, removed)
            limit = _limit(fit.dof, self.assessment.settings.significance)
            removal = self._largest(joint.decreases(points, removed, fit)[0])
            further = removed | (np.arange(joint.removals) == removal)
            fails = fit.chi2(joint.z[points])[0] > limit[0]
            if not fails or removed[0, removal] or not joint.leaves_enough(points, further)[0]:
                return removed
            removed = further

    def _branch_and_bound(self, joint: JointFit, point: int, steps: int, within: float) -> Search:
        """Decide on one removal after another. χ² never falls when a measurement is added."""
        by_rule = self._joint_point_rule(joint, point)
        fallback = self._joint_subsets(joint, point, by_rule)[0]
        most = by_rule.sum() if fallback.is_consistent else joint.removals
        nothing = np.zeros((1, joint.removals), bool)
        dof = int(joint.fit(np.array([point]), nothing).dof[0])
        limits = _limit(dof - np.arange(joint.removals + 2), self.assessment.settings.significance)

        # The levels come first, and then the far measurements, which end most branches early.
        order = sorted(
            np.flatnonzero(joint.open_removals(np.array([point]), nothing)[0]).tolist(),
            key=lambda n: (n < len(joint.loop), -self._test[2][point, n], self._names[n]),
        )
        branches, chi2, rows = nothing, np.zeros(1), list[int]()
        for removal in order:
            if removal < len(joint.loop):
                rows.append(removal)
            steps -= _STEPS_PER_FIT * len(branches)
            if steps < 0 or len(branches) * len(rows) ** 2 > _MOST_ENTRIES:
                return Search(subsets=[fallback], is_best=False, has_all_rivals=False)
            kept = joint.lower_bound(point, branches, np.array(rows)) if rows else chi2
            branches = np.vstack([branches, branches | (np.arange(joint.removals) == removal)])
            chi2, count = np.concatenate([kept, chi2]), branches.sum(axis=1)
            possible = (count <= most) & (chi2 <= limits[count] * (1 + 1e-9))
            branches, chi2 = branches[possible], chi2[possible]
            if not len(branches):
                break

        branches = branches[joint.leaves_enough(np.full(len(branches), point), branches)]
        for count in np.unique(branches.sum(axis=1)):
            found = self._joint_subsets(joint, point, branches[branches.sum(axis=1) == count])
            if passing := [one for one in found if one.is_consistent]:
                # Dropping the pilot's result frees its level too, so it keeps less than that alone.
                most_dof = max(one.dof for one in passing)
                largest = [one for one in passing if one.dof == most_dof]
                close = [one for one in largest if one.chi2 <= largest[0].chi2 + within]
                complete = len(close) <= MOST_LISTED + 1
                return Search(subsets=close[: MOST_LISTED + 1], has_all_rivals=complete)
        return Search(subsets=[self._best_pair(joint, point) or fallback])

    def _best_pair(self, joint: JointFit, point: int) -> Subset | None:
        """With drift or loops, a pair leaves nothing to test."""
        rows = np.flatnonzero(joint.included[point])
        if joint.pilots or joint.loop.any() or len(rows) ** 4 > _MOST_ENTRIES:
            return None
        first, second = np.triu_indices(len(rows), 1)
        removed = np.tile(joint.included[point], (len(first), 1))
        removed[np.arange(len(first)), rows[first]] = False
        removed[np.arange(len(first)), rows[second]] = False
        return self._joint_subsets(joint, point, removed)[0]

    def _joint_subsets(self, joint: JointFit, point: int, removed: Mask) -> list[Subset]:
        """In the order of their χ², and of the names that they leave out where that ties."""
        points = np.full(len(removed), point)
        fit, (included, dropped) = joint.fit(points, removed), joint.after(points, removed)
        chi2 = fit.chi2(joint.z[point])
        passes = chi2 <= _limit(fit.dof, self.assessment.settings.significance)

        def rank(n: int) -> tuple[float, list[str]]:
            return round(chi2[n], 8), sorted(self._names[m] for m in np.flatnonzero(removed[n]))

        return [
            Subset(
                included=included[n],
                dropped=dropped[n],
                chi2=float(chi2[n]),
                dof=int(fit.dof[n]),
                is_consistent=bool(passes[n]),
            )
            for n in sorted(range(len(removed)), key=rank)
        ]


def _limit(dof: Integers, significance: float) -> Floats:
    """NaN where there is nothing to test."""
    limit: Floats = chdtri(np.where(dof > 0, dof, np.nan), significance)
    return limit
