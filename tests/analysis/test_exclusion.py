"""Step 7, against SciPy's binomial quantile, CCL-K1 and seeded simulations."""

import numpy as np
import pytest
from scipy import stats

from analysis.comparison import Settings, analyse
from analysis.comparison.exclusion import CURVE_RULE_CAVEAT, chance_limit
from tests.published import curve, scalar, scalars

POINTS = np.linspace(-1, 1, 41)


def honest(random, count):
    return [curve(f"L{p}", POINTS, random.normal(size=41), 1) for p in range(count)]


@pytest.mark.parametrize("points", [1, 5, 41, 201, 2001])
@pytest.mark.parametrize("level", [0.05, 0.05 / 21])
def test_the_chance_limit_is_the_binomial_quantile(points, level):
    expected = stats.binom.ppf(1 - level, points, 2 * stats.norm.sf(2))
    assert chance_limit(points, coverage_factor=2, level=level) == expected


def test_curve_drops_the_worst_first_and_states_its_caveat():
    labs = honest(np.random.default_rng(1), 8)
    labs += [curve("bad", POINTS, 5 * POINTS, 1), curve("worse", POINTS, -12 * POINTS, 1)]
    result = analyse(labs, Settings(exclusion="curve", trials=0))
    assert [step.participant for step in result.exclusions] == ["worse", "bad"]
    assert set(result.equivalence.reference.n) == {8}
    assert CURVE_RULE_CAVEAT in result.warnings


def test_curve_seldom_accuses_an_honest_laboratory():
    random = np.random.default_rng(2)
    settings = Settings(exclusion="curve", trials=0)
    accused = sum(bool(analyse(honest(random, 12), settings).exclusions) for _ in range(400))
    assert 0 < accused <= stats.binom.ppf(0.999, 400, 0.05)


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
