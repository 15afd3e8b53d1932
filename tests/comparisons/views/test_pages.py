"""What holds for all pages."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.html import strip_tags

from comparisons import models as m
from comparisons.actions import circulation, comparisons, reports, runs, submissions
from tests.comparisons.test_access import RULES, address
from tests.comparisons.world import World

pytestmark = pytest.mark.django_db
MARKUP = "<img src=x onerror=alert(1)>'\""


def addresses(world, own, report=None, request=None):
    """Every page and API reading of the things that a comparison has many of."""
    submission = world.submission(own)
    things = {
        None: None,
        "comparison": world.comparison,
        "participant": world.labs[own],
        "series": world.series,
        "submission": submission,
        "revision": submission.current,
        "run": m.Run.objects.filter(series=world.series).first(),
        "slot": world.labs[own].slots.first(),
        "report": report,
        "request": request,
    }
    for name, _, kind in RULES:
        if (kind is None or things.get(kind)) and name not in ("api:schema", "readyz", "compare"):
            yield name, address(name, things[kind])


def query_counts(size):
    world = World([f"L{n}" for n in range(1, size)], suffix=f"-{size}").submit_all()
    world.plan_loop(days=1)
    for name in list(world.labs)[1:]:
        world.revise(name, 1)
        circulation.ask_to_check(world.pilot, world.labs[name])
    world.analyse()
    counts = {}

    def visit(stage, **things):
        for who in ("P", "L1"):
            client = world.client(who)
            for name, url in addresses(world, "L1", **things):
                with CaptureQueriesContext(connection) as queries:
                    client.get(url)
                counts[stage, who, name] = len(queries)

    visit("measuring")
    report = world.issue()
    request = submissions.withdraw(world.users["L2"], world.submission("L2"), reason="Fault.")
    for name in list(world.labs)[3:]:
        reports.comment(world.users[name], report, text="Fine.")
        reports.approve(world.users[name], report)
        submissions.answer_request(world.users[name], request, agrees=True)
    visit("draft", report=report, request=request)
    return counts


@pytest.mark.slow
def test_pages_take_as_many_queries_at_50_participants_as_at_5():
    few, many = query_counts(5), query_counts(50)
    assert many == few
    assert max(few.values()) > 0
    assert {page: count for page, count in few.items() if count > 30} == {}


@pytest.mark.slow
def test_users_text_stays_text_and_pages_have_no_script_of_their_own(outbox):
    world = World([MARKUP, "B"], grid={"points": [MARKUP, "b"]})
    comparisons.edit_comparison(
        world.pilot,
        world.comparison,
        identifier="K\r\nBcc: x@example.org",
        title=MARKUP,
        instructions=MARKUP,
    )
    world.plan_loop(days=1)
    for name in world.labs:
        world.submit(
            name,
            f"point\tvalue\tu\n{MARKUP}\t1\t1\nb\t2\t1",
            file=MARKUP,
            label=MARKUP,
            conditions={"reference_standard": MARKUP},
        )
    submissions.exclude(world.pilot, world.submission(MARKUP), reason=MARKUP)
    report = world.issue()
    reports.comment(world.users[MARKUP], report, text=MARKUP)
    request = submissions.withdraw(world.users[MARKUP], world.submission(MARKUP), reason=MARKUP)
    client, escaped = world.client("P"), 0
    for name, url in addresses(world, MARKUP, report, request):
        reply = client.get(url)
        if reply.get("Content-Type", "").startswith("text/html") and reply.status_code == 200:
            assert "<img src=x" not in reply.text, name
            assert not re.search(r"<script(?![^>]* src=)", reply.text), name
            assert "script-src 'self';" in reply["Content-Security-Policy"] + ";"
            assert "no-store" in reply["Cache-Control"]
            escaped += "&lt;img src=x" in reply.text
    assert escaped > 30
    assert outbox
    for sent in outbox:
        assert "\nBcc" not in sent.message().as_string().partition("\n\n")[0]


def test_what_if_moves_the_reference_value_and_stores_nothing():
    world = World().submit_all()
    choices = {"included": [world.submission(name).pk for name in "AB"], "method": "weighted-mean"}
    page = (
        world.client("P")
        .get(reverse("what-if", args=[world.series.pk]), choices, headers={"HX-Request": "true"})
        .text
    )
    assert "The reference value is 1.00\xa0nm" in page
    assert "The reference value is 1.50\xa0nm" in page
    assert "yes → no" in page
    assert not m.Run.objects.exists()
    page = (
        world.client("P")
        .get(reverse("what-if", args=[world.series.pk]), {**choices, "offset": "mean"})
        .text
    )
    assert "has a single point" in page


def test_two_runs_side_by_side():
    world = World().submit_all()
    first = world.analyse()
    world.revise("B", 20)
    page = (
        world.client("P")
        .get(
            reverse("compare", args=[world.series.pk]),
            {"first": first.pk, "second": world.analyse().pk},
        )
        .text
    )
    assert "<td>B: revision</td><td>1</td><td>2</td>" in page
    assert "agrees → disagrees" in page


@pytest.mark.parametrize(
    ("analysis", "words"),
    [
        ({"method": "mean"}, "arithmetic mean, 3 results, s/√n = 6.5"),
        ({"method": "participant", "reference_participant": "A"}, "value, A)"),
        ({"method": "median", "leave_one_out": True}, "95 % interval of D"),
        ({"method": "dersimonian-laird", "bootstrap": True}, "DerSimonian-Laird, 3 results"),
        ({"method": "mandel-paule"}, "Mandel-Paule, 3 results, τ = 11"),
        ({"method": "power-moderated", "exclusion": "lcs"}, "The “lcs” rule keeps B out"),
    ],
)
def test_other_reference_values_reach_the_page_and_the_report(analysis, words):
    world = World(analysis=analysis).submit_all()
    world.revise("B", 20)
    run = world.analyse()
    if run.proposes_exclusions:
        runs.confirm_exclusions(world.pilot, run, reason="Far out.")
    for thing in (run, world.issue()):
        assert words in strip_tags(world.client("P").get(thing.get_absolute_url()).text)
