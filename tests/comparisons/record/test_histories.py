"""Random histories of a comparison, each checked after every step against an independent model.

For a longer search, with other histories each time: KEYCOMP_TEST_HISTORIES=200 pytest <this file>
"""

import os
import re

import pytest
from django.contrib.auth.models import AnonymousUser
from django.core import mail
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, rule, run_state_machine_as_test

from comparisons import access
from comparisons import models as m
from comparisons.actions.archives import import_archive
from comparisons.exporting.archives import archive_parts
from comparisons.exporting.dossier import compile_dossier
from comparisons.exporting.pages import harmless, stored_page
from comparisons.status.standing import Standing
from documents.archive.package import pack
from tests.comparisons.record.people import LABORATORIES, PEOPLE, People, labs, numbers, pick
from tests.comparisons.record.reading import plain_text
from tests.comparisons.record.sentences import ALL, SAID, Reader

pytestmark = pytest.mark.usefixtures("outbox")


class Histories(People):
    def __init__(self):
        super().__init__()
        self.log = []

    @initialize(absent=st.sets(labs, max_size=3), issues=st.sampled_from([0, 0, 1, 1, 2]))
    def begin(self, absent, issues):
        for lab in LABORATORIES:
            if lab not in absent:
                self.submit(None, lab)
        for _ in range(issues):
            self.issue(None)

    def addresses(self):
        """For each kind of page or resource, one for each thing."""
        model, comparison, series = self.model, self.comparison, self.series
        things = {
            "revisions/{}": self.revisions,
            "revisions/{}/file": self.revisions,
            "submissions/{}": [one.pk for one in model.results],
            "uploads/{}": m.Upload.objects.values_list("pk", flat=True).reverse(),
            "runs/{}": m.Run.objects.values_list("pk", flat=True).order_by("pk"),
            "reports/{}": self.pages,
            "requests/{}": [one.pk for one in model.changes if one.state],
        }
        found = [[f"/{path.format(pk)}/" for pk in pks] for path, pks in things.items() if pks]
        found += [[f"/{path}/"] for path in (comparison, series, f"{series}/stability")]
        found += [[f"/api/v1{path}" for path in paths] for paths in found]
        found += [[f"/{comparison}/{page}/"] for page in ("log", "reports")]
        found += [[f"/api/v1/{name}/"] for name in ("audit-entries", "comments", "submissions")]
        if self.pages:
            found.append([f"/api/v1/reports/{pk}/content/" for pk in self.pages])
        return found

    @rule(person=st.sampled_from([None] * 6 + PEOPLE), kind=st.integers(0, 25), number=numbers)
    def look(self, person, kind, number=0):
        self.open(self.person(person), pick(pick(self.addresses(), kind), number))

    def open(self, person, address):
        model = self.model
        model.step += 1
        reply = self.client(person).get(address)
        self.check_reply(person, reply)
        # These show what follows from other laboratories' figures, without the figures themselves.
        if reply.status_code == 200 and "/runs/" in address:
            assert model.members[person] == model.pilot
            model.sees_everything()
        if reply.status_code == 200 and "/stability/" in address:
            monitoring = [one for one in model.results if one.is_monitoring and one.stands]
            model.sees(model.pilot, [one.laboratory for one in monitoring])

    @invariant()
    def nobody_sees_what_they_may_not(self):
        """By the product's filters for everybody, and on a few pages for one person in turn."""
        model = self.model
        others = [one for one in PEOPLE if model.members.get(one) != model.pilot]
        for person in others:
            user, own = self.users.get(person, AnonymousUser()), model.members.get(person)
            allowed = {
                m.Revision: {pk for pk, (lab, _) in self.revisions.items() if lab == own},
                m.IssuedReport: {one.pk for one in model.issues if model.may_read(person, one)},
                m.ChangeRequest: {
                    one.pk
                    for one in model.changes
                    if one.state and model.was_there(person, one.step)
                },
            }
            for kind, pks in allowed.items():
                assert set(access.visible(kind, user).values_list("pk", flat=True)) == pks, person
        person, addresses = pick(others, model.step), self.addresses()
        for _ in range(3):
            self.open(person, pick(addresses, model.step * 7)[-1])
        for message in mail.outbox:
            assert not re.search(r"7\d\d\.\d{3}71|why\d{1,3}x", message.subject + message.body)
        mail.outbox.clear()

    @invariant()
    def nothing_is_lost(self):
        stored = m.Revision.objects.select_related("submission", "file")
        assert {one.pk for one in stored} == self.revisions.keys()
        for one in stored:
            lab, value = self.revisions[one.pk]
            assert (one.submission.participant_id, one.figures["value"]) == (self.pk[lab], [value])
            assert str(value).encode() in bytes(one.file.data)
        log = list(m.AuditEntry.objects.order_by("pk").values())
        assert log[: len(self.log)] == self.log
        self.log = log
        reports = m.IssuedReport.objects.values_list("pk", "dossier", "page__data")
        assert {pk: (dossier, bytes(page)) for pk, dossier, page in reports} == self.pages

    @invariant()
    def a_report_would_be_true(self):
        Reader(self.model, self.dossier(), self.codes).check()

    def an_archive_keeps_the_record(self):
        archive = pack(archive_parts(m.Comparison.objects.get(pk=self.world.comparison.pk)))
        invitation = import_archive(self.users["administrator"], file=("archive.zip", archive))
        copy = invitation.participant.comparison
        assert compile_dossier(Standing(copy)).model_dump() == self.dossier().model_dump()
        assert [stored_page(one) for one in copy.reports.order_by("pk")] == [
            harmless(page.decode()) for _, page in self.pages.values()
        ]

    def check_issued(self, reader, report):
        reader.check()
        assert reader.series.result["reference"]["value"] == [
            pytest.approx(self.model.issues[-1].analysis.reference)
        ]
        page = plain_text(bytes(report.page.data).decode())
        for _, sentence in reader.said:
            assert plain_text(sentence) in page
        assert ("No result has been revised or withdrawn." in page) == (not self.model.changes)


