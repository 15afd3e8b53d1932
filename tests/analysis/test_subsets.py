"""The largest consistent subset, against published comparisons and brute force."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from analysis.comparison import Settings, analyse
from analysis.comparison.subsets import largest_consistent, rivals
from tests.published import scalar, scalars

LCS = Settings(exclusion="lcs", trials=0)


@pytest.mark.parametrize(
    ("name", "dropped"), [("ccqm-k25", ["NARL", "NRC"]), ("ccl-k1", ["CENAM"])]
)
def test_published_comparisons(name, dropped):
    assert [step.participant for step in analyse(scalars(name), LCS).exclusions] == dropped


def test_the_constant_of_gravitation_has_two_of_nine():
    result = analyse(scalars("codata-g"), LCS)
    (tie,) = result.ties
    assert (result.equivalence.reference.n.item(), len(tie.left_out), tie.complete) == (9, 1, True)
    assert "Other subsets as large pass" in result.warnings[0]


def test_if_no_pair_passes_the_best_is_marked_inconsistent():
    final = analyse([scalar(f"L{x}", x, 1) for x in (0, 100, 110)], LCS).equivalence
    assert (final.reference.value.item(), final.reference.inconsistent.item()) == (105, True)


@pytest.mark.parametrize("seed", range(120))
def test_brute_force(seed):
    random = np.random.default_rng(seed)
    count = 3 + seed % 10
    x, u = (
        random.normal(0, random.choice([2, 5, 30]), count),
        np.exp(random.normal(0, seed % 3, count)),
    )

    def chi2(subset):
        rows = list(subset)
        return np.sum(((x[rows] - np.average(x[rows], weights=u[rows] ** -2)) / u[rows]) ** 2)

    for size in range(count, 1, -1):
        limit = stats.chi2.ppf(0.95, size - 1)
        if passing := [s for s in combinations(range(count), size) if chi2(s) <= limit]:
            break
    best, *others = sorted(passing or [min(combinations(range(count), 2), key=chi2)], key=chi2)
    found = largest_consistent(x, u, 0.05)
    assert tuple(np.flatnonzero(found)) == best
    listed, complete = rivals(x, u, found, 0.05, steps=10**5)
    assert ({tuple(np.flatnonzero(one)) for one in listed}, complete) == (set(others), True)


def test_a_search_that_is_cut_short_says_so():
    x, u = np.random.default_rng(0).normal(0, 3, 40), np.ones(40)
    assert not rivals(x, u, largest_consistent(x, u, 0.05), 0.05, steps=50)[1]
