"""Separate measurands on the site: through the pages and the API, as their users come."""

import io
import json

import openpyxl
import pytest
from django.contrib.auth.models import User
from django.urls import reverse

from comparisons import models as m
from comparisons.actions import imports, measurands, reports
from comparisons.actions.archives import import_archive
from comparisons.exporting.archives import archive_parts
from comparisons.runs.inputs import RunInputs
from comparisons.status.standing import Standing
from documents.archive.package import pack
from documents.archive.verify import verify
from documents.errors import InputError
from documents.protocol.file import read_protocol
from tests.comparisons.measurand_world import (
    TABLES,
    VALUES,
    post,
    rows,
    with_results,
    without_results,
)
from tests.comparisons.world import DAY, World, day, work


@pytest.fixture
def empty(db):
    return without_results()


@pytest.fixture
def world(db):
    return with_results()


def current(world):
    return Standing(world.comparison).states[0].current_run


def test_a_click_excludes_one_result_at_once_and_another_takes_it_back(world):
    first = world.analyse()
    assert (
        "exclude-result/?measurand=long&amp;result=B"
        in world.client("P").get(first.get_absolute_url()).text
    )
    reply = post(world, "series-exclude-result", measurand="long", result="B", reason="<b>Bent")
    assert "out of the reference value of long: &lt;b&gt;Bent." in reply.text
    run = current(world)  # no worker has run
    assert run.document() == json.loads(json.dumps(RunInputs.of(world.series).evaluate()))
    assert run.typed_result().reference.value == pytest.approx((0.125, 0, 5))
    post(world, "series-include-result", measurand="long", result="B")
    assert current(world) == first


def test_without_a_run_to_build_on_a_worker_analyses(world):
    url = reverse("api:series-exclude-result", args=[world.series.pk])
    cell = {"measurand": "long", "result": "B", "reason": "Bent"}
    assert world.client("P").post(url, cell).status_code == 202
    work()
    assert current(world).typed_result().reference.n == (4, 3, 4)
    assert world.client("P").post(url, cell | {"result": "C"}).status_code == 200


@pytest.mark.parametrize(
    ("route", "fields", "words"),
    [
        ("series-exclude-result", {"result": "B", "reason": " "}, "B for “long” needs a reason"),
        ("series-exclude-result", {"result": "Z", "reason": "Typed"}, "Z has no result for “long”"),
        (
            "series-exclude-result",
            {"measurand": "x", "result": "B", "reason": "Typed"},
            "no measurand “x”",
        ),
        ("series-drift", {"drift": "on"}, "the drift of “long”"),
        ("series-measurand", {"method": "participant"}, "measurand “long” needs a reference"),
        (
            "series-measurand",
            {"method": "participant", "reference_participant": "Typed"},
            "“long”: The reference participant",
        ),
        ("series-measurands", {"table": "short\nlong; Typed"}, "Line 2, “long”, nominal"),
        ("series-measurands", {"table": "short\nlong;;;Typed"}, "results for “mass”"),
        ("series-measurands", {"table": "short\nlong;;µm;Typed\nmass;;mg"}, "results for “long”"),
    ],
)
def test_bad_input_names_the_measurand_and_loses_nothing(world, route, fields, words):
    before = world.series.protocol
    reply = post(world, route, **{"measurand": "long", **fields})
    assert words in reply.text
    assert ("Typed" in reply.text) == ("Typed" in str(fields))
    assert world.series.protocol == before


def test_each_measurand_has_its_own_drift_also_in_the_what_if(world):
    world.submit("P", rows(0, 20, 5), kind=m.Kind.MONITORING, measured_on=day(365))
    run = world.analyse()
    page = world.client("P").get(reverse("run-measurand", args=[run.pk, 2])).text
    assert "This slope is significant (14.1 standard uncertainties" in page  # 20 / √2
    stability = world.client("P").get(reverse("stability", args=[world.series.pk])).text
    assert "show a change of long." in stability

    choices = {"drift": ["long"], "excluded": ["long: B"]}
    url = reverse("api:series-what-if", args=[world.series.pk])
    tried = world.client("P").post(url, choices, "application/json").json()
    post(world, "series-drift", measurand="long", drift="on")
    post(world, "series-exclude-result", measurand="long", result="B", reason="Bent")
    result = current(world).document()
    assert tried["reference"] == result["reference"]
    assert [x is not None for x in result["participants"][1]["drift_correction"]] == [0, 1, 0]

    ids = list(world.series.submissions.filter(counts=True).values_list("pk", flat=True))
    post(world, "series-keep-what-if", included=ids, excluded="short: A", reason="Why", adopt="on")
    assert world.series.protocol["measurands"] == TABLES | {
        "short": {"nominal": 1, "exclude": {"A": "Why"}}
    }


