"""Calculations as release 0.2.0 computed and printed them, opened by today's."""

import gzip
import json
from pathlib import Path

import pytest
from django.urls import reverse

from documents.calculators.recheck import recheck
from documents.calculators.tools import TOOLS
from tests.comparisons.world import World, client_of
from workbench.actions import save_calculation

STORED = json.loads(
    gzip.decompress((Path(__file__).parent / "0.2.0/calculations.json.gz").read_bytes())
)
CHANGED = {
    "chain": "differently. It finds: C(12, 6), then P(6), then P(5) takes 165 readings. A "
    "segment's uncertainty is up to 0.605",
    "target": "would refuse its inputs",
    "wrong parent": "does not fit its parent",
    "small dual": "the same numbers. It would warn: This closure has too few readings",
    "mismatch": "reading by 1.00000",
    "whole sphere": "would refuse its inputs",
    "narrow beam": "0.13 mcd",
    "map": "the mean errors differently",
}


def parts(name):
    stored = STORED[name]
    files = {role: ("file", text.encode()) for role, text in stored["files"].items()}
    return TOOLS[stored["result"]["kind"]], stored["result"], files


@pytest.mark.parametrize("name", STORED)
def test_each_is_shown_as_it_was_and_says_what_would_change(name):
    tool, outcome, files = parts(name)
    shown = tool.present(outcome)
    assert shown.headline == STORED[name]["headline"]
    assert shown.listings[0].texts() == STORED[name]["table"]
    note = recheck(tool, outcome, files)
    assert CHANGED[name] in note if name in CHANGED else note == ""


@pytest.mark.django_db
def test_the_page_the_api_and_the_document_say_so():
    (tool, outcome, files), user = parts("narrow beam"), World.user("A")
    given = {"options": outcome["options"], "files": files, "outcome": outcome}
    pk = save_calculation(user, tool=tool, name="Old", laboratory=None, **given).pk
    client, api = client_of(user), f"/api/v1/calculations/{pk}/"
    for address in (reverse("calculation", args=[pk]), api, f"{api}files/html/"):
        text = client.get(address).text
        assert ("0.025 mcd" in text, "would compute it differently" in text) == (True, True)
    assert client.get(f"{api}result/").json() == outcome
    again = client.post(f"{api}change/", {}, "application/json").json()
    assert ("0.13 mcd" in again["headline"], again["recheck"]) == (True, "")
