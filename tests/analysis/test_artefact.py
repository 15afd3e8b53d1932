"""Drift and instability: against NumPy's polyfit, plain least squares, and a known truth."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from analysis.comparison import Conditions, PressureModel, Settings, analyse
from analysis.comparison.inputs import ArtefactModel
from analysis.errors import AnalysisError
from tests.published import curve

START = datetime.date(2020, 1, 1)
DAYS = np.array([0, 300, 700, 1100, 150, 450, 600, 950])  # four of the pilot's, then the others'
U = np.array([1.0, 1.2, 1.0, 1.4, 0.5, 2.0, 0.8, 1.0])


def circulation(x, u=U, days=DAYS):
    x = np.reshape(x, (len(u), -1))
    return [
        replace(
            curve(f"L{n}", range(x.shape[1]), x[n], u[n]),
            date=START + datetime.timedelta(days=int(days[n])),
            is_repeat=n == 0,
            is_monitoring=0 < n < 4,
        )
        for n in range(len(u))
    ]


def analysed(labs, trials=0, settings=None, **model):
    return analyse(labs, Settings(artefact=ArtefactModel(**model), trials=trials, **settings or {}))


X = np.array([10.0, 12.1, 13.2, 16.4, 11.0, 13.5, 12.2, 15.1])


@pytest.mark.parametrize(("scale", "common"), [(1, 0), (1e-9, 0), (1e9, 0), (1, 1e6)])
def test_drift_is_least_squares_on_the_whole_covariance_matrix(scale, common):
    found = analysed(
        circulation(X * scale + common, U * scale),
        drift=True,
        u_systematic=0.8 * scale,
        reference_date=START,
    )
    years, varying = DAYS / 365.25, np.sqrt(U[:4] ** 2 - 0.8**2)
    (slope, _), spread = np.polyfit(years[:4], X[:4], 1, w=1 / varying, cov="unscaled")
    drift = found.corrected.allowance.artefacts[0].drift
    assert (drift.per_year.item(), drift.u_per_year.item()) == pytest.approx(
        (slope * scale, np.sqrt(spread[0, 0]) * scale), rel=1e-9, abs=0
    )

    measured = np.diag(U**2)
    measured[:4, :4] = 0.8**2 + np.diag(varying**2)
    gain = np.r_[np.polyfit(years[:4], np.eye(4), 1, w=1 / varying)[0], np.zeros(4)]
    # The weights are formed at the results' mean date, day 430, and the values quoted for day 0.
    correcting = (np.eye(8) - np.outer(years - 430 / 365.25, gain))[[0, 4, 5, 6, 7]]
    quoting = (np.eye(8) - np.outer(years, gain))[[0, 4, 5, 6, 7]]
    covariance = correcting @ measured @ correcting.T
    share = np.linalg.solve(covariance, np.ones(5))
    share /= share.sum()
    deviating = np.eye(5) - share
    final = found.equivalence
    assert final.reference.n.item() == 5
    assert (final.reference.value.item() - common) / scale == pytest.approx(share @ quoting @ X)
    quoted = quoting @ measured @ quoting.T
    assert final.reference.u.item() / scale == pytest.approx(np.sqrt(share @ quoted @ share))
    assert final.u[:, 0] / scale == pytest.approx(np.sqrt(np.diag(quoted)))
    assert final.d[:, 0] / scale == pytest.approx(deviating @ correcting @ X, abs=1e-9)
    assert final.u_d[:, 0] / scale == pytest.approx(
        np.sqrt(np.diag(deviating @ covariance @ deviating.T)), rel=1e-9
    )


@pytest.mark.parametrize("method", ["weighted-mean", "mean"])
@pytest.mark.parametrize("u_instability", [None, 0.7])
@pytest.mark.slow
def test_with_drift_the_intervals_cover_95_percent(method, u_instability):
    """Each of 20,000 points is a comparison whose artefact grows by 3 a year from zero."""
    random, n = np.random.default_rng(11), 20_000
    errors = random.normal(size=(8, n)) * U[:, None]
    errors[:4] = random.normal(0, 0.8, n) + errors[:4] * np.sqrt(1 - (0.8 / U[:4, None]) ** 2)
    x = 3 * DAYS[:, None] / 365.25 + errors + random.normal(0, u_instability or 0, (8, n))
    found = analysed(
        circulation(x),
        settings={"method": method, "coverage_factor": 1.96},
        drift=True,
        u_systematic=0.8,
        u_instability=u_instability,
    )
    drift, reference = found.corrected.allowance.artefacts[0].drift, found.equivalence.reference
    assert drift.reference_date == START + datetime.timedelta(days=430)
    within = [
        np.abs(reference.value - 3 * 430 / 365.25) <= 1.96 * reference.u,
        np.abs(drift.per_year - 3) <= 1.96 * drift.u_per_year,
        ~reference.inconsistent,
        *(np.abs(found.equivalence.en) <= 1),
    ]
    assert np.mean(within, axis=1) == pytest.approx([0.95] * 8, abs=0.006)


def test_the_systematic_part_does_not_enter_the_slope():
    u = np.where(np.arange(8) < 4, np.hypot(0.3, 50), U)
    slopes = [
        analysed(circulation(X, u), drift=True, **part).corrected.allowance.artefacts[0].drift
        for part in ({"u_systematic": 50}, {"u_repeat": 0.3})
    ]
    expected = 0.3 / (np.std(DAYS[:4] / 365.25) * 2)
    assert [one.u_per_year.item() for one in slopes] == pytest.approx([expected] * 2)


def test_each_repeats_weather_enters_the_slope_and_the_pressure_at_assembly_does_not():
    site = Conditions(elevation_m=500, distance_mm=300)
    labs = [replace(one, points=(0.0, 1e5), conditions=site) for one in circulation(np.c_[X, X])]
    found = analysed(labs, settings={"pressure": PressureModel()}, drift=True, u_repeat=0.3)
    varying = np.hypot(0.3, 0.91e-6 * np.hypot(9.2, 0.6) * np.array([0, 1e5]))
    drift = found.corrected.allowance.artefacts[0].drift
    assert drift.u_per_year == pytest.approx(varying / (np.std(DAYS[:4] / 365.25) * 2))


def test_a_curves_arbitrary_zero_is_no_drift():
    x = np.array([0.0, 1, 4]) + np.array([0, 50, -20, 90, 7, 8, 9, 10])[:, None]
    found = analysed(circulation(x), settings={"offset": "mean"}, drift=True, u_repeat=0.1)
    assert found.corrected.allowance.correction == pytest.approx(np.zeros((5, 3)), abs=1e-12)


def test_instability_is_added_once_and_makes_agreement_inconclusive():
    labs = [
        curve(n, [0], x, u) for n, x, u in [("A", 0, 1), ("B", 1, 4), ("C", 14, 2), ("D", 0, 3)]
    ]
    found = analysed(labs, u_instability=3)
    widened = analyse([replace(m, u=np.hypot(m.u, 3)) for m in labs], Settings(trials=0))
    assert found.equivalence.u_d == pytest.approx(widened.equivalence.u_d)
    assert [one.agreement for one in found.verdicts] == [
        "inconclusive",
        "agrees",
        "disagrees",
        "agrees",
    ]


def test_the_simulation_has_the_instability_in_it():
    labs = [curve(name, [0], x, 1) for name, x in [("A", 0), ("B", 4), ("C", -1)]]
    widened = analyse([replace(m, u=np.hypot(m.u, 3)) for m in labs], Settings(trials=2000))
    found = analysed(labs, trials=2000, u_instability=3)
    assert [t.q.item() for t in found.monte_carlo] == [t.q.item() for t in widened.monte_carlo]


@pytest.mark.parametrize("drift", [False, True])
def test_instability_from_scatter_is_the_repeats_standard_deviation(drift):
    found = analysed(circulation(X, np.ones(8)), drift=drift, instability_from_scatter=True)
    residuals = X[:4] - np.polyval(np.polyfit(DAYS[:4], X[:4], int(drift)), DAYS[:4])
    assert found.corrected.allowance.artefacts[0].u_instability.item() == pytest.approx(
        np.sqrt((residuals**2).sum() / (3 - drift))
    )


@pytest.mark.parametrize(("day", "warned"), [(1370, False), (1380, True), (-280, True)])
def test_a_slope_carried_far_outside_the_repeats_is_warned_of(day, warned):
    """The repeats span 1100 days, and a quarter of that is 275."""
    date = START + datetime.timedelta(days=day)
    late = analysed(circulation(X, days=[*DAYS[:-1], day]), drift=True, u_repeat=0.5)
    quoted = analysed(circulation(X), drift=True, u_repeat=0.5, reference_date=date)
    for found in (late, quoted):
        assert (f"carried to {date}" in " ".join(found.warnings)) == warned


def test_a_flagged_value_of_a_repeat_does_not_enter_the_slope():
    def slopes(wild, **settings):
        labs = circulation(np.c_[X, 2 * X, 3 * X] + np.outer(np.eye(8)[2], [wild, 0, 0]))
        labs[2] = replace(labs[2], included=np.array([False, True, True]))
        found = analysed(labs, settings=settings, drift=True, u_repeat=0.5)
        return found.corrected.allowance.artefacts[0].drift.per_year

    kept = [0, 1, 3]
    assert slopes(50)[0] == pytest.approx(np.polyfit(DAYS[kept] / 365.25, X[kept], 1)[0])
    assert slopes(50, offset="mean") == pytest.approx(slopes(0, offset="mean"))


def test_repeats_that_fit_no_line_are_warned_of():
    def warned(x):
        return "about their line" in " ".join(analysed(circulation(x), drift=True).warnings)

    assert (warned(X), warned(X + 9 * np.eye(8)[1])) == (False, True)


@pytest.mark.parametrize(
    ("labs", "model", "settings", "words"),
    [
        (circulation(X)[:1] + circulation(X)[4:], {}, {}, "at least 2 dates, but there is 1"),
        (circulation(X, days=[0] * 8), {}, {}, "at least 2 dates"),
        ([*circulation(X), curve("N", [0], 1, 1)], {}, {}, "N has no date"),
        ([*circulation(X), replace(curve("N", [7], 1, 1), date=START)], {}, {}, "fewer than the 2"),
        (circulation(X), {"u_systematic": 1.0}, {}, "leaves no room"),
        (circulation(X), {"u_repeat": 1.1}, {}, "leaves no room"),
        (circulation(X), {"u_repeat": 0.1, "u_systematic": 0.1}, {}, "both"),
        (circulation(X), {"drift": False}, {}, "neither"),
        (circulation(X), {"drift": False, "u_instability": 1}, {}, "is a monitoring measurement"),
        (circulation(X), {"u_instability": 1, "instability_from_scatter": True}, {}, "and also"),
        (circulation(X), {}, {"method": "median"}, "corrects for drift.*independent results"),
    ],
)
def test_what_makes_no_sense_is_refused(labs, model, settings, words):
    with pytest.raises(AnalysisError, match=words):
        analysed(labs, settings=settings, **{"drift": True, **model})
