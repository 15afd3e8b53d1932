"""Simulated comparisons whose right outcome was computed without keycomp, from file to summary."""

import csv
import io
import json
import re
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

import keycomp
from documents.reports.kcdb_table import equivalence_csv
from documents.sections.artefact import artefact_parts
from keycomp.cli import main
from tests.published import DATA

CASES = DATA / "verdicts"
OF_REFERENCE = {"reference": "value", "u_reference": "u", "chi2": "chi2", "tau": "tau"}
OF_PARTICIPANTS = ("d", "u_d", "en", "u_d_full", "u_d_without_tau")


@pytest.fixture
def printed(capsys):
    def run(case, *options):
        files = [CASES / case / "results.csv", "--protocol", CASES / case / "protocol.toml"]
        assert main(["analyse", *map(str, files), *map(str, options)]) == 0
        output = capsys.readouterr().out
        return json.loads(output) if "--json" in options else output

    return run


def analysed(case, **options):
    return keycomp.analyse(
        CASES / case / "results.csv", protocol=CASES / case / "protocol.toml", **options
    )


@pytest.mark.parametrize("case", sorted(path.name for path in CASES.iterdir()))
def test_each_case_has_its_expected_outcome(printed, case):
    expected = json.loads((CASES / case / "expected.json").read_text(encoding="utf-8"))
    result = printed(case, "--json")
    participants = {one["name"]: one for one in result["participants"]}
    excluded = {step["participant"] for step in result["exclusions"]}
    tolerance = expected.pop("tolerance", None)
    close = {"rtol": 0, "atol": tolerance} if tolerance else {"rtol": 1e-6, "atol": 1e-8}
    for key, wanted in expected.items():
        if key in OF_REFERENCE:
            assert_allclose(result["reference"][OF_REFERENCE[key]], wanted, **close, err_msg=key)
        elif key in OF_PARTICIPANTS:
            for name, numbers in wanted.items():
                assert_allclose(participants[name][key], numbers, **close, err_msg=f"{key} {name}")
        elif key in ("verdict", "verdict_not"):
            for name, agreement in wanted.items():
                assert (participants[name]["verdict"]["agreement"] == agreement) == (
                    key == "verdict"
                )
        elif key == "excluded":
            assert excluded == set(wanted)
        elif key == "not_excluded":
            assert not excluded & set(wanted)
        elif key == "warning_names":
            assert any(set(wanted) <= set(re.findall(r"\w+", text)) for text in result["warnings"])
        elif key == "headline_not_containing":
            assert wanted not in printed(case).split("\n\n")[0]
        else:
            assert key in ("derived", "or_refused")


@pytest.mark.parametrize(
    ("case", "headline", "next_step"),
    [
        (
            "dragged",
            "The results fail the χ² test of consistency. The reference value is 22.76, with a "
            "standard uncertainty of 0.30. Without F, the remaining 5 results would pass the "
            "test. F disagrees "
            "with the reference value. A, B, C, D and E are inconclusive. If all stated "
            "uncertainties were correct, chance alone would make about 0.27 of 6 disagree on "
            "average.",
            "Ask F to check for errors. To find the reference value without F, choose the "
            "largest consistent subset (“lcs”) as the rule for exclusion.",
        ),
        (
            "random-effects",
            "The results fail the χ² test of consistency. The reference value is 11.0, with a "
            "standard uncertainty of 1.0. E disagrees with the reference value. A, B, C and D are "
            "inconclusive. If all stated uncertainties were correct, chance alone would make at "
            "most 0.23 of 5 disagree on average.",
            "Ask E to check for errors. If a result is faulty, exclude it, because it makes τ "
            "larger for all.",
        ),
        (
            "drift-date",
            "The reference value is 10.79, with a standard uncertainty of 0.37. All 6 results "
            "agree with the reference value.",
            "Read the warnings, and then write the report.",
        ),
    ],
)
def test_the_headline_leads_with_what_matters(printed, case, headline, next_step):
    first, second = (" ".join(part.split()) for part in printed(case).split("\n\n")[:2])
    assert (first, second) == (headline, f"Next step: {next_step}")


def test_every_summary_says_once_what_chance_alone_would_give(printed):
    for case in ("dragged", "drift-date", "flagged-point", "median-middle", "link-verdict"):
        assert " ".join(printed(case, "--trials", 0).split()).count("chance alone would make") == 1


def test_student_can_be_chosen_on_the_command_line(printed):
    verdicts = [
        printed("few-dof", "--json", "--coverage", coverage)["participants"][4]["verdict"]
        for coverage in ("gaussian", "student")
    ]
    assert [verdict["agreement"] for verdict in verdicts] == ["borderline", "agrees"]


def table(result):
    return list(csv.DictReader(io.StringIO(equivalence_csv(result.details).decode("utf-8-sig"))))


def test_with_student_every_u_of_d_is_the_one_of_e_n():
    result = analysed("few-dof")
    last = table(result)[-1]
    assert float(last["D"]) / float(last["U"]) == pytest.approx(0.6087563205)
    assert float(last["U"]) / float(last["k"]) == pytest.approx(2.959181771)
    assert result.to_frame()["U_d"][4] == float(last["U"])
    assert re.search(r"\nE +18\.0 +3\.0 +8 +13 +4\.29 +0\.61 ", str(result))


