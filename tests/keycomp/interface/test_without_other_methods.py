"""Leaving out the other methods saves time, and changes nothing else."""

import json
import pickle
import zipfile

import pytest

import keycomp
from documents.results import evaluation
from keycomp.cli import main
from tests.published import DATA

CCL = str(DATA / "ccl-k1.csv")
DATED = {
    "participant": ["P", "A", "B", "P", "C", "P"],
    "value": [0, 1, 9, 2, 3, 5],
    "u": [1, 1, 1, 1, 2, 1],
    "date": [f"2024-0{month}-01" for month in range(1, 7)],
}
TWO_GAUGES = {
    "participant": list("ABCABC"),
    "point": ["short"] * 3 + ["long"] * 3,
    "value": [0, 1, 9, 2, 3, 2],
    "u": [1] * 6,
}
VARIED = '[[report.sensitivity_analyses]]\ntitle = "Without CENAM"\nexclude = ["CENAM"]\n'


def without_the_methods(document):
    if isinstance(document, list):
        return list(map(without_the_methods, document))
    if not isinstance(document, dict):
        return document
    kept = document.keys() - {"other_methods", "other_verdicts"}
    return {key: without_the_methods(document[key]) for key in kept}


@pytest.mark.parametrize(
    "call",
    [
        {"data": CCL, "exclusion": "lcs"},
        {"data": CCL, "method": "dersimonian-laird", "recommend": True},
        {"data": DATED, "protocol": {"artefact": {"pilot": "P", "drift": True}}},
        {"data": TWO_GAUGES},
        {"value": [[1, 2, 4], [3, 6, 1], [2, 2, 2]], "u": 1, "offset": "mean"},
    ],
    ids=["exclusion", "advice", "drift", "measurands", "curves"],
)
def test_the_summary_and_all_other_numbers_stay_the_same(call):
    full = keycomp.analyse(**call, trials=1000)
    quick = keycomp.analyse(**call, trials=1000, with_other_methods=False)
    assert all(one.details.other_methods for one in full.measurands.values() or [full])
    assert not any(one.details.other_methods for one in quick.measurands.values() or [quick])
    assert str(quick) == str(full)
    assert without_the_methods(quick.to_dict()) == without_the_methods(full.to_dict())


def test_the_command_does_not_compute_them_for_its_summary(tmp_path, capsys, monkeypatch):
    protocol = tmp_path / "protocol.toml"
    protocol.write_text(VARIED)
    monkeypatch.setattr(evaluation, "other_methods", lambda *_, **__: pytest.fail("computed"))
    assert main(["analyse", CCL, "--protocol", str(protocol), "--trials", "0"]) == 0
    assert "Sensitivity analysis “Without CENAM”" in capsys.readouterr().out


def test_the_command_computes_them_wherever_they_are_shown(tmp_path, capsys):
    def printed(*options):
        assert main(["analyse", CCL, "--trials", "0", *options]) == 0
        return capsys.readouterr().out

    methods = json.loads(printed("--json"))["other_methods"]
    assert "linear-pool" in [one["method"] for one in methods]
    assert "Linear pool" in printed("--cross-checks")
    printed("--report", str(tmp_path / "archive.zip"))
    with zipfile.ZipFile(tmp_path / "archive.zip") as archive:
        assert json.loads(archive.read("analyses/1/result.json"))["other_methods"] == methods


def test_a_report_without_them_is_refused_also_for_a_part_or_a_copy(tmp_path):
    protocol = tmp_path / "protocol.toml"
    protocol.write_text(VARIED)
    result = keycomp.analyse(CCL, protocol=protocol, trials=0, with_other_methods=False)
    for one in (
        result,
        pickle.loads(pickle.dumps(result)),
        result.sensitivity_analyses["Without CENAM"],
        keycomp.analyse(TWO_GAUGES, trials=0, with_other_methods=False).measurands["long"],
    ):
        with pytest.raises(keycomp.InputError, match="again, and set with_other_methods=True"):
            one.report(tmp_path / "report.html")
    assert list(tmp_path.iterdir()) == [protocol]


def test_the_files_for_the_kcdb_do_not_need_them(tmp_path):
    def files(**options):
        keycomp.analyse(CCL, trials=0, **options).kcdb_files(tmp_path / "kcdb.zip")
        with zipfile.ZipFile(tmp_path / "kcdb.zip") as package:
            texts = [name for name in package.namelist() if name.endswith((".csv", ".txt"))]
            return {name: package.read(name) for name in texts}

    assert files(with_other_methods=False) == files() != {}


def test_a_word_is_not_taken_for_true():
    with pytest.raises(keycomp.InputError, match="must be True or False"):
        keycomp.analyse(CCL, with_other_methods="no")
