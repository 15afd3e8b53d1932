"""Step 8, against closed forms and against the share of correct results that it rejects."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import stats

from analysis.comparison import PressureModel, Settings, analyse
from analysis.comparison.monte_carlo import bonferroni
from analysis.errors import AnalysisError
from analysis.normals import QuantileSampler, standard_normals
from benchmarks.plain_monte_carlo import plain_test
from tests.published import curve, scalar, scalars

ANGLES = np.linspace(-1000, 1000, 11)
U = np.array([0.01, 0.02, 0.015, 0.04, 0.02])
DISTANCE = np.array([150, 300, 500, 300, 200])
TRIALS = 200_000


def laboratories(random, u_scale_ppm=None):
    return [
        curve(
            f"L{p}",
            ANGLES,
            random.normal(0, U[p], len(ANGLES)),
            U[p],
            included=p != 1,
            elevation_m=13,
            distance_mm=DISTANCE[p],
            u_scale_ppm=u_scale_ppm,
        )
        for p in range(len(U))
    ]


def assert_within_sampling_error(q, expected, trials=TRIALS):
    error = np.sqrt(expected * (1 - expected) / trials)
    assert (np.abs(q - expected) <= 4.5 * error + 2 / trials).all()


def test_q_of_a_scalar_is_the_gaussian_tail():
    result = analyse(scalars("ccl-k1"), Settings(trials=TRIALS))
    q = np.array([test.q for test in result.monte_carlo])
    assert_within_sampling_error(q, 2 * stats.norm.sf(2 * np.abs(result.equivalence.en)))


@pytest.mark.parametrize("offset", ["none", "mean"])
@pytest.mark.parametrize("u_scale_ppm", [None, 9.0])
def test_q_of_curves_under_pressure_is_the_closed_form(offset, u_scale_ppm):
    """With u_c = 0, d is a linear map of Gaussian errors: its covariance is M V Mᵀ."""
    settings = Settings(
        offset=offset, pressure=PressureModel(u_sensitivity_ppm_per_hpa=0), trials=TRIALS
    )
    result = analyse(laboratories(np.random.default_rng(3), u_scale_ppm), settings)
    final, labs, points = result.equivalence, len(U), len(ANGLES)

    gain, scale = 0.91e-6 * DISTANCE / 300, (u_scale_ppm or 0) * 1e-6
    slopes = np.outer(gain, gain) * (9.2**2 + 0.6**2) * (np.eye(labs) + 1) + scale**2 * np.eye(labs)
    independent = np.diag((U[:, None] ** 2 - (scale * ANGLES) ** 2).ravel())
    covariance = independent + np.kron(slopes, np.outer(ANGLES, ANGLES))
    weight = final.included / final.u**2
    to_reference = np.hstack([np.diag(row) for row in weight / weight.sum(axis=0)])
    mapping = np.eye(labs * points) - np.tile(to_reference, (labs, 1))
    if offset == "mean":
        mapping = mapping @ np.kron(np.eye(labs), np.eye(points) - 1 / points)
    u_simulated = np.sqrt(np.diag(mapping @ covariance @ mapping.T)).reshape(labs, points)

    q = np.array([test.q for test in result.monte_carlo])
    assert_within_sampling_error(q, 2 * stats.norm.sf(np.abs(final.d) / u_simulated))


def test_limits_of_independent_points_are_chi2_and_binomial_quantiles():
    labs = [curve(f"L{p}", range(41), 0, 1 + p) for p in range(4)]
    for test in analyse(labs, Settings(trials=TRIALS)).monte_carlo:
        std_limit = np.sqrt(stats.chi2.ppf(0.95, 40) / 40) / 2
        assert test.en_std_limit == pytest.approx(std_limit, rel=0.002)
        assert test.fraction_limit == stats.binom.ppf(0.95, 41, 2 * stats.norm.sf(2)) / 41


@pytest.mark.slow
def test_correct_results_are_rejected_no_more_often_than_five_percent():
    """The data come from the physics of (5-1), not from the error model's own code."""
    random = np.random.default_rng(4)
    elevation = np.array([10, 700, 300, 50, 500])
    pressure = 1013.25 * (1 - 0.0065 * np.append(elevation, 13) / 288.15) ** 5.25588
    outcomes = []
    for _ in range(400):
        weather = pressure + random.normal(0, np.hypot(9.2, 0.6), 6)
        eta = random.normal(0.91, 0.1) * DISTANCE / 300 * (weather[:5] - weather[5]) * 1e-6
        labs = [
            curve(
                f"L{p}",
                ANGLES,
                random.normal(0, U[p], len(ANGLES)) + eta[p] * ANGLES + random.normal(),
                U[p],
                elevation_m=elevation[p],
                distance_mm=DISTANCE[p],
            )
            for p in range(5)
        ]
        # test_error_model.py shows that the simulation gives the same q.
        settings = Settings(offset="mean", pressure=PressureModel(), trials=0)
        outcomes += analyse(labs, settings).bonferroni
    assert 0.01 < outcomes.count("rejected") / len(outcomes) <= 0.05


