"""A published report names laboratories. People's names and addresses stay with the members."""

import io

import pytest
from django.contrib.auth.models import User
from pypdf import PdfReader

from comparisons import models as m
from comparisons.actions import reports
from tests.comparisons.test_access import RULES, address, clients, readable
from tests.comparisons.world import World, furnished, work


def text_of(reply):
    if not reply.content.startswith(b"%PDF"):
        return readable(reply)
    pdf = PdfReader(io.BytesIO(reply.content))
    return str(pdf.metadata) + "".join(page.extract_text() for page in pdf.pages)


@pytest.mark.slow
def test_no_person_is_named_to_an_outsider(db, cached_sign_in, monkeypatch):
    def person(name, suffix=""):
        return User.objects.create_user(
            f"PERSON-{name}", f"PERSON{name}@example.org", first_name="PERSON"
        )

    monkeypatch.setattr(World, "user", staticmethod(person))
    world, things = furnished(m.Stage.FINAL)
    world.comparison.participants.update(email="PERSON@example.org")
    reports.publish(world.pilot, world.comparison, published=True)
    exports = things["report"].exports.all()
    m.Export.objects.exclude(pk__in=exports).update(status=m.Status.CANCELLED)
    work()
    assert {export.status for export in exports} == {m.Status.DONE}

    published = {"report": [things["report"]], "issued-export": exports}
    urls = [
        address(name, thing)
        for name, _, kind in RULES
        for thing in (
            [None] if name.endswith("-list") or name == "home" else published.get(kind, [])
        )
    ]
    people = clients(world)
    assert "PERSON" in people["peer"].get(address("api:export-detail", exports[0])).text
    for role in ("outsider", "stranger"):
        replies = {url: people[role].get(url) for url in urls}
        assert sum(reply.status_code == 200 for reply in replies.values()) > len(exports)
        assert [url for url, reply in replies.items() if "PERSON" in text_of(reply)] == []
