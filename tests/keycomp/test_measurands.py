"""Separate measurands, from files. The expected numbers were computed without keycomp."""

import csv
import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import keycomp
from documents.reports.full import full_report
from documents.reports.kcdb import as_kcdb
from documents.reports.laboratory_codes import coded
from documents.results.claims import without_claims
from documents.results.dossier import Dossier, SeriesRecord
from keycomp.cli import main
from tests.published import DATA

RESULTS, PROTOCOL = DATA / "measurands/results.csv", DATA / "measurands/protocol.toml"
METHODS = [
    "weighted-mean", "mean", "participant", "median", "dersimonian-laird", "mandel-paule",
    "power-moderated",
]  # fmt: skip


@pytest.fixture(scope="module")
def blocks():
    return keycomp.analyse(RESULTS, protocol=PROTOCOL, trials=0)


def table(text):
    rows = list(csv.reader(text.split()))
    return {name: list(cells) for name, *cells in zip(*rows, strict=True)}


def test_the_gauge_blocks_give_their_expected_numbers(capsys):
    assert main(["analyse", str(RESULTS), "--protocol", str(PROTOCOL), "--json", "--trials=0"]) == 0
    result = json.loads(capsys.readouterr().out)
    participants, reference = (
        {one["name"]: one for one in result["participants"]},
        result["reference"],
    )
    expected = list(csv.DictReader((DATA / "measurands/expected.csv").read_text().splitlines()))
    assert len(expected) == sum(one["en_count"] for one in participants.values()) == 95
    for row in expected:
        one, j = participants[row["participant"]], result["points"].index(row["point"])
        found = [reference["value"], reference["u"], one["d"], one["u_d"], one["cmc_smallest"]]
        wanted = [row[key] for key in ("reference", "u_reference", "d", "u_d", "cmc_smallest")]
        assert_allclose([column[j] for column in found], list(map(float, wanted)), rtol=1e-8)
        assert one["cmc_status"][j] == row["cmc_status"]
        assert one["included"][j] == (row["included"] == "true")
    assert (result["units"], result["methods"]) == (["nm"] * 8, ["weighted-mean"] * 8)
    assert [one["agreement"] for one in participants["F"]["verdicts"]].index("disagrees") == 5
    assert participants["K"]["verdicts"][7]["agreement"] == "not assessed"


def test_the_headline_names_the_measurand_and_what_chance_would_give(blocks):
    # 95 × 0.0455, and 11 × (1 − 0.9545⁸) + (1 − 0.9545⁷).
    assert blocks.headline == (
        "F disagrees for ceramic 10 mm. 11 of 12 laboratories agree throughout. If all stated "
        "uncertainties were correct, chance alone would make about 4.3 of the 95 results disagree, "
        "and so 3.7 of the 12 laboratories."
    )


def test_the_bonferroni_test_does_not_overrule_and_a_curve_can_be_asked_for():
    results = DATA / "verdicts/separate-artefacts/results.csv"
    last = keycomp.analyse(results, trials=0).details.participants[-1]
    assert (last.verdict.agreement, last.bonferroni) == ("disagrees", "passed")
    for options in ({"points": "curve"}, {"offset": "mean"}, {"exclusion": "curve"}):
        curve = keycomp.analyse(results, trials=0, **options)
        assert not curve.measurands
        assert curve.participants["F"].verdict != "disagrees"


def random_comparison(random, method):
    """Rows of results, the common settings, and each measurand's own."""
    is_fixed, is_linked = method in METHODS[:3], method == "weighted-mean" and random.random() < 0.5
    turns = [("P", 1), ("A", 1), ("B", 1), ("P", 1), ("C", 1), ("D", 1), ("P", 1)]
    if is_linked:
        turns += [("P", 2), ("A", 2), ("E", 2), ("P", 2)]
    rows, tables = [], {}
    for j, name in enumerate(["x", "y", "z"]):
        for turn, (lab, loop) in enumerate(turns):
            if lab in "BD" and random.random() < 0.2:
                continue
            day = (
                np.datetime64(f"202{loop}-01-01")
                + 40 * turn
                - 200 * (loop - 1)
                + random.integers(9)
            )
            u = random.uniform(1, 3)
            value = 100 * j + random.normal(0, u) + random.choice([0, 12], p=[0.85, 0.15])
            rows.append([lab, name, value, u, str(day), int(random.choice([5, 50]))])
        own = tables[name] = {"unit": str(random.choice(["nm", "mg"]))}
        if is_fixed and random.random() < 0.5:
            own |= {"drift": True, "u_repeat": 0.5}
        if random.random() < 0.3:
            own["u_instability"] = 1.0
        if random.random() < 0.5:
            own["exclude"] = {"C": "Damaged"}
        if method != "participant" and random.random() < 0.5:
            own["exclusion"] = str(random.choice(["point", "lcs"]))
    common = {
        "analysis": {"method": method, "trials": 200},
        "artefact": {"pilot": "P"},
        "participants": {lab: {"cmc": 4.0} for lab in "PAC"},
    }
    if method == "participant":
        common["analysis"]["reference_participant"] = "A"
    if method == "median":
        common["analysis"]["draws"] = 1000
    if is_linked:
        loops = [{"name": "first"}, {"name": "second", "starts_on": "2022-01-01"}]
        common["linking"] = {"r": 0.5, "loops": loops}
    elif is_fixed and random.random() < 0.5:
        common["correlations"] = [{"between": ["A", "C"], "r": 0.3}]
    return rows, common, tables


