"""Drift, instability and linking from files to reports and archives. The data are simulated."""

import io
import json

import pypdf
import pytest

from documents.reports.kcdb_table import equivalence_csv
from documents.sections.cross_checks import bilateral
from keycomp.cli import main

BEFORE = """lab,date,value,u
P,2020-01-01,10.0,2
A,2020-07-01,11.5,3
P,2020-12-31,12.0,2
B,2021-03-01,12.0,0.4
P,2021-12-31,14.0,2
"""
AFTER = """lab,date,value,u
P,2023-01-01,50.0,2
C,2023-06-01,52.0,3
A,2023-08-01,51.0,3
P,2024-01-01,50.0,2
"""
ARTEFACT = '[artefact]\npilot = "P"\ndrift = true\nu_repeat = 0.2\nu_instability = 0.5\n'
LINKING = '[linking]\nr = 0.6\n[[linking.loops]]\nname = "old"\n[[linking.loops]]\nname = "new"\n'
EARLIER = """[earlier]
name = "K1"
r = 0.5
[[earlier.results]]
participant = "A"
d = 1.0
u = 4.0
u_reference = 1.0
"""


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "before.csv").write_text(BEFORE)
    (tmp_path / "after.csv").write_text(AFTER)

    def analyse(protocol, *flags, files=("before.csv", "after.csv"), status=0):
        (tmp_path / "p.toml").write_text('unit = "nm"\n' + protocol)
        assert main(["analyse", *files, "--protocol", "p.toml", "--json", *flags]) == status
        output, errors = capsys.readouterr()
        return errors if status else json.loads(output)

    return analyse


def test_the_pilot_counts_once(run):
    result = run(ARTEFACT + "reference_date = 2020-01-01", files=["before.csv"])
    assert [(e["name"], e["date"]) for e in result["participants"]][:2] == [
        ("P", "2020-01-01"),
        ("A", "2020-07-01"),
    ]
    assert result["reference"]["n"] == [3]
    assert result["artefacts"][0]["drift"]["per_year"] == pytest.approx([2 * 365.25 / 365])
    assert result["participants"][1]["value"] == pytest.approx([11.5 - 2 * 182 / 365])
    assert result["participants"][2]["verdict"]["agreement"] == "inconclusive"


def test_loops_are_told_by_file_or_by_date_alike(run):
    by_file = run(ARTEFACT + LINKING + 'files = ["after.csv"]')
    by_date = run(ARTEFACT + LINKING + "starts_on = 2022-06-01")
    assert by_file["participants"] == by_date["participants"]
    assert [(e["name"], e["loop"]) for e in by_file["participants"]] == [
        ("P (old)", "old"),
        ("A (old)", "old"),
        ("B", "old"),
        ("P (new)", "new"),
        ("C", "new"),
        ("A (new)", "new"),
    ]
    assert by_file["artefacts"][1]["drift"]["per_year"] == [0]


def test_pairs_and_the_kcdb_table_use_each_loops_own_reference_value(run):
    result = run(ARTEFACT + LINKING + 'files = ["after.csv"]')
    d = {entry["name"]: entry["d"][0] for entry in result["participants"]}
    pairs = {row[0]: row[1] for row in bilateral(result)[1].values()}
    assert pairs["B minus C"] == pytest.approx(d["B"] - d["C"])
    for line in equivalence_csv(result).decode("utf-8-sig").splitlines()[1:]:
        x, _, reference, _, deviation = map(float, line.split(",")[2:7])
        assert x - reference == pytest.approx(deviation)


@pytest.mark.slow
def test_a_report_and_an_archive_hold_all_of_it(run, tmp_path, capsys):
    protocol = ARTEFACT + LINKING + 'files = ["after.csv"]\n' + EARLIER
    run(protocol, "--report", "out.zip")
    assert main(["verify", "out.zip"]) == 0
    capsys.readouterr()
    run(protocol, "--report", "out.pdf")
    pages = pypdf.PdfReader(io.BytesIO((tmp_path / "out.pdf").read_bytes())).pages
    text = " ".join(" ".join(page.extract_text().split()) for page in pages)
    for words in (
        "B is inconclusive",
        "Drift and instability of the artefact: new",
        "and so that of the drift",
        "Reference value of each loop",
        "from the reference value of K1",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("protocol", "words"),
    [
        ("[artefact]\ndrift = true", "“artefact.pilot” is not set"),
        ('[artefact]\ndrift = true\npilot = "Z"', "“Z” has no measurement"),
        (ARTEFACT + 'reference_date = "soon"', "line 7: “artefact.reference_date” must be a date"),
        (ARTEFACT + '[analysis]\nmethod = "median"', "corrects for drift"),
        (LINKING + 'files = ["other.csv"]', "“other.csv”, which was not given"),
        (LINKING + 'file = ["after.csv"]', "The nearest is “files”"),
        (LINKING, "“new” has no result"),
        (LINKING.replace("r = 0.6", ""), "“linking.r” is missing"),
        ('[linking]\nr = 0.5\nseries = ["x"]', "names series of the site"),
        ('[participants.A]\nloop = "x"', "not among those linked"),
    ],
)
def test_a_mistake_is_named(run, protocol, words):
    assert words in run(protocol, status=2)


def test_the_cross_checks_come_with_the_result(run):
    result = run(ARTEFACT, "--cross-checks", files=["before.csv"])
    values = {entry["name"]: entry["value"][0] for entry in result["participants"]}
    assert result["bilateral"]["rows"][2][:2] == ["A minus B", values["A"] - values["B"]]
    assert result["methods"]["rows"][0][:2] == [
        "Weighted mean",
        pytest.approx(*result["reference"]["value"]),
    ]
