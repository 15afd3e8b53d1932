"""The verdict on a single value, against closed forms on either side of each limit."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from analysis.comparison import Settings, analyse
from analysis.comparison.inputs import EarlierComparison, EarlierResult
from analysis.errors import AnalysisError
from tests.published import curve, scalar


def results(*pairs):
    """Named A, B, C and so on. A bare number has u = 1."""
    pairs = [pair if isinstance(pair, tuple) else (pair, 1) for pair in pairs]
    return [scalar(name, *pair) for name, pair in zip("ABCDEFGHIJ", pairs, strict=False)]


def analysed(labs, **settings):
    return analyse(labs, Settings(trials=0, **settings))


def verdicts(labs, **settings):
    """One letter each: agrees, borderline, disagrees, inconclusive or not assessed."""
    return "".join(one.agreement[0] for one in analysed(labs, **settings).verdicts)


@pytest.mark.parametrize(("en", "expected"), [(0.999, "a"), (1.0, "a"), (1.001, "d")])
def test_the_limit_is_one(en, expected):
    labs = results(0, 0, 0, (2 * en * np.sqrt(4 / 3), 1, False))
    assert verdicts(labs) == "aaa" + expected


@pytest.mark.parametrize("method", ["weighted-mean", "mean"])
def test_an_outlier_does_not_condemn_those_that_it_pulls_the_reference_from(method):
    found = analysed(results(0, 0.2, -0.3, 0.1, 30), method=method)
    assert (np.abs(found.equivalence.en) > 1).all()
    assert [one.agreement for one in found.verdicts] == ["inconclusive"] * 4 + ["disagrees"]
    assert "pulled by “E”" in found.verdicts[0].reasons[-1]
    subset = found.proposed_subset
    assert (subset.left_out, subset.size, subset.rivals, subset.is_majority) == (["E"], 4, 0, True)


def test_an_outlier_does_not_clear_the_one_that_it_pulls_the_reference_to():
    labs = results(0, 0.2, -0.3, 0.1, 0, 0, 5, 30)
    assert abs(analysed(labs).equivalence.en[6, 0]) < 1
    assert verdicts(labs) == "iiiiiiid"


def test_without_a_consistent_majority_nobody_disagrees():
    assert verdicts(results(0, 0, 0, 20, 40, 60)) == "iiiiii"
    assert verdicts(results(0, 0, 0, 0, 30, 45, 60)) == "iiiiddd"


@pytest.mark.parametrize(("apart", "expected"), [(1.9, "inconclusive"), (2.1, "disagrees")])
def test_a_rival_subset_speaks_for_a_result_if_its_chi2_is_within_two(apart, expected):
    """A and B fit with either C or D, where χ² is 2/3 of that one's square, but not with both."""
    lower = -np.sqrt(2.2**2 - 1.5 * apart)
    found = analysed(results(0, 0, 2.2, lower), significance=0.15)
    assert (found.proposed_subset.left_out, found.proposed_subset.rivals) == (["C"], apart < 2)
    assert found.verdicts[2].agreement == expected


def test_of_two_equally_good_subsets_neither_condemns_the_other():
    assert verdicts(results(-2.4, (0, 3), (0, 3), 2.4)) == "iaai"


def test_two_results_can_only_differ_from_each_other():
    found = analysed(results(0, 5))
    assert [one.agreement for one in found.verdicts] == ["disagrees"] * 2
    assert "either may be right" in found.verdicts[0].reasons[-1]


def test_if_no_pair_is_consistent_e_n_decides():
    assert verdicts(results(-10, 0, 10)) == "dad"


def test_one_participants_value_is_not_pulled():
    labs = results(0, 5, 5, 5)
    assert verdicts(labs, method="participant", reference_participant="A") == "nddd"


def test_correlated_results_are_not_condemned_by_an_outlier_either():
    assert verdicts(results(0, 0.2, -0.3, 0.1, 30), correlations=(("A", "B", 0.8),)) == "iiiid"


def with_dof(labs, *dof):
    return [replace(lab, dof=float(nu)) for lab, nu in zip(labs, dof, strict=True)]


@pytest.mark.parametrize("method", ["weighted-mean", "mean", "mandel-paule"])
@pytest.mark.parametrize("leave_one_out", [False, True])
def test_student_takes_welch_satterthwaites_dof_unrounded(method, leave_one_out):
    u, dof = np.array([1, 2, 1.5, 3]), np.array([4, 9, np.inf, 2.5])
    labs = with_dof(results(*zip((0, 1, 0.5, 2), u, strict=True)), *dof)
    found = analysed(labs, method=method, coverage="student", leave_one_out=leave_one_out)
    weight = np.ones(4) if method == "mean" else u**-2
    parts = (np.eye(4) - weight / weight.sum()) * u
    effective = (parts**2).sum(axis=1) ** 2 / (parts**4 / dof).sum(axis=1)  # GUM G.4.1
    k, final = stats.t.ppf(stats.norm.cdf(2), effective), found.equivalence
    assert (final.dof[:, 0], final.k[:, 0]) == (pytest.approx(effective), pytest.approx(k))
    assert final.en[:, 0] == pytest.approx(final.d[:, 0] / (k * final.u_d[:, 0]))


