"""`keycomp analyse`, from files to its JSON."""

import json
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from keycomp.cli import main
from tests.published import DATA

CURVES = [DATA / "curves/results.csv", "--protocol", DATA / "curves/protocol.toml"]
EXPECTED = json.loads((DATA / "curves/expected.json").read_text())


@pytest.fixture
def analyse(capsys):
    def run(*arguments, status=0):
        assert main(["analyse", *map(str, arguments)]) == status
        output, errors = capsys.readouterr()
        assert not (output if status else errors)
        return errors if status else json.loads(output) if "--json" in arguments else output

    return run


def floats(figures):
    return np.array(figures, float)


def test_curves_equal_the_independent_implementation(analyse):
    result = analyse(*CURVES, "--json")
    assert result["points"] == EXPECTED["points"]
    assert [{"participant": s["participant"]} for s in result["exclusions"]] == EXPECTED[
        "exclusions"
    ]
    for key, expected in EXPECTED["reference"].items():
        assert_allclose(floats(result["reference"][key]), floats(expected), rtol=1e-10)
    for found, expected in zip(result["participants"], EXPECTED["participants"], strict=True):
        assert found["name"] == expected["name"]
        for key in ("u", "d", "u_d", "en"):
            assert_allclose(floats(found[key]), floats(expected[key]), rtol=1e-10)
        test, theirs = found["monte_carlo"], expected["monte_carlo"]
        q, wanted = floats(test["q"]), floats(theirs["q"])
        assert (np.isnan(q) == np.isnan(wanted)).all()
        error = np.sqrt(wanted * (1 - wanted) * (1e-5 + 1e-6))
        assert not (np.abs(q - wanted) > 4.5 * error + 2e-5).any()
        assert test["en_std_limit"] == pytest.approx(theirs["en_std_limit"], rel=0.005)
        assert round(test["fraction_limit"], 4) == theirs["fraction_limit"]  # given to 4 decimals


def test_the_shape_of_a_scalar_result(analyse):
    result = analyse(DATA / "ccl-k1.csv", "--json", "--trials", "0")
    assert (result["format"], result["points"], result["exclusions"]) == (1, [None], [])
    assert result["reference"]["value"] == pytest.approx([14.17131954546])
    assert (result["reference"]["consistent"], result["reference"]["tau"]) == ([False], [0])
    first = result["participants"][0]
    assert (first["included"], first["en_std"], first["monte_carlo"]) == ([True], None, None)
    assert len(result["inputs"][0]["sha256"]) == 64


def test_flags_override_the_protocol(analyse):
    result = analyse(*CURVES, "--exclusion", "none", "--trials", "1e3", "--seed", "5", "--json")
    assert not result["exclusions"]
    assert (result["settings"]["analysis"]["trials"], result["seed"]) == (1000, 5)


def test_the_summary_opens_with_the_conclusion(analyse):
    text = analyse(DATA / "ccl-k1.csv")
    assert text.startswith("The results fail the χ² test of consistency. The reference value")
    assert "CENAM disagrees with the reference value. CSIRO is inconclusive." in " ".join(
        text.split()
    )
    assert "14.2 with a standard uncertainty of 3.1" in text
    assert "All 7 laboratories agree" in analyse(DATA / "jrc-o3.csv")


def test_a_file_for_each_participant_in_its_own_unit(analyse, tmp_path):
    (tmp_path / "A.csv").write_text("value / nm,u\n1000,10")
    (tmp_path / "B.txt").write_text("value (um)\tu\n1,02\t0,01")
    result = analyse(tmp_path / "A.csv", "--json", tmp_path / "B.txt")
    assert [entry["name"] for entry in result["participants"]] == ["A", "B"]
    assert (result["reference"]["value"], result["unit"]) == ([1010], "nm")


def test_the_published_zero_uncertainty_is_refused_by_name(analyse):
    message = analyse(DATA / "jrc-co.csv", "--json", status=2)
    assert "jrc-co.csv, line 20: for “EEA” at “CO_0”, the uncertainty is zero" in message


def test_missing_conditions_are_reported_together(analyse, tmp_path):
    protocol = (DATA / "curves/protocol.toml").read_text()
    (tmp_path / "p.toml").write_text(protocol.replace("distance_mm = 150", ""))
    lines = analyse(CURVES[0], "--protocol", tmp_path / "p.toml", status=2).splitlines()
    assert "results.csv, line 2: L01 has no reflector distance" in lines[0]
    assert "L05" in lines[1]


def test_a_participant_in_two_files_is_refused(analyse):
    assert "also has a result in" in analyse(DATA / "ccl-k1.csv", DATA / "ccl-k1.csv", status=2)


def test_a_misspelt_participant_is_not_silently_included(analyse, tmp_path):
    (tmp_path / "p.toml").write_text("[participants.cenam]\nincluded = false")
    assert "spelled “CENAM”" in analyse(
        DATA / "ccl-k1.csv", "--protocol", tmp_path / "p.toml", status=2
    )


def test_a_question_says_how_to_answer_it(analyse, tmp_path):
    (tmp_path / "a.csv").write_text("lab,value,U\nA,1,2")
    assert "--k" in analyse(tmp_path / "a.csv", status=2)
    assert analyse(tmp_path / "a.csv", "--k", "2", "--json")["reference"]["u"] == [1]


def test_files_that_cannot_be_opened(analyse, tmp_path):
    assert analyse(tmp_path, tmp_path / "absent.csv", status=2).count("cannot be read") == 2


def test_django_is_not_imported():
    script = (
        "import sys; from keycomp.cli import main; main(['analyse', sys.argv[1]]);"
        "sys.exit(any(name in sys.modules for name in ('django', 'celery')))"
    )
    done = subprocess.run([sys.executable, "-c", script, DATA / "ccl-k1.csv"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
