"""The verdict on a curve, against closed forms on either side of each limit."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analysis.comparison import Settings, analyse
from analysis.comparison.equivalence import summarise
from analysis.comparison.inputs import EarlierComparison, EarlierResult
from analysis.comparison.verdict import judge
from tests.published import curve

N = 40
POINTS, SIGNS = np.arange(1.0, N + 1), np.resize([1.0, -1.0], N)
BONFERRONI = stats.norm.isf(0.05 / N / 2)


def against_exact_reference(z, u=1.0, trials=0, dof=np.inf, conditions=None, **settings):
    """X deviates by z times its u from a reference curve that is nearly exact."""
    labs = [curve(name, POINTS, 0, 1e-6 * u) for name in "AB"]
    labs.append(replace(curve("X", POINTS, z * u, u, **conditions or {}), dof=dof))
    return analyse(labs, Settings(trials=trials, **settings))


def agreement(*arguments, **keywords):
    return against_exact_reference(*arguments, **keywords).verdicts[2].agreement


def by_summary(z):
    return judge(summarise(z / 2), None, participants=3, settings=Settings()).agreement


@pytest.mark.parametrize(("factor", "expected"), [(0.995, "agrees"), (1.005, "disagrees")])
def test_one_point_may_reach_the_bonferroni_limit(factor, expected):
    z = factor * BONFERRONI * (POINTS == 9)
    found = against_exact_reference(z)
    assert (found.verdicts[2].agreement, by_summary(z)) == (expected, expected)
    assert found.bonferroni[2] == ("passed" if expected == "agrees" else "rejected")


@pytest.mark.parametrize(("square", "expected"), [(3.83, "agrees"), (3.85, "disagrees")])
def test_the_mean_of_z_squared_may_reach_the_quantile_for_one_degree_of_freedom(square, expected):
    for z in (np.full(N, np.sqrt(square)), np.sqrt(square) * SIGNS):
        assert (agreement(z), by_summary(z)) == (expected, expected)


@pytest.mark.parametrize(
    ("above", "expected"), [(4, "agrees"), (5, "borderline"), (30, "borderline")]
)
def test_a_count_beyond_chance_is_only_borderline(above, expected):
    assert stats.binom.ppf(0.95, N, 2 * stats.norm.sf(2)) == 4
    z = 2.1 * (above >= POINTS)
    assert (agreement(z), agreement(z, trials=5000), by_summary(z)) == (expected,) * 3


@pytest.mark.parametrize(("factor", "expected"), [(0.98, "agrees"), (1.02, "borderline")])
def test_a_standard_deviation_beyond_its_simulated_limit_is_only_borderline(factor, expected):
    limit = np.sqrt(stats.chi2.ppf(0.95, N - 1) / N)
    assert agreement(factor * limit * SIGNS, trials=20_000) == expected


def test_a_declared_common_error_widens_the_simulated_limit_of_the_count():
    z = 1.7 + 0.4 * (POINTS <= 7)
    assert agreement(z, trials=5000) == "borderline"
    assert agreement(z, trials=5000, conditions={"common_share": 0.8}) == "agrees"


def test_few_trials_change_no_verdict():
    z = 1.005 * BONFERRONI * (POINTS == 9)
    found = against_exact_reference(z, trials=100)
    assert (found.monte_carlo[2].bonferroni, found.verdicts[2].agreement) == (
        "undecided",
        "disagrees",
    )


@pytest.mark.parametrize(("z", "expected"), [(1.5, "borderline"), (4, "disagrees")])
@pytest.mark.parametrize("offset", ["mean", "fit"])
def test_an_undeclared_common_error_that_the_offset_spreads_is_no_disagreement(offset, z, expected):
    """The error is the same multiple of u everywhere. The offset carries it to where u is small."""
    u = np.hypot(0.05, (POINTS - 1) ** 2) if offset == "mean" else np.where(POINTS == 20, 1.0, 5.0)
    found = against_exact_reference(np.full(N, z), u, offset=offset)
    assert found.bonferroni[2] == "rejected"
    assert found.verdicts[2].agreement == expected


def test_the_largest_possible_scale_error_is_among_the_doubts():
    """A common error cancels in the offset. A slope nearly doubles at the far point."""
    points = np.r_[-1.0, np.linspace(0.9, 1, 20)]
    labs = [curve(name, points, 0, 1e-6) for name in "AB"]
    found = analyse([*labs, curve("X", points, 2 * points, 1)], Settings(offset="mean", trials=0))
    assert (found.bonferroni[2], found.verdicts[2].agreement) == ("rejected", "borderline")


def test_a_curve_that_only_the_biased_offset_rejects_is_borderline():
    labs = [curve(name, POINTS, POINTS, 1) for name in "ABC"]
    labs.append(curve("half", POINTS[20:], POINTS[20:], 1))
    found = analyse(labs, Settings(offset="mean", exclusion="curve", trials=0))
    assert found.bonferroni[3] == "rejected"
    assert ({one.agreement for one in found.verdicts}, found.exclusions) == ({"borderline"}, ())


@pytest.mark.parametrize(("factor", "expected"), [(0.99, "borderline"), (1.01, "disagrees")])
def test_a_curve_that_passes_with_students_t_is_borderline(factor, expected):
    z = factor * stats.t.isf(0.05 / N / 2, 5) * (POINTS == 9)
    found = against_exact_reference(z, dof=5.0)
    assert found.verdicts[2].agreement == expected
    assert "a rejected curve more often" in found.warnings[0]


@pytest.mark.parametrize("wild", [40 * SIGNS, 40 * (POINTS == 9)], ids=["curve", "value"])
@pytest.mark.parametrize("method", ["weighted-mean", "mean"])
@pytest.mark.parametrize("offset", ["none", "fit"])
def test_one_wild_curve_does_not_condemn_the_rest(wild, method, offset):
    labs = [curve(name, POINTS, 0, 1) for name in "ABCD"] + [curve("X", POINTS, wild, 1)]
    found = analyse(labs, Settings(method=method, offset=offset, trials=0))
    assert found.bonferroni == ("rejected",) * 5
    assert [one.agreement for one in found.verdicts] == ["inconclusive"] * 4 + ["disagrees"]
    assert "without “X”" in found.verdicts[0].reasons[-1]
    assert found.equivalence.included.all()


@pytest.mark.parametrize("method", ["dersimonian-laird", "mandel-paule", "power-moderated"])
def test_with_random_effects_a_wild_curve_cannot_hide_in_its_own_tau(method):
    labs = [curve(name, POINTS, 0, 1) for name in "ABCD"] + [curve("X", POINTS, 40 * SIGNS, 1)]
    found = analyse(labs, Settings(method=method, trials=0))
    assert [one.agreement for one in found.verdicts] == ["inconclusive"] * 4 + ["disagrees"]


@pytest.mark.parametrize(("factor", "disagrees"), [(0.99, False), (1.01, True)])
def test_with_random_effects_z_is_students_t_against_the_others(factor, disagrees):
    size = factor * stats.t.isf(0.025, 3) * np.sqrt(1 + 1 / 4)
    labs = [curve(name, POINTS, 0, 1) for name in "ABCD"] + [curve("X", POINTS, size, 1)]
    found = analyse(labs, Settings(method="mandel-paule", trials=0))
    assert (found.verdicts[4].agreement == "disagrees") == disagrees


def test_with_the_median_a_wild_curve_disagrees_alone():
    labs = [curve(name, POINTS, 0, 1) for name in "ABCD"] + [curve("X", POINTS, 40 * SIGNS, 1)]
    found = analyse(labs, Settings(method="median", trials=0))
    assert [one.agreement for one in found.verdicts] == ["agrees"] * 4 + ["disagrees"]
    assert (found.q_exact, found.u_d_full) == (None, None)


def test_a_linked_curve_gets_the_worse_verdict():
    then = [EarlierResult(participant="A", point=x, d=1.5, u=1, u_reference=0.3) for x in POINTS]
    labs = [curve(name, POINTS, x, 1) for name, x in zip("ABCD", (0, 0, 0, 1.8), strict=True)]
    earlier = EarlierComparison(name="K1", r=0.5, results=tuple(then))
    found = analyse(labs, Settings(earlier=earlier, trials=0))
    assert [one.agreement for one in found.verdicts] == ["agrees"] * 3 + ["disagrees"]
    assert "of K1" in found.verdicts[3].reasons[0]


def test_a_linked_curve_that_passes_with_students_t_is_borderline():
    then = [EarlierResult(participant="A", point=x, d=2.5, u=0.2, u_reference=0.1) for x in POINTS]
    labs = [curve("A", POINTS, 0, 0.1), replace(curve("B", POINTS, 0, 1), dof=3.0)]
    earlier = EarlierComparison(name="K1", r=0, results=tuple(then))
    assert analyse(labs, Settings(earlier=earlier, trials=0)).verdicts[1].agreement == "borderline"
