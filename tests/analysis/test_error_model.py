"""u_d_full and q_exact, against a dense covariance matrix built from the errors' causes.

The linear map L is found by analysing unit values one at a time, so the reference shares nothing
with the error model or its propagation.
"""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from analysis.comparison import PressureModel, Settings, analyse
from analysis.comparison.inputs import ArtefactModel
from tests.published import curve, scalar

X = np.array([0.0, 200, 500, 800, 1000])
START = datetime.date(2020, 1, 1)
# Name, days, size of u, and the points that are measured. M1 and M2 are the pilot P's monitoring.
LABS = [("P", 0, 1.0, 5), ("A", 200, 0.7, 5), ("B", 350, 1.6, 3), ("C", 500, 1.2, 5)]
MONITORING = [("M1", 300, 1.0, 5), ("M2", 700, 1.0, 5)]
SECOND_LOOP = [("A2", 100, 0.9, 5), ("D", 400, 2.0, 4), ("E", 600, 0.8, 5)]
U_REPEAT, INSTABILITY, R, R_LOOPS = 0.002, 0.004, 0.4, 0.6
OPTIONS = [
    "",
    "mean",
    "fit",
    "mean scale",
    "mean common",
    "fit scale common flagged",
    "mean flagged excluded",
    "pressure",
    "pressure mean scale common instability",
    "correlated",
    "correlated mean scale common",
    "correlated one-out",
    "one-out",
    "arithmetic mean flagged scale",
    "participant fit pressure",
    "drift",
    "drift instability correlated",
    "drift mean",
    "drift fit pressure instability",
    "drift mean excluded flagged one-out",
    "loops",
    "loops mean flagged common",
    "loops fit pressure one-out",
]


def comparison(options):
    on, random = set(options.split()), np.random.default_rng(1)
    labs = LABS + SECOND_LOOP * ("loops" in on) + MONITORING * ("drift" in on)
    measurements = []
    for number, (name, days, size, points) in enumerate(labs):
        x = X[-points:]
        u = size * np.hypot(0.005, 2e-5 * x)
        included = np.arange(points) != 1 if "flagged" in on and name == "A" else True
        one = curve(
            name,
            x,
            random.normal(0, 1.3 * u),
            u,
            included=included & ~np.bool_("excluded" in on and name == "C"),
            u_scale_ppm=15 * size if "scale" in on else None,
            common_share=0.6 if "common" in on else None,
            elevation_m=300 * number,
            distance_mm=200 + 50 * number,
        )
        measurements.append(
            replace(
                one,
                date=START + datetime.timedelta(days=days),
                loop=("1" if number < len(LABS) else "2") if "loops" in on else None,
                laboratory="A" if name == "A2" else None,
                is_repeat="drift" in on and name == "P",
                is_monitoring=name.startswith("M"),
            )
        )
    artefact = None
    if on & {"drift", "instability"}:
        artefact = ArtefactModel(
            drift="drift" in on,
            u_repeat=U_REPEAT if "drift" in on else None,
            u_instability=INSTABILITY if "instability" in on else None,
        )
    method = "mean" if "arithmetic" in on else "weighted-mean"
    return measurements, Settings(
        method="participant" if "participant" in on else method,
        reference_participant="P" if "participant" in on else None,
        offset=next(iter(on & {"mean", "fit"}), "none"),
        leave_one_out="one-out" in on,
        pressure=PressureModel() if "pressure" in on else None,
        correlations=(("P", "C", R),) * ("correlated" in on),
        artefact=artefact,
        loops=("1", "2") * ("loops" in on),
        loop_correlation=R_LOOPS,
        trials=0,
    )


def linear_map(labs, settings):
    def d(row=None, column=None):
        values = [np.zeros(len(lab.u)) for lab in labs]
        if row is not None:
            values[row][column] = 1
        probes = [replace(lab, value=value) for lab, value in zip(labs, values, strict=True)]
        return analyse(probes, settings).equivalence.d.ravel()

    zero = d()
    return np.array([d(p, j) - zero for p, lab in enumerate(labs) for j in range(len(lab.u))]).T