def test_the_kcdb_files_have_the_linked_degrees_of_equivalence():
    result = analysed("link-verdict")
    row, linked = table(result)[2], result.details.participants[2].earlier
    # The earlier reference value lies at the mean of 50 − 1.6 and 50.4 − 1.7.
    assert [float(row[key]) for key in ("x", "KCRV", "D")] == pytest.approx([52, 48.55, 3.45])
    assert (float(row["E_N"]), row["KCRV of"]) == (linked.en[0], "K1")
    assert abs(linked.en[0]) > 1


def test_without_a_sound_link_the_kcdb_files_have_this_comparisons_own():
    result = analysed("link-excluded")
    row = table(result)[1]
    assert (float(row["D"]), row["KCRV of"]) == (result.participants["B"].d, "this comparison")
    assert "these values give no verdict" in " ".join(str(result).split())


def test_long_values_are_printed_with_all_their_digits(printed, tmp_path):
    text = printed("large-values", "--cross-checks", "--report", tmp_path / "a.zip")
    assert "The reference value is 429228004229873.063 Hz" in " ".join(text.split())
    assert re.search(r"\nA +429228004229873\.030 ", text)
    assert re.search(r"\nA minus B +-0\.070 ", text)
    assert "Warnings" not in text
    assert table(analysed("large-values"))[0]["x / Hz"] == "429228004229873.03"
    assert keycomp.verify(tmp_path / "a.zip").agrees


@pytest.mark.parametrize(
    ("heading", "rows", "d"),
    [
        ("value (kHz);u (Hz)", ["429228004229,87303;0,02", "429228004229,87310;0,02"], 0.035),
        ("value;u", ["-4.2922800422987303e14;0.02", "−429 228 004 229 873.1;0.02"], -0.035),
        ("value;u", ["9192631770.00000001;2e-8", "9192631770.00000004;2e-8"], 1.5e-8),
    ],
)
def test_long_values_keep_their_digits_however_they_are_written(tmp_path, heading, rows, d):
    lines = [f"lab;{heading}", *(f"{name};{row}" for name, row in zip("AB", rows, strict=True))]
    (tmp_path / "long.csv").write_text("\n".join(lines), encoding="utf-8")
    (tmp_path / "protocol.toml").write_text('unit = "Hz"')
    result = keycomp.analyse(tmp_path / "long.csv", protocol=tmp_path / "protocol.toml", trials=0)
    assert result.participants["B"].d == pytest.approx(d, rel=1e-9)


def test_floats_that_have_lost_their_digits_are_warned_of():
    result = keycomp.analyse(value=[429228004229873.03, 429228004229873.1], u=[0.02, 0.02])
    assert "A float holds only about 16 digits" in result.warnings[0]
    as_text = keycomp.analyse(value=["429228004229873.03", "429228004229873.1"], u=[0.02, 0.02])
    assert (as_text.participants["P2"].d, as_text.warnings) == (pytest.approx(0.035), ())


def test_the_uncertainty_of_a_correction_for_drift_grows_with_the_time():
    result = analysed("drift-exclusion").details
    rows = artefact_parts(result)[1][1].values()
    days = np.array([517, 457, 273, 92, 92, 273, 457])  # from the mean date, 2021-06-01
    u_slope = result.artefacts[0].drift.u_per_year[0]
    assert [row[3] for row in rows] == pytest.approx(u_slope * days / 365.25)


def test_pairs_are_given_with_and_without_tau(printed):
    pairs = printed("random-effects", "--json", "--cross-checks")["bilateral"]
    assert pairs["header"][-2:] == ["U(D) with τ", "E_N with τ"]
    without, widened = 2 * np.hypot(0.1, 0.1), 2 * np.sqrt(0.02 + 2 * 2.229861516**2)
    assert pairs["rows"][3][1:] == pytest.approx(
        [-4.98, without, -4.98 / without, widened, -4.98 / widened]
    )


def test_the_reference_date_changes_no_pair_and_no_other_methods_verdict(printed, tmp_path):
    protocol = (CASES / "drift-date/protocol.toml").read_text().replace("2022-12-31", "1990-01-01")
    (tmp_path / "early.toml").write_text(protocol)
    late = printed("drift-date", "--json", "--cross-checks")
    early = printed("drift-date", "--json", "--cross-checks", "--protocol", tmp_path / "early.toml")
    assert early["reference"]["value"][0] < 5
    assert_allclose(*([row[1:] for row in one["bilateral"]["rows"]] for one in (early, late)))
    assert [row[3] for row in early["methods"]["rows"]] == [
        row[3] for row in late["methods"]["rows"]
    ]


@pytest.mark.slow
def test_the_methods_side_by_side_are_judged_as_if_each_had_been_chosen(printed):
    chosen = printed("dragged", "--json")
    assert len(chosen["other_methods"]) == 12  # all but "participant" and the slow skew model
    for other in chosen["other_methods"]:
        alone = printed("dragged", "--json", "--method", other["method"])
        assert other["value"] == alone["reference"]["value"]
        assert [one["other_verdicts"][other["method"]] for one in chosen["participants"]] == [
            one["verdict"]["agreement"] for one in alone["participants"]
        ]


@pytest.mark.parametrize("case", ["drift-exclusion", "link-excluded", "few-dof", "interpolation"])
def test_an_archive_of_each_kind_verifies(printed, tmp_path, case):
    printed(case, "--trials", 2000, "--report", tmp_path / "a.zip")
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert json.loads(archive.read("analyses/1/result.json"))["participants"][1]["monte_carlo"]
    assert keycomp.verify(tmp_path / "a.zip").differences == []
