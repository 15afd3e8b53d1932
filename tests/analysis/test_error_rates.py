"""A seeded sample of the benchmark `error_rates`: comparisons whose uncertainties are correct."""

import numpy as np
import pytest

from benchmarks.correct_comparisons import (
    MEASURES,
    Case,
    curve_cases,
    outcomes,
    outcomes_with_fault,
    single_value_cases,
)


def sample(measure, cases, count):
    random = np.random.default_rng(0)
    return np.array([measure(cases[n], random) for n in random.integers(len(cases), size=count)])


def rates(cases, count):
    return dict(zip(MEASURES, sample(outcomes, cases, count).mean(axis=0), strict=True))


@pytest.mark.parametrize(("cases", "count"), [(curve_cases, 300), (single_value_cases, 600)])
@pytest.mark.slow
def test_over_all_combinations_few_are_accused(cases, count):
    found = rates(cases(), count)
    assert 0.005 < found["disagrees"] <= 0.06
    assert 0 < found["excluded unwarned"] <= 0.06
    assert found["|E_N| > 1 unwarned"] <= 0.06
    assert min(found["ref ± U"], found["D ± U"]) >= 0.94


@pytest.mark.parametrize(
    "levels",
    [
        {"errors": "smooth", "points": 101},
        {"errors": "common", "offset": "mean", "u": "growing"},
        {"errors": "scale", "offset": "mean", "u": "growing", "range": "one-sided"},
        {"offset": "mean", "range": "partial"},
        {"offset": "mean", "range": "partial", "loops": True, "laboratories": 3},
    ],
    ids=str,
)
@pytest.mark.slow
def test_the_curves_that_counting_accuses_most_are_left_alone(levels):
    found = rates([Case(**{"exclusion": "curve", "laboratories": 12, **levels})], 80)
    assert max(found["disagrees"], found["excluded"]) <= 0.06


@pytest.mark.parametrize("cases", [curve_cases, single_value_cases])
@pytest.mark.slow
def test_among_ten_a_faulty_laboratory_is_found_and_the_others_are_not_blamed(cases):
    among_ten = [case for case in cases() if case.laboratories == 10]
    found, blamed = sample(outcomes_with_fault, among_ten, 100).mean(axis=0)
    assert (found > 0.85, blamed <= 0.06) == (True, True)
