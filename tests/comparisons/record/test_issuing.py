"""Changes between issues, the reasons that an issue needs, and the page that is stored."""

import re

import pytest
from django.db.models import QuerySet
from django.utils import timezone

from comparisons import models as m
from comparisons.actions import (
    circulation,
    measurands,
    reports,
    review,
    runs,
    sensitivity,
    submissions,
)
from comparisons.actions.base import Refused
from comparisons.exporting import pages
from tests.comparisons.record.reading import post, printed, quick_world, text_of
from tests.comparisons.world import client_of

pytestmark = pytest.mark.django_db


def approved(**options):
    """The weighted mean of 0, 1 and 2 with u = 1, 1 and 0.5 is 1.5, and their mean is 1."""
    world = quick_world(**options)
    for name, row in (("P", "0,1"), ("A", "1,1"), ("B", "2,0.5")):
        world.submit(name, f"value,u\n{row}")
    draft = world.issue()
    for name in "AB":
        reports.approve(world.users[name], draft)
    return world


def plain(sentences):
    return [" ".join(text.split()) for text in sentences]


def form_address(world):
    return f"/comparisons/{world.comparison.pk}/reports/new/"


def on_page(world, **fields):
    world.analyse()
    return world.client("P").post(form_address(world), fields)


def by_api(world, **fields):
    return post(world, "P", f"comparisons/{world.comparison.pk}/reports", **fields)


@pytest.mark.slow
def test_a_change_is_shown_needs_a_reason_and_stays_in_every_later_report():
    world = approved()
    world.settings(analysis={"method": "mean"})
    changes = [
        "The method was changed from “weighted mean” to “arithmetic mean”.",
        "The reference value changed from 1.50 nm (u = 0.41 nm) to 1.00 nm (u = 0.50 nm).",
    ]
    refused = text_of(on_page(world, stage="draft-b"))
    assert all(text in refused for text in [*changes, "give a reason"])
    preview = world.client("P").get(f"/api/v1/comparisons/{world.comparison.pk}/next-issue/").json()
    assert plain(preview["changes"]) == changes

    assert on_page(world, stage="draft-b", reason="Agreed in Paris").status_code == 302
    seen = text_of(world.client("A").get(f"/comparisons/{world.comparison.pk}/reports/"))
    final = printed(world, world.issue("final"))
    assert all(text in seen and text in final for text in [*changes, "Agreed in Paris."])
    assert "Draft A, version 1 was approved by A and B." in final
    assert "No participant's approval of Draft B, version 1 is recorded." in final
    assert "No reason was given" not in final


def test_the_api_still_issues_without_a_reason_and_the_report_says_so():
    world = approved()
    submissions.exclude(world.pilot, world.submission("B"), reason="Wrong mirror.")
    world.analyse()
    reply = by_api(world, stage="draft-b")
    assert reply.status_code == 201
    assert reply.json()["changes"][0] == "B no longer counts in the reference value."
    text = printed(world, world.comparison.reports.first())
    assert "Draft B, version 1: It differs from Draft A, version 1. No reason was given." in text


def test_revisions_and_verdicts_that_moved_are_listed():
    world = approved()
    request = world.revise("A", 9).request
    for name in "PB":
        submissions.answer_request(world.users[name], request, agrees=True)
    changes = world.issue(reason="A's slip.").changes
    assert changes[0] == "The result of A was revised."
    assert "The verdict on A changed from “agrees” to “disagrees”." in changes


def test_changes_of_measurands_name_them():
    world = quick_world(measurands={"short": {}, "long": {}})
    for value, name in enumerate("PAB"):
        world.submit(name, f"measurand,value,u\nshort,{value},1\nlong,{value},1")
    world.issue()
    measurands.exclude_result(world.pilot, world.series, measurand="long", result="B", reason="Bad")
    assert plain(world.issue().changes) == [
        "B no longer counts in the reference value for long.",
        "The reference value for long changed from 1.00 nm (u = 0.58 nm) to 0.50 nm (u = 0.71 nm).",
    ]