@pytest.mark.slow
def test_proposals_are_confirmed_one_by_one_and_stay_so_while_their_figures_stay(world):
    world.revise("C", rows(25, 1, 5))
    world.settings(analysis={"exclusion": "lcs"})

    def waiting():
        run = world.client("P").get(reverse("api:run-detail", args=[world.analyse().pk])).json()
        left = [one["measurand"] for one in run["proposals"] if not one["confirmation"]]
        assert run["confirmed"] == (not left) == (not reports.obstacles(Standing(world.comparison)))
        return left

    assert waiting() == ["short", "long"]
    post(world, "run-confirm-proposal", current(world), measurand="long", result="B", reason="Bent")
    assert waiting() == ["short"]
    post(
        world, "run-confirm-proposal", current(world), measurand="short", result="C", reason="Dirt"
    )
    world.revise("A", rows(1, -1, 5.25))
    assert waiting() == []
    page = world.client("A").get(world.issue().get_absolute_url()).text
    assert "The pilot confirmed the exclusion of B: Bent" in page
    post(world, "series-measurand", measurand="long", u_instability="0.5")
    assert waiting() == ["long"]


def test_the_what_if_says_that_a_rule_excludes_a_ticked_result(db):
    world = World("ABC", analysis={"exclusion": "lcs"})
    for name, values in VALUES.items():
        world.submit(name, values[1])
    page = world.client("P").get(reverse("what-if", args=[world.series.pk])).text
    assert page.count("excluded by the rule") == 1
    assert f'id="rule-{world.submission("B").pk}" class="by-rule">excluded by the rule' in page


def test_an_exclusion_follows_a_new_name_and_ends_with_a_withdrawal(world):
    post(world, "series-exclude-result", measurand="long", result="B", reason="Bent")
    post(world, "participant-edit", world.labs["B"], name="B2")
    assert world.analyse().typed_result().reference.n == (4, 3, 4)
    post(world, "submission-withdraw", world.submission("B"), reason="Gone")
    assert world.analyse().typed_result().reference.n == (3, 3, 3)


def filled_workbook(world, cells):
    reply = world.client("A").get(reverse("template-xlsx", args=[world.series.pk]))
    book, output = openpyxl.load_workbook(io.BytesIO(reply.content)), io.BytesIO()
    header = [cell.value for cell in book.active[1]]
    for heading, column in cells.items():
        for row, value in enumerate(column, 2):
            book.active.cell(row, header.index(heading) + 1, value)
    book.save(output)
    output.seek(0)
    output.name = "filled.xlsx"
    return output


def test_the_workbook_comes_back_with_q_of_a_and_b_l_dates_and_an_unknown_name(empty):
    cells = {"measurand": ["short", "No. 2"], "value": [3, 4], "date": [DAY, day(9)]}
    page = post(
        empty,
        "series-uploads",
        by="A",
        file=filled_workbook(empty, cells),
        kind="result",
        participant=empty.labs["A"].pk,
    )
    assert "the measurand “No. 2” is not one of the protocol" in page.text
    upload = m.Upload.objects.get()
    answers = {"matches-spelling": "No. 2", "matches-name": "long", "coverage_factor": 2}
    post(empty, "upload-answer", upload, by="A", stated_u=30, stated_u_per_point=0.4, **answers)
    post(empty, "upload-commit", upload, by="A", measured_on=DAY)
    figures = empty.submission("A").current.figures
    assert (figures["points"], figures["u"][1]) == (["short", "long"], 25)
    assert figures["dates"] == [str(DAY), str(day(9))]

    later = "measurand,value,u\nNo. 2,1,1"
    assert empty.stage_revision("A", later).answers == {"matches": {"No. 2": "long"}}
    assert empty.stage("B", later).answers == {}
    empty.submit("B", rows(1, 2, 3))
    empty.analyse()
    measurands.list_measurands(
        empty.pilot, empty.series, table=[{"name": name, "nominal": 7.0} for name in TABLES]
    )
    assert current(empty)  # a nominal value changes no number
    assert verify(pack(archive_parts(empty.comparison)), "a.zip").differences == []


def test_a_value_far_from_what_is_expected_is_warned_of(empty):
    post(empty, "series-measurands", table="name; typical value\nshort\nlong\nmass; 500")
    page = empty.client("A").get(empty.stage("A", rows(1, 2, 50)).get_absolute_url()).text
    assert "The value for “mass” is 50\xa0mg, where the protocol expects about 500\xa0mg" in page
    assert "Point" not in page


def test_the_pilots_table_has_its_repeats_its_units_and_claims(empty):
    table = """lab,measurand,value,u,unit,date
P,short,1,1,nm,2024-01-01\nP,mass,0.005,0.001,g,2024-01-02\nP,short,2,1,nm,2024-06-01
A,short,3,1,nm,2024-03-01\nA,mass,7,1,mg,2024-03-01"""
    upload = imports.stage_table(empty.pilot, empty.series, file=("t.csv", table.encode()))
    protocol = read_protocol(b"[participants.A]\ncmc = { a = 7654 }", "p.toml")
    with pytest.raises(InputError, match="A claim cannot hold for “mass”"):
        imports.import_table(empty.pilot, upload, protocol=protocol)
    empty.settings(measurands={"mass": {"unit": "µm"}})
    table = table.replace(",g,", ",mm,").replace(",mg,", ",µm,")
    upload = imports.stage_table(empty.pilot, empty.series, file=("t.csv", table.encode()))
    imports.import_table(empty.pilot, upload, protocol=protocol)
    result = empty.analyse().typed_result()
    assert result.reference.value == (2, None, 6)
    assert len(result.measurands[0].pilot_lines[0].repeats) == 2
    assert (m.Claim.objects.get().a, empty.submission("A").current.conditions) == (7654, {})
    assert verify(pack(archive_parts(empty.comparison)), "a.zip").differences == []