def columns(rows, names):
    return {name: [row[n] for row in rows] for n, name in enumerate(names) if name}


@pytest.mark.parametrize("method", METHODS)
@given(st.integers(0, 2**32))
@settings(max_examples=4, phases=[Phase.generate])  # a smaller seed is no simpler
@pytest.mark.slow
def test_each_measurand_equals_its_own_single_value_analysis(method, seed):
    random = np.random.default_rng(seed)
    rows, common, tables = random_comparison(random, method)
    then = {"participant": "A", "d": 1.0, "u": 2.0, "u_reference": 0.5}
    earlier = {"name": "K0", "r": 0.4, "results": [then]} if "linking" not in common else None
    whole = keycomp.analyse(
        columns(rows, ["lab", "measurand", "value", "u", "date", "dof"]),
        protocol={
            **common,
            "measurands": tables,
            "earlier": earlier and {**earlier, "results": [{**then, "point": "y"}]},
        },
    ).to_dict()
    together = {one["name"]: one for one in whole["participants"]}
    for j, (name, own) in enumerate(tables.items()):
        artefact = {key: own[key] for key in ("drift", "u_repeat", "u_instability") if key in own}
        protocol = {
            **common,
            "unit": own["unit"],
            "artefact": {"pilot": "P", **artefact},
            "participants": {
                **common["participants"],
                "C": {"cmc": 4.0, "included": "exclude" not in own},
            },
            "earlier": earlier if name == "y" else None,
        }
        # In the same order of laboratories, so that the sums agree to the last bit.
        order = [row[0] for row in rows]
        own_rows = sorted((r for r in rows if r[1] == name), key=lambda row: order.index(row[0]))
        alone = keycomp.analyse(
            columns(own_rows, ["lab", "", "value", "u", "date", "dof"]),
            protocol=protocol,
            exclusion=own.get("exclusion"),
        ).to_dict()
        for key in ("value", "u", "n", "chi2", "tau", "consistent"):
            assert [whole["reference"][key][j]] == alone["reference"][key], key
        assert whole["units"][j] == alone["unit"]
        assert [step["reason"] for step in whole["exclusions"] if step["point"] == name] == [
            step["reason"] for step in alone["exclusions"]
        ]
        for one in alone["participants"]:
            found = together[one["name"]]
            for key in ("value", "u", "d", "u_d", "en", "included", "cmc_smallest", "cmc_status"):
                assert [found[key][j]] == one[key], key
            assert found["verdicts"][j] == one["verdict"]
            if one["monte_carlo"]:
                assert [found["monte_carlo"]["q"][j]] == one["monte_carlo"]["q"]
            if one["earlier"]:
                assert [found["earlier"]["d"][j]] == one["earlier"]["d"]
        for loop, own_loop in zip(whole["loops"] or (), alone["loops"] or (), strict=True):
            assert [loop["value"][j]] == own_loop["value"]


@pytest.mark.parametrize("method", ["weighted-mean", "mean", "mandel-paule", "power-moderated"])
def test_a_claim_is_set_against_the_others_alone(method):
    value, u = np.array([0.0, 1, -1, 0.5, 9]), np.array([1.0, 2, 1, 1.5, 1])
    claims = {"P5": {"cmc": 1.0}}
    options = {"value": value, "u": u, "method": method, "trials": 0}
    found = keycomp.analyse(protocol={"participants": claims}, **options).participants["P5"]
    left_out = {"participants": {"P5": {"included": False}}}
    others = keycomp.analyse(protocol=left_out, **options).participants["P5"]
    assert found.cmc_smallest == pytest.approx(np.sqrt(4 + others.d**2 - 4 * others.u_d**2))
    assert found.cmc_status == ("contradicted",)


