"""Linked loops and earlier comparisons: against closed forms, plain least squares, and a truth."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from analysis.comparison import Settings, analyse
from analysis.comparison.inputs import ArtefactModel, EarlierComparison, EarlierResult
from analysis.errors import AnalysisError
from tests.published import curve, scalar

LABS, LOOPS = "PQABPQCD", "11112222"
U = np.array([1, 1.5, 2, 0.8, 1.2, 1.5, 3, 1])
DESIGN = np.array([[loop == one for one in "12"] for loop in LOOPS], float)
SAME = np.array([[p == q for p in LABS] for q in LABS])
COVARIANCE = np.where(np.eye(8), 1, 0.7 * SAME) * np.outer(U, U)
X = np.array([10.0, 11.5, 8, 10.3, 110.4, 112, 106, 109])


def two_loops(x, u=U, excluded=""):
    x = np.reshape(x, (8, -1))
    return [
        replace(
            curve(lab + loop, range(x.shape[1]), x[n], u[n], lab not in excluded),
            laboratory=lab,
            loop=loop,
        )
        for n, (lab, loop) in enumerate(zip(LABS, LOOPS, strict=True))
    ]


def linked(labs, r=0.7, **settings):
    return analyse(labs, Settings(loops=("1", "2"), loop_correlation=r, trials=0, **settings))


@pytest.mark.parametrize(("scale", "common"), [(1, 0), (1e-9, 0), (1e9, 0), (1, 1e6)])
def test_linking_is_generalised_least_squares(scale, common):
    final = linked(two_loops(X * scale + common, U * scale)).equivalence
    inverse = np.linalg.inv(COVARIANCE)
    spread = np.linalg.inv(DESIGN.T @ inverse @ DESIGN)
    values = spread @ DESIGN.T @ inverse @ X
    d = X - DESIGN @ values
    assert (final.loops.value[:, 0] - common) / scale == pytest.approx(values, rel=1e-9)
    assert final.loops.u[:, 0] / scale == pytest.approx(np.sqrt(np.diag(spread)), rel=1e-9)
    assert final.d[:, 0] / scale == pytest.approx(d, abs=1e-9)
    assert final.u_d[:, 0] / scale == pytest.approx(
        np.sqrt(np.diag(COVARIANCE - DESIGN @ spread @ DESIGN.T)), rel=1e-9
    )
    assert final.reference.birge.item() == pytest.approx(np.sqrt(d @ inverse @ d / 6))


def test_one_linking_laboratory_carries_its_own_deviation_over():
    """Alone in the second loop, P corrects its result there by r u₂/u₁ times its first d."""
    labs = two_loops(X)[:5]
    final, first = linked(labs).equivalence, np.average(X[:4], weights=U[:4] ** -2)
    assert final.loops.value[:, 0] == pytest.approx([first, X[4] - 0.7 * 1.2 * (X[0] - first)])


def test_without_correlation_each_loop_keeps_its_weighted_mean():
    final = linked(two_loops(X), r=0).equivalence
    means = [np.average(X[own], weights=U[own] ** -2) for own in DESIGN.T > 0]
    assert final.loops.value[:, 0] == pytest.approx(means)


def test_with_linked_loops_the_intervals_cover_95_percent():
    truth = np.array([5.0, -40.0])
    x = np.random.default_rng(12).multivariate_normal(DESIGN @ truth, COVARIANCE, 20_000).T
    final = linked(two_loops(x, excluded="Q"), coverage_factor=1.96).equivalence
    loops = final.loops
    within = [
        *(np.abs(loops.value - truth[:, None]) <= 1.96 * loops.u),
        np.abs(loops.value[1] - loops.value[0] + 45) <= 1.96 * loops.u_from_first[1],
        ~final.reference.inconsistent,
        *(np.abs(final.en) <= 1),
    ]
    assert np.mean(within, axis=1) == pytest.approx([0.95] * 12, abs=0.006)


@pytest.mark.slow
def test_with_drift_in_both_loops_the_intervals_cover_95_percent_on_any_date():
    """The systematic part of P's errors carries the correlation between its results."""
    random, n, start = np.random.default_rng(14), 20_000, datetime.date(2020, 1, 1)
    days, rate = np.array([0, 200, 400, 600, 50, 300, 500, 900, 800, 1000]), np.array([3.0, -1.0])
    loop, varying = np.array([0, 0, 0, 0, 1, 1, 1, 1, 0, 1]), np.isin(range(10), (0, 4, 8, 9)) * 0.4
    lasting = random.multivariate_normal(np.zeros(8), COVARIANCE - np.diag(varying[:8] ** 2), n).T
    x = lasting[[*range(8), 0, 4]] + random.normal(0, varying[:, None], (10, n))
    x += (rate[loop] * days / 365.25)[:, None]
    labs = two_loops(x[:8])
    labs += [
        replace(labs[row], name=f"P again {row}", value=x[again], is_monitoring=True)
        for row, again in ((0, 8), (4, 9))
    ]
    labs = [
        replace(lab, date=start + datetime.timedelta(days=int(day)), is_repeat=row in (0, 4))
        for row, (lab, day) in enumerate(zip(labs, days, strict=True))
    ]
    model = ArtefactModel(drift=True, u_repeat=0.4, reference_date=datetime.date(2030, 1, 1))
    final = linked(labs, artefact=model, coverage_factor=1.96).equivalence
    errors = final.loops.value - rate[:, None] * 3653 / 365.25
    within = [
        *(np.abs(errors) <= 1.96 * final.loops.u),
        np.abs(errors[1] - errors[0]) <= 1.96 * final.loops.u_from_first[1],
        *(np.abs(final.en) <= 1),
    ]
    assert np.mean(within, axis=1) == pytest.approx([0.95] * 11, abs=0.006)


