"""The report says that the pilot was blind only where the log shows it."""

import pytest
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from comparisons import models as m
from comparisons.actions import accounts, comparisons, imports, series, submissions, uploads
from comparisons.exporting.dossier import compile_dossier
from comparisons.status.standing import Standing
from tests.comparisons.record.reading import printed, quick_world, remove_members
from tests.comparisons.test_access import RULES, address, readable
from tests.comparisons.world import DAY, day

pytestmark = pytest.mark.django_db
BLIND, NOT_BLIND = "had fixed its own result", "had not fixed its own result"


def remarks(world):
    world.analyse()
    world.comparison.refresh_from_db()
    return " ".join(compile_dossier(Standing(world.comparison)).series[0].remarks)


def table(world, content):
    return imports.stage_table(world.pilot, world.series, file=("all.csv", content.encode()))


def hand_over(world, name):
    comparisons.hand_over(world.pilot, world.comparison, participant=world.labs[name], reason="Ill")
    world.pilot = world.users[name]


def as_in_0_2_0(world):
    QuerySet(m.AuditEntry).filter(comparison=world.comparison, action="create").update(after={})


def test_a_pilot_that_pastes_all_results_at_once_was_not_blind():
    world = quick_world()
    imports.import_table(world.pilot, table(world, "lab,value,u\nP,1,1\nA,2,1\nB,3,1"))
    text = printed(world, world.issue(reason="No budgets."))
    assert BLIND not in text
    assert "It entered its own result together with other laboratories'" in text


@pytest.mark.parametrize(
    "preview",
    [
        lambda world: table(world, "lab,value,u\nA,2,1\nB,3,1"),
        lambda world: world.stage("A", 2, by="P"),
        lambda world: world.stage("P", "lab,value,u\nA,2,1\nB,3,1"),
        lambda world: world.stage("P", "lab,value,u\nA,2,1"),
    ],
    ids=["table", "for another", "table as its own", "another's file as its own"],
)
def test_a_preview_counts_although_nothing_was_submitted(preview):
    world = quick_world()
    uploads.discard_upload(world.pilot, preview(world))
    text = remarks(world.submit_all())
    assert (BLIND in text, NOT_BLIND in text) == (False, True)


def test_a_table_that_cannot_be_read_leaves_it_open():
    world = quick_world()
    table(world, "lab,value,U\nA,2,1\nB,3,1\nB,x,y")
    text = remarks(world.submit_all())
    assert (BLIND in text, NOT_BLIND in text) == (False, False)
    assert "does not show that it was blind" in text


def test_a_table_of_its_own_result_alone_does_not_count():
    world = quick_world()
    world.submit("A", 1)
    imports.import_table(world.pilot, table(world, "lab,value,u\nP,1,1"))
    assert not m.FirstSight.objects.exists()
    assert f"The pilot P {BLIND}" in remarks(world)


@pytest.mark.parametrize(
    "path",
    [
        "/series/{s}/stability/",
        "/api/v1/series/{s}/stability/",
        "/revisions/{r}/",
        "/revisions/{r}/file/",
        "/api/v1/revisions/{r}/",
        None,
    ],
)
def test_after_a_hand_over_the_earlier_monitoring_is_another_laboratorys(path):
    world = quick_world()
    for offset in (0, 9):
        revision = world.submit("P", 5, kind=m.Kind.MONITORING, measured_on=day(offset))
    assert world.client("P").get(f"/series/{world.series.pk}/stability/").status_code == 200
    assert not m.FirstSight.objects.exists()
    hand_over(world, "A")
    if path:
        assert (
            world.client("A").get(path.format(s=world.series.pk, r=revision.pk)).status_code == 200
        )
    assert f"The pilot A {NOT_BLIND if path else BLIND}" in remarks(world.submit_all())


@pytest.mark.slow
def test_no_route_shows_a_new_pilot_a_value_unrecorded(cached_sign_in):
    world = quick_world(measurands={"short": {}, "long": {}})
    cells = "measurand,value,u\nshort,7654.3,1\nlong,7654.3,1"
    things = {"comparison": world.comparison, "series": world.series}
    things |= {"monitoring": world.submit("P", cells, kind=m.Kind.MONITORING)}
    things |= {"participant": world.labs["B"], "revision": world.submit("B", cells)}
    world.submit("P", cells, measured_on=day(1))
    things |= {"submission": world.submission("B"), "run": world.analyse()}
    things["measurands-run"] = things["run"]
    hand_over(world, "A")
    client, shown = world.client("A"), []
    for name, _, kind in RULES:
        if kind in things or (name.endswith("-list") and "analyse" not in name):
            with transaction.atomic():
                if "7654" in readable(client.get(address(name, things.get(kind)))):
                    assert m.FirstSight.objects.filter(pilot=world.labs["A"]).exists(), name
                    shown.append(name)
                transaction.set_rollback(True)
    assert {"revision", "run", "what-if", "api:run-result"} <= set(shown)