def test_an_inconclusive_result_tests_no_claim():
    data = {
        "lab": list("ABCDEF"),
        "value": [0, 0.1, -0.1, 0, 0.1, 20],
        "u": [1] * 6,
        "cmc": [50] * 6,
    }
    result = keycomp.analyse(data, trials=0)
    assert (result.participants["A"].verdict, result.participants["A"].cmc_status) == (
        "inconclusive",
        ("untested",),
    )
    assert result.participants["F"].cmc_status == ("supported",)


SOIL = """
lab,measurand,value,u,unit,cmc
A,Pb,58,1,mg/kg,3
A,cadmium,0.41,0.01,mg/kg,0.03
B,pb,59000,1000,µg/kg,
B,Cd,400,10,µg/kg,10
"""
ELEMENTS = {"Pb": {"unit": "mg/kg"}, "Cd": {"unit": "µg/kg", "aliases": ["cadmium"]}}


def test_each_measurand_has_its_unit_and_aliases(tmp_path):
    result = keycomp.analyse(table(SOIL), protocol={"measurands": ELEMENTS}, trials=0)
    assert (result.unit, result.details.units) == (None, ("mg/kg", "µg/kg"))
    assert result.reference.value.tolist() == pytest.approx([58.5, 405])
    assert [one.cmc for one in result.details.participants] == [(3, 30), (None, 10)]
    assert result.measurands["Cd"].unit == result.to_frame()["unit"][1] == "µg/kg"
    result.report(tmp_path / "a.zip")
    assert keycomp.verify(tmp_path / "a.zip").differences == []
    assert keycomp.load_result(result.to_dict()).headline == result.headline


def test_q_of_a_and_b_l_takes_the_nominal_value():
    data = table("lab,measurand,value A,short,1 A,long,2 B,short,3 B,long,4")
    protocol = {"unit": "nm", "measurands": {"short": {"nominal": 1}, "long": {"nominal": 100}}}
    result = keycomp.analyse(data, protocol=protocol, u=30, u_per_point=0.4, k=2, trials=0)
    assert result.participants["A"].u.tolist() == pytest.approx([np.hypot(15, 0.2), 25])


def test_long_values_of_each_measurand_keep_their_digits():
    data = table("""lab,measurand,value,u A,Sr,429228004229873.03,0.02 A,short,1,1
        B,Sr,429228004229873.10,0.02 B,short,2,1""")
    result = keycomp.analyse(data, trials=0)
    assert result.participants["B"].d.tolist() == pytest.approx([0.035, 0.5], rel=1e-9)
    assert "429228004229873.065" in str(result)


def test_the_pilot_can_stand_alone_for_a_single_value():
    data = table("""lab,value,u,date P,3,1,2021-01-01 A,2,1,2020-06-01 P,1,1,2020-01-01""")
    result = keycomp.analyse(data, protocol={"artefact": {"pilot": "P"}}, trials=0)
    assert (list(result.participants), result.reference.value) == (["P", "A"], 1.5)
    (line,) = result.details.pilot_lines
    years = 366 / 365.25
    assert (line.per_year, line.u_per_year) == pytest.approx((2 / years, np.sqrt(2) / years))


@pytest.mark.parametrize(
    ("data", "changes", "words"),
    [
        (SOIL + "A,Zn,1,1,mg/kg,", {}, "measurand “Zn” is not one of the protocol's"),
        (SOIL, {"Hg": {"drift": True}}, "measurand “Hg” has no result"),
        (SOIL, {"Pb": {"exclude": {"B": " "}}}, "“measurands.Pb” excludes “B” without a reason"),
        (SOIL, {"Pb": {"exclude": ["B"]}}, "“measurands.Pb” needs a reason"),
        (SOIL, {"Pb": {"exclude": {"Z": "Why"}}}, "“Pb”: “Z” is excluded, but there is no such"),
        (SOIL, {"Pb": {"exclude": {"A": "Why", "B": "Why"}}}, "“Pb”: Every result is excluded"),
        (
            SOIL,
            {"Pb": {"drift": True, "pilot": "A"}},
            "“Pb”: the correction for drift needs a date",
        ),
        (SOIL, {"Pb": {"drift": True, "method": "median"}}, "for the measurand “Pb” corrects for"),
        (SOIL, {"Pb": {"unit": "nm"}}, "for “Pb”, the unit “mg/kg” does not fit “nm”"),
        (SOIL, {"Pb": {"aliases": ["cd"]}}, "the name “cd” for both “Cd” and “Pb”"),
    ],
)
def test_bad_input_names_the_measurand(data, changes, words):
    with pytest.raises(keycomp.InputError) as raised:
        keycomp.analyse(table(data), protocol={"measurands": ELEMENTS | changes}, trials=0)
    assert words in str(raised.value)