def test_a_point_that_one_loop_lacks_is_the_others_alone():
    labs = [
        lab if lab.loop == "1" else replace(lab, points=(0.0,), value=lab.value[:1], u=lab.u[:1])
        for lab in two_loops(np.c_[X, X])
    ]
    loops = linked(labs).equivalence.loops
    assert loops.value[:, 1] == pytest.approx(
        [np.average(X[:4], weights=U[:4] ** -2), np.nan], nan_ok=True
    )


def test_exclusion_keeps_two_results_in_every_loop():
    found = linked(two_loops(X + np.array([0, 0, 0, 0, 0, 100, 900, -500])), exclusion="point")
    assert found.equivalence.loops.n.min() == 2


@pytest.mark.parametrize(
    ("labs", "settings", "words"),
    [
        (two_loops(X)[2:4] + two_loops(X)[6:], {}, "No laboratory links the loop “2” to “1”"),
        (two_loops(X)[:4], {}, "“2” has no result"),
        ([*two_loops(X), curve("N", [0], 1, 1)], {}, "not among those linked"),
        (two_loops(X), {"method": "mean"}, "needs “weighted-mean”"),
    ],
)
def test_a_link_that_makes_no_sense_is_refused(labs, settings, words):
    with pytest.raises(AnalysisError, match=words):
        linked(labs, **settings)


def earlier(*results, r=0.5):
    return EarlierComparison(name="K1", r=r, results=tuple(EarlierResult(**one) for one in results))


NOW = [scalar("P", 20, 2), scalar("A", 23, 3), scalar("Q", 19, 1)]
P_THEN = {"participant": "P", "d": 1.5, "u": 4, "u_reference": 1}


def test_a_lone_linking_laboratory_keeps_its_earlier_degree_of_equivalence():
    found = analyse(NOW, Settings(earlier=earlier(P_THEN), trials=0))
    assert found.earlier.d[:, 0] == pytest.approx([1.5, 4.5, 0.5])
    # For A: x_A − x_P + D_P, where x_P and D_P have the covariance r u u′ (1 − u_ref²/u′²).
    assert found.earlier.u_d[:2, 0] ** 2 == pytest.approx([15, 9 + 4 + 15 - 2 * 4 * 15 / 16])
    alone = analyse(NOW, Settings(trials=0))
    assert found.equivalence.reference.value == alone.equivalence.reference.value


@pytest.mark.parametrize("loops", [False, True])
def test_a_linked_degree_of_equivalence_has_the_variance_of_its_errors(loops):
    """P was in the earlier weighted mean, with three others, and Q was not.

    Each point holds one independent source of error, so the squares of D add up to its variance.
    """
    n, u_then = 11, np.array([1.4, 2.0])
    covariance = np.diag(np.r_[U, u_then, 1.1] ** 2)
    covariance[:8, :8] = COVARIANCE
    for lab, column in (("P", 8), ("Q", 9)):
        now_then = 0.6 * (np.array(list(LABS)) == lab) * U * u_then[column - 8]
        covariance[:8, column] = covariance[column, :8] = now_then
    errors = np.linalg.cholesky(covariance)
    u_reference = (1.4**-2 + 1.1**-2) ** -0.5
    d_then = errors[8:10] - u_reference**2 * (errors[8] / 1.4**2 + errors[10] / 1.1**2)
    u_d = [None, np.hypot(2, u_reference)]
    then = earlier(
        *(
            {"participant": lab, "point": float(j), "d": d_then[k, j], "u": u_then[k]}
            | {"u_reference": u_reference, "u_d": u_d[k]}
            for j in range(n)
            for k, lab in enumerate("PQ")
        ),
        r=0.6,
    )
    labs = two_loops(errors[:8] + (DESIGN @ [5, -40])[:, None])
    if loops:
        found = linked(labs, earlier=then)
    else:
        labs = [replace(lab, loop=None) for lab in labs[:4]]
        found = analyse(labs, Settings(earlier=then, trials=0))
    assert (found.earlier.d**2).sum(axis=1) == pytest.approx(found.earlier.u_d[:, 0] ** 2, rel=1e-9)


def test_linking_laboratories_that_disagree_are_warned_of():
    def warnings(d):
        q_then = {**P_THEN, "participant": "Q", "d": d}
        return analyse(NOW, Settings(earlier=earlier(P_THEN, q_then), trials=0)).warnings

    assert not warnings(0)
    assert "disagree on the link to K1" in warnings(20)[0]


@pytest.mark.parametrize(
    ("results", "words"),
    [
        ([{**P_THEN, "participant": "Z"}], "Z links to the earlier comparison, but has no result"),
        ([{**P_THEN, "point": 3.0}], "the point 3.0, which is not in this one"),
        ([P_THEN, P_THEN], "twice"),
        ([P_THEN, {**P_THEN, "participant": "Q", "u_reference": 2}], "two uncertainties"),
        ([{**P_THEN, "u": 0.5}], "needs its u_d"),
        ([{**P_THEN, "u_d": 8}], "All are standard ones"),
    ],
)
def test_an_earlier_comparison_that_makes_no_sense_is_refused(results, words):
    with pytest.raises(AnalysisError, match=words):
        analyse(NOW, Settings(earlier=earlier(*results), trials=0))