def test_a_linked_loop_keeps_the_measurands(world):
    post(world, "comparison-series", world.comparison, name="Second", unit="nm")
    second = world.comparison.series.get(name="Second")
    for name, values in (("P", (10, 10)), ("A", (11, 9))):
        upload = world.stage(name, rows(*values), series=second)
        post(world, "upload-commit", upload, by=name, measured_on=DAY)
    post(world, "series-edit", name="First", unit="nm", linking__series="Second", linking__r="0.5")
    assert world.series.protocol["measurands"] == TABLES
    result = world.analyse().typed_result()
    assert [loop.n for loop in result.loops] == [(4, 4, 0), (2, 2, 0)]
    assert result.reference.n[2] == 4
    assert (
        "Results: First" in world.client("A").get(world.issue(reason="Now").get_absolute_url()).text
    )


def test_a_released_comparison_with_labels_stays_a_curve_until_its_pilot_turns_it(db):
    world = World("AB", grid={"points": list(TABLES)}, analysis={"points": "curve"})
    assert "points" not in world.series.protocol["analysis"]  # as 0.2.0 stored it
    for name in "PAB":
        world.submit(name, rows(*VALUES[name]))
    old = world.analyse()
    assert "measurands" not in old.document()
    assert (
        'points = "curve"'
        in world.client("P").get(reverse("protocol", args=[world.series.pk])).text
    )
    assert "judge each by itself" in world.client("P").get(old.get_absolute_url()).text
    post(world, "series-kind", kind="separate")
    assert "B disagrees for long" in world.analyse().headline
    assert "</sub> at each point" in world.client("P").get(old.get_absolute_url()).text
    compared = {"first": old.pk, "second": current(world).pk}
    assert (
        world.client("P").get(reverse("compare", args=[world.series.pk]), compared).status_code
        == 200
    )
    assert verify(pack(archive_parts(world.comparison)), "a.zip").differences == []


def test_an_archive_keeps_the_claims(world):
    post(
        world,
        "participant-claim",
        world.labs["B"],
        by="B",
        series=world.series.pk,
        corrective_action="Lapped",
    )
    world.analyse()
    file = ("a.zip", pack(archive_parts(world.comparison)))
    copy = import_archive(User.objects.create_superuser("root"), file=file).participant.comparison
    assert m.Claim.objects.get(series__comparison=copy).corrective_action == "Lapped"
    assert Standing(copy).states[0].current_run


def test_a_short_report_has_each_measurand_in_its_unit(world):
    world.submit("P", rows(0, 0, 5), kind=m.Kind.MONITORING)
    export = reports.start_export(
        world.pilot, world.comparison, format="xlsx", participant=world.labs["A"]
    )
    work()
    export.refresh_from_db()
    book = openpyxl.load_workbook(io.BytesIO(export.file.data))
    headings = [cell.value for sheet in book for cell in sheet[1]]
    assert (headings.count("D / nm"), headings.count("D / mg")) == (2, 1)


def test_a_coded_report_stores_no_name_beside_a_code(db):
    world = World(["Alpha", "Beta"], measurands=TABLES, analysis={"trials": 0, "exclusion": "lcs"})
    for name, values in zip(world.labs, VALUES.values(), strict=False):
        world.submit(name, rows(*values))
    world.submit("P", rows(0, 0, 5), kind=m.Kind.MONITORING, measured_on=day(99))
    world.analyse()
    post(world, "series-exclude-result", measurand="short", result="Alpha", reason="Beta says so")
    post(
        world, "run-confirm-proposal", current(world), measurand="long", result="Beta", reason="Yes"
    )
    reports.edit_report_text(world.pilot, world.comparison, use_codes=True)
    stored = json.dumps(json.loads(world.issue().dossier)["series"])
    assert f"{world.labs['Beta'].code} says so" in stored
    assert not any(name in stored for name in ("Alpha", "Beta", '"P"'))


def test_after_damage_the_new_series_has_no_exclusion_of_an_old_result(world):
    post(world, "series-exclude-result", measurand="long", result="B", reason="Bent")
    post(
        world,
        "comparison-split",
        world.comparison,
        series=world.series.pk,
        damage="Dropped",
        found_on=day(9),
    )
    assert world.comparison.series.last().protocol["measurands"] == TABLES
    assert world.series.protocol["measurands"]["long"]["exclude"] == {"B": "Bent"}
