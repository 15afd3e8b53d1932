"""Which of the pilot's measurements a short report uses, and what it says, by closed forms."""

import numpy as np
import pytest

from comparisons import models as m
from comparisons.exporting.dossier import compile_dossier
from comparisons.forms.series import SeriesForm
from comparisons.forms.uploads import CommitForm
from comparisons.status.standing import Standing
from documents.errors import InputError
from documents.reports.short import short_report
from documents.reports.structure import Table
from tests.comparisons.world import World, day

pytestmark = pytest.mark.django_db

MONITORING = m.Kind.MONITORING


def dossier_of(world):
    return compile_dossier(Standing(world.comparison))


def shown(dossier, name):
    """The table's row, and all the words."""
    report = short_report(dossier, name)
    tables = [block.listing for block in report.blocks if isinstance(block, Table)]
    (row,) = next(one for one in tables if one.key == "short").values()
    return row, " ".join(report.texts()).replace("\xa0", " ")


def drifting():
    world = World()
    world.submit("P", 0, measured_on=day(0), conditions={"instrument": "A laser comparator."})
    world.submit("A", 4, measured_on=day(31))
    world.submit("P", 8, kind=MONITORING, measured_on=day(60))
    return world


def test_the_pilots_own_result_is_its_measurement_before():
    dossier = dossier_of(drifting()).model_copy(update={"conclusions": "B is wrong."})
    row, text = shown(dossier, "A")
    assert row == pytest.approx([4, 0, 8, 0, 2 * np.sqrt(1 + 1 + 64 / 12), 0])
    assert "A laser comparator." in text
    conclusions = text.partition("Conclusions")[2]
    for words in ("A agrees", "D = 0.0 nm, with U(D) = 5.4 nm", "the artefact has changed"):
        assert words in conclusions
    assert "B is wrong" not in text


def test_the_conclusions_about_a_curve():
    world = World(unit="nm", point_unit="mm")
    for name, kind, days, bump in (
        ("P", "result", 0, 0),
        ("A", "result", 5, 9),
        ("P", MONITORING, 9, 0),
    ):
        world.submit(
            name, f"point,value,u\n0,0,1\n10,{bump},1\n20,0,1", kind=kind, measured_on=day(days)
        )
    text = " ".join(short_report(dossier_of(world), "A").texts()).replace("\xa0", " ")
    assert "at 1 of 3 points. |E_N| is largest at 10 mm, where D = 9.0 nm, with U(D) = 2.8" in text
    assert "show no change of the artefact" in text


def test_a_dossier_of_0_2_has_only_the_monitoring():
    dossier = dossier_of(drifting())
    dossier.series[0].pilot_measurements = []
    row, text = shown(dossier, "A")
    assert row[:4] == pytest.approx([4, 8, -4, 2 * np.sqrt(2)])
    assert "has not described its instrument" in text


@pytest.mark.parametrize("copied", [False, True])
def test_the_pilots_result_is_never_set_against_itself(copied):
    world = World()
    world.submit("P", 1)
    if copied:
        world.submit("P", 1, kind=MONITORING)
    with pytest.raises(InputError, match="needs a monitoring measurement"):
        short_report(dossier_of(world), "P")
    world.submit("P", 8, kind=MONITORING, measured_on=day(60), label="later")
    assert shown(dossier_of(world), "P")[0][:3] == [1, 8, -7]


@pytest.mark.parametrize("copied", [False, True])
def test_a_former_pilots_result_stays_secret(copied):
    world = World()
    world.submit("P", 7654, conditions={"instrument": "SECRET"})
    if copied:
        world.submit("P", 7654, kind=MONITORING)
    world.submit("A", 4, measured_on=day(31))
    world.submit("B", 6, measured_on=day(45))
    world.submit("P", 8, kind=MONITORING, measured_on=day(60), label="later")
    world.analyse()
    for name, is_pilot in (("P", False), ("B", True)):
        m.Participant.objects.filter(name=name).update(is_pilot=is_pilot)
    dossier = dossier_of(world)
    assert [7654] in [one.figures["value"] for one in dossier.series[0].pilot_measurements]
    row, text = shown(dossier, "A")
    assert row[:3] == [4, 6, -2]
    assert ("7654" in text, "SECRET" in text) == (False, False)


def test_only_the_pilot_is_asked_to_describe_its_instrument():
    world = World()
    forms = [CommitForm(user=world.users[name], target=world.stage(name, 1)) for name in "PA"]
    assert ["instrument" in form.fields for form in forms] == [True, False]


def test_the_pilots_own_result_gives_a_slope_against_pressure_too():
    world = World(unit="arcsec", point_unit="arcsec")
    for kind, pressure in ((m.Kind.RESULT, 990), (MONITORING, 1020)):
        curve = f"point,value,u\n0,0,0.01\n1000,{(pressure - 1000) / 1000},0.01"
        conditions = {"distance_mm": 300, "pressure_hpa": pressure}
        world.submit("P", curve, kind=kind, measured_on=day(pressure), conditions=conditions)
    slopes = [(one["pressure_hpa"], one["slope_ppm"]) for one in SeriesForm._slopes(world.series)]
    assert np.array(slopes) == pytest.approx(np.array([(990, -10), (1020, 20)]))
