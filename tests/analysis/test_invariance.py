"""Properties over all options: what must not matter changes no number and no verdict."""

import datetime
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from analysis.comparison import PressureModel, Settings, analyse
from analysis.comparison.inputs import (
    FIXED_WEIGHTS,
    ArtefactModel,
    EarlierComparison,
    EarlierResult,
    ExclusionRule,
    Method,
    Offset,
    UReference,
)
from analysis.comparison.method_options import suits
from analysis.errors import AnalysisError
from tests.published import curve

START = datetime.date(2020, 1, 1)
GRID = np.linspace(-1000, 1000, 9)
# The skew model takes a second for each case, and has its own test in test_consensus_options.py.
METHODS = [method for method in get_args(Method) if method != "hierarchical-skew"]
often = hypothesis_settings(max_examples=50)


@dataclass(frozen=True)
class Comparison:
    labs: list
    settings: Settings

    def __repr__(self):
        return repr(self.settings)

    def analysed(self):
        try:
            return analyse(self.labs, self.settings, threads=1)
        except AnalysisError:  # such as a reference participant that is excluded
            assume(False)


@st.composite
def comparisons(draw, drift=None):
    """Hypothesis chooses the options. The values are random, so that nothing ties by chance."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    options = ["curve", "drift", "loops", "correlated", "pressure", "instability", "earlier"]
    options += ["flags", "dof", "student", "one-out", "declared", "ragged", "simulated"]
    on = {name for name in options if draw(st.booleans())}
    on |= {"drift"} if drift else set()
    on -= set() if "curve" in on else {"pressure", "flags", "declared", "ragged"}
    methods = FIXED_WEIGHTS if on & {"drift", "correlated"} else METHODS
    if not drift and draw(st.booleans()):  # or the other methods would seldom be tried
        on -= {"drift", "loops", "correlated"}
        methods = METHODS
    method = "weighted-mean" if "loops" in on else draw(st.sampled_from(methods))
    by_one = method == "participant"
    settings = Settings(
        grid=tuple(GRID) if "curve" in on else None,
        method=method,
        reference_participant="L1" if by_one else None,
        draws=1000 if suits("draws", 1000, method) else None,
        u_reference=draw(st.sampled_from(u_references(method, on))),
        offset=draw(st.sampled_from(get_args(Offset))) if "curve" in on else "none",
        exclusion="none" if by_one else draw(st.sampled_from(get_args(ExclusionRule))),
        leave_one_out="one-out" in on and not by_one,
        coverage="student"
        if "student" in on and suits("coverage", "student", method)
        else "gaussian",
        pressure=PressureModel() if "pressure" in on else None,
        correlations=(("L1", "L2", 0.4),) if "correlated" in on else (),
        artefact=artefact(on),
        loops=("1", "2") if "loops" in on else (),
        loop_correlation=0.4,
        earlier=earlier(on, random),
        trials=500 if "simulated" in on else 0,
    )
    count = draw(st.integers(3, 6))
    names = [f"L{p}" for p in range(count)]
    names += ["L0 again", "L0 last"] if "drift" in on else []
    names += ["L0 2", "L1 2", "M 2"] if "loops" in on else []
    names += ["L0 again 2"] if {"drift", "loops"} <= on else []
    return Comparison([measurement(name, on, random) for name in names], settings)


def u_references(method, on):
    if on & {"drift", "correlated"}:
        return ["stated"]
    return [one for one in get_args(UReference) if suits("u_reference", one, method)]


def artefact(on):
    if not on & {"drift", "instability"}:
        return None
    return ArtefactModel(
        drift="drift" in on,
        u_repeat=0.004 if "drift" in on else None,
        u_instability=0.012 if "instability" in on else None,
    )


def earlier(on, random):
    if "earlier" not in on:
        return None
    results = [
        EarlierResult(
            participant=name, point=point, d=random.normal(0, 0.02), u=0.02, u_reference=0.01
        )
        for name in ("L0", "L1")
        for point in (GRID[4:6].tolist() if "curve" in on else [None])
    ]
    return EarlierComparison(name="K1", r=0.3, results=tuple(results))


def measurement(name, on, random):
    is_pilot, points = name.startswith("L0"), GRID if "curve" in on else [None]
    if "ragged" in on and not is_pilot:
        points = (GRID + random.choice([0, 60]))[random.integers(0, 3) :]
    count, day = len(points), random.integers(1, 999)
    u = random.uniform(0.01, 0.04) * random.uniform(1, 2, count)
    one = curve(
        name,
        points,
        random.normal(0, u * random.choice([1, 1, 1, 6])),
        u,
        included=random.random(count) > 0.15 if "flags" in on else True,
        elevation_m=random.uniform(0, 900),
        distance_mm=300,
        u_scale_ppm=random.uniform(0, 9) if "declared" in on else None,
        common_share=random.random() if "declared" in on else None,
    )
    return replace(
        one,
        dof=random.choice([3.0, 12.0, np.inf]) if "dof" in on else np.inf,
        date=START + datetime.timedelta(days=int(1000 + day if "again" in name else day)),
        loop=("2" if name.endswith(" 2") else "1") if "loops" in on else None,
        laboratory=name.split()[0],
        is_repeat="drift" in on and name in ("L0", "L0 2"),
        is_monitoring="again" in name or "last" in name,
    )


def by_name(result, scale=1.0):
    """Each result's numbers in the original unit, and what is concluded from them."""
    final, nothing = result.equivalence, np.zeros(result.equivalence.d.shape)
    arrays = [final.d / scale, final.u_d / scale, final.en, final.included]
    arrays += [nothing if result.u_d_full is None else result.u_d_full / scale]
    arrays += [nothing if result.q_exact is None else result.q_exact]
    arrays += [result.earlier.en if result.earlier else nothing]
    return {
        name: (np.array([array[row] for array in arrays]), result.verdicts[row].agreement)
        for row, name in enumerate(result.corrected.data.names)
    }