def test_a_faulty_laboratory_is_rejected():
    labs = [*laboratories(np.random.default_rng(3)), curve("off", ANGLES, 1e-4 * ANGLES, 0.02)]
    result = analyse(labs, Settings(trials=20_000))
    assert result.monte_carlo[-1].bonferroni == "rejected"
    assert result.verdicts[-1].agreement == "disagrees"


def test_too_few_trials_never_pass_anybody():
    assert bonferroni(0.9, level=0.05 / 201, trials=1000) == "undecided"
    result = analyse(laboratories(np.random.default_rng(3)), Settings(trials=100))
    assert {test.bonferroni for test in result.monte_carlo} == {"undecided"}
    assert "too few" in result.warnings[-1]


def test_a_seed_gives_the_same_figures_on_any_number_of_threads():
    labs = laboratories(np.random.default_rng(3))

    def figures(seed, threads):
        settings = Settings(offset="fit", pressure=PressureModel(), trials=23_456, seed=seed)
        tests = analyse(labs, settings, threads=threads).monte_carlo
        return [(test.q.tolist(), test.en_std_limit, test.fraction_limit) for test in tests]

    assert figures(7, threads=1) == figures(7, threads=3) != figures(8, threads=3)


def test_a_scale_part_larger_than_the_whole_uncertainty_is_refused():
    with pytest.raises(AnalysisError, match="L0: u_scale_ppm"):
        analyse(laboratories(np.random.default_rng(3), u_scale_ppm=11), Settings(trials=0))


@pytest.mark.parametrize("sampler", ["quantiles", "box-muller"])
def test_the_sampler_has_gaussian_tails_and_independent_numbers(sampler):
    bits, size, rounds = np.random.SFC64(1), 2_000_000, 25
    draw = partial(standard_normals, bits)
    if sampler == "quantiles":
        draw = QuantileSampler(np.random.Generator(bits), size)
    edges = np.array([-np.inf, -5, -4.5, -4, -3.5, -3, -2.9, -2.8, -2, -1, 0])
    edges = np.concatenate([edges, -edges[-2::-1]])
    counts = sum(np.histogram(draw(size), edges)[0] for _ in range(rounds))
    assert stats.chisquare(counts, np.diff(stats.norm.cdf(edges)) * size * rounds).pvalue > 0.001
    numbers = draw(size).astype(float)
    for first, second in (numbers.reshape(2, -1), numbers.reshape(-1, 2).T):
        assert abs(np.corrcoef(first, second)[0, 1]) < 0.004
        assert abs(np.corrcoef(first**2, second**2)[0, 1]) < 0.004


@pytest.mark.parametrize("offset", ["none", "mean"])
@pytest.mark.parametrize("points", [11, 301])
@pytest.mark.slow
def test_the_tuned_simulation_agrees_with_the_plain_one(offset, points):
    random, angles, trials = np.random.default_rng(5), np.linspace(-1000, 1000, points), 20_000
    labs = [
        curve(
            f"L{p}",
            angles,
            random.normal(0, U[p], points),
            U[p],
            included=p != 1,
            elevation_m=400 * p,
            distance_mm=DISTANCE[p],
            u_scale_ppm=6,
        )
        for p in range(len(U))
    ]
    settings = Settings(offset=offset, pressure=PressureModel(), trials=10 * trials)
    result = analyse(labs, settings)
    plain = plain_test(labs, replace(settings, trials=trials), result)
    found = {
        key: np.array([getattr(test, key) for test in result.monte_carlo]) for key in plain._fields
    }
    # Both are samples: their variances add.
    assert_within_sampling_error(plain.q, found["q"], 1 / (1 / trials + 1 / settings.trials))
    assert found["en_std_limit"] == pytest.approx(plain.en_std_limit, rel=0.03)
    assert found["fraction_limit"] == pytest.approx(plain.fraction_limit, rel=0.1, abs=1.1 / points)


def test_a_dominant_participant_keeps_its_digits_in_single_precision():
    labs = [scalar("A", 0, 1e-5), scalar("B", 1.2, 1), scalar("C", 0.5, 1)]
    result = analyse(labs, Settings(trials=TRIALS))
    q = np.array([test.q for test in result.monte_carlo])
    assert_within_sampling_error(q, 2 * stats.norm.sf(2 * np.abs(result.equivalence.en)))


def test_giving_up_stops_the_simulation():
    def give_up(done, total):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        analyse(scalars("ccl-k1"), Settings(trials=10**12), progress=give_up)
