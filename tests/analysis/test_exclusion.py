"""Step 7, against SciPy's binomial quantile, CCL-K1 and seeded simulations."""

import numpy as np
import pytest
from scipy import stats

from analysis.comparison import Settings, analyse
from analysis.comparison.exclusion import chance_limit
from tests.published import curve, scalar, scalars

POINTS = np.linspace(-1, 1, 41)


def correct_curves(random, count):
    return [curve(f"L{p}", POINTS, random.normal(size=41), 1) for p in range(count)]


@pytest.mark.parametrize("points", [1, 5, 41, 201, 2001])
@pytest.mark.parametrize("level", [0.05, 0.05 / 21])
def test_the_chance_limit_is_the_binomial_quantile(points, level):
    expected = stats.binom.ppf(1 - level, points, 2 * stats.norm.sf(2))
    assert chance_limit(points, coverage_factor=2, level=level) == expected


def test_curve_drops_the_worst_first():
    labs = correct_curves(np.random.default_rng(1), 8)
    labs += [curve("bad", POINTS, 5 * POINTS, 1), curve("worse", POINTS, -12 * POINTS, 1)]
    result = analyse(labs, Settings(exclusion="curve", trials=0))
    assert [step.participant for step in result.exclusions] == ["worse", "bad"]
    assert set(result.equivalence.reference.n) == {8}


@pytest.mark.parametrize(("factor", "excluded"), [(0.99, []), (1.01, ["X"])])
def test_curve_needs_the_curve_test_at_the_level_divided_by_the_participants(factor, excluded):
    """X is off by one constant, so that all its points exceed |E_N| = 1."""
    size = factor * np.sqrt(stats.chi2.isf(0.05 / 6, 1)) / np.sqrt(5 / 6)
    labs = [curve(name, POINTS, 0, 1) for name in "ABCDE"] + [curve("X", POINTS, size, 1)]
    result = analyse(labs, Settings(exclusion="curve", trials=0))
    assert [step.participant for step in result.exclusions] == excluded
    assert ("does not exclude “X”" in " ".join(result.warnings)) == (not excluded)


def test_curve_finds_the_wild_curve_that_pulls_an_arithmetic_mean():
    """X sets u(ref), so all have about the same |E_N|, and that of A is the largest."""
    labs = [curve(name, POINTS, -0.1 * (name == "A"), 0.1) for name in "ABCD"]
    labs.append(curve("X", POINTS, 80, 9))
    result = analyse(labs, Settings(method="mean", exclusion="curve", trials=0))
    assert [step.participant for step in result.exclusions] == ["X"]


@pytest.mark.parametrize("method", ["mean", "median", "mandel-paule", "power-moderated"])
def test_point_drops_the_same_results_whatever_the_method(method):
    given = [(5, 0.1), (5.05, 0.1), (4.95, 0.1), (6, 0.1), (14, 5)]
    labs = [scalar(name, x, u) for name, (x, u) in zip("ABCDE", given, strict=True)]
    result = analyse(labs, Settings(method=method, exclusion="point", trials=0))
    assert [step.participant for step in result.exclusions] == ["D"]


@pytest.mark.parametrize("rule", ["point", "lcs"])
@pytest.mark.parametrize("offset", ["mean", "fit"])
def test_wild_values_go_alone_and_the_offsets_are_found_again(rule, offset):
    truth, wild = np.sin(3 * POINTS), 900 * (np.arange(41) == 7) - 40 * (np.arange(41) == 30)
    labs = [curve(f"L{p}", POINTS, truth + 10 * p + wild * (p == 2), 0.1) for p in range(5)]
    result = analyse(labs, Settings(offset=offset, exclusion=rule, trials=0))
    assert [(step.participant, step.point) for step in result.exclusions] == [
        ("L2", POINTS[7]),
        ("L2", POINTS[30]),
    ]
    assert result.equivalence.d == pytest.approx(np.outer(np.arange(5) == 2, wild), abs=1e-9)
    assert not result.warnings


def test_exclusions_are_warned_of_where_an_offset_makes_them_likely():
    def warnings(u, points=41):
        labs = [
            curve(f"L{p}", POINTS, 900.0 * (np.arange(41) == 7) * (p == 2), u) for p in range(4)
        ]
        labs.append(curve("L4", POINTS[:points], 0, np.broadcast_to(u, 41)[:points]))
        return " ".join(
            analyse(labs, Settings(offset="mean", exclusion="point", trials=0)).warnings
        )

    assert "excludes correct values more often" in warnings(np.hypot(0.1, 2 * POINTS))
    assert "that alone may make the “point” rule exclude" in warnings(1, points=20)
    assert not warnings(1)


def test_point_drops_cenam_from_ccl_k1():
    result = analyse(scalars("ccl-k1"), Settings(exclusion="point", trials=0))
    assert [(step.participant, step.point) for step in result.exclusions] == [("CENAM", None)]
    assert not result.equivalence.reference.inconsistent.item()


def test_point_excludes_only_where_the_test_fails():
    labs = [curve(name, [0, 1], [0, x], 1) for name, x in [("A", 0), ("B", 0), ("C", 9)]]
    result = analyse(labs, Settings(exclusion="point", trials=0))
    assert result.equivalence.included.tolist() == [[True, True], [True, True], [True, False]]
    assert result.exclusions[0].point == 1


def test_two_participants_always_remain():
    labs = [scalar(f"L{x}", x, 1) for x in (0, 100, 300, 700)]
    reference = analyse(labs, Settings(exclusion="point", trials=0)).equivalence.reference
    assert (reference.n.item(), reference.inconsistent.item()) == (2, True)
    curves = [curve(f"L{x}", POINTS, x, 1) for x in (0, 100, 300, 700)]
    found = analyse(curves, Settings(exclusion="curve", trials=0)).equivalence
    assert set(found.reference.n) == {2}
