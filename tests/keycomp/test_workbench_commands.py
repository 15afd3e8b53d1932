"""`keycomp closure`, `budget` and `instrument`, from files to JSON, with the published budgets."""

import csv
import io
import json
import subprocess
import sys

import numpy as np
import openpyxl
import pypdf
import pytest

from documents.calculators.budget_chain import EXAMPLES
from keycomp.cli import main
from tests.published import DATA


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(line, status=0, **files):
        for name, content in files.items():
            (tmp_path / name).write_text(content)
        assert main(line.split()) == status
        output, errors = capsys.readouterr()
        return errors if status else json.loads(output) if "--json" in line else output

    return command


@pytest.fixture
def example(run):
    return lambda name, flags="": run(f"budget b --json {flags}", b=run(f"budget --example {name}"))


def test_nistir_6940s_table_15_by_monte_carlo(example):
    found = example("nistir-6940-table-15")
    slope = np.sin(np.radians(1.05)) / np.prod(np.cos(np.radians([2.29, 1.24])))
    assert (found["value"], found["monte_carlo"]["mean"]) == pytest.approx((180, 180), abs=1e-6)
    assert (found["u"], found["monte_carlo"]["u"]) == pytest.approx([slope * 0.0043488] * 2, 0.003)


def test_nistir_6940s_figures_15_and_16(example):
    orientation, presentation = (example(f"nistir-6940-figure-{n}", "--trials 0") for n in (15, 16))
    beta1 = np.radians(orientation["sweep"]["points"])
    expected = np.hypot(0.0448263, 0.0043488 / np.tan(beta1))
    assert orientation["sweep"]["u"] == pytest.approx(expected, rel=1e-5)
    assert presentation["sweep"]["u"] == pytest.approx(0.0043488 / np.sin(beta1))


def test_the_gums_example_h1(example):
    found = example("gum-h1")
    assert (int(found["dof"]), round(found["k"] * round(found["u"]))) == (16, 93)
    parts = {one["name"]: round(one["contribution"], 1) for one in found["inputs"]}
    assert [parts[name] for name in ("ls", "delta_alpha", "delta_theta")] == [25, 2.9, 16.6]
    assert round(next(one["u"] for one in found["intermediates"] if one["name"] == "d"), 1) == 9.7


def test_the_second_order_terms_of_h1_7(run):
    text = "\n".join(
        x for x in run("budget --example gum-h1").split("\n") if not x.startswith("dof")
    )
    assert round(run("budget b --json", b=text)["monte_carlo"]["u"]) == 34


def test_the_gums_example_h2(example):
    found = example("gum-h2")
    assert (found["dof"], found["monte_carlo"]["validates_linear"]) == (pytest.approx(4), True)


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_is_shown(run, name):
    text = run("budget b --trials 1000", b=run(f"budget --example {name}"))
    assert "Uncertainty budget of" in text