def test_the_issue_page_counts_because_it_tells_of_verdicts():
    world = quick_world().submit_all()
    world.analyse()
    hand_over(world, "A")
    world.client("A").get(f"/comparisons/{world.comparison.pk}/reports/new/")
    assert m.FirstSight.objects.filter(pilot=world.labs["A"]).exists()


def test_nothing_is_said_of_a_pilot_that_took_over_after_draft_a():
    world = quick_world().submit_all()
    world.issue()
    hand_over(world, "A")
    text = remarks(world)
    assert (f"The pilot P {BLIND}" in text, "The pilot A" in text) == (True, False)


def test_a_member_who_moves_to_the_pilot_brings_its_knowledge():
    world = quick_world()
    world.submit("A", 1)
    remove_members(world, "A")
    accounts.accept_invitation(
        accounts.invite(world.pilot, world.labs["P"]), lambda: world.users["A"]
    )
    world.submit("P", 1)
    assert "does not show that it was blind" in remarks(world)


def test_what_the_pilot_could_still_choose_is_said():
    world = quick_world().submit_all()
    spare = world.submit("P", 7, label="spare").submission
    assert "It had 2 results, and could still choose which one counts." in remarks(world)
    submissions.withdraw(world.pilot, spare, reason="It fits less well.")
    assert "It withdrew a result afterwards." in remarks(world)


def test_results_of_another_series_are_mentioned():
    world = quick_world()
    second = m.Series.objects.create(
        comparison=world.comparison, name="Second", protocol=world.series.protocol
    )
    uploads.commit_upload(world.pilot, world.stage("A", 1, "P", series=second), measured_on=DAY)
    assert "may have seen their results for another series" in remarks(world.submit_all())


def test_an_old_log_does_not_show_blindness():
    world = quick_world().submit_all()
    assert BLIND in remarks(world)
    as_in_0_2_0(world)
    text = remarks(world)
    assert BLIND not in text
    assert f"submitted its own result on {timezone.localdate()}. The record does not show" in text


def test_an_old_log_that_calls_a_common_table_blind_is_not_believed():
    world = quick_world()
    imports.import_table(world.pilot, table(world, "lab,value,u\nP,1,1\nA,2,1"))
    as_in_0_2_0(world)
    QuerySet(m.FirstSight).update(own_result_fixed=True)
    assert "together with other laboratories'" in remarks(world)


def test_a_result_that_a_split_takes_away_was_not_the_one_that_was_fixed():
    world = quick_world()
    world.submit("P", 1, measured_on=day(20))
    world.submit("A", 1)
    world.analyse()
    series.split_series(
        world.pilot, world.comparison, series=[world.series], found_on=day(10), damage="Dropped"
    )
    world.submit("P", 1)
    assert remarks(world).startswith(
        f"This series ends on {day(10)}. Damage was found on {day(10)}: Dropped. No good "
        f"monitoring was on record when the series was split. The pilot P {NOT_BLIND}"
    )


@pytest.mark.parametrize("is_seen", [True, False])
def test_after_a_split_only_results_that_existed_at_the_first_sight_count_as_seen(is_seen):
    world = quick_world()
    world.submit("A", 1)
    if not is_seen:
        world.analyse()
    world.submit("B", 1, measured_on=day(20))
    if is_seen:
        world.analyse()
    series.split_series(
        world.pilot, world.comparison, series=[world.series], found_on=day(10), damage="Dropped"
    )
    world.series = world.comparison.series.get(split_from=world.series)
    world.submit("P", 1, measured_on=day(30))
    (text,) = compile_dossier(Standing(world.comparison)).series[1].remarks
    assert (NOT_BLIND in text, "may have seen" in text) == (is_seen, not is_seen)


def test_a_member_who_moves_brings_what_its_laboratory_had_only_previewed():
    world = quick_world()
    world.stage("A", 1)
    remove_members(world, "A")
    accounts.accept_invitation(
        accounts.invite(world.pilot, world.labs["P"]), lambda: world.users["A"]
    )
    world.submit("P", 1)
    world.submit("B", 1)
    assert "does not show that it was blind" in remarks(world)