def test_correlated_results_share_their_parts_in_the_degrees_of_freedom():
    """For the mean of two, u²(d) ∝ u₁² + u₂² − 2 r u₁ u₂, of which u₁² − r u₁ u₂ is the first's."""
    labs = with_dof(results((0, 2), (1, 3)), 5, 8)
    found = analysed(labs, method="mean", correlations=(("A", "B", 0.25),))
    assert found.equivalence.dof[:, 0] == pytest.approx(10**2 / (2.5**2 / 5 + 7.5**2 / 8))


@pytest.mark.parametrize(("factor", "plain", "student"), [(0.99, "b", "a"), (1.01, "d", "d")])
def test_a_result_that_passes_with_students_t_is_borderline(factor, plain, student):
    t = stats.t.ppf(stats.norm.cdf(2), 3)
    labs = with_dof(results((0, 1e-4), (0, 1e-4), (factor * t, 1, False)), np.inf, np.inf, 3)
    assert (verdicts(labs)[2], verdicts(labs, coverage="student")[2]) == (plain, student)


@pytest.mark.parametrize(("dof", "x", "warned"), [(29, 9, True), (30, 9, False), (3, 1, False)])
def test_few_dof_are_warned_of_beside_a_failed_test(dof, x, warned):
    labs = with_dof(results(0, 0, 0, x), np.inf, np.inf, np.inf, dof)
    for rule, event in (("none", "a failed χ² test"), ("point", "an exclusion")):
        text = " ".join(analysed(labs, exclusion=rule).warnings)
        assert (f"stated by “D”. Chance alone then gives {event}" in text) == warned


@pytest.mark.parametrize("settings", [{"method": "median"}, {"bootstrap": True}])
def test_student_is_refused_where_there_are_no_effective_dof(settings):
    with pytest.raises(AnalysisError, match="cannot combine Student's t"):
        Settings(**{"method": "mandel-paule", "coverage": "student", **settings})


@pytest.mark.parametrize("method", ["dersimonian-laird", "mandel-paule", "power-moderated"])
def test_an_outlier_cannot_hide_in_its_own_tau(method):
    assert verdicts(results(100, 100.5, 99.6, 100.1, 150), method=method) == "iiiid"


@pytest.mark.parametrize(("factor", "expected"), [(0.99, "i"), (1.01, "d")])
def test_with_random_effects_the_limit_is_students_t_against_the_others(factor, expected):
    """The others are −3, −1, 1 and 3 with u = 1, so u² + τ² = 20/3 and u²(ref) = 5/3."""
    limit = stats.t.isf(0.05 / 5 / 2, 3) * np.sqrt(20 / 3 + 5 / 3)
    assert verdicts(results(-3, -1, 1, 3, factor * limit), method="mandel-paule")[4] == expected


def test_with_random_effects_consistent_results_agree():
    assert verdicts(results(0, 1, -1, 0.5), method="mandel-paule") == "aaaa"


def test_a_result_that_passes_only_thanks_to_its_own_tau_is_inconclusive():
    found = analysed(results(-1, -1, 0, 0, 2.3), method="mandel-paule")
    final = found.equivalence
    assert not final.reference.inconsistent.item()
    assert final.u_d_without_tau[:, 0] == pytest.approx(
        np.sqrt(0.6 + final.reference.u.item() ** 2)
    )
    assert [one.agreement for one in found.verdicts] == ["agrees"] * 4 + ["inconclusive"]


def test_with_a_failed_test_only_a_result_less_certain_than_tau_can_agree():
    assert verdicts(results(-3, -1, 1, 3, (0, 10)), method="mandel-paule") == "iiiia"


def test_two_results_far_apart_are_inconclusive_with_random_effects():
    assert verdicts(results(0, 50), method="dersimonian-laird") == "ii"


@pytest.mark.parametrize("gap", [4.5, 5, 5.6, 6.7, 50])
def test_the_middle_result_agrees_with_the_median_that_it_is(gap):
    found = analysed(results(-gap, 0, gap), method="median", draws=20_000, seed=1)
    assert found.verdicts[1].agreement == "agrees"
    assert not abs(found.equivalence.en[1, 0]) > 0.05