def test_a_curve_is_summed_up_by_its_largest_change():
    world = quick_world(point_unit="mm", grid={"start": 0, "stop": 19, "step": 1})
    for slope, name in zip((0, 0, 0.3), "PAB", strict=True):
        world.submit(name, "point,value,u\n" + "".join(f"{x},{slope * x},1\n" for x in range(20)))
    world.issue()
    submissions.exclude(world.pilot, world.submission("B"), reason="Tilted.")
    assert plain(world.issue().changes)[1] == (
        "The reference value changed at 20 of 20 points, most at 19 mm: from 1.90 nm "
        "(u = 0.58 nm) to 0.00 nm (u = 0.71 nm)."
    )


def test_nothing_is_issued_that_changed_after_the_pilot_was_shown_it():
    world = approved()
    page = world.client("P").get(form_address(world)).content.decode()
    shown = re.search(r'name="shown" value="(\w+)"', page)[1]
    world.settings(analysis={"method": "mean"})
    again = on_page(world, stage="draft-b", reason="As approved.", shown=shown)
    assert "has changed meanwhile" in text_of(again)
    shown = re.search(r'name="shown" value="(\w+)"', again.content.decode())[1]
    assert on_page(world, stage="draft-b", reason="Mean.", shown=shown).status_code == 302


def test_the_final_report_has_the_figures_of_the_last_draft_b():
    world = approved()
    world.issue("draft-b")
    world.settings(analysis={"method": "mean"})
    world.analyse()
    reply = by_api(world, stage="final", reason="We prefer it.")
    assert (reply.status_code, "another version of Draft B" in reply.text) == (409, True)
    world.settings(analysis={"method": "weighted-mean"})
    renamed = world.client("P").patch(
        f"/api/v1/participants/{world.labs['A'].pk}/", {"name": "Z"}, "application/json"
    )
    assert renamed.json()["is_signatory"]
    final = world.issue("final")
    assert (final.changes, final.content().series[0].result["reference"]["value"]) == ([], [1.5])


def test_the_final_report_has_the_monitoring_of_the_last_draft_b():
    world = approved()
    world.issue("draft-b")
    world.submit("P", 9, kind=m.Kind.MONITORING)
    with pytest.raises(Refused, match="monitoring measurements are not those of Draft B"):
        world.issue("final")
    reports.edit_report_text(world.pilot, world.comparison, use_codes=True)
    world.issue("draft-b")
    assert world.issue("final").content().series[0].monitoring


def test_the_final_report_has_the_sensitivity_analyses_of_the_last_draft_b():
    world = approved()
    world.issue("draft-b")
    run = runs.keep_what_if(world.pilot, world.series, reason="Why?", analysis={"method": "mean"})
    sensitivity.add_sensitivity_analysis(world.pilot, world.finish(run), title="The mean")
    with pytest.raises(Refused, match="sensitivity analyses are not those of Draft B"):
        world.issue("final")
    world.issue("draft-b")
    assert world.issue("final").content().series[0].sensitivity_analyses


def test_the_pilot_is_warned_before_it_publishes_the_comments_in_an_earlier_releases_report():
    world = approved()
    reports.comment(world.users["A"], world.comparison.reports.get(), text="A doubt")
    draft, final = world.issue("draft-b"), world.issue("final")
    address, warning = f"/comparisons/{world.comparison.pk}/publish/", "makes them public"
    assert warning not in text_of(world.client("P").get(address))
    QuerySet(m.IssuedReport).filter(pk=final.pk).update(dossier=draft.dossier)
    assert warning in text_of(world.client("P").get(address))