def test_a_claim_with_b_needs_a_nominal_value():
    protocol = {"measurands": ELEMENTS, "participants": {"B": {"cmc": {"a": 1, "b": 1}}}}
    with pytest.raises(keycomp.InputError, match="there is none for “Pb”"):
        keycomp.analyse(table(SOIL), protocol=protocol, trials=0)


def sheets(path):
    book = openpyxl.load_workbook(path, read_only=True)
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


def test_claims_are_in_the_executive_report_and_in_no_other(blocks, tmp_path):
    blocks.report(tmp_path / "public.xlsx")
    blocks.executive_report(tmp_path / "executive.xlsx")
    public, executive = sheets(tmp_path / "public.xlsx"), sheets(tmp_path / "executive.xlsx")
    assert public["E_N 1"][0][:2] == ["Participant", "steel 1 mm"]
    for word in ("ontradicted", "laim", "123.81"):
        assert word in str(executive)
        assert word not in str(public)
    assert "cmc" not in json.dumps(without_claims(blocks.to_dict()))


def test_the_kcdb_files_have_each_measurand_in_its_own_unit(monkeypatch):
    monkeypatch.setattr("documents.reports.kcdb.drawn", lambda *_, **__: b"<svg/>")
    result = keycomp.analyse(table(SOIL), protocol={"measurands": ELEMENTS}, trials=0)
    report = full_report(dossier_of(result))
    with zipfile.ZipFile(io.BytesIO(as_kcdb(report, None))) as files:
        graphs = [name for name in files.namelist() if name.endswith(".svg")]
        text = files.read("S/reference-values.csv").decode("utf-8-sig")
    assert graphs == ["S/graph-of-equivalence-Pb.svg", "S/graph-of-equivalence-Cd.svg"]
    rows = csv.DictReader(text.splitlines())
    assert [(row["Measurand"], row["KCRV"], row["Unit"]) for row in rows] == [
        ("Pb", "58.50", "mg/kg"),
        ("Cd", "405.0", "µg/kg"),
    ]
    headings = [block.text for block in report.blocks if getattr(block, "level", 0) == 1]
    assert headings[:6] == [
        "Summary",
        "Method",
        "Results",
        "Results for Pb",
        "Results for Cd",
        "Conclusions",
    ]


def dossier_of(result):
    document = without_claims(result.to_dict())
    series = SeriesRecord(name="S", protocol=document["settings"], result=document)
    return Dossier(title="T", edition="E", dated="2020-01-01", series=[series])


def test_codes_leave_no_name_and_no_order():
    def with_codes(order):
        rows = [
            [lab, name, {"NIST": 0, "PTB": 0.5, "K": 30, "NPL": 40, "LNE": 1}[lab], 1]
            for lab in order
            for name in ("K", "NIST soil")
        ]
        exclude = {lab: "As PTB found" for lab in order if lab in ("K", "NPL")}
        protocol = {"measurands": {"K": {"exclude": exclude}, "NIST soil": {"exclusion": "lcs"}}}
        data = columns(rows, ["lab", "measurand", "value", "u"])
        dossier = dossier_of(keycomp.analyse(data, protocol=protocol, trials=0))
        dossier.series[0].result["inputs"] = []
        codes = {"NIST": "Lab 5", "PTB": "Lab 1", "K": "Lab 3", "NPL": "Lab 2", "LNE": "Lab 4"}
        text = coded(dossier, codes).model_dump_json()
        return json.dumps(json.loads(text, parse_float=lambda x: round(float(x), 8) + 0))

    text = with_codes(["NIST", "PTB", "K", "NPL", "LNE"])
    assert text == with_codes(["LNE", "NPL", "K", "PTB", "NIST"])
    assert "for NIST soil, |E_N|" in text
    assert not any(name in text.replace("NIST soil", "") for name in ("NIST", "PTB", "NPL", "LNE"))
    assert '"points": ["K", "NIST soil"]' in text
    assert '"exclude": {"Lab 2": "As Lab 1 found", "Lab 3"' in text


def test_cross_checks_keep_their_key(capsys):
    options = ["--protocol", str(PROTOCOL), "--json", "--trials=0", "--cross-checks"]
    assert main(["analyse", str(RESULTS), *options]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["methods"]["header"][:2] == ["Measurand", "Method"]
    assert result["reference"]["methods"] == ["weighted-mean"] * 8
    assert len(result["bilateral"]["rows"]) == 7 * 66 + 55


def test_labels_that_an_earlier_release_archived_stay_a_curve():
    found = keycomp.verify(DATA / "measurands/curve-0.2.0.zip")
    assert (found.differences, found.figures > 100) == ([], True)
    assert not any("“disagrees”" in note for note in found.notes)
