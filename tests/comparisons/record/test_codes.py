"""With codes, neither an order nor a sentence gives a code away."""

import json
import re

import pytest

from comparisons import models as m
from comparisons.actions import circulation, comparisons, reports, submissions
from tests.comparisons.record.reading import printed, quick_world, text_of
from tests.comparisons.world import DAY, day

pytestmark = pytest.mark.django_db
CODES = {"Pilotia": "Lab 500", "Alpha": "Lab 900", "Beta": "Lab 100", "Gamma": "Lab 700"}
VALUES = {"Pilotia": 0, "Alpha": 1, "Beta": 0.5, "Gamma": 6}
KINDS = {
    "value": {},
    "drift": {"artefact": {"drift": True}},
    "measurands": {"measurands": {"short": {}, "long": {}}},
}


def history(kind, order=("Alpha", "Beta", "Gamma"), suffix=""):
    """Draft A has names and Draft B has codes. All is done in `order`."""
    world = quick_world(order, suffix=suffix, **KINDS[kind])
    pilot, comparison = world.pilot, world.comparison
    comparisons.edit_participant(
        pilot, world.labs["P"], name="Pilotia", full_name="", has_left=False
    )
    world.labs["Pilotia"], world.users["Pilotia"] = world.labs.pop("P"), world.users.pop("P")
    for name, code in CODES.items():
        comparison.participants.filter(name=name).update(code=code)
    comparisons.edit_comparison(pilot, comparison, instructions="Alpha sends it to Pilotia.")
    turns = [world.labs[name] for name in order]
    circulation.plan_loop(
        pilot, comparison, participants=turns, starts_on=DAY, days_each=9, days_to_report=9
    )

    def table(value):
        if kind == "measurands":
            return f"measurand,value,u\nshort,{value},1\nlong,{value},1"
        return value

    for name in ("Pilotia", *order):
        details = {"conditions": {"instrument": "An interferometer"}} if name == "Pilotia" else {}
        measured_on = day(int(CODES[name][4]))
        budget = {} if name in ("Pilotia", "Beta") else {"budget": []}
        world.submit(name, table(VALUES[name]), measured_on=measured_on, **details, **budget)
    for offset in (20, 30, 40):
        wrong = world.submit(
            "Pilotia", table(offset / 100), kind=m.Kind.MONITORING, measured_on=day(offset)
        )
    submissions.withdraw(pilot, wrong.submission, reason="Pilotia was too warm.")
    for name in order[:: -1 if suffix else 1]:
        world.revise(
            name, table(VALUES[name] + 0.25), measured_on=day(int(CODES[name][4])), budget=[]
        )
    draft = world.issue(reason="Alpha is on leave.")
    for name in order:
        if name != "Gamma":
            reports.approve(world.users[name], draft)
    reports.comment(world.users["Gamma"], draft, text="Our value is the high one.")
    reports.edit_report_text(
        pilot, comparison, use_codes=True, introduction="Pilotia is the pilot."
    )
    submissions.exclude(pilot, world.submission("Gamma"), reason="Gamma used another mirror.")
    return world, world.issue("draft-b", "Gamma disagrees, and does not answer.")


@pytest.mark.parametrize("kind", KINDS)
def test_no_sentence_gives_a_code_away(kind):
    world, report = history(kind)
    dossier = report.content()
    assert not re.search(
        "|".join(CODES), dossier.model_dump_json(exclude={"laboratories", "pilot"})
    )
    assert not re.search(r"Lab \d", " ".join([*dossier.decisions, dossier.instructions]))
    assert "Draft A, version 1 was approved by 2 laboratories." in " ".join(dossier.decisions)
    assert "Lab 700: Lab 700 used another mirror." in printed(world, report)
    assert (dossier.schedule, dossier.comments) == ([], [])

    # Only the pilot monitors and describes its instrument, and the cover names it.
    series = dossier.series[0]
    of_pilot = [*series.monitoring, *series.pilot_measurements]
    assert {one.participant for one in of_pilot} == {"Pilot"}
    assert not {one.sha256 for one in of_pilot} & {one.sha256 for one in series.records}
    assert {one.figures["value"][0] for one in of_pilot} == {0.2, 0.3}  # and not its result
    with_names = world.comparison.reports.get(stage=m.Stage.DRAFT_A)
    assert "uses only the monitoring" in printed(world, report)
    assert "uses only the monitoring" not in printed(world, with_names)
    assert "An interferometer" not in report.dossier
    assert not re.search(r'Lab 500 \(|"pilot":"Lab|Lab 500 is|Lab 500 was too', report.dossier)
    page = bytes(report.page.data).decode()
    for part in re.split(r"</(?:p|li|tr|figcaption|div)>|\. ", page):
        if "data-plot" not in part:
            assert not ("Lab 500" in part and re.search("(?i)pilot|repeats|monitor", part)), part
    if kind != "drift":  # whose correction follows from the date
        assert str(day(9)) not in report.dossier

    # The site shows the report's remark beside it, so that must name nobody either.
    assert "Gamma" not in report.reason
    log = text_of(world.client("Alpha").get(f"/comparisons/{world.comparison.pk}/log/"))
    assert "Gamma disagrees" not in log
    assert world.comparison.log.filter(summary__contains="Gamma disagrees").exists()


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_order_of_entry_leaves_no_trace(kind):
    def rounded(report):
        return json.loads(report.dossier, parse_float=lambda text: round(float(text), 8) + 0.0)

    _, first = history(kind)
    _, second = history(kind, ("Gamma", "Alpha", "Beta"), "-2")
    assert rounded(first) == rounded(second)


def test_a_hand_over_and_an_earlier_name_give_nothing_away():
    world = quick_world(["Alpha", "Beta"]).submit_all()
    world.revise("Beta", 3, "Beta mistyped.")
    world.analyse()
    world.revise("P", 1)
    pilot, comparison = world.pilot, world.comparison
    reports.edit_report_text(pilot, comparison, use_codes=True)
    comparisons.edit_participant(
        pilot, world.labs["Beta"], name="Bet", full_name="", has_left=False
    )
    comparisons.hand_over(pilot, comparison, participant=world.labs["Alpha"], reason="Alpha can.")
    world.pilot = world.users["Alpha"]
    dossier = world.issue().content()
    assert not re.search("Alpha|Bet", dossier.model_dump_json(exclude={"laboratories", "pilot"}))
    assert not re.search(r"Lab \d", " ".join([*dossier.decisions, *dossier.series[0].remarks]))
    assert dossier.series[0].remarks == [
        "The record does not show that an earlier pilot was blind in this series.",
        "The pilot had fixed its own result before it first saw another laboratory's in this "
        "series.",
    ]
