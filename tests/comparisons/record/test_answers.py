"""Consents, approvals and comments: whose they are, their deadlines, and who may give them."""

import datetime
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.db import connection
from django.utils import timezone

from comparisons import models as m
from comparisons.actions import accounts, comparisons, reports, review, submissions
from comparisons.actions.base import Refused
from comparisons.actions.reminders import send_due_reminders
from comparisons.status.history import History
from tests.comparisons.record.reading import (
    clock,
    post,
    printed,
    quick_world,
    remove_members,
    text_of,
)
from tests.comparisons.world import client_of

pytestmark = pytest.mark.django_db
BY_ALL = "with the other participants' consent"


@pytest.fixture
def wait():
    with clock() as forward:
        yield forward


def at_draft_a(names="AB"):
    world = quick_world(names).submit_all()
    return world, world.issue()


def edit(world, old, **fields):
    fields = {"name": old, "full_name": "", "has_left": False, **fields}
    comparisons.edit_participant(world.pilot, world.labs[old], **fields)


def receivers(outbox, world):
    addresses = {address for message in outbox for address in message.to}
    outbox.clear()
    return "".join(name for name, user in world.users.items() if user.email in addresses)


def test_consent_that_everybody_gave_is_printed_as_that():
    world, _ = at_draft_a()
    request = world.revise("A", 2).request
    for name in "PB":
        submissions.answer_request(world.users[name], request, agrees=True)
    assert f"after Draft A, {BY_ALL}. Reason: A slip." in printed(world, world.issue())


def test_answers_that_the_pilot_recorded_are_printed_as_such(outbox):
    world, draft = at_draft_a()
    request = world.revise("P", 2).request
    outbox.clear()
    remove_members(world, "AB")
    assert receivers(outbox, world) == "AB"
    assert "p (P) has removed you from A in K1." in text_of(world.client("A").get("/"))
    for name in "AB":
        submissions.answer_request(world.pilot, request, agrees=True, participant=world.labs[name])
    reports.approve(world.pilot, draft, participant=world.labs["A"])
    edit(world, "P", name="Q")  # the record must not depend on today's names
    edit(world, "A", name="P")
    world.users["Q"] = world.pilot
    text = printed(world, world.issue())
    assert BY_ALL not in text
    assert "was approved by" not in text
    for words in (
        "without any other laboratory's own consent. The pilot recorded the consent on behalf of "
        "B and P.",
        "The pilot recorded the approval of Draft A, version 1 on behalf of P.",
        "The pilot removed a member of B.",
    ):
        assert words in text


def test_the_pilot_can_record_the_answer_of_a_laboratory_whose_accounts_are_disabled():
    world, _ = at_draft_a()
    page = f"/comparisons/{world.comparison.pk}/reports/"
    offer = "Record the approval of a laboratory"
    assert offer not in text_of(world.client("P").get(page))
    User.objects.filter(username="a").update(is_active=False)
    assert offer in text_of(world.client("P").get(page))


def test_what_the_pilot_did_to_anothers_result_is_printed_as_such(outbox):
    world = quick_world("ABC").submit_all()
    submissions.withdraw(world.pilot, world.submission("C"), reason="By telephone.")
    world.issue()
    outbox.clear()
    request = submissions.withdraw(world.pilot, world.submission("A"), reason="By letter.")
    assert receivers(outbox, world) == "PAB"
    for name in "PB":
        submissions.answer_request(world.users[name], request, agrees=True)
    text = printed(world, world.issue())
    assert "before Draft A, entered by the pilot. Reason: By telephone." in text
    assert "with the consent of B and P. The pilot made this request, not the laboratory." in text


def test_a_participant_cannot_answer_for_a_laboratory_without_members():
    world, draft = at_draft_a()
    request = world.revise("P", 2).request
    remove_members(world, "B")
    with pytest.raises(Refused, match="answers for itself"):
        reports.approve(world.users["A"], draft, participant=world.labs["B"])
    b = world.labs["B"].pk
    approval = post(world, "A", f"reports/{draft.pk}/approvals", participant=b)
    consent = post(world, "A", f"requests/{request.pk}/answer", participant=b, answer="agree")
    assert (approval.status_code, consent.status_code) == (409, 409)
    assert (m.Approval.objects.count(), m.Consent.objects.count()) == (0, 0)


