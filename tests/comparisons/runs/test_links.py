"""Drift and linking on the site, where repeats are monitoring and loops are series."""

import json

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.urls import reverse

from comparisons import models as m
from comparisons.actions import archives, reports, runs, series, uploads
from comparisons.actions.base import Refused
from comparisons.forms.series import SeriesForm
from comparisons.runs.inputs import RunInputs
from documents.archive.verify import verify
from documents.protocol.file import overridden
from tests.comparisons.world import BUDGET, World, day, work

pytestmark = pytest.mark.django_db


def save_settings(world, **changes):
    form = SeriesForm(user=world.pilot, target=world.series)
    shown = {field.name: field.value() for field in form if field.value() not in (None, False)}
    reply = world.client("P").post(reverse("series-edit", args=[world.series.pk]), shown | changes)
    world.series.refresh_from_db()
    return reply


@pytest.fixture
def drifting():
    world = World()
    for name, offset, value in (("P", 0, 0), ("A", 100, 1.5), ("B", 300, 3)):
        world.submit(name, value, measured_on=day(offset))
    for offset in (0, 200, 400):  # the first is the pilot's result once more
        world.submit("P", offset // 100, kind=m.Kind.MONITORING, measured_on=day(offset))
    assert save_settings(world, artefact__drift="on", artefact__u_repeat="0,1").status_code == 302
    return world


@pytest.fixture
def linked():
    world = World().submit_all()
    world.other = series.add_series(
        world.pilot, world.comparison, name="Second", protocol=world.series.as_protocol()
    )
    for name, value in (("P", 100), ("B", 103)):
        upload = world.stage(name, value, series=world.other)
        uploads.commit_upload(world.users[name], upload, measured_on=day(9), budget=BUDGET)
    assert save_settings(world, linking__series=["Second"], linking__r="0.5").status_code == 302
    return world


def archived(world):
    export = reports.start_export(world.pilot, world.comparison, format="archive")
    work()
    export.refresh_from_db()
    return bytes(export.file.data)


def test_monitoring_gives_the_drift_and_puts_a_run_out_of_date(drifting):
    run = drifting.analyse()
    result = run.document()
    assert [entry["name"] for entry in result["participants"]] == ["P", "A", "B"]
    assert len(result["artefacts"][0]["repeats"]) == 3
    assert result["artefacts"][0]["drift"]["per_year"] == pytest.approx([3.6525])
    assert "Corrections for drift" in drifting.client("P").get(run.get_absolute_url()).text
    assert not verify(archived(drifting), "a.zip").differences
    drifting.submit("P", 5, kind=m.Kind.MONITORING, measured_on=day(500))
    assert run.is_out_of_date(RunInputs.of(drifting.series).fingerprint)


def test_a_linked_series_is_a_second_loop(linked):
    run = linked.analyse()
    result = run.document()
    assert [(e["name"], e["loop"]) for e in result["participants"]][2:4] == [
        ("B", linked.series.name),
        ("P (Second)", "Second"),
    ]
    # P and B lie evenly about the first loop's mean, so they carry nothing over.
    assert [loop["value"][0] for loop in result["loops"]] == pytest.approx([1, 101.5])
    pairs = linked.client("P").get(f"/api/v1/runs/{run.pk}/cross-checks/").json()["bilateral"]
    assert pairs["rows"][0][:2] == ["P minus A", pytest.approx(-1)]
    assert linked.other.sights.exists()
    assert "Reference value of each loop" in linked.client("P").get(run.get_absolute_url()).text


def test_a_report_has_each_result_in_one_analysis(linked):
    runs.start_run(linked.pilot, linked.other)
    work()
    first, second = linked.issue(reason="Time is up.").content().series
    assert (len(first.result["participants"]), second.result) == (5, None)
    assert second.analysed_in == first.name
    back = overridden(linked.other.as_protocol(), linking={"r": 0.5, "series": [first.name]})
    with pytest.raises(Refused, match="no links of its own"):
        series.edit_series(linked.pilot, linked.other, name="Second", protocol=back)


def test_a_link_survives_renaming_adopting_and_an_archive(linked):
    series.edit_series(linked.pilot, linked.other, name="New", protocol=linked.other.as_protocol())
    chosen = [linked.submission(name).pk for name in "PB"]
    runs.keep_what_if(linked.pilot, linked.series, reason="Doubt.", included=chosen, adopt=True)
    assert linked.series.protocol["linking"]["series"] == ["New"]
    run, data = linked.analyse(), archived(linked)
    assert [loop["n"] for loop in run.document()["loops"]] == [[2], [2]]
    assert not verify(data, "a.zip").differences
    administrator = User.objects.create_superuser("administrator")
    invitation = archives.import_archive(administrator, file=("a.zip", data))
    copy = invitation.participant.comparison.series.first()
    assert RunInputs.of(copy).fingerprint == run.fingerprint


def test_a_link_needs_another_series_in_the_same_unit(linked):
    with pytest.raises(Refused, match="must be another of the series"):
        linked.settings(linking={"series": ["Third"]})
    in_mm = overridden(linked.other.as_protocol(), unit="mm")
    series.add_series(linked.pilot, linked.comparison, name="Third", protocol=in_mm)
    with pytest.raises(Refused, match="same units"):
        linked.settings(linking={"series": ["Third"]})


def test_an_earlier_comparison_is_typed_in_and_shown_again():
    world = World().submit_all()
    typed = {"earlier__name": "K0", "earlier__r": "0", "earlier__results": "A; 0,5; 2; 1"}
    assert save_settings(world, **typed).status_code == 302
    stored = world.series.protocol
    save_settings(world)
    assert world.series.protocol == stored
    entries = world.analyse().document()["participants"]
    assert [entry["earlier"]["d"][0] for entry in entries] == pytest.approx([-0.5, 0.5, 1.5])
    assert "Line 1: Give an acronym" in save_settings(world, earlier__results="A; 1").text
    assert "This is missing" in save_settings(world, earlier__r="").text


def test_a_participant_is_not_told_these_settings(drifting):
    reply = drifting.client("A").get(f"/api/v1/series/{drifting.series.pk}/")
    assert reply.json()["protocol"] == {"unit": "nm"}


def test_a_coded_report_of_an_earlier_release_does_not_tell_whose_code_is_whose(drifting):
    reports.edit_report_text(drifting.pilot, drifting.comparison, use_codes=True)
    report = drifting.issue()
    code, stored = m.Participant.objects.get(name="B").code, json.loads(report.dossier)
    stored["series"][0]["result"]["settings"]["participants"][code]["laboratory"] = "B"
    with connection.cursor() as cursor:  # the model refuses any change to an issued report
        cursor.execute("UPDATE comparisons_issuedreport SET dossier = %s", [json.dumps(stored)])
    served = drifting.client("A").get(f"/api/v1/reports/{report.pk}/content/").json()
    assert served == json.loads(report.dossier) != stored