def test_chained_budgets_share_their_source(run):
    files = {
        "standard": 'model = "s"\n[inputs.s]\nvalue = 10\nu = 5',
        "one": 'model = "s + e"\ninputs.s.from = "standard"\ninputs.e = {value=1, U=0.6, k=2}',
        "two": 'model = "s + e"\ninputs.s.from = "./standard"\ninputs.e = {readings = [2.6, 3.4]}',
        "both": 'model = "b - a"\ninputs.a.from = "one"\ninputs.b.from = "two"',
    }
    found = run("budget both --json --trials 0", **files)
    assert (found["value"], found["u"]) == pytest.approx((2, 0.5))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('\nmodel = "x.y"\ninputs.x = {value = 1, u = 1}', "b, line 2: The formula is not plain"),
        ('model = "9**9**9"\ninputs.x = {value = 1, u = 1}', "b: At the inputs' values"),
        ('model = "x"\n[inputs.x]\nvalue = 1', "line 2: “inputs.x” needs one of u"),
        ('model = "x"\n[inputs.x]\nvalue = 1\nhalf_width = 1', "needs a distribution"),
        ('model = "x"\n[inputs.x]\nvalue = 1\nU = 1', "needs U and k together"),
        ('model = "x"\n[inputs.x]\nvalue = 1\nu = -1', "line 4: “inputs.x.u” must be at least 0"),
        ('model = "x"\n[inputs.x]\nvalue = 1\nu = 1\ndf = 3', "The nearest is “dof”"),
        ('model = "x"\ninputs.x.from = "b"', "from itself"),
        ('model = "x"\ninputs.x = {from = "example:gum-h1", unit = "g"}', "is in nm, which cannot"),
        ('model = "x"\ninputs.x.from = "gone"', "gone: it cannot be read"),
        ('model = "pi"\ninputs.pi = {value = 3, u = 1}', "“pi” is taken"),
        ("x = " + "[" * 10**5, "not valid TOML"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_in_a_budget_is_named(run, content, words):
    assert words in run("budget b", status=2, b=content)


def test_simple_closure_with_the_autocollimators_noise(run):
    table = "# Polygon\nFace;Difference / ′\n2;0,1\n1;0,2\n3;0,6\n"
    found = run("closure simple r --unit arcsec --noise 0.5 --averaged 50 --json", r=table)
    assert (found["a"], found["x"]) == (pytest.approx([-6, -12, 18]), pytest.approx(-18))
    assert found["u_x"] == pytest.approx(0.1 / 3**0.5)


@pytest.mark.parametrize(
    ("design", "closure", "key"),
    [
        ("6 --method simple", "simple --u0 1", "a"),
        ("6 --method dual", "dual", "bottom"),
        ("6 4 --then 3", "subdivide", "a"),
    ],
)
def test_a_sheet_filled_in_from_its_own_angles_gives_them_back(run, design, closure, key):
    def error(degrees, table):
        return np.sin(np.radians(degrees) * table + table)

    header, *rows = csv.reader(
        io.StringIO(run(f"closure design {design} --sheet").lstrip("\ufeff"))
    )
    for row in rows:
        if key == "bottom":
            b, t = float(row[2]), float(row[3])
            row[-1] = error(b + 60, 1) - error(b, 1) - error(t + 60, 2) + error(t, 2)
        elif closure == "subdivide":
            row[-1] = error(float(row[3]), 1) - error(float(row[4]), 2) + int(row[1])
        else:
            row[-1] = error(float(row[2]), 1) - error(float(row[1]), 1) - 0.3
    text = "\n".join(",".join(map(str, row)) for row in (header, *rows))
    found = run(f"closure {closure} r --json", r=text)
    for series, step in zip(found.get("series", [found]), (60, 20), strict=False):
        expected = np.diff(error(step * np.arange(len(series[key]) + 1), 1))
        assert series[key] == pytest.approx(expected, abs=1e-9)


def test_reeves_table_3_and_the_design_helper(run, tmp_path):
    found = run(f"closure subdivide {DATA / 'reeve-table-3-as-scanned.csv'} --json --report r.pdf")
    first, _, third = (series["suspects"] for series in found["series"])
    assert (first[0]["block"], first[0]["position"], first[0]["place"]) == (6, 7, "line 43")
    assert third[0]["block"] == 9
    assert "Possible blunder" in "".join(p.extract_text() for p in pypdf.PdfReader("r.pdf").pages)
    design = run("closure design 24 --s 0.03 --target 0.02 --cumulative --json")
    assert (design["m"], design["readings"], round(design["max_cumulative_k_b"], 3)) == (
        10,
        264,
        0.637,
    )
    assert run("closure design 3 --method partial --json")["k"] == pytest.approx(
        [0.677, 0.764, 0.677], abs=5e-4
    )


def test_readings_in_a_workbook(run):
    book = openpyxl.Workbook()
    for row in (
        ["Our polygon"],
        ["top", "bottom", "difference"],
        [1, 1, 1],
        [2, 1, 3],
        [1, 2, -3],
        [2, 2, -1],
    ):
        book.active.append(row)
    book.save("r.xlsx")
    found = run("closure dual r.xlsx --u0 0.1 --json")
    assert (found["bottom"], found["top"]) == (pytest.approx([2, -2]), pytest.approx([1, -1]))


@pytest.mark.parametrize(
    ("kind", "table", "words"),
    [
        ("simple", "segment,difference\n1,0.1\n2,\n3,0.2", "r, line 3: the difference is missing"),
        ("simple", "segment,difference\n1,0.1\n3,0.2", "r: A reading of segment 2 is missing"),
        (
            "simple",
            "segment,difference\n0,0.1\n1,0.2",
            "line 2: the segment must be a whole number",
        ),
        ("simple", "segment,difference\n1,0,1\n2,0.2", "line 2: there are 3 cells"),
        ("simple", "segment,difference\n1,0.1\n2,0.2\n#REF!,0.3", "line 4: the segment “#REF!”"),
        ("simple", "segment,difference\n1,0.1\n2,0.2\n#N/A,#N/A", "line 4: the segment “#N/A”"),
        ("simple", "segment;difference\n1;1,234\n2;2,345", "Give --decimal comma or"),
        ("simple", "segment,difference\n1,1 µrad\n2,2 mrad", "two units, “µrad” and “mrad”"),
        ("simple", "Unit: µrad\nsegment,difference (″)\n1,1\n2,2", "two units"),
        ("simple", "segment difference mrad\n1 1\n2 2", "there are 2 cells, but the header has 3"),
        ("simple", "a,b\n1,2", "no table was found with the headings segment, difference"),
        ("dual", "bottom,top,difference\n1,99999,1", "2 to 720 segments"),
        ("subdivide", "series,block,reading\n1,1,1\n1,3,1", "block 2 of series 1 is missing"),
        ("subdivide", "series,block,position,reading\n1,1,2,1", "position 1 of series 1, block 1,"),
    ],
)
def test_a_mistake_in_the_readings_is_named(run, kind, table, words):
    assert words in run(f"closure {kind} r", status=2, r=table)


@pytest.mark.parametrize(
    "table",
    [
        "segment,difference (mrad)\n1,1.234\n# a remark, in passing\n2,-1.234",
        "segment,difference\n,[mrad]\n1,1.234\n2,-1.234",
        "Unit: mrad\nsegment,difference\n1,1.234\n2,-1.234",
        "segment,difference,unit\n1,1.234,mrad\n2,-1.234,mrad",
        "segment,difference\n1,1.234 mrad\n2,-1.234 mrad",
        "segment  difference (mrad)\n1  1.234\n2  -1.234",
        "# segment difference / mrad\n1 1.234\n2 -1.234",
    ],
)
def test_the_readings_unit_is_found_wherever_it_stands(run, table):
    found = run("closure simple r --u0 1 --unit µrad --json", r=table)
    assert found["a"] == pytest.approx([1234, -1234])


@pytest.mark.parametrize(("mark", "first"), [("comma", 1.234), ("dot", 1234)])
def test_the_decimal_mark_can_be_given(run, mark, first):
    table = "segment;difference\n1;1,234\n2;-1,234"
    found = run(f"closure simple r --u0 1 --decimal {mark} --json", r=table)
    assert found["a"] == pytest.approx([first, -first])


def test_the_instruments(run):
    assert run("instrument angle-systems --beta1 30 --beta2 30 --json")["beta"] == pytest.approx(
        41.40962
    )
    assert run("instrument source-flux --lenses 1 --json")["flux_lm"] == pytest.approx(1400, abs=50)
    assert "0.4 mcd" in run("instrument detection-limit")
    flat = {"a": "0.38 1\n0.78 1", "b": "λ / µm\tS\n0.38\t1\n0.78\t1"}
    assert "in nanometres" in run("instrument spectral-mismatch a b", status=2, **flat)
    assert run("instrument spectral-mismatch b b --json")["range_nm"] == pytest.approx([380, 780])
    edges = "--l1 300 --l2 300 --l3 300 --lb1 564 --lb2 564 --lb3 564 --u-leg 1 --u-base 1"
    assert "no tetrahedron" in run(f"instrument trilateration {edges}", status=2)
    regular = run(f"instrument trilateration {edges.replace('300', '564')} --json")
    assert regular["point_mm"][2] == pytest.approx(564 * (2 / 3) ** 0.5)


def test_a_chain_is_designed_as_a_whole(run):
    assert "up to 0.770 times" in run("closure design 12 12 --then 3")
    found = run("closure design 12 6 --then 6,5 --json")
    assert [round(one["k_a"], 3) for one in (found, *found["series"])] == [
        0.605,
        0.574,
        0.556,
        0.605,
    ]
    assert "by itself" in run("closure design 12 --s 0.03 --target 0.012 --then 3", status=2)


def test_a_partial_closure_of_a_known_interval(run):
    # α = (0.3, 0.1) and β = (0, −0.2), read without noise.
    table = "series,block,reading\n1,1,0\n1,1,0.5\n1,2,0\n1,2,0.3\n1,2,0.6\n1,3,0\n1,3,0.1"
    assert "known deviations of its parent" in run("closure subdivide r", status=2, r=table)
    line = "closure subdivide r --parent-a 0.4 --u-parent-a 0.02 --parent-b -0.2"
    assert "on both tables" in run(line, status=2)
    line += " --u-parent-b 0.02 --parent-r 1"
    found = run(f"{line} --json")
    (series,) = found["series"]
    assert series["a"] + series["b"] + series["u_a"] == pytest.approx(
        [0.3, 0.1, 0, -0.2, 0.01, 0.01]
    )
    assert ["too few readings" in one for one in found["warnings"]] == [True]
    assert "45–60°" in run(f"{line} --parent-start 30 --parent-width 30")
    assert "does not fit its parent" in run(line.replace("0.4", "0.9"))


def test_a_narrow_beam_and_a_reflectance(run):
    found = run("instrument detection-limit --beam-m 0.1 --json")
    assert (found["sample_lm"], round(1000 * found["per_area"], 3)) == (pytest.approx(100), 0.129)
    line, grey = "instrument spectral-mismatch a b --json", "nm,reflectance\n380,0.2\n780,0.2"
    found = run(f"{line} --quantity reflectance", a=grey, b="380,1\n780,2")
    assert found["factor"] == pytest.approx(1)
    assert "taken as a power distribution" in run(line)["warnings"][-1]


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("source-flux --solid-angle-sr 4", 2, "more light than the spot emits"),
        ("source-flux --spot-mm 30", 0, "not a uniform source"),
        ("angle-systems --beta1 -89.5", 0, "behind the plane"),
        ("detection-limit --entrance-degrees 90", 2, "90"),
        ("detection-limit --distance-m 0.1", 0, "inverse-square"),
        ("detection-limit --signal-to-noise 0.5", 0, "smaller than the noise"),
        ("spectral-mismatch dark dark", 2, "780 nm is negative"),
        ("ball-bar --middle-diameter 30", 2, "fit inside"),
        ("ball-bar --inner-travel 300", 2, "travel cannot exceed"),
        ("ball-bar --unsensed-length 400", 2, "unsensed length"),
        ("ball-bar --modulus 0.2", 2, "under its own weight"),
        ("ball-bar --points below", 2, "line 2: z is negative"),
        ("ball-bar --points half", 2, "measured y and measured z"),
        ("ball-bar --points far", 2, "more than 10 mm from its point"),
        (
            "trilateration --l1 5 --l2 5 --l3 5 --lb1 5 --lb2 5 --lb3 5 --u-leg 2000 --u-base 1",
            2,
            "a fifth",
        ),
    ],
)
def test_what_is_physically_impossible_is_named(run, line, status, words):
    files = {
        "dark": "380,1\n780,-1",
        "below": "x,y,z\n1,1,-1",
        "half": "x,y,z,measured x\n1,1,1,1",
        "far": "x,y,z,measured x,measured y,measured z\n280,160,400,0.001,0.001,0.001",
    }
    assert words in " ".join(run(f"instrument {line}", status=status, **files).split())


def test_the_ball_bar_at_measured_points(run):
    table = (
        "x / m;y;z;measured x;measured y;measured z\n"
        "0,28;160;400;280,001;160;400,02\n0,28;160;900;280;160;900\n0,28;160;400;280,003;160;400,02"
    )
    line = "instrument ball-bar --steps 3 --trials 500 --points p"
    found = run(f"{line} --json", p=table)
    near, far = found["points"]
    assert (near["point_mm"], far["simulated"]) == ([280, 160, 400], None)
    assert near["measured"]["mean_um"] == pytest.approx([2, 0, 20], abs=1e-6)
    assert near["measured"]["s_um"] == pytest.approx([2**0.5, 0, 0], abs=1e-6)
    assert near["measured"]["overlaps"] == [True, True, False]
    assert "your point 2" in found["warnings"][-1]
    assert "Of 6 measured coordinates, 4 are within" in " ".join(run(line).split())


@pytest.mark.slow
def test_they_need_no_django():
    code = (
        "import sys; from keycomp.cli import main; main(['closure', 'design', '4', '3']);"
        "main(['budget', '--example', 'gum-h1']); sys.exit('django' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