@pytest.mark.slow
def test_random_histories():
    wanted = int(os.environ.get("KEYCOMP_TEST_HISTORIES", 0))
    options = settings(
        max_examples=wanted or 6,
        stateful_step_count=50 if wanted else 25,
        derandomize=not wanted,
        phases=[Phase.generate],  # shrinking one would take an hour
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Histories, settings=options)


def a_pilot_that_answers_for_others(h):
    h.paste_a_table(None, {"P", "EAST"})
    h.submit(None, "NORTH", marked=True, blunder=20)
    h.submit(None, "EAST", by_pilot=True)
    h.monitor(None)
    h.withdraw(None, 0)
    yield h.issue(None)
    h.remove_a_member(None, 2)  # of EAST
    h.approve(None, "EAST")
    h.comment(None, "NORTH")
    h.decide_what_counts(None, 0, grant=False)
    yield h.submit(None, "NORTH")
    yield h.answer(None, 0, objects=True)
    h.submit(None, "P")
    yield h.answer(None, 0, objects=True, but={"EAST"})
    h.submit(None, "P")
    h.answer(None, 0, but={"NORTH"})
    yield h.go_on(None, 0)
    h.submit(None, "EAST")
    h.answer(None, 0)
    h.decide_what_counts(None, 0, grant=True)
    h.change_the_method(None)
    h.rename(None, "NORTH", "SOUTH")
    h.wait(28)
    yield h.issue(None)
    h.record_the_committee(None)
    h.switch_codes(None)
    h.hand_over(None, "CENTRAL")
    h.invite(None, "EAST", 0)
    yield h.issue(None)
    yield h.publish(None)


def a_laboratory_that_leaves_without_an_answer(h):
    for lab in LABORATORIES:
        h.submit(None, lab)
    h.analyse(None)
    h.submit(None, "P")
    h.withdraw(None, 3)
    yield h.issue(None)
    h.approve(None, "EAST")
    h.submit(None, "EAST")
    h.answer(None, 0, but={"CENTRAL"})
    h.go_on(None, 0)
    h.withdraw(None, 0)
    h.answer(None, 0)
    yield h.leave_or_return(None, "CENTRAL")
    h.comment("central", "CENTRAL")
    h.hand_over(None, "EAST")
    h.submit(None, "P")
    h.answer(None, 0)
    yield h.issue(None, again=True, without_reason=True)
    h.comment(None, "NORTH")
    h.issue(None)
    for _ in range(2):  # the final report is refused until the method is that of Draft B again
        h.change_the_method(None)
        h.issue(None)
    yield


def a_pilot_that_only_previews(h):
    h.preview(None, "EAST")
    h.submit(None, "P")
    h.submit(None, "EAST")
    yield h.analyse(None)


def pilots_that_take_turns(h):
    h.paste_a_table(None, {"EAST", "NORTH"})
    h.hand_over(None, "EAST")
    yield h.analyse(None)
    h.remove_a_member(None, 1)  # of NORTH
    h.invite(None, "CENTRAL", 0)
    h.hand_over(None, "CENTRAL")
    yield h.submit(None, "CENTRAL")
    yield h.switch_codes(None)
    h.hand_over(None, "EAST")
    yield h.issue(None)


def a_blunder_under_codes(h):
    h.switch_codes(None)
    for lab in LABORATORIES:
        h.submit(None, lab, blunder=20 * (lab == "CENTRAL"))
    h.decide_what_counts(None, 0, grant=True)
    yield h.issue(None)
    h.submit(None, "CENTRAL")
    h.answer(None, 0)
    yield h.issue(None, again=True)


@pytest.mark.slow
def test_chosen_histories_have_every_sentence():
    SAID.clear()
    for history in (
        a_pilot_that_answers_for_others,
        a_laboratory_that_leaves_without_an_answer,
        a_pilot_that_only_previews,
        pilots_that_take_turns,
        a_blunder_under_codes,
    ):
        h = Histories()
        try:
            for _ in history(h):
                h.nobody_sees_what_they_may_not()
                h.nothing_is_lost()
                h.a_report_would_be_true()
            h.an_archive_keeps_the_record()
        finally:
            h.teardown()
    assert set(ALL) - SAID.keys() == set()
