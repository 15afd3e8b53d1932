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
