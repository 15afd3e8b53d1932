"""A page says why a button is missing, and what it says is what the actions enforce."""

import inspect
from collections import defaultdict

import pytest
from django.db import transaction
from django.db.models import ProtectedError
from django.http import Http404
from django.urls import reverse

from comparisons import models as m
from comparisons.actions import submissions
from comparisons.actions.base import Refused
from comparisons.operations import OPERATIONS
from comparisons.operations.base import RESOURCES
from comparisons.status.offers import OFFERS, offered, why_not
from tests.comparisons.views.walk import leave, main_part, pages, stages
from tests.comparisons.world import DAY, World

pytestmark = pytest.mark.django_db

# How the actions word a refusal for the stage or the role.
REFUSALS = ("do this", "has left the comparison", "has not started yet", "only the pilot can")
FILE = ("result.csv", b"value,u\n1,1")
ARGUMENTS = {
    "file": FILE,
    "received_on": DAY,
    "dispatched_on": DAY,
    "reason": "A reason.",
    "published": True,
    "damaged": False,
}


def is_let_through(route, user, target):
    """Whether the action accepts the role and the stage, whatever it makes of its input."""
    operation = OPERATIONS[route]
    parameters = list(inspect.signature(operation.action).parameters.values())[2:]
    needed = [p.name for p in parameters if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    try:
        with transaction.atomic():
            operation.action(user, target, **{name: ARGUMENTS.get(name, "") for name in needed})
            transaction.set_rollback(True)
    except Http404:
        return False
    except Refused as refusal:
        return not any(words in str(refusal) for words in REFUSALS)
    except (AttributeError, TypeError, ValueError, KeyError, ProtectedError):
        pass  # it has got as far as the blank input, or as the records of a later stage
    return True


@pytest.mark.slow
def test_a_button_is_offered_exactly_when_its_action_is_allowed():
    world = World("AL").submit_all()
    world.plan_loop()
    submissions.withdraw(world.users["L"], world.submission("L"), reason="A fault.")
    report, run = world.issue(reason="Time is up."), world.analyse()
    leave(world, "L")
    wrong = []
    for stage in m.Stage.values:
        m.Comparison.objects.update(stage=stage)
        for who, laboratory in world.labs.items():
            laboratory.refresh_from_db()
            targets = {
                "comparison": world.comparison,
                "participant": laboratory,
                "slot": laboratory.slots.get(),
                "series": world.series,
                "submission": world.submission(who),
                "run": run,
                "report": report,
                "export": report.exports.first(),
            }
            for route in OFFERS:
                kind = RESOURCES[OPERATIONS[route].on][0]
                if (who, kind) == ("L", "submission"):
                    continue  # it is withdrawn, and its page says that
                allowed = is_let_through(route, world.users[who], targets[kind])
                if allowed != (route in offered(stage, laboratory)):
                    wrong.append((stage, who, route, allowed))
    assert not wrong, str(wrong)


@pytest.mark.slow
def test_a_page_explains_each_button_that_it_shows_at_another_stage():
    seen, unexplained = defaultdict(dict), []
    for world, stage, things in stages():
        for who in "PACL":
            for name, page in pages(world, things, who).items():
                seen[who, name][stage] = page
    for (who, name), by_stage in seen.items():
        me = m.Participant.objects.get(name=who)
        ever = {route for page in by_stage.values() for route in page.routes if route in OFFERS}
        for stage, page in by_stage.items():
            hindered = ever - offered(stage, me)
            assert not hindered & page.routes, (who, name, stage)
            # Before the first draft there is nothing to comment on, and no place for the buttons.
            if name == "reports" and stage in (m.Stage.SET_UP, m.Stage.MEASURING):
                hindered &= {"comparison-reports", "comparison-publish"}
            unexplained += [
                (who, name, stage, route)
                for route in hindered
                if OFFERS[route].doing not in page.text
            ]
    assert not unexplained, str(unexplained)

    def text(who, name, stage):
        return seen[who, name][stage].text

    assert "Only the pilot can plan the circulation" in text("A", "circulation", "measuring")
    assert "cannot upload results until measuring has started." in text(
        "A", "participant", "set-up"
    )
    assert "no longer add laboratories, because Draft A has" in text("P", "laboratories", "final")
    assert "has left the comparison. It cannot submit" in text("L", "participant", "measuring")
    assert "your laboratory has no result" in text("C", "reports", "draft-a")
    assert "read the final report" in text("A", "participant", "final")


def test_the_explanations_do_not_tell_a_laboratory_that_it_is_excluded():
    world = World().submit_all()

    def read():
        things = {"submission": world.submission("A")}
        return {name: page.text for name, page in pages(world, things, "A").items()}

    before = read()
    assert "Only the pilot can change which results are excluded" in before["submission"]
    submissions.exclude(world.pilot, world.submission("A"), reason="Far out.")
    submissions.withdraw(world.users["B"], world.submission("B"), reason="A fault.")
    world.analyse()
    assert read() == before


def test_a_form_that_would_be_refused_is_not_shown_but_one_that_was_sent_is_kept():
    world = World().submit_all()
    world.issue()
    address = reverse("comparison-participants", args=[world.comparison.pk])
    page = main_part(world.client("P").get(address))
    assert "You can no longer add laboratories, because Draft A has been issued." in page.text
    assert "<form" not in page.source
    sent = main_part(world.client("P").post(address, {"name": "Latecomer"}))
    assert "You can no longer do this, because Draft A has been issued." in sent.text
    assert 'value="Latecomer"' in sent.source
    outsider = World.user("O", "")
    world.users["O"] = outsider
    assert world.client("O").get(address).status_code == 404


def test_back_from_the_upload_form_leads_to_a_page_that_one_may_open():
    world = World()
    for who, expected in (("A", world.labs["A"]), ("P", world.series)):
        page = world.client(who).get(reverse("series-uploads", args=[world.series.pk])).text
        assert f'<a href="{expected.get_absolute_url()}">Back</a>' in page


def test_buttons_that_are_missing_for_one_reason_share_a_sentence():
    routes = ["comparison-sections", "comparison-reports", "series-edit", "series-tables"]
    assert why_not(routes, "final", m.Participant(is_pilot=True)) == (
        "You can no longer write the report, issue a report or change the settings, because the "
        "final report has been issued. You can no longer import a table, because Draft A has been "
        "issued."
    )
