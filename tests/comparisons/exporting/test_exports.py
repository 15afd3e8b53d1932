"""Reports and archives as the site makes them."""

import io
import json
import zipfile

import pypdf
import pytest
from django.apps import apps
from django.contrib.auth.models import User

from comparisons import jobs
from comparisons import models as m
from comparisons.actions import accounts, reports
from comparisons.actions.archives import import_archive
from comparisons.actions.base import Refused
from comparisons.exporting import archives
from comparisons.status.standing import Standing
from documents.archive.package import pack
from documents.archive.verify import verify
from documents.errors import InputError
from tests.comparisons.world import World, client_of, furnished, work

pytestmark = pytest.mark.django_db


def made(user, comparison, **request):
    export = reports.start_export(user, comparison, **request)
    work()
    export.refresh_from_db()
    assert export.is_done, export.error
    return bytes(export.file.data)


def text_of(pdf):
    return " ".join(
        " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages).split()
    )


@pytest.mark.slow
def test_an_issued_report_shows_what_was_issued_whenever_it_is_built():
    _, things = furnished(m.Stage.FINAL)
    m.Comparison.objects.update(title="Changed later")
    drafts = m.Export.objects.filter(report__stage__in=["draft-a", "draft-b"])
    for unread in drafts.exclude(report__stage="draft-a", format="pdf"):
        jobs.cancel(unread)
    work()
    assert {export.format for export in things["report"].exports.filter(status="done")} == {
        "pdf",
        "docx",
        "html",
        "xlsx",
        "kcdb",
    }
    draft, final = (
        text_of(bytes(m.Export.objects.get(report__stage=stage, format="pdf").file.data))
        for stage in ("draft-a", "final")
    )
    assert ("Confidential" in draft, "Confidential" in final, "Changed later" in draft + final) == (
        True,
        False,
        False,
    )
    for words in (
        "Final report, version 1",
        "Participants",
        "Schedule",
        "Measuring conditions",
        "Stability of the artefact",
        "Settings used",
        "B: SECRET exclusion",
        "Revision of B",
        "Withdrawal of B",
        "The drafts received 1 comment.",
        "SECRET source",
        "SECRET conclusions",
        things["revision"].file.sha256[:16],
    ):
        assert words in final


def test_a_short_report_holds_nothing_of_the_others():
    world, _ = furnished(m.Stage.MEASURING)
    world.revise("A", 2)
    text = text_of(made(world.pilot, world.comparison, format="pdf", participant=world.labs["A"]))
    assert ("8765.4" in text, "7654" in text, "SECRET" in text) == (True, False, False)


def portable(archive):
    """The archive's records with every row number replaced by the row's position."""
    with zipfile.ZipFile(io.BytesIO(archive)) as package:
        records = json.loads(package.read("records.json"))
        for run in records["runs"]:
            run["result"] = run["result"] and json.loads(package.read(run["result"]))
            run["inputs"] = [{**entry, "submission": 0, "revision": 0} for entry in run["inputs"]]
    tables = {model: table for table, (model, _) in archives._TABLES.items()} | {
        m.StoredFile: "files"
    }
    position = {
        model: {row["id"]: n for n, row in enumerate(records[table])}
        for model, table in tables.items()
    }
    for model, table in tables.items():
        for row in records[table]:
            row["id"] = position[model][row["id"]]
            for field in model._meta.concrete_fields:
                if field.is_relation and row[field.name]:
                    row[field.name] = position[field.related_model][row[field.name]]
            if "runs" in row:
                row["runs"] = [position[m.Run][pk] for pk in row["runs"]]
    return records


@pytest.mark.slow
def test_an_archive_verifies_and_imports_whole():
    World(suffix="-elsewhere").submit_all()
    world, _ = furnished(m.Stage.DRAFT_B)
    for export in m.Export.objects.filter(report__stage="draft-a").exclude(format="html"):
        jobs.cancel(export)  # Draft B brings a file of each format
    work()
    archive = made(world.pilot, world.comparison, format="archive")
    found = verify(archive, "a.zip")
    assert (found.differences, len(found.analyses)) == ([], 1)

    administrator, heir = (
        User.objects.create_superuser("administrator"),
        User.objects.create_user("heir"),
    )
    invitation = import_archive(administrator, file=("a.zip", archive))
    copy = invitation.comparison
    assert client_of(administrator).get(copy.get_absolute_url()).status_code == 404
    accounts.accept_invitation(invitation, lambda: heir)
    assert Standing(copy).states[0].current_run
    again = made(heir, copy, format="archive")
    assert verify(again, "b.zip").differences == []
    before, after = portable(archive), portable(again)
    assert [entry["action"] for entry in after["audit_log"][-3:]] == [
        "import-archive",
        "join",
        "export",
    ]
    assert {**after, "audit_log": after["audit_log"][:-3]} == before


def test_every_table_is_archived_or_belongs_to_the_installation():
    local = {m.ApiToken, m.Invitation, m.Membership, m.SentForm, m.Upload, m.Worker}
    local |= {m.AccountEvent, m.OutgoingMail, m.Removal, m.RequestCount, m.SentReminder}
    archived = {model for model, _ in archives._TABLES.values()} | {m.StoredFile}
    assert set(apps.get_app_config("comparisons").get_models()) == archived | local


def test_a_faulty_archive_imports_nothing():
    world = World().submit_all()
    with zipfile.ZipFile(
        io.BytesIO(made(world.pilot, world.comparison, format="archive"))
    ) as package:
        parts = {name: package.read(name) for name in package.namelist() if name != "manifest.json"}
    administrator, records = (
        User.objects.create_superuser("administrator"),
        json.loads(parts["records.json"]),
    )
    records["revisions"][-1]["submission"] = 10**6
    with pytest.raises(InputError, match="damaged"):
        import_archive(
            administrator,
            file=("a.zip", pack({**parts, "records.json": json.dumps(records).encode()})),
        )
    padded = io.BytesIO(pack(parts))
    with zipfile.ZipFile(padded, "a") as package:
        package.writestr("extra", "")
    with pytest.raises(Refused, match="has been altered"):
        import_archive(administrator, file=("a.zip", padded.getvalue()))
    assert m.Comparison.objects.count() == 1
