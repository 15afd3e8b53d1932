"""`point` and `lcs` with correlations, drift and loops, against brute force on plain matrices."""

import datetime
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from analysis.comparison import Settings, analyse, consistency, point_rules
from analysis.comparison.inputs import ArtefactModel
from tests.published import curve, scalar

START = datetime.date(2020, 1, 1)


def fitted(x, covariance, design, kept):
    """χ², whether it passes, the parameters, and their covariance."""
    kept = list(kept)
    inverse, design = np.linalg.inv(covariance[np.ix_(kept, kept)]), design[kept]
    spread = np.linalg.inv(design.T @ inverse @ design)
    parameters = spread @ design.T @ inverse @ x[kept]
    residual = x[kept] - design @ parameters
    chi2 = residual @ inverse @ residual
    return chi2, chi2 <= stats.chi2.isf(0.05, len(kept) - design.shape[1]), parameters, spread


def random_case(seed, loops):
    random, count = np.random.default_rng(seed), 8
    u, names = random.uniform(0.5, 2, count), list("ABCDEFGH")
    x = random.normal(0, u * random.choice([1, 1, 4], count))
    pairs = [(0, 1, 0.9), (2, 5, -0.4), (3, 4, 0.6)]
    correlation, loop = np.eye(count), np.arange(count) // 4 * loops
    for p, q, r in pairs:
        correlation[p, q] = correlation[q, p] = r
    labs = [scalar(names[p], x[p] + 50 * loop[p], u[p]) for p in range(count)]
    settings = Settings(correlations=tuple((names[p], names[q], r) for p, q, r in pairs), trials=0)
    if loops:
        labs = [replace(lab, loop=str(loop[p])) for p, lab in enumerate(labs)]
        labs[4] = replace(labs[4], laboratory="D")
        settings = replace(settings, loops=("0", "1"))
    design = (loop[:, None] == np.unique(loop)).astype(float)
    return labs, settings, (x, correlation * np.outer(u, u), design)


def included(labs, settings, rule):
    found = analyse(labs, replace(settings, exclusion=rule))
    return found, tuple(np.flatnonzero(found.equivalence.included[:, 0]))


@pytest.mark.parametrize("loops", [False, True])
def test_point_drops_the_result_whose_absence_lowers_chi2_most(loops):
    dropped = 0
    for seed in range(25):
        labs, settings, problem = random_case(seed, loops)
        kept = tuple(range(8))
        while not fitted(*problem, kept)[1]:
            fewer = min(
                combinations(kept, len(kept) - 1), key=lambda rows: fitted(*problem, rows)[0]
            )
            if problem[2][list(fewer)].sum(axis=0).min() < 2:
                break
            kept, dropped = fewer, dropped + 1
        assert included(labs, settings, "point")[1] == kept, seed
    assert dropped > 25


@pytest.mark.parametrize("loops", [False, True])
def test_lcs_finds_the_largest_subset_and_all_its_rivals(loops):
    better_than_point = rivals = 0
    for seed in range(25):
        labs, settings, problem = random_case(seed, loops)
        for size in range(8, 1, -1):
            subsets = [
                rows
                for rows in combinations(range(8), size)
                if problem[2][list(rows)].sum(axis=0).min() >= 2 and fitted(*problem, rows)[1]
            ]
            if subsets:
                break
        else:
            continue
        found, kept = included(labs, settings, "lcs")
        assert kept == min(subsets, key=lambda rows: fitted(*problem, rows)[0]), seed
        assert sum(len(tie.left_out) for tie in found.ties) == len(subsets) - 1, seed
        better_than_point += kept != included(labs, settings, "point")[1]
        rivals += len(subsets) - 1
    assert (better_than_point > 0, rivals > 0) == (True, True)


def test_a_search_that_is_cut_short_takes_the_point_rules_subset_and_says_so(monkeypatch):
    labs, settings, _ = random_case(3, False)
    monkeypatch.setattr(point_rules, "SEARCH_STEPS", 0)
    monkeypatch.setattr(consistency, "_STEPS_PER_FIT", 10**6)
    found, kept = included(labs, settings, "lcs")
    assert len(kept) < 8
    assert kept == included(labs, settings, "point")[1]
    assert "The subset of the “point” rule is used instead" in " ".join(found.warnings)


def test_if_no_correlated_pair_passes_lcs_keeps_the_best_pair():
    labs = [scalar(name, x, 1) for name, x in zip("ABCD", (0, 9, 20, 30), strict=True)]
    settings = Settings(correlations=(("A", "B", 0.5),), trials=0)
    assert included(labs, settings, "lcs")[1] == (2, 3)


