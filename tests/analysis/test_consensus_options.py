"""The consensus methods with awkward data, and together with the other options."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.comparison import Settings, analyse
from analysis.comparison.consensus import hierarchical, mixture
from analysis.comparison.inputs import ArtefactModel, EarlierComparison, EarlierResult
from analysis.comparison.method_options import BY_POINT, HIERARCHICAL, TESTED_BY_MANDEL_PAULE
from analysis.comparison.other_methods import other_methods
from analysis.comparison.time_limit import OutOfTime, time_limit
from analysis.errors import AnalysisError
from tests.analysis.consensus_cases import ALL, QUICK, agreements, by, labs
from tests.published import curve

X, U = np.array([0.0, 1.5, -1, 0.25, 6]), np.array([1, 2, 0.5, 1, 1.5])


def numbers(result):
    final = result.equivalence
    arrays = [final.d, final.u_d, final.reference.u, final.reference.tau]
    arrays += [one for one in (final.interval, final.reference.reach) if one is not None]
    return np.concatenate([array.ravel() for array in arrays])


@pytest.mark.parametrize("method", ALL)
@pytest.mark.slow
def test_results_scale_with_the_unit_and_shift_with_a_common_value(method):
    dof = [np.inf] * 4 + [7]
    plain = by(method, labs(X, U, dof))
    for scale, shift in ((1e-150, 0), (1e5, 0), (1, 1e15)):
        moved = by(method, labs(scale * X + shift, scale * U, dof))
        assert numbers(moved) / scale == pytest.approx(numbers(plain), rel=1e-8, abs=1e-9)
        assert agreements(moved) == agreements(plain)


@pytest.mark.parametrize(
    ("method", "fewest"),
    [
        *((one, 3) for one in (*HIERARCHICAL, "plain-median")),
        ("linear-pool", 2),
        ("weighted-median", 2),
    ],
)
def test_too_few_results_are_refused(method, fewest):
    with pytest.raises(AnalysisError, match=f"“{method}” needs at least {fewest} included results"):
        by(method, labs(X[:fewest], excluded="A"))
    with pytest.raises(
        AnalysisError, match=f"{fewest + 1} included results when one result is left"
    ):
        by(method, labs(X[:fewest]), leave_one_out=True)


def test_a_rule_that_leaves_too_few_is_named():
    with pytest.raises(AnalysisError, match="Switch off the “lcs” rule"):
        by("hierarchical-gauss", labs([0, 1, 50]), exclusion="lcs")


@pytest.mark.parametrize("method", [one for one in ALL if one != "plain-median"])
def test_equal_values_agree(method):
    result = by(method, labs([7.0] * 4, [1, 1, 2, 3]))
    found = result.equivalence.reference
    assert (found.value[0], 0.3 < found.u[0] < 2) == (pytest.approx(7), True)
    assert agreements(result) == ["agrees"] * 4


@pytest.mark.parametrize(
    ("method", "x", "options"),
    [
        ("plain-median", [7, 7, 7, 9], {}),
        ("mean", [0.1 + 0.2, 0.3, 0.3], {"u_reference": "scatter"}),
        ("weighted-median", [7] * 40 + list(range(15)), {}),
    ],
)
def test_an_uncertainty_of_zero_is_refused(method, x, options):
    with pytest.raises(AnalysisError, match="would give u = 0, because too many values are equal"):
        by(method, labs(np.array(x, float)), **options)


@pytest.mark.parametrize("method", [*HIERARCHICAL, "weighted-median"])
def test_a_result_with_a_huge_uncertainty_counts_for_nothing(method):
    scale = {"tau_prior_scale": 1.0} if method in HIERARCHICAL else {}
    both = [
        by(method, labs([0, 1, -1, 0.5, 9], [1, 1.1, 1, 1, 1000], excluded=out), **scale)
        for out in ("", "E")
    ]
    first, second = (one.equivalence.reference for one in both)
    assert first.value == pytest.approx(second.value, abs=0.001)
    assert first.u == pytest.approx(second.u, rel=0.03 if method == "weighted-median" else 0.002)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        *(({"method": one, "correlations": (("A", "B", 0.1),)}, "independent") for one in BY_POINT),
        *(({"method": one, "artefact": ArtefactModel(drift=True)}, "drift") for one in BY_POINT),
        *(({"method": one, "coverage": "student"}, "Student's t") for one in BY_POINT),
        *(({"method": one, "loops": ("1", "2")}, "links loops") for one in ALL),
        *(({"method": one, "bootstrap": True}, "bootstrap") for one in ALL),
        ({"method": "hierarchical-gauss", "draws": 5000}, "sets draws"),
        ({"u_reference": "scatter"}, "for “mean” only"),
        ({"u_reference": "wide"}, "must be one of"),
        ({"method": "power-moderated", "u_reference": "knapp-hartung"}, "“mandel-paule” only"),
        ({"method": "mandel-paule", "u_reference": "knapp-hartung", "bootstrap": True}, "combine"),
        ({"method": "mean", "u_reference": "scatter", "correlations": (("A", "B", 0.1),)}, "indep"),
        ({"tau_prior_scale": 0.0}, "only the hierarchical models"),
        ({"method": "linear-pool", "sigma_prior_scale": 1.0}, "only the hierarchical models"),
        ({"pool_weights": (("A", 2.0),)}, "only the method “linear-pool”"),
    ],
)
def test_combinations_that_are_refused(options, words):
    with pytest.raises(AnalysisError, match=words):
        Settings(**options)


def test_very_few_degrees_of_freedom_are_refused_by_name():
    with pytest.raises(AnalysisError, match=r"B states fewer than 0\.5 degrees of freedom"):
        by("linear-pool", labs([0, 1], 1, [5, 0.2]))


def ragged():
    """Four curves at the points 0 and 1, but only two at the point 2."""
    return [
        curve("A", [0, 1, 2], [0, 1, 2], 1),
        curve("B", [0, 1, 2], [1.5, 0, 3], 2),
        curve("C", [0, 1], [-1, 0.5], 0.5),
        curve("D", [0, 1], [0.25, 2], 1),
    ]


@pytest.mark.parametrize("method", QUICK)
@pytest.mark.parametrize("leave_one_out", [False, True])
def test_each_point_of_a_curve_is_a_comparison_of_its_own(method, leave_one_out):
    options = {"leave_one_out": leave_one_out, "draws": 2000 if "weighted" in method else None}
    whole, alone = by(method, ragged(), **options), by(method, labs(X[:4], U[:4]), **options)
    assert whole.equivalence.en[:, 0] == pytest.approx(alone.equivalence.en[:, 0])


def test_a_curve_has_no_reference_value_where_too_few_have_measured():
    result = by("hierarchical-gauss", ragged())
    assert np.isnan(result.equivalence.reference.value).tolist() == [False, False, True]
    assert [one.count for one in result.equivalence.summaries] == [2] * 4
    assert "With only 4 included results" in result.warnings[-1]
    assert result.warnings[:-1] == (
        "The method “hierarchical-gauss” needs at least 3 included results. So there is no "
        "reference value at 1 of the 3 points.",
    )
    warning, _ = by("linear-pool", ragged(), leave_one_out=True).warnings
    assert warning.endswith("So some results have no degree of equivalence at 1 of the 3 points.")


def test_the_skew_model_refuses_a_curve():
    with pytest.raises(AnalysisError, match="not for curves"):
        by("hierarchical-skew", ragged())


def noisy_curves(count, points, fault=0.0):
    """Their errors are within 1.5 u, so that chance accuses none."""
    values = np.random.default_rng(3).uniform(-1.5, 1.5, (count, points))
    values[-1] += fault * np.cos(np.arange(points))
    return [curve(f"L{p}", range(points), row, 1) for p, row in enumerate(values)]


@pytest.mark.parametrize("method", QUICK)
def test_a_faulty_curve_disagrees_also_with_offsets(method):
    result = by(method, noisy_curves(9, 8, fault=14), offset="fit")
    assert [one == "disagrees" for one in agreements(result)] == [False] * 8 + [True]


def test_the_curve_rule_leaves_a_hierarchical_model_three_results():
    curves = [curve(name, range(9), x, 0.01) for name, x in zip("ABC", (0, 0.01, 9), strict=True)]
    assert by("hierarchical-gauss", curves, exclusion="curve").exclusions == ()
    assert len(by("weighted-mean", curves, exclusion="curve").exclusions) == 1


def test_a_plain_median_that_is_too_certain_at_one_point_accuses_nobody():
    curves = noisy_curves(3, 4)
    for one, value in zip(curves, (0, 0.001, 2.7), strict=True):
        one.value[:] = [value, *(one.value[1:] / 4)]
    verdict = by("plain-median", curves).verdicts[2]
    assert verdict.agreement == "borderline"
    assert "no more certain than the stated uncertainties allow" in verdict.reasons[-1]


@pytest.mark.parametrize("method", TESTED_BY_MANDEL_PAULE)
def test_an_outlier_cannot_hide_behind_its_own_tau(method):
    results = labs([0, 0.5, -0.5, 0.2, 30])
    found, mandel_paule = by(method, results), by("mandel-paule", results)
    assert agreements(found) == ["inconclusive"] * 4 + ["disagrees"]
    assert found.verdicts[4].reasons[-1] == mandel_paule.verdicts[4].reasons[-1]
    if method == "linear-pool":
        assert found.equivalence.reference.tau == mandel_paule.equivalence.reference.tau


@pytest.mark.parametrize("method", QUICK)
def test_a_link_has_tau_where_the_degrees_of_equivalence_have_it(method):
    then = EarlierResult(participant="A", d=0.5, u=1.0, u_reference=0.3)
    result = by(method, labs(X, U), earlier=EarlierComparison(name="K1", r=0, results=(then,)))
    final, tau2 = result.equivalence, 0
    if method in HIERARCHICAL:
        tau2 = final.u_d[1, 0] ** 2 - final.reference.u[0] ** 2 - 4
    assert result.earlier.d[1, 0] == pytest.approx(1.5 + 0.5)
    assert result.earlier.u_d[1, 0] ** 2 == pytest.approx(4 + 1 + 2 * tau2 + 1 - 0.09)


@pytest.mark.parametrize("method", QUICK)
def test_instability_and_exclusion_act_before_the_method(method):
    options = {"artefact": ArtefactModel(u_instability=0.75), "exclusion": "point"}
    found = by(method, labs([*X[:4], 40], U), **options)
    expected = by(method, labs([*X[:4], 40], np.hypot(U, 0.75), excluded="E"))
    assert numbers(found) == pytest.approx(numbers(expected))


def test_progress_counts_the_fits_and_can_cancel_them():
    settings, steps = Settings(method="hierarchical-laplace", leave_one_out=True), []
    analyse(noisy_curves(4, 3), settings, progress=lambda *step: steps.append(step))
    assert steps == [(done, 15) for done in range(1, 16)]

    def cancel(done, _):
        steps.append(done)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analyse(noisy_curves(4, 3), settings, progress=cancel)
    assert steps[15:] == [1]


def test_the_methods_side_by_side_are_those_that_choosing_them_gives():
    results = labs(X, U, 9)
    outcomes = other_methods(by("mean", results, u_reference="scatter", coverage="student"))
    assert {one.method for one in outcomes} >= set(QUICK)
    for one in outcomes:
        if one.method in BY_POINT:
            chosen = by(one.method, results)
            assert one.u == pytest.approx(chosen.equivalence.reference.u)
            assert list(one.agreements) == agreements(chosen)


def test_side_by_side_leaves_out_what_is_slow_or_refuses():
    def shown(measurements, **options):
        return {one.method for one in other_methods(by("mean", measurements), **options)}

    assert shown(labs([0, 1])) & set(BY_POINT) == {"linear-pool", "weighted-median"}
    assert "hierarchical-skew" not in shown(labs(X))
    assert "hierarchical-skew" in shown(labs(X), also="hierarchical-skew")
    long = [replace(one, dof=5.0) for one in noisy_curves(5, 60)]
    assert shown(long) & set(BY_POINT) <= {"plain-median", "linear-pool"}


@pytest.mark.parametrize("count", [3, 4, 5, 9])
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("hierarchical-gauss", {}),
        ("linear-pool", {}),
        ("linear-pool", {"leave_one_out": True}),
        ("mandel-paule", {"exclusion": "point"}),
        ("dersimonian-laird", {"u_reference": "knapp-hartung"}),
        ("power-moderated", {}),
        ("mean", {"u_reference": "scatter"}),
        ("cut-off", {}),
    ],
)
def test_a_warning_comes_exactly_where_an_error_of_5_u_is_missed(method, options, count):
    result = by(method, labs([5, *np.linspace(-0.7, 0.7, count - 1)]), **options)
    is_warned = any("often does not find a wrong one" in text for text in result.warnings)
    assert is_warned == (agreements(result)[0] != "disagrees")


def test_a_correlation_with_a_laboratory_of_several_results_names_them():
    first, second, other = labs([0, 1, 2])
    results = [replace(first, laboratory="P"), replace(second, laboratory="P"), other]
    with pytest.raises(AnalysisError, match="laboratory P, but it must name a result: “A” and “B”"):
        by("cut-off", results, correlations=(("P", "C", 0.5),))


@pytest.mark.parametrize("step", ["nodes", "sigma", "interval"])
def test_each_slow_step_of_a_hierarchical_fit_keeps_to_a_time_limit(step, monkeypatch):
    fit, points = hierarchical.fit, []
    monkeypatch.setattr(hierarchical, "fit", lambda point: points.append(point) or fit(point))
    by("hierarchical-gauss", labs(X, U, dof=5))
    posterior = hierarchical._posterior(points[0])
    prediction = posterior.prediction(0, 0.0)
    steps = {
        "nodes": lambda: hierarchical._posterior(points[0]),
        "sigma": lambda: posterior.sigma_rms(0),
        "interval": lambda: prediction.half_width(0.05, 1.0),
    }
    with pytest.raises(OutOfTime), time_limit(0):
        steps[step]()


def test_the_size_of_the_batches_changes_no_number(monkeypatch):
    whole = numbers(by("hierarchical-laplace", labs(X, U, dof=5)))
    monkeypatch.setattr(mixture, "_BATCH", 300)
    assert numbers(by("hierarchical-laplace", labs(X, U, dof=5))) == pytest.approx(whole, rel=1e-9)