def assert_alike(first, second, scale=1.0):
    others = by_name(second, scale)
    for name, (numbers, agreement) in by_name(first).items():
        assert_allclose(others[name][0], numbers, rtol=1e-5, atol=1e-6, err_msg=name)
        assert others[name][1] == agreement, name
    steps = [[(step.participant, step.point) for step in one.exclusions] for one in (first, second)]
    assert steps[0] == steps[1]
    assert_allclose(second.equivalence.reference.chi2, first.equivalence.reference.chi2, 1e-5, 1e-6)


@often
@given(comparisons(), st.randoms(use_true_random=False))
@pytest.mark.slow
def test_the_order_of_the_participants(comparison, random):
    first = comparison.analysed()
    second = analyse(random.sample(comparison.labs, len(comparison.labs)), comparison.settings)
    assert_alike(first, second)
    assert_allclose(
        second.equivalence.reference.value, first.equivalence.reference.value, atol=1e-9
    )
    assert sorted(second.warnings) == sorted(first.warnings)
    simulated = dict(zip(second.corrected.data.names, second.monte_carlo, strict=True))
    for name, test in zip(first.corrected.data.names, first.monte_carlo, strict=True):
        if test:
            assert_allclose(simulated[name].q, test.q, atol=1.5 / 500)


@often
@given(comparisons(), st.sampled_from([4.848e-12, 1e-3, 1e9]))
@pytest.mark.slow
def test_the_unit(comparison, factor):
    first, settings = comparison.analysed(), comparison.settings
    model, link = settings.artefact, settings.earlier
    if model:
        sizes = {key: getattr(model, key) for key in ("u_repeat", "u_instability")}
        model = replace(model, **{key: u * factor for key, u in sizes.items() if u})
    if link:
        results = [
            replace(one, d=one.d * factor, u=one.u * factor, u_reference=one.u_reference * factor)
            for one in link.results
        ]
        link = replace(link, results=tuple(results))
    labs = [replace(lab, value=lab.value * factor, u=lab.u * factor) for lab in comparison.labs]
    second = analyse(labs, replace(settings, point_scale=factor, artefact=model, earlier=link))
    assert_alike(first, second, factor)
    assert_allclose(second.equivalence.reference.u / factor, first.equivalence.reference.u, 1e-6)


@often
@given(comparisons(), st.sampled_from([0.3, -1e3, 1e5]))
@pytest.mark.slow
def test_a_common_value(comparison, common):
    first = comparison.analysed()
    labs = [replace(lab, value=lab.value + common) for lab in comparison.labs]
    second = analyse(labs, comparison.settings)
    assert_alike(first, second)
    moved = common if comparison.settings.offset == "none" else 0
    assert_allclose(
        second.equivalence.reference.value - moved, first.equivalence.reference.value, atol=1e-8
    )


@often
@given(comparisons(drift=True), st.integers(-3000, 5000))
@pytest.mark.slow
def test_the_reference_date_moves_only_the_values_along_the_line(comparison, days):
    first, settings = comparison.analysed(), comparison.settings
    date = START + datetime.timedelta(days=days)
    model = replace(settings.artefact, reference_date=date)
    second = analyse(comparison.labs, replace(settings, artefact=model))
    assert_alike(first, second)
    drift = first.corrected.allowance.artefacts[0].drift
    step = drift.per_year * (date - drift.reference_date).days / 365.25
    assert_allclose(
        second.equivalence.reference.value, first.equivalence.reference.value + step, atol=1e-9
    )


@often
@given(comparisons(), st.floats(-50, 50), st.floats(0.001, 1))
@pytest.mark.slow
def test_a_result_that_is_not_included_moves_nobody_elses(comparison, value, u):
    # Each result has random numbers of its own in a simulation, so one more changes the draws.
    settings = replace(comparison.settings, trials=0)
    assume(settings.method != "median")
    first = Comparison(comparison.labs, settings).analysed()
    like = comparison.labs[0]
    count = len(like.u) - (len(like.u) > 1)
    extra = curve("Extra", like.points[:count], value * np.arange(1, count + 1), u, included=False)
    conditions = replace(like.conditions, u_scale_ppm=None)
    extra = replace(extra, date=START, loop=like.loop, conditions=conditions, dof=2.0)
    assert_alike(first, Comparison([extra, *comparison.labs], settings).analysed())


@often
@given(comparisons(), st.floats(-50, 50))
@pytest.mark.slow
def test_a_value_that_is_not_included_moves_nobody_elses(comparison, error):
    row = 2  # neither the pilot nor a linking laboratory
    lab = comparison.labs[row]
    flagged = np.arange(len(lab.u)) == len(lab.u) // 2

    def others(error):
        labs = list(comparison.labs)
        labs[row] = replace(lab, value=lab.value + error * flagged, included=~flagged)
        found = by_name(Comparison(labs, comparison.settings).analysed())
        return np.array([numbers for name, (numbers, _) in found.items() if name != lab.name])

    assume(comparison.settings.exclusion != "curve")  # which judges that curve by all its values
    assume(not comparison.settings.earlier)
    assert_allclose(others(error), others(0), rtol=1e-6, atol=1e-9)
