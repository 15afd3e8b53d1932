"""Phrases that puzzled new users stay out of pages and mails."""

import re

import pytest
from django.urls import reverse

from comparisons import models as m
from comparisons.actions import circulation, runs
from comparisons.operations import OPERATIONS
from documents.calculators.tools import TOOLS
from tests.comparisons.views.walk import main_part, pages, stages
from tests.comparisons.world import World

pytestmark = pytest.mark.django_db

PUZZLING = re.compile(
    r"\b[Rr]uns? \d|\b(?:a|the|[Tt]his|and) runs?\b|data set|\bfigures\b|what travels|TOML"
    r"|series'|\b(?:True|False)\b|\w less (?:its|the|top)\b|Seed(?! of)|\bmend\b|for good"
    r"|\b(?:analysis|participants|grid)\.[a-z_]"
)
NOT_FOR_ONE_VALUE = re.compile(r"\b(?:series|points?|curves?|measurands?)\b", re.IGNORECASE)


def found(pattern, text):
    return {text[max(one.start() - 30, 0) : one.end() + 30] for one in pattern.finditer(text)}


@pytest.mark.slow
def test_a_comparison_of_one_value_is_in_plain_words_for_everybody(outbox):
    texts = set()
    for world, stage, things in stages():
        if stage == m.Stage.MEASURING:
            circulation.ask_to_check(world.pilot, world.labs["A"])
            preview = world.stage("A", 3).get_absolute_url()
            texts.add(main_part(world.client("A").get(preview)).text)
        if stage in (m.Stage.MEASURING, m.Stage.FINAL):
            # The log's details list every stored setting, also those that have no effect.
            texts |= {
                re.sub(r"Details .*?(?=\d{4}-\d\d-\d\d \d|$)", "", page.text)
                for who in "PA"
                for page in pages(world, things, who).values()
            }
    assert len(outbox) > 5
    texts |= {f"{message.subject} {message.body}" for message in outbox}
    everything = "\n".join(texts)
    assert found(PUZZLING, everything) == set()
    assert found(NOT_FOR_ONE_VALUE, everything) == set()


def test_the_forms_and_the_tools_are_in_plain_words():
    texts = []
    for operation in OPERATIONS.values():
        texts += [operation.title, operation.button, operation.explanation, operation.done]
        form = operation.form
        texts += [f"{one.label or ''} {one.help_text}" for one in form.base_fields.values()]
        texts += [f"{group.legend} {group.help}" for group in form.groups]
    client = World().client("A")
    texts += [main_part(client.get(reverse(f"new-{kind}"))).text for kind in TOOLS]
    assert found(PUZZLING, "\n".join(texts)) == set()


def test_changed_settings_are_shown_in_words():
    world = World().submit_all()
    first = world.analyse()
    second = runs.keep_what_if(
        world.pilot,
        world.series,
        reason="Far out.",
        included=[world.submission(name).pk for name in "PA"],
        analysis={"method": "mandel-paule", "exclusion": "lcs"},
        adopt=True,
    )
    client = world.client("P")
    both = {"first": first.pk, "second": world.finish(second).pk}
    compared = main_part(client.get(reverse("compare", args=[world.series.pk]), both)).text
    assert "B: may enter the reference value yes no" in compared
    assert "Exclusion rule none largest consistent subset" in compared
    log = main_part(client.get(reverse("log", args=[world.comparison.pk]))).text
    assert "B: may enter the reference value yes → no" in log
    assert "Reference value weighted mean → Mandel-Paule" in log
    assert "Stage Set-up → Measuring" in log
    assert found(PUZZLING, compared + log) == set()