def covariance(labs, settings):
    """Without the pressure's slopes."""
    name = np.concatenate([[lab.name] * len(lab.u) for lab in labs])
    x, u = np.concatenate([lab.points for lab in labs]), np.concatenate([lab.u for lab in labs])
    scale = np.concatenate([[lab.conditions.u_scale_ppm or 0] * len(lab.u) for lab in labs])
    tilt, share = scale * 1e-6 * x / u, labs[0].conditions.common_share or 0
    rest, same_point = np.sqrt(1 - tilt**2), x[:, None] == x
    along = np.outer(tilt, tilt) + np.outer(rest, rest) * (share + (1 - share) * same_point)

    owner = np.where(np.char.startswith(name, "M"), "P", name)
    between = (owner[:, None] == owner).astype(float)
    for first, second, r in [*settings.correlations, ("A", "A2", R_LOOPS)]:
        pair = np.outer(owner == first, owner == second)
        between += r * (pair | pair.T)
    found = between * along * np.outer(u, u)
    model = settings.artefact
    if model and model.drift:
        other_repeat = np.outer(owner == "P", owner == "P") & (name[:, None] != name)
        found -= other_repeat * same_point * U_REPEAT**2
    return found + np.eye(len(u)) * ((model and model.u_instability) or 0) ** 2


def pressure_slopes(labs, result):
    """Covariance for unit sensitivity, and the errors for unit error of the sensitivity."""
    row = np.concatenate([[p] * len(lab.u) for p, lab in enumerate(labs)])
    distance = np.array([lab.conditions.distance_mm / 300 for lab in labs])
    elevation = np.array([lab.conditions.elevation_m for lab in labs] + [13])
    pressure = 1013.25 * (1 - 0.0065 * elevation / 288.15) ** 5.25588
    lever = 1e-6 * distance[row] * np.concatenate([lab.points for lab in labs])
    weather = np.outer(lever, lever) * (9.2**2 + 0.6**2) * (1 + (row[:, None] == row))
    return weather, lever * (pressure[:-1] - pressure[-1])[row]


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.slow
def test_u_d_full_and_q_exact_are_those_of_the_dense_covariance(options):
    labs, settings = comparison(options)
    result, mapping = analyse(labs, settings), linear_map(labs, settings)
    d = result.equivalence.d.ravel()
    variance = np.einsum("ik,kl,il->i", mapping, covariance(labs, settings), mapping)
    weather, bias = np.zeros((2, len(d)))
    if settings.pressure:
        slopes, sensitivity = pressure_slopes(labs, result)
        weather, bias = np.einsum("ik,kl,il->i", mapping, slopes, mapping), mapping @ sensitivity
    has_en = ~np.isnan(result.equivalence.en.ravel())
    d, variance, weather, bias = (one[has_en] for one in (d, variance, weather, bias))

    expected = np.sqrt(variance + (0.91**2 + 0.1**2) * weather + (0.1 * bias) ** 2)
    assert result.u_d_full.ravel()[has_en] == pytest.approx(expected, rel=1e-8)

    def tails(c):
        spread = (c - 0.91) * bias, np.sqrt(variance + c**2 * weather)
        beyond = stats.norm.sf(np.abs(d), *spread) + stats.norm.cdf(-np.abs(d), *spread)
        return beyond * stats.norm.pdf(c, 0.91, 0.1)

    q = integrate.simpson(tails(np.linspace(0.11, 1.71, 41)[:, None]), dx=0.04, axis=0)
    assert result.q_exact.ravel()[has_en] == pytest.approx(q, rel=1e-6)
    assert np.isnan(result.q_exact.ravel()[~has_en]).all()


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.slow
def test_the_simulation_agrees_with_q_exact(options):
    labs, settings = comparison(options)
    trials = 60_000
    result = analyse(labs[::-1], replace(settings, trials=trials), threads=1)
    for test, exact in zip(result.monte_carlo, result.q_exact, strict=True):
        if test is None:
            assert np.isnan(exact).all()
            continue
        assert (np.isnan(test.q) == np.isnan(exact)).all()
        allowed = 4.5 * np.sqrt(exact * (1 - exact) / trials) + 2 / trials
        assert not (np.abs(test.q - exact) > allowed).any()