DAYS = np.array([0, 1000, 100, 300, 450, 600, 800, 900, 500])  # P, P again, six others, P again
TRUE = 4 * DAYS / 365.25
NOISE = np.array([0.1, -0.1, 0.5, -0.7, 0.2, 0.9, -0.4, 0.3, 0.05])


def drifting(errors, rule, repeats=3, points=1, **settings):
    """u = 1 for all, of which 0.3 varies between the pilot's repeats."""
    x = np.tile((TRUE + NOISE)[:, None], points)
    x[:, 0] += errors
    labs = [
        replace(
            curve(name, range(points), x[n], 1),
            date=START + datetime.timedelta(days=int(DAYS[n])),
            is_repeat=name == "P",
            is_monitoring=name in ("P2", "P3"),
        )
        for n, name in enumerate(["P", "P2", *"ABCDEF", "P3"][: 6 + repeats])
    ]
    model = ArtefactModel(drift=True, u_repeat=0.3)
    return analyse(labs, Settings(artefact=model, exclusion=rule, trials=0, **settings))


def names(found):
    return [step.participant for step in found.exclusions]


def drift_of(found):
    return found.corrected.allowance.artefacts[0].drift


@pytest.mark.parametrize("rule", ["point", "lcs"])
@pytest.mark.parametrize(("wild", "name"), [(0, "P"), (1, "P2"), (8, "P3")])
def test_a_dropped_repeat_no_longer_counts_in_the_slope(rule, wild, name):
    found = drifting(9 * np.eye(9)[wild], rule)
    kept = [row for row in (0, 1, 8) if row != wild]
    assert names(found) == [name]
    assert drift_of(found).per_year.item() == pytest.approx(
        np.polyfit(DAYS[kept] / 365.25, (TRUE + NOISE)[kept], 1)[0]
    )
    assert [one.agreement for one in found.verdicts[1:]] == ["agrees"] * 6


@pytest.mark.parametrize("rule", ["point", "lcs"])
@pytest.mark.parametrize("wild", [0, 1])
def test_with_one_repeat_left_the_slope_is_that_of_all_measurements(rule, wild):
    found = drifting(12 * np.eye(9)[wild], rule, repeats=2)
    kept, drift = [row for row in range(8) if row != wild], drift_of(found)
    years = (DAYS - (drift.reference_date - START).days) / 365.25
    chi2, _, (level, slope), spread = fitted(
        TRUE + NOISE, np.eye(9), np.c_[np.ones(9), years], kept
    )
    assert (drift.per_year.item(), drift.u_per_year.item()) == pytest.approx(
        (slope, np.sqrt(spread[1, 1]))
    )
    assert "Fewer than two of the pilot's repeats remain" in " ".join(found.warnings)
    if wild:  # then the line is through the results alone, and they are its residuals
        final, design = found.equivalence, np.c_[np.ones(9), years][kept]
        assert (final.reference.value.item(), final.reference.chi2.item()) == pytest.approx(
            (level, chi2)
        )
        assert final.reference.chi2_limit.item() == pytest.approx(stats.chi2.isf(0.05, 5))
        assert final.u_d[:, 0] ** 2 == pytest.approx(1 - np.diag(design @ spread @ design.T))
    assert found.u_d_full == pytest.approx(found.equivalence.u_d)


@pytest.mark.parametrize("rule", ["point", "lcs"])
@pytest.mark.parametrize("repeats", [2, 3])
def test_a_systematic_error_of_the_pilot_is_not_blamed_on_the_others(rule, repeats):
    found = drifting(9 * np.isin(np.arange(9), (0, 1, 8)), rule, repeats)
    assert names(found) == ["P"]
    assert drift_of(found).per_year == pytest.approx(
        drift_of(drifting(0, "none", repeats)).per_year
    )


def test_without_a_rule_a_wild_repeat_condemns_nobody_else():
    found = drifting(15 * np.eye(9)[1], "none")
    assert found.proposed_subset.left_out == ["P2"]
    assert "inconclusive" in [one.agreement for one in found.verdicts]
    assert "disagrees" not in [one.agreement for one in found.verdicts]


@pytest.mark.parametrize("offset", ["mean", "fit"])
def test_with_offsets_a_wild_value_of_a_repeat_goes_alone(offset):
    found = drifting(30 * np.eye(9)[8], "point", points=12, offset=offset)
    assert [(step.participant, step.point) for step in found.exclusions] == [("P3", 0)]
    assert found.equivalence.d == pytest.approx(0, abs=1e-9)


def test_with_offsets_the_rule_keeps_two_repeats_and_says_so():
    found = drifting(30 * np.eye(9)[1], "point", repeats=2, points=12, offset="mean")
    assert "would have had to drop “P2”" in " ".join(found.warnings)
    assert not [name for name in names(found) if name in "ABCDEF"]
