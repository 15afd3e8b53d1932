"""Step 3, against a general least-squares solver and a case with a known truth."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.comparison import Settings, analyse
from analysis.errors import AnalysisError
from tests.published import curve


def perfect_laboratories():
    angles = np.arange(-1000, 1001, 10.0)
    ranges = {"A": angles, "B": angles, "C": angles, "half": angles[angles >= 0]}
    return [curve(name, alpha, 2e-4 * alpha, 0.02) for name, alpha in ranges.items()]


def test_mean_is_biased_for_a_partial_range_and_says_so():
    result = analyse(perfect_laboratories(), Settings(offset="mean", trials=0))
    assert result.equivalence.summaries[3].largest == pytest.approx(2.17, abs=0.005)
    assert any("“fit” would give a different verdict for “half”" in w for w in result.warnings)


def test_fit_is_not():
    result = analyse(perfect_laboratories(), Settings(offset="fit", trials=0))
    assert np.nanmax(np.abs(result.equivalence.en)) < 1e-12
    assert not result.warnings


def test_fit_equals_the_joint_solution_of_numpy_lstsq():
    random = np.random.default_rng(5)
    labs, points = 5, 9
    present = random.random((labs, points)) < 0.75
    present[0] = True
    x, u = random.normal(size=(2, labs, points))
    u = np.exp(u)
    measured = [
        curve(f"L{p}", np.flatnonzero(here), x[p, here], u[p, here], included=p != 4)
        for p, here in enumerate(present)
    ]
    found = analyse(measured, Settings(offset="fit", trials=0)).equivalence

    p, j = np.nonzero(present[:4])
    design = np.hstack([np.eye(4)[p], np.eye(points)[j]]) / u[p, j, None]
    solution = np.linalg.lstsq(design, x[p, j] / u[p, j])[0]
    reference = solution[4:] - solution[4:].mean()
    assert_allclose(found.reference.value, reference, atol=1e-12)
    assert_allclose(found.d[p, j], x[p, j] - solution[p] - solution[4 + j], atol=1e-12)
    left = (x[4] - reference)[present[4]]
    offset = np.average(left, weights=u[4, present[4]] ** -2)
    assert_allclose(found.d[4, present[4]], left - offset, atol=1e-12)


@pytest.mark.parametrize("offset", ["mean", "fit"])
def test_a_single_point_is_not_erased(offset):
    with pytest.raises(AnalysisError, match="B has a single point"):
        analyse([curve("A", [0, 1], 0, 1), curve("B", [0], 0, 1)], Settings(offset=offset))


def test_fit_refuses_curves_that_share_no_points():
    labs = [curve(n, p, 0, 1) for n, p in [("A", [0, 1]), ("B", [1, 2]), ("C", [3, 4])]]
    with pytest.raises(AnalysisError, match="none join C"):
        analyse(labs, Settings(offset="fit"))


@pytest.mark.parametrize("offset", ["mean", "fit"])
@pytest.mark.parametrize("flagged", ["A", "AB", "ABCD"])
def test_values_that_are_not_included_move_nothing(offset, flagged):
    """Every curve is the truth plus a constant, except for one wild value in each flagged one."""
    truth = np.array([3.0, -1, 4, 1, -5, -2])
    wild = np.eye(5, 6) * [[9 * (name in flagged)] for name in "ABCDE"]
    labs = [
        curve(name, range(6), truth + 7 * p + wild[p], 1 + p, included=wild[p] == 0)
        for p, name in enumerate("ABCD")
    ]
    labs.append(curve("E", range(6), truth - 3, 1, included=False))
    found = analyse(labs, Settings(offset=offset, trials=0)).equivalence
    assert_allclose(found.reference.value, truth, atol=1e-12)
    assert_allclose(found.d, wild, atol=1e-12)


def test_a_point_that_everybody_flags_is_in_no_offset():
    truth, counts = np.array([3.0, -1, 40, -2]), np.array([True, True, False, True])
    labs = [curve(name, range(4), truth + p, 1, included=counts) for p, name in enumerate("AB")]
    labs.append(curve("E", range(4), truth, 1, included=False))
    found = analyse(labs, Settings(offset="mean", trials=0)).equivalence
    assert_allclose(found.d[:, counts], 0, atol=1e-12)


def test_a_flagged_value_stays_out_of_the_offset_of_an_excluded_curve():
    wild = np.array([0, 9.0, 0, 0])
    labs = [curve(name, range(4), 0, 1) for name in "AB"]
    labs.append(replace(curve("E", range(4), wild, 1, included=False), flagged=wild > 0))
    assert_allclose(analyse(labs, Settings(offset="mean", trials=0)).equivalence.d[2], wild)
