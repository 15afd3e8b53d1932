"""Exports that failed in 0.2.0, though nothing was wrong with the results."""

import pytest

from comparisons import models as m
from comparisons.actions import reports, series, uploads
from tests.comparisons.world import BUDGET, DAY, World, work

pytestmark = pytest.mark.django_db


def made(export):
    work()
    export.refresh_from_db()
    return export.status, export.error


def test_a_series_that_is_another_ones_loop_needs_no_analysis_of_its_own():
    world = World().submit_all()
    protocol = world.series.as_protocol()
    loop = series.add_series(world.pilot, world.comparison, name="Second", protocol=protocol)
    for name in "PB":
        upload = world.stage(name, 100, series=loop)
        uploads.commit_upload(world.users[name], upload, measured_on=DAY, budget=BUDGET)
    world.settings(linking={"r": 0.5, "series": ["Second"]})
    world.analyse()
    assert made(reports.start_export(world.pilot, world.comparison, format="html")) == ("done", "")
    issued = world.issue(reason="Time is up.")
    issued.exports.exclude(format="html").update(status=m.Status.CANCELLED)
    assert made(issued.exports.get(format="html")) == ("done", "")


def test_a_draft_whose_results_do_change_names_the_series_and_can_be_tried_again():
    world = World().submit_all()
    world.analyse()
    export = reports.start_export(world.pilot, world.comparison, format="html")
    world.revise("A", 7)
    status, error = made(export)
    assert (status, f"of {world.series} have changed meanwhile" in error) == ("failed", True)
    world.analyse()
    world.client("P").post(f"/api/v1/exports/{export.pk}/retry/")
    assert made(export) == ("done", "")


@pytest.mark.slow
def test_a_control_character_in_a_data_sets_name_stops_no_file():
    world = World().submit_all()
    world.submit("A", 1, label="sec\x01ond\x0b\x1b\uffff")
    assert m.Submission.objects.filter(label__contains="\x01").exists()
    issued = world.issue(reason="Time is up.")
    assert {one.format: made(one) for one in issued.exports.all()} == dict.fromkeys(
        reports.REPORT_FORMATS, ("done", "")
    )
