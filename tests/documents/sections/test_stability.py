"""Monitoring and the short report, against closed forms."""

import datetime

import numpy as np
import pytest

from documents.errors import InputError
from documents.protocol.file import protocol_from
from documents.reports.short import short_report
from documents.reports.structure import Table
from documents.results.dossier import Dossier, Record, SeriesRecord
from documents.sections.stability import stability

ANGLES = np.linspace(-1000, 1000, 21)
CURVES = protocol_from(
    {"unit": "arcsec", "point_unit": "arcsec", "pressure": {}, "analysis": {"offset": "mean"}}
).as_json()


def record(name, month, points, value, u, **conditions):
    count = len(points)
    figures = {
        "points": list(points),
        "value": list(value),
        "u": [u] * count,
        "dof": [None] * count,
        "included": [True] * count,
    }
    return Record(
        name=name,
        participant=name,
        figures=figures,
        measured_on=datetime.date(2024, month, 1),
        conditions=conditions,
    )


def monitoring(month, pressure, change=0.0):
    value = (0.91e-6 * (pressure - 1000) + change) * ANGLES + month
    return record(
        f"M{month}",
        month,
        ANGLES.tolist(),
        value.tolist(),
        0.003,
        distance_mm=300,
        pressure_hpa=pressure,
        u_pressure_hpa=2,
    )


def test_weather_is_no_instability_and_gives_back_the_sensitivity():
    found = stability([monitoring(1, 990), monitoring(2, 1020), monitoring(3, 1005)], CURVES)
    assert found.headline == "The pilot's 3 measurements agree within their uncertainties."
    assert "c = 0.910 ppm/hPa" in found.figures[-1].caption


def test_a_change_is_found_and_its_uncertainty_has_only_the_terms_that_do_not_cancel():
    found = stability([monitoring(1, 990), monitoring(2, 1020, change=2e-5)], CURVES)
    assert "seems to have changed" in found.headline
    _, d, wide, *_ = found.listings[0].values()[0]
    u_slope = np.sqrt(2 * (0.91 * 2) ** 2 + (0.1 * 30) ** 2) * 1e-6
    assert (abs(d), wide) == pytest.approx(
        (0.02, 2 * np.sqrt(2 * 0.003**2 + (1000 * u_slope) ** 2))
    )


def dossier(*months):
    series = SeriesRecord(
        name="S",
        protocol=protocol_from({"unit": "nm"}).as_json(),
        records=[record("A", 5, [None], [20], 4), record("Other", 5, [None], [777], 4)],
        monitoring=[
            record(f"M{month}", month, [None], [10 + month], month / 2) for month in months
        ],
    )
    return Dossier(title="T", edition="", dated=datetime.date(2025, 1, 1), series=[series])


def test_the_short_report_uses_the_monitoring_on_either_side():
    report = short_report(dossier(1, 2, 8, 9), "A")
    table = [block for block in report.blocks if isinstance(block, Table)][-1]
    wide = 2 * np.sqrt(4**2 + ((1 + 4) / 2) ** 2 + 6**2 / 12)
    assert table.listing.values() == [pytest.approx([20, 12, 18, 5, wide, 5 / wide])]
    assert "Other" not in " ".join(report.texts())


def test_without_monitoring_there_is_no_short_report():
    with pytest.raises(InputError, match="monitoring measurement"):
        short_report(dossier(), "A")


def pilot(month, value, u=1, points=(None,)):
    found = record(f"M{month}", month, points, np.broadcast_to(value, len(points)).tolist(), u)
    return found.model_copy(update={"participant": "P"})


def test_a_significant_drift_is_never_called_stable_though_no_difference_shows_it():
    values, months = [0, 0, 0, 1.35, 2.7, 2.7, 2.7], range(1, 8)
    records = [pilot(month, value) for month, value in zip(months, values, strict=True)]
    found = stability(records, protocol_from({"unit": "nm"}).as_json())
    *steps, (name, rate, wide, _, verdict, _) = found.listings[0].values()
    years = [(one.measured_on - records[0].measured_on).days / 365.25 for one in records]
    (slope, _), spread = np.polyfit(years, values, 1, w=np.ones(7), cov="unscaled")
    assert {step[4] for step in steps} == {"stable"}
    assert (name, verdict) == ("Drift per year", "changed")
    assert (rate, wide) == pytest.approx((slope, 2 * np.sqrt(spread[0, 0])))
    assert "the drift is more than the uncertainties explain" in found.headline


def test_one_labelled_point_that_drifts_is_not_made_stable_by_the_others():
    labels, content = list("abcdefgh"), protocol_from({"unit": "nm"}).as_json()
    found = stability(
        [pilot(1, 0, points=labels), pilot(9, 3.2 * np.eye(8)[0], points=labels)], content
    )
    assert found.headline.startswith("No change is certain")


def test_an_error_common_to_a_curve_is_no_change_of_the_artefact():
    """Where u is small, the offset brings in the error from where it is large."""
    u = np.hypot(0.01, ANGLES / 1000)
    content = protocol_from({"unit": "nm", "analysis": {"offset": "mean"}}).as_json()

    def headline(size):
        records = [pilot(1, 0, points=ANGLES.tolist()), pilot(9, size * u, points=ANGLES.tolist())]
        for one in records:
            one.figures["u"] = u.tolist()
        return stability(records, content).headline

    assert headline(2).startswith("No change is certain")
    assert "seems to have changed" in headline(8)