@pytest.mark.parametrize("options", ["scale common", "correlated scale", "loops instability"])
def test_without_offsets_the_model_gives_the_published_uncertainty(options):
    """Where that is known beforehand, the model is skipped. This checks that it may be."""
    labs, settings = comparison(options)
    labs[0] = replace(labs[0], conditions=replace(labs[0].conditions, common_share=0.1))
    final = analyse(labs, settings).assessment
    measured = final.data.present
    assert final.distribution.u[measured] == pytest.approx(final.equivalence.u_d[measured])


@pytest.mark.parametrize("method", ["dersimonian-laird", "mandel-paule", "power-moderated"])
def test_with_random_effects_u_d_full_holds_tau_as_u_d_does(method):
    labs = [scalar(name, x, 1) for name, x in zip("ABCD", (0, 3, 7, 8), strict=True)]
    result = analyse(labs, Settings(method=method, trials=0))
    assert result.equivalence.reference.tau.item() > 3
    assert result.u_d_full == pytest.approx(result.equivalence.u_d)
    assert result.q_exact is None


def test_with_random_effects_an_offset_acts_on_tau_too():
    """With equal u and τ at all N points, taking the average off leaves (1 − 1/N) of u²(d)."""
    labs = [curve(f"L{a}", range(4), a * np.array([1, -1, 1, -1]), 1) for a in (0, 3, 7, 8)]
    result = analyse(labs, Settings(method="mandel-paule", offset="mean", trials=0))
    assert result.u_d_full == pytest.approx(result.equivalence.u_d * np.sqrt(3 / 4))


def test_the_error_of_interpolating_is_half_the_curvature_times_the_gaps():
    grid, between = np.arange(0.0, 50, 10), np.arange(-3.0, 50, 10)
    labs = [curve(name, grid, 0.01 * grid**2, 0.1) for name in "AB"]
    labs.append(curve("C", between, 0.01 * between**2, 0.1, included=False))
    result = analyse(labs, Settings(grid=tuple(grid), trials=20_000))
    error = 0.5 * 0.02 * 3 * 7
    assert result.equivalence.d[2] == pytest.approx(error)
    assert result.u_d_full[2] == pytest.approx(np.hypot(result.equivalence.u_d[2], error))
    assert result.u_d_full[:2] == pytest.approx(result.equivalence.u_d[:2])
    # The simulation leaves that error out.
    plain = 2 * stats.norm.sf(2 * result.equivalence.en[2])
    assert result.monte_carlo[2].q == pytest.approx(plain, abs=0.01)
    assert "For “C”" in result.warnings[0]
    assert "leaves out the error of interpolating" in result.warnings[0]


def test_a_much_larger_uncertainty_is_warned_of_with_its_cause_and_cure():
    labs, settings = comparison("mean scale")
    (warning,) = [text for text in analyse(labs, settings).warnings if "in the tables" in text]
    assert "the errors that an offset carries" in warning
    assert "“fit” would make the difference smaller" in warning
    labs, settings = comparison("scale")
    assert not analyse(labs, settings).warnings


@pytest.mark.parametrize(("ratio", "warned"), [(1.19, False), (1.21, True)])
def test_the_warning_begins_at_a_fifth_more(ratio, warned):
    """Of two points, the average leaves each the variance (u₁² + u₂²)/4."""
    labs = [curve(name, [0, 1], 0, [1, np.sqrt(4 * ratio**2 - 1)]) for name in "AB"]
    result = analyse(labs, Settings(offset="mean", trials=0))
    assert result.u_d_full[0, 0] / result.equivalence.u_d[0, 0] == pytest.approx(ratio)
    assert bool(result.warnings) == warned