def test_the_median_judges_by_its_interval_and_not_by_e_n():
    labs = results((0, 0.01), (0, 0.01), (0, 0.01), 1.6)  # E_N = 0.8, beyond 1.28 u for 80 %
    assert verdicts(labs, method="median", draws=5000) == "aaaa"
    assert verdicts(labs, method="median", draws=5000, significance=0.2) == "aaad"
    assert verdicts(results(0, 0, 0, 0, 5), method="median", draws=5000) == "aaaad"
    few = with_dof(results(0, 0, 0, 0, 3.5), *[np.inf] * 4, 2)
    assert verdicts(few, method="median", draws=5000) == "aaaab"


def earlier(**then):
    linking = [
        EarlierResult(participant=name, d=d, u=1, u_reference=0.3) for name, d in then.items()
    ]
    return EarlierComparison(name="K1", r=0.5, results=tuple(linking))


def test_the_worse_of_the_two_verdicts_counts():
    found = analysed(results(0, 0, 1.9, -1), earlier=earlier(A=1.5, B=1.5))
    assert abs(found.equivalence.en[2, 0]) < 1 < found.earlier.en[2, 0]
    assert [one.agreement for one in found.verdicts] == ["agrees", "agrees", "disagrees", "agrees"]
    assert found.verdicts[2].reasons[0].startswith("against the reference value of K1, |E_N| = 1.")

    found = analysed(results(0, 0, 2.6, 0), earlier=earlier(A=-1, B=-1))
    assert abs(found.earlier.en[2, 0]) < 1
    assert found.verdicts[2].agreement == "disagrees"


@pytest.mark.parametrize("how", ["by the pilot", "by a rule", "it disagrees"])
def test_an_unsound_result_does_not_carry_the_link_while_another_can(how):
    labs = results((9, 1, how != "by the pilot"), 0, 0.3, -0.2, 0.1)
    rule = "point" if how == "by a rule" else "none"
    found = analysed(labs, exclusion=rule, earlier=earlier(A=0.3, B=0.1))
    alone = analysed(labs, exclusion=rule, earlier=earlier(B=0.1))
    assert found.earlier.d == pytest.approx(alone.earlier.d)
    assert found.earlier.u_d == pytest.approx(alone.earlier.u_d)
    assert "link to K1 is made without “A”" in " ".join(found.warnings)


def test_if_none_can_carry_the_link_it_gives_no_verdict():
    found = analysed(results(9, 0, 0.3, -0.2, 0.1), exclusion="point", earlier=earlier(A=0.3))
    assert (np.abs(found.earlier.en[1:]) > 1).all()
    assert [one.agreement for one in found.verdicts] == ["disagrees"] + ["agrees"] * 4
    assert "Only “A” can carry the link to K1" in found.warnings[0]


def test_with_random_effects_the_link_has_tau_for_both_results():
    """For B: x_B − x_A + D_A, where x_A and D_A have the covariance r u u′ (1 − u_ref²/u′²)."""
    found = analysed(results(0, 3, -3, 1), method="mandel-paule", earlier=earlier(A=0))
    tau = optimize.brentq(lambda tau: 18.75 / (1 + tau**2) - 3, 0, 9)
    assert found.earlier.u_d[1, 0] ** 2 == pytest.approx(2 * (1 + tau**2) + 0.91 - 0.91)


def test_student_reaches_the_linked_degree_of_equivalence():
    labs = with_dof(results(0, 4, 0.5), 4, 6, np.inf)
    link = analysed(labs, earlier=earlier(A=0), coverage="student").earlier
    k = stats.t.ppf(stats.norm.cdf(2), 2**2 / (1 / 4 + 1 / 6))
    assert link.en[1, 0] == pytest.approx(4 / (k * np.sqrt(2)))


def test_a_negative_weight_is_warned_of():
    def warnings(r):
        return analysed(results((0, 1), (1, 3), (0, 2)), correlations=(("A", "B", r),)).warnings

    assert not warnings(0.3)  # the weight changes its sign at r = 1/3
    assert "gives “B” a negative weight" in warnings(0.4)[0]


def test_a_curve_of_one_point_is_a_single_value():
    labs = [curve(name, [0, 1, 2], 0, 1) for name in "ABC"] + [curve("D", [1], 1.98 * 1.1547, 1)]
    assert verdicts(labs) == "aaaa"


def test_a_single_interpolated_value_is_not_blamed_for_the_error_of_interpolating():
    grid = np.arange(0.0, 50, 10)
    labs = [curve(name, grid, 0.01 * grid**2, 0.05) for name in "ABC"]
    labs.append(curve("D", [16, 24], [2.56, 5.76], 0.05, included=False))
    found = analysed(labs, grid=tuple(grid))
    assert (found.equivalence.en[3, 2] > 1, found.verdicts[3].agreement) == (True, "borderline")


def test_a_linked_value_that_passes_with_students_t_is_borderline():
    labs = with_dof(results((0, 0.5), (0, 0.5), (1, 2)), np.inf, np.inf, 3)
    assert verdicts(labs, earlier=earlier(A=4))[2] == "b"
