"""Organising a comparison on its pages: laboratories, settings, notices and deleting a trial."""

import pytest
from django.urls import reverse

from comparisons import models as m
from comparisons.actions import circulation, reports
from documents.calculators.design import DESIGN
from tests.comparisons.measurand_world import post, rows, with_results, without_results
from tests.comparisons.world import DAY, World, day, work
from workbench.actions import save_calculation


def test_a_table_of_laboratories_and_one_button_invite_all(outbox):
    world = World("", measuring=False)
    table = "P;;;1;2024-01-01;2024-01-20\nA;Institute A;a@example.org;2;1.2.2024;2024-02-20\nB"
    bad = post(world, "comparison-laboratory-table", world.comparison, table=f"{table}\nC;;c@")
    assert "Line 4, “C”, e-mail: “c@” is not an e-mail address." in bad.text
    assert "Institute A" in bad.text
    for _ in range(2):
        post(world, "comparison-laboratory-table", world.comparison, table=table)
    turns = m.Slot.objects.values_list("participant__name", "loop", "starts_on__month")
    assert list(turns) == [("P", 1, 1), ("A", 2, 2)]
    page = post(world, "comparison-invite-all", world.comparison).text
    assert [one.to for one in outbox] == [["a@example.org"]]
    assert (page.count("/join/"), page.count("Sent")) == (1, 1)
    assert "still works" in post(world, "comparison-invite-all", world.comparison).text
    m.Invitation.objects.all().delete()
    made = world.client("P").post(reverse("api:comparison-invite-all", args=[world.comparison.pk]))
    assert ["/join/" in one["link"] for one in made.json()] == [True, True]


@pytest.mark.parametrize(
    ("table", "added"),
    [
        ("A, Institute A, a@example.org\nB,Institute B\nC", []),
        ("A, East;\nB, West", ["A, East", "B, West"]),
        ("A, East\n1,5", ["1,5", "A, East"]),
    ],
)
def test_columns_between_commas_do_not_become_one_name(db, table, added):
    world = World("", measuring=False)
    page = post(world, "comparison-laboratory-table", world.comparison, table=table).text
    names = world.comparison.participants.exclude(name="P").values_list("name", flat=True)
    assert (sorted(names), "not with commas" in page) == (added, not added)


def test_only_that_kinds_settings_appear(db):
    world = World("")
    for kind, is_shown in (("value", False), ("separate", False), ("curve", True)):
        post(world, "series-kind", kind=kind)
        page = world.client("P").get(reverse("series-edit", args=[world.series.pk])).text
        for word in ("air pressure", "points", "Offset"):
            assert (word in page) == is_shown, (kind, word)


def test_nobody_is_late_once_the_measurements_are_over(db):
    world = with_results()
    labs = list(world.labs.values())
    circulation.plan_loop(
        world.pilot,
        world.comparison,
        participants=labs,
        starts_on=DAY,
        days_each=9,
        days_to_report=9,
    )

    def late():
        return (
            world.client("A")
            .get(reverse("circulation", args=[world.comparison.pk]))
            .text.count(">Late<")
        )

    assert late() == 4
    circulation.receive_artefact(world.pilot, labs[2].slots.get(), received_on=day(20))
    assert late() == 2
    world.issue()
    assert late() == 0


def test_only_the_last_abandoned_preview_leaves_a_banner(db):
    empty = without_results()

    def banners():
        return (
            empty.client("A")
            .get(empty.labs["A"].get_absolute_url())
            .text.count("but not submitted")
        )

    for value in (1, 2, 3):
        empty.stage("A", rows(value))
    assert banners() == 1
    empty.submit("A", rows(4))
    assert banners() == 0


def test_a_trial_can_be_deleted_until_measuring_starts(db):
    kept, trial = World("A").submit_all(), World("A", measuring=False, suffix="2")
    counts = (
        m.StoredFile.objects.count(),
        m.AuditEntry.objects.filter(comparison=kept.comparison).count(),
    )
    trial.submit("P", 1)
    trial.submit("A", 2, by="P")
    trial.analyse()
    reports.start_export(trial.pilot, trial.comparison, format="xlsx")
    work()
    options = {"n": 4, "m": 3}
    calculation = save_calculation(
        trial.pilot,
        tool=DESIGN,
        name="Mine",
        laboratory=trial.labs["P"],
        options=options,
        files={},
        outcome=DESIGN.run(options, {}),
    )
    reply = trial.client("P").post(
        reverse("comparison-remove", args=[trial.comparison.pk]), follow=True
    )
    assert "The comparison is deleted." in reply.text
    assert list(m.Comparison.objects.all()) == [kept.comparison]
    assert (m.StoredFile.objects.count(), m.AuditEntry.objects.count()) == counts
    calculation.refresh_from_db()
    assert calculation.laboratory is None
    assert "can no longer do this" in post(kept, "comparison-remove", kept.comparison).text
