"""Two people at once. tests/system/test_postgresql.py runs these on PostgreSQL too."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.urls import reverse

from comparisons import jobs
from comparisons import models as m
from comparisons.actions import accounts, reports, runs, submissions, uploads
from comparisons.actions.base import Refused
from comparisons.tasks import compute_run
from tests.comparisons.world import BUDGET, DAY, World

pytestmark = pytest.mark.django_db(transaction=True)


def at_once(*actions):
    """The outcome of each, a refusal included."""
    start = threading.Barrier(len(actions))

    def run(action):
        start.wait()
        try:
            return action()
        except Refused as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))


def commit(world, upload, **details):
    return lambda: uploads.commit_upload(
        world.users["A"],
        m.Upload.objects.get(pk=upload.pk),
        measured_on=DAY,
        budget=BUDGET,
        **details,
    )


def test_revisions_at_once_are_all_kept():
    world = World().submit_all()
    at_once(
        *(
            commit(world, world.stage_revision("A", value), reason="Again.")
            for value in (11, 12, 13, 14)
        )
    )
    history = list(world.submission("A").revisions.all())
    assert [one.number for one in history] == [1, 2, 3, 4, 5]
    assert sorted(one.figures["value"][0] for one in history) == [1, 11, 12, 13, 14]
    assert world.submission("A").current == history[-1]


def test_one_upload_committed_twice_is_one_revision():
    world = World()
    first, second = at_once(*[commit(world, world.stage("A", 5))] * 2)
    assert first == second == m.Revision.objects.get()


def test_two_first_results_do_not_both_count():
    world = World()
    outcomes = at_once(*(commit(world, world.stage("A", value)) for value in (5, 6)))
    assert sorted(type(one).__name__ for one in outcomes) == ["Refused", "Revision"]
    assert m.Upload.objects.filter(closed_at=None).count() == 1  # the other's file is still there


@pytest.mark.parametrize("attempt", range(4))
def test_an_upload_during_the_change_to_draft_a(attempt):
    world = World().submit_all()
    world.analyse()
    actions = [
        commit(world, world.stage_revision("A", 50), reason="Late."),
        lambda: reports.issue_report(world.pilot, world.comparison, stage="draft-a"),
    ]
    at_once(*actions[:: (-1) ** attempt])
    revision = m.Revision.objects.get(number=2)
    if report := m.IssuedReport.objects.first():
        assert revision.request.is_open
        assert (
            world.submission("A").current.number
            == report.content().series[0].records[1].revision
            == 1
        )
    else:
        assert world.submission("A").current == revision


@pytest.mark.parametrize("route", ["report-comments", "comparison-reports", "series-uploads"])
def test_a_double_click(route):
    world = World().submit_all()
    draft = world.issue()
    pk, model, fields = {
        "report-comments": (draft.pk, m.Comment, {"text": "Once."}),
        "comparison-reports": (world.comparison.pk, m.IssuedReport, {"stage": "draft-a"}),
        "series-uploads": (world.series.pk, m.Upload, {"pasted": "value,u\n1,1", "kind": "result"}),
    }[route]
    before, url = model.objects.count(), reverse(route, args=[pk])
    clients = [world.client("P") for _ in range(2)]
    first, second = at_once(
        *(lambda client=client: client.post(url, {**fields, "once": "same"}) for client in clients)
    )
    assert first["Location"] == second["Location"]
    assert model.objects.count() == before + 1


def test_the_last_two_consents_at_once_carry_the_request():
    world = World().submit_all()
    world.issue()
    pk = submissions.withdraw(world.users["A"], world.submission("A"), reason="Fault.").pk
    at_once(
        *(
            lambda name=name: submissions.answer_request(
                world.users[name], m.ChangeRequest.objects.get(pk=pk), agrees=True
            )
            for name in "PB"
        )
    )
    assert not world.submission("A").stands


def test_an_invitation_opened_twice_admits_one():
    world = World()
    invitation = accounts.invite(world.pilot, world.labs["A"])
    at_once(
        *(
            lambda name=name: accounts.accept_invitation(invitation, lambda: World.user(name))
            for name in "XY"
        )
    )
    assert world.labs["A"].memberships.count() == 2


def test_a_run_started_and_delivered_twice_is_computed_once():
    world, computed = World().submit_all(), []
    first, second = at_once(*[lambda: runs.start_run(world.pilot, m.Series.objects.get())] * 2)
    assert first == second

    def counting(run, progress):
        computed.append(run.pk)
        return compute_run(run, progress)

    at_once(*[lambda: jobs.perform(m.Run, first.pk, counting)] * 2)
    assert (computed, m.Run.objects.get().status) == ([first.pk], "done")