def test_a_later_releases_run_does_not_change_the_final_report():
    world = approved()
    (run,) = world.issue("draft-b").runs.all()
    later = m.Run.objects.get(pk=run.pk)
    later.pk, later.number, later.version = None, 99, "9"
    later.result = run.result.replace('"agrees"', '"borderline"')
    later.save()
    final = reports.issue_report(world.pilot, world.comparison, stage="final")
    assert list(final.runs.all()) == [run]


def test_a_change_that_0_2_0_passed_over_is_listed_from_now_on():
    world = approved()
    world.settings(analysis={"method": "mean"})
    draft = world.issue("draft-b")
    QuerySet(m.IssuedReport).filter(pk=draft.pk).update(reason="", changes=[], page=None)
    text = printed(world, world.issue("final"))
    assert "It differs from Draft A, version 1. No reason was given." in text
    assert "The method was changed" in text


@pytest.mark.parametrize("case", ["codes", "discrepant"])
def test_draft_a_needs_a_reason_on_the_page_and_not_in_the_api(case):
    world = quick_world("ABC").submit_all()
    if case == "codes":
        reports.edit_report_text(world.pilot, world.comparison, use_codes=True)
        words = "This Draft A has codes in place of names."
    else:
        world.revise("C", 5)
        words = "A result is discrepant, but no request to check it was sent to C."
    assert f"{words} To issue it all the same" in text_of(on_page(world, stage="draft-a"))
    assert by_api(world, stage="draft-a").status_code == 201
    assert f"{words} No reason was given." in printed(world, world.comparison.reports.get())


def test_the_dashboard_offers_to_ask_a_discrepant_laboratory_until_it_is_asked():
    world = quick_world("ABC").submit_all()
    world.revise("C", 5)
    world.analyse()

    def offered():
        page = world.client("P").get(world.comparison.get_absolute_url()).text
        return [name for name in "ABC" if f"/participants/{world.labs[name].pk}/notices/" in page]

    assert offered() == ["C"]
    circulation.ask_to_check(world.pilot, world.labs["C"])
    assert offered() == []


def test_a_laboratory_that_was_asked_to_check_needs_no_reason():
    world = quick_world("ABC").submit_all()
    world.revise("C", 5)
    circulation.ask_to_check(world.pilot, world.labs["C"])
    assert on_page(world, stage="draft-a").status_code == 302
    assert world.comparison.reports.get().reason == ""


@pytest.mark.parametrize("stage", m.Stage.values)
def test_issuing_at_the_wrong_stage_is_a_conflict(stage):
    world = quick_world()
    m.Comparison.objects.update(stage=stage)
    for wrong in set(m.Stage.values[2:]) - set(reports.NEXT_STAGES.get(stage, [])):
        reply = by_api(world, stage=wrong)
        assert (reply.status_code, "valid choice" in reply.text) == (409, False), wrong
    assert by_api(world, stage="draft-c").status_code == 400


def test_whatever_else_the_state_forbids_is_a_conflict():
    world = quick_world("ABC")
    for name in "PAB":
        world.submit(name, 1)
    client, labs = world.client("P"), {name: lab.pk for name, lab in world.labs.items()}

    def patch(path, **fields):
        return client.patch(f"/api/v1/{path}/", fields, "application/json")

    assert patch(f"participants/{labs['C']}", has_left=True).status_code == 200
    comparison, series = f"comparisons/{world.comparison.pk}", f"series/{world.series.pk}"
    replies = [
        patch(f"participants/{labs['A']}", has_left=True),
        patch(series, protocol={"unit": "µm"}),
        post(world, "P", f"{series}/kind", kind="curve"),
        post(world, "P", f"{series}/uploads", participant=labs["C"], pasted="value,u\n1,1"),
        post(world, "P", f"{comparison}/hand-over", participant=labs["C"], reason="Tired."),
        post(world, "P", f"reports/{world.issue().pk}/approvals", participant=labs["A"]),
    ]
    assert [reply.status_code for reply in replies] == [409] * 6


