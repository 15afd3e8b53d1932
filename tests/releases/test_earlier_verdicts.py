"""Archives that 0.2.0 made of comparisons which today's rules treat differently.

Their inputs are in tests/data/verdicts, except for `correlated`, which 0.2.0 did not simulate.
"""

import json
import zipfile
from pathlib import Path

import pytest

import keycomp
from documents.archive import verify
from documents.archive.package import pack
from documents.errors import InputError, Problem
from documents.reports.full import full_report
from documents.results.dossier import Dossier, SeriesRecord
from keycomp.cli import main

ARCHIVES = Path(__file__).parent / "0.2.0/verdicts"
RESULT = "analyses/1/result.json"


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name != "manifest.json"}


def verified(path, capsys):
    return main(["verify", str(path)]), capsys.readouterr().out


@pytest.mark.parametrize(
    ("case", "note"),
    [
        (
            "dragged",
            "verdict on A is stored as “disagrees”. Today's rules would give “inconclusive”",
        ),
        (
            "random-effects",
            "verdict on E is stored as “agrees”. Today's rules would give “disagrees”",
        ),
        ("correlated", ""),
    ],
)
def test_numbers_that_still_hold_pass_and_another_verdict_is_only_noted(case, note, capsys):
    status, text = verified(ARCHIVES / f"{case}.zip", capsys)
    assert (status, note in text, "Notes:" in text) == (0, True, bool(note))


@pytest.mark.parametrize(
    ("case", "correction"),
    [
        ("drift-date", "reference_date moves only the reference value"),
        ("flagged-point", "now moves no offset"),
        ("large-values", "more than 16 digits are now read exactly"),
        ("point-rule-mean", "whose absence lowers χ² most"),
    ],
)
def test_a_corrected_fault_is_named(case, correction, capsys):
    status, text = verified(ARCHIVES / f"{case}.zip", capsys)
    assert (status, correction in text, text.count("correction since keycomp 0.2.0")) == (
        1,
        True,
        1,
    )


def changed(path, change):
    content = parts(path)
    result = json.loads(content[RESULT])
    change(result["participants"][0])
    return verify.verify(pack({**content, RESULT: json.dumps(result).encode()}), "a.zip")


def test_a_changed_number_in_an_earlier_archive_is_still_found():
    found = changed(ARCHIVES / "dragged.zip", lambda first: first.update(en=[0.5]))
    assert "A, en is stored as 0.5" in found.differences[0]
    assert not [note for note in found.notes if "correction" in note]


@pytest.mark.parametrize(
    "change", [{"verdict": {"agreement": "disagrees"}}, {"q_exact": None}, {"q_exact": [0.5]}]
)
def test_in_an_archive_of_todays_rules_a_verdict_or_a_missing_value_is_a_difference(
    change, tmp_path
):
    keycomp.analyse(value=[1, 2, 0], u=[1, 1, 1], trials=0).report(tmp_path / "a.zip")
    assert len(changed(tmp_path / "a.zip", lambda first: first.update(change)).differences) == 1


def test_a_new_question_about_an_earlier_original_is_only_noted(monkeypatch, tmp_path):
    keycomp.analyse(value=[1, 2, 0], u=[1, 1, 1], trials=0).report(tmp_path / "today.zip")

    def ask(*arguments):
        raise InputError(Problem("1,234 may mean two things.", question="decimal_mark"))

    monkeypatch.setattr(verify, "read_table", ask)
    earlier = keycomp.verify(ARCHIVES / "correlated.zip")
    assert (earlier.agrees, earlier.figures > 50) == (True, True)
    assert "today's reader has a question" in earlier.notes[0]
    assert not keycomp.verify(tmp_path / "today.zip").agrees


def test_a_stored_result_keeps_its_verdicts_its_headline_and_its_rule():
    stored = json.loads(parts(ARCHIVES / "point-rule-mean.zip")[RESULT])
    dragged = keycomp.load_result(json.loads(parts(ARCHIVES / "dragged.zip")[RESULT]))
    assert dragged.headline.startswith("0 of 6 results agree with the reference value.")
    series = SeriesRecord(name="S", protocol=stored["settings"], result=stored)
    report = full_report(Dossier(title="T", edition="E", dated="2024-01-01", series=[series]))
    text = " ".join(report.texts())
    assert "excludes the result with the largest |E_N|" in text
    assert "lowers χ²" not in text
    assert "chance alone would make" not in text
