"""Seeded property tests: what must not matter changes no verdict."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.comparison import PressureModel, Settings, analyse
from tests.published import curve, scalar

SEEDS = range(30)


def random_comparison(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(3, 9))
    if seed % 3 == 0:
        labs = [
            scalar(f"L{p}", random.normal(0, 2), random.uniform(0.3, 2), included=p != 2)
            for p in range(count)
        ]
        return labs, Settings(exclusion=random.choice(["none", "point"]), trials=3000)
    grid = np.linspace(-1000, 1000, 21)
    labs = []
    for p in range(count):
        angles = (grid + random.choice([0, 13]))[: random.integers(12, 22)]
        u = random.uniform(0.01, 0.05)
        value = random.normal(0, u * random.choice([1, 1, 1, 3]), len(angles))
        labs.append(curve(f"L{p}", angles, value, u, elevation_m=40 * p, distance_mm=300))
    return labs, Settings(
        grid=tuple(grid),
        offset=random.choice(["none", "mean", "fit"]),
        exclusion=random.choice(["none", "curve", "point"]),
        pressure=PressureModel() if seed % 2 else None,
        trials=3000,
    )


def assert_same_verdicts(first, second):
    names = first.corrected.data.names
    order = [second.corrected.data.names.index(name) for name in names]
    assert_allclose(first.equivalence.en, second.equivalence.en[order], atol=1e-6)
    assert (first.equivalence.included == second.equivalence.included[order]).all()
    assert first.exclusions == second.exclusions
    for one, other in enumerate(order):
        assert first.verdicts[one].agreement == second.verdicts[other].agreement
        assert first.monte_carlo[one].bonferroni == second.monte_carlo[other].bonferroni


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_participants(seed):
    labs, settings = random_comparison(seed)
    shuffled = [labs[p] for p in np.random.default_rng(seed).permutation(len(labs))]
    assert_same_verdicts(analyse(labs, settings), analyse(shuffled, settings))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("factor", [4.848e-12, 1e9])
def test_the_scale_of_the_unit(seed, factor):
    labs, settings = random_comparison(seed)
    scaled = [replace(lab, value=lab.value * factor, u=lab.u * factor) for lab in labs]
    in_new_unit = analyse(scaled, replace(settings, point_scale=factor))
    assert_same_verdicts(analyse(labs, settings), in_new_unit)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_common_shift(seed):
    labs, settings = random_comparison(seed)
    shifted = [replace(lab, value=lab.value - 1e6) for lab in labs]
    assert_same_verdicts(analyse(labs, settings), analyse(shifted, settings))


def test_the_random_comparisons_hold_every_kind_of_verdict():
    results = [analyse(*random_comparison(seed)) for seed in SEEDS]
    found = {verdict.agreement for result in results for verdict in result.verdicts}
    assert found >= {"agrees", "borderline", "disagrees"}
    assert any(result.exclusions for result in results)