@pytest.mark.slow
def test_after_the_deadline_the_pilot_can_go_on(wait, outbox):
    world, _ = at_draft_a("ABC")
    request = world.revise("A", 2).request
    due_on, path = (
        timezone.localdate() + datetime.timedelta(days=14),
        f"requests/{request.pk}/go-on",
    )
    submissions.answer_request(world.users["B"], request, agrees=True)
    wait(14)
    assert post(world, "P", path, reason="Time is up").status_code == 409
    wait(1)
    for name in "PC":
        page = world.client(name).get(world.comparison.get_absolute_url())
        assert f"The deadline was {due_on}." in text_of(page)
    assert post(world, "P", path).status_code == 400
    outbox.clear()
    assert post(world, "P", path, reason="Time is up").json()["state"] == "carried"
    assert "C" in receivers(outbox, world)
    assert world.submission("A").current == request.revision
    text = printed(world, world.issue())
    assert BY_ALL not in text
    assert (
        f"with the consent of B and P. There was no answer from C by the deadline of {due_on}. "
        "The pilot went on without it, and gave as its reason: “Time is up”."
    ) in text


def test_a_request_of_0_2_0_needs_a_deadline_first(wait):
    world, _ = at_draft_a()
    request = world.revise("A", 2).request
    m.ChangeRequest.objects.update(answers_due_on=None)
    wait(100)
    with pytest.raises(Refused, match="no deadline"):
        submissions.go_on_without_answers(world.pilot, request, reason="Late.")
    path, today = f"requests/{request.pk}/deadline", timezone.localdate()
    assert post(world, "P", path, answers_due_on="2020-01-01").status_code == 400
    assert post(world, "P", path, answers_due_on=str(today)).status_code == 200
    wait(1)
    assert submissions.go_on_without_answers(world.pilot, request, reason="Late.").took_effect


def test_reminders_go_once_to_those_who_have_not_answered(wait, outbox):
    world, draft = at_draft_a("ABC")
    request = world.revise("A", 2).request
    for name in "PB":
        submissions.answer_request(world.users[name], request, agrees=True)
    for name in "AC":
        reports.approve(world.users[name], draft)
    outbox.clear()
    assert (
        post(world, "P", f"comparisons/{world.comparison.pk}/remind-of-answers").status_code == 200
    )
    assert receivers(outbox, world) == "BC"
    sent = {}
    for days in range(1, 32):
        wait(1)
        send_due_reminders()
        sent[days] = receivers(outbox, world)
    assert {days: who for days, who in sent.items() if who} == {11: "C", 15: "C", 25: "B", 29: "B"}


@pytest.mark.parametrize(("days", "words"), [(28, "had not passed"), (29, "Answers were due by")])
def test_the_report_says_who_did_not_answer_a_draft(wait, days, words):
    world, draft = at_draft_a("ABC")
    reports.approve(world.users["A"], draft)
    reports.comment(world.users["B"], draft, text="We doubt it.")
    wait(days)
    text = printed(world, world.issue("draft-b", "We must finish."))
    assert (
        "Draft A, version 1 was approved by A. There were comments but no approval from B. There "
        "was no answer from C."
    ) in text
    assert words in text


def test_a_hand_over_can_complete_a_request():
    world = quick_world()
    for name in "AB":
        world.submit(name, 1)
    world.issue()
    request = world.revise("A", 2).request
    submissions.answer_request(world.users["B"], request, agrees=True)
    comparisons.hand_over(world.pilot, world.comparison, participant=world.labs["B"], reason="Ill")
    world.pilot = world.users["B"]
    text = printed(world, world.issue())
    assert "with the consent of B." in text
    assert "The pilot's role was handed over from P to B. Reason: Ill." in text


@pytest.mark.slow
def test_comments_have_replies_and_reach_the_public_only_as_a_summary():
    world, draft = at_draft_a()
    comment = reports.comment(world.users["A"], draft, text="CONFIDENTIAL doubt")
    reply = post(world, "P", f"comments/{comment.pk}/replies", text="CONFIDENTIAL answer").json()
    assert post(world, "B", f"comments/{reply['id']}/replies", text="Yes").json()["reply_to"] == (
        comment.pk
    )
    assert post(world, "B", f"comments/{comment.pk}/resolve").status_code == 404
    assert post(world, "P", f"comments/{reply['id']}/resolve").status_code == 409
    steps = [("P", "resolve"), ("A", "reopen"), ("A", "resolve")]
    assert [
        post(world, who, f"comments/{comment.pk}/{step}").json()["resolved_by"]
        for who, step in steps
    ] == [world.labs["P"].pk, None, world.labs["A"].pk]
    review.summarise_comments(world.pilot, world.comparison, comment_summary="One doubt was met.")
    assert "One doubt" not in world.client("A").get("/api/v1/comparisons/").text

    text = printed(world, world.issue("draft-b", "Time is up."))
    assert all(w in text for w in ("CONFIDENTIAL doubt", "Reply of P", "resolved by A"))
    final = world.issue("final")
    reports.publish(world.pilot, world.comparison, published=True)
    public = text_of(client_of(None).get(final.get_absolute_url()))
    assert "The drafts received 1 comment." in public
    assert "The pilot's summary of the comments: One doubt was met." in public
    assert "CONFIDENTIAL" not in public + final.dossier