def test_the_committees_approval_belongs_to_one_version():
    world, today = approved(), timezone.localdate()
    first = world.issue("draft-b")
    path = f"reports/{first.pk}/committee"
    assert post(world, "P", path, body="the CCL", approved_on="2020-01-01").status_code == 400
    reply = post(world, "P", path, body="the CCL", approved_on=str(today))
    assert reply.json()["committee_approvals"][0]["body"] == "the CCL"
    world.issue("draft-b")
    text = printed(world, world.issue("final"))
    assert f"The pilot has recorded that the CCL approved Draft B, version 1 on {today}." in text
    assert "No approval of Draft B, version 2 by a committee or regional body is recorded." in text


def test_a_committee_approves_draft_b_and_the_final_report_says_so():
    world, today = approved(), timezone.localdate()
    draft_a, draft_b = world.comparison.reports.get(), world.issue("draft-b")
    with pytest.raises(Refused, match="not Draft A"):
        review.record_committee_approval(world.pilot, draft_a, body="CCL", approved_on=today)
    review.record_committee_approval(world.pilot, draft_b, body="CCL", approved_on=today)
    text = printed(world, world.issue("final"))
    assert ("CCL approved Draft B" in text, "No approval of" in text) == (True, False)


def test_the_report_has_everybody_and_marks_who_is_no_signatory():
    world = quick_world().submit_all()
    world.client("P").patch(
        f"/api/v1/participants/{world.labs['B'].pk}/", {"is_signatory": False}, "application/json"
    )
    dossier = world.issue().content()
    assert {one.name: one.is_signatory for one in dossier.laboratories} == {
        "P": True,
        "A": True,
        "B": False,
    }


def test_an_issued_page_is_never_made_again(monkeypatch):
    world = quick_world().submit_all()
    report = world.issue()
    issued = printed(world, report)
    monkeypatch.setattr(pages, "full_report", None)
    m.Comparison.objects.update(title="Changed later")
    assert printed(world, report) == issued
    assert all(words in issued for words in ("Title", "Draft A, version 1", "Confidential"))


def earlier_report(world, file):
    report = world.issue()
    QuerySet(m.IssuedReport).update(page=None)
    if file:
        stored = m.StoredFile.store("report.html", file)
        report.exports.filter(format="html").update(status=m.Status.DONE, file=stored)
    return report


def test_an_earlier_releases_report_is_shown_from_its_html_file():
    world = quick_world().submit_all()
    file = b'<body><main class="report"><h1>As it was</h1></main><script>"</main>"</script>'
    text = printed(world, earlier_report(world, file))
    assert (text.endswith("As it was"), "Method" in text, "today's layout" in text) == (
        True,
        False,
        False,
    )


def test_without_that_file_the_page_says_that_it_is_not_as_issued():
    world = quick_world().submit_all()
    text = printed(world, earlier_report(world, None))
    assert ("not the page as it was issued" in text, "Method" in text) == (True, True)


def test_a_page_from_an_archive_can_do_nothing():
    world = quick_world().submit_all()
    bad = '<p hx-post="/x" onclick="x()">Text</p><form action="/y"><a href="javascript:x()">z</a>'
    report = earlier_report(world, f"<main>{bad}</main>".encode())
    world.comparison.log.create(action="import-archive", audience=m.Audience.EVERYONE)
    page = client_of(world.pilot).get(report.get_absolute_url()).content.decode()
    assert "<p>Text</p><a>z</a>" in page


def test_cleaning_takes_nothing_from_a_real_page():
    page = bytes(quick_world().submit_all().issue().page.data).decode()

    def markup(text):
        tags = re.findall(r"<(\w+)((?:\s+[\w-]+(?:=(?:\"[^\"]*\"|'[^']*'))?)*)", text)
        bare = [(tag, re.sub(r"=(\"[^\"]*\"|'[^']*')", "", rest)) for tag, rest in tags]
        return {(tag, name) for tag, rest in bare for name in ["", *rest.split()]}

    assert markup(page) - markup(pages.harmless(page)) == set()
