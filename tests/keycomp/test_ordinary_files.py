"""Files as people write them, from the command line. cases.json has the right outcome of each."""

import json

import numpy as np
import pytest

from keycomp.cli import main
from tests.published import DATA

FOLDER = DATA / "ordinary-files"
CASES = {case["file"]: case for case in json.loads((FOLDER / "cases.json").read_text("utf-8"))}
# Where a case allows another outcome than the one that it lists first: the values, or a warning.
OTHERWISE = {
    "budget-angle.toml": ([200 * 0.5], "a (°) is converted to radians"),
    "budget-sum.toml": ([75.00012 + 140e-6], "d (nm) is converted to the unit of ls (mm)"),
    "marked-name-in-curve.csv": (None, "“North” and “North*” are read as different"),
}
# The answer to each question, and then the values and standard uncertainties.
ANSWERS = {
    "deviation-with-u-in-parts.csv": ("--no-relative", [0.142, -0.021, 0.097], [0.03, 0.04, 0.025]),
    "rival-uncertainties.csv": ("--column u=5", [25.412, 25.437, 25.398], [0.03, 0.025, 0.04]),
    "summary-row.csv": ("--ignore-row 5", [12.41, 12.35, 12.47], [0.06, 0.05, 0.09]),
    "relative-said-above.csv": ("--relative", [842.1, 838.6, 845], [3.3684, 4.6123, 2.9575]),
    "coverage-said-above.csv": ("--k 2", [3.214, 3.231, 3.199], [0.01, 0.008, 0.015]),
    "footnote-with-factor.csv": ("--ignore-row 5", [1.512, 1.54, 1.507], [0.01, 0.0215, 0.012]),
    "starred-row.csv": ("--read-row 3", [5.21, 5.48, 5.18, 5.25], [0.04, 0.05, 0.06, 0.04]),
    "last-row-after-gap.csv": ("--read-row 6", [8.31, 8.27, 8.36, 8.52], [0.05, 0.04, 0.07, 0.06]),
    "measurands-as-labs.csv": (
        "--column participant=Country",
        [11.8, 1.52, 12.1, 1.49, 11.6, 1.55],
        [0.3, 0.04, 0.4, 0.05, 0.3, 0.03],
    ),
    "two-items-with-dates.csv": (
        "--column point=Artefact",
        [1.21, 14.8, 1.26, 14.87],
        [0.05, 0.05, 0.04, 0.04],
    ),
    "raised-digit.xlsx": ("--read-row 3", [214, 209, 221], [6, 5, 8]),
}


def run(capsys, case, *more):
    quick = ["--trials", "0"] if case["command"] == "analyse" else []
    line = [*case["command"].split(), str(FOLDER / case["file"]), *case["args"], *quick, *more]
    status = main([*line, "--json"])
    output, errors = capsys.readouterr()
    return (None if status else json.loads(output)), errors


def flat(result, key):
    return np.ravel([one[key] for one in result["participants"]])


def found_in(result, case):
    if case["command"] == "budget":
        return {"u": result["sweep"]["u"]}
    if case["command"] != "analyse":
        return {"values": result["a"]}
    return {
        "names": [one["name"] for one in result["participants"]],
        "values": flat(result, "value"),
        "u": flat(result, "u"),
        "reference": result["reference"]["value"],
        "reference_u": result["reference"]["u"],
    }


@pytest.mark.parametrize("name", CASES)
def test_each_has_its_right_outcome(capsys, name):
    case = CASES[name]
    result, errors = run(capsys, case)
    if name in OTHERWISE:
        values, words = OTHERWISE[name]
        assert words in " ".join(result["warnings"])
        assert values is None or [result["value"]] == pytest.approx(values, rel=1e-12)
    elif "refuse_naming" in case["expect"]:
        assert result is None
        assert case["expect"]["refuse_naming"] in errors
        assert ANSWERS[name][0].split()[0] in errors
    else:
        assert result, errors
        found = found_in(result, case)
        for key, expected in case["expect"].items():
            if key == "names":
                assert found[key] == expected
            else:
                assert np.ravel(found[key]) == pytest.approx(np.ravel(expected), rel=1e-9), key


@pytest.mark.parametrize("name", ANSWERS)
def test_each_answer_settles_its_question_and_travels_in_the_archive(capsys, tmp_path, name):
    options, values, u = ANSWERS[name]
    archive = str(tmp_path / "a.zip")
    result, errors = run(capsys, CASES[name], *options.split(), "--report", archive)
    assert result, errors
    assert (flat(result, "value"), flat(result, "u")) == (pytest.approx(values), pytest.approx(u))
    assert main(["verify", archive]) == 0