@pytest.mark.slow
def test_a_laboratory_that_has_left_reads_nothing_later_and_has_no_say(outbox):
    world = quick_world("ABC")
    for name in "PAB":
        world.submit(name, 1)
    first = world.issue(reason="C is late.")
    earlier = reports.comment(world.users["C"], first, text="Before")
    late = world.submit("C", 5, reason="Late.").request
    link = accounts.invite(world.users["C"], world.labs["C"])
    edit(world, "C", has_left=True)
    late.refresh_from_db()
    link.refresh_from_db()
    assert (late.state, link.is_valid) == ("cancelled", False)
    refused = [
        post(world, "C", f"reports/{first.pk}/comments", text="x"),
        post(world, "C", f"reports/{first.pk}/approvals"),
        post(world, "C", f"comments/{earlier.pk}/replies", text="x"),
        post(world, "C", f"comments/{earlier.pk}/resolve"),
        post(world, "C", f"participants/{world.labs['C'].pk}/invitations"),
    ]
    assert [reply.status_code for reply in refused] == [409] * 5

    outbox.clear()
    reports.comment(world.users["A"], first, text="LATER")
    reports.approve(world.users["A"], first)
    second = world.issue(reason="LATER")
    request = world.revise("A", 2, "LATER").request
    assert "C" not in receivers(outbox, world)
    assert "The pilot recorded that C has left the comparison." in printed(world, second)
    client = world.client("C")
    assert client.get(first.get_absolute_url()).status_code == 200
    for hidden in (second, request, second.exports.first()):
        for prefix in ("", "/api/v1"):
            assert client.get(prefix + hidden.get_absolute_url()).status_code == 404
    paths = [f"/comparisons/{world.comparison.pk}/{page}" for page in ("", "reports/", "log/")]
    paths += [f"/api/v1/{kind}/" for kind in ("reports", "comments", "requests", "audit-entries")]
    seen = "".join(text_of(client.get(path)) for path in [*paths, first.get_absolute_url()])
    assert ("Before" in seen, "LATER" in seen, "version 2" in seen) == (True, False, False)
    assert client.get("/api/v1/approvals/").json()["results"] == []
    offers = ("Upload a result", "Invite a member")
    assert "C has left the comparison." in text_of(client.get(paths[0]))
    assert not any(offer in seen for offer in offers)

    edit(world, "C", has_left=False)
    assert client.get(second.get_absolute_url()).status_code == 200
    assert all(offer in text_of(client.get(paths[0])) for offer in offers)


def test_a_table_does_not_bring_back_a_laboratory_that_has_left():
    world = quick_world()
    edit(world, "B", has_left=True)
    path = f"series/{world.series.pk}/tables"
    upload = post(world, "P", path, pasted="lab,value,u\nA,1,1\nB,2,1").json()
    reply = post(world, "P", f"uploads/{upload['id']}/import")
    assert (reply.status_code, "B has left" in reply.text) == (409, True)
    assert not m.Submission.objects.exists()


def test_the_moment_of_leaving_is_recovered_from_an_old_log():
    world = quick_world()
    edit(world, "A", name="Y", has_left=True)
    edit(world, "B", name="A", has_left=True)
    edit(world, "A", name="Z", has_left=True)
    entries = world.comparison.log.filter(action="edit-participant").order_by("pk")
    expected = [None, entries[0].created_at, entries[1].created_at]
    m.Participant.objects.update(left_at=None)
    laboratories = list(m.Participant.objects.all())
    assert list(map(History(world.comparison, laboratories).left_at, laboratories)) == expected
    migration = import_module("comparisons.migrations.0005_true_record")
    migration.date_departures(apps, SimpleNamespace(connection=connection))
    assert [one.left_at for one in m.Participant.objects.all()] == expected
