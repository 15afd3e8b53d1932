"""Conversions are checked against the units' definitions."""

import math

import pytest

from tests.documents.tables.reading import figures, read, refusal

ARCSEC_PER_MICRORADIAN = 180 * 3600 / math.pi / 1e6


def one(header, row="1.5,0.5", **options):
    return figures(f"{header}\n{row}", **options)[0][2:]


@pytest.mark.parametrize(
    ("header", "unit", "expected"),
    [
        ("Deviation / ″,u (µrad)", "arcsec", (1.5, 0.5 * ARCSEC_PER_MICRORADIAN)),
        ("Deviation (urad),u", "″", (1.5 * ARCSEC_PER_MICRORADIAN, 0.5 * ARCSEC_PER_MICRORADIAN)),
        ("value [′],u [mas]", "arcsec", (90, 0.0005)),
        ("value / µm,u / nm", None, (1.5, 0.0005)),
        ("value / (10⁻⁶ m),u", "nm", (1500, 500)),
        ("value (µmol/mol),u (nmol/mol)", "nmol/mol", (1500, 0.5)),
        ("value / (kg/m³),u", "g/cm^3", (0.0015, 0.0005)),
        ("deviation / °C,u / mK", "K", (1.5, 0.0005)),
        ("value,u\nµm,nm", "nm", (1500, 0.5)),
        ("value,U\n[µm],(k=2)", "nm", (1500, 250)),
        ("Unit: µm\nvalue,u", "nm", (1500, 500)),
        ("value / counts per tray,u", "counts per tray", (1.5, 0.5)),
    ],
)
def test_units_are_converted(header, unit, expected):
    assert one(header, unit=unit) == pytest.approx(expected, rel=1e-14)


def test_units_in_cells_or_in_a_column_of_their_own():
    assert one("value,u", "1.5 µm,20 nm", unit="nm") == (1500, 20)
    assert one("value,u,unit", "1.5,0.02,µm", unit="nm") == (1500, 20)


def test_converted_points_land_on_the_grid():
    assert figures("angle / ″,value,u\n60,1,1", point_unit="arcmin")[0][1] == 1
    assert figures("point / °C,value,u\n20,1,1", point_unit="K")[0][1] == 293.15


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("value / nm,u", "arcsec"),
        ("value / sec,u", "arcsec"),
        ("value / ppm,u", "arcsec"),
        ("value / (ng/g),u", "nmol/mol"),
        ("value,u / kg", "nm"),
        ("value (×1000),u", "nm"),
        ("value (9**9**9 m),u", "nm"),
        ("value / °C,u", "K"),
        ("value / nm,u\nµm,µm", "nm"),
        ("value,u / %", "nmol/mol"),
    ],
)
def test_a_unit_that_does_not_fit_is_refused(header, unit):
    assert refusal(f"{header}\n1.5,0.5", unit=unit).problems[0].place == "line 1"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("value,u", "8,0.5"),
        ("value,U,k", "8,1.25,2.5"),
        ("value,U (k=2)", "8,1"),
        ("value,Expanded uncertainty (k = 2; 95 %)", "8,1"),
        ("value,u (k=2)", "8,1"),
        ("value,uncertainty (2σ)", "8,1"),
        ("value,u,U,k", "8,0.5,1,2"),
        ("value,u (%)", "-8,6.25"),
        ("value,u", "8,6.25 %"),
        ("value,u_rel", "8,0.0625"),
        ("value,relative U (k=2) / ppm", "8,125000"),
    ],
)
def test_kinds_of_uncertainty(header, row):
    assert one(header, row)[1] == 0.5


@pytest.mark.parametrize(
    "text",
    [
        "value,U\n8,1",
        "value,uncertainty\n8,1",
        "value,U95\n8,1",
        "value,U (95 %)\n8,1",
        "value,u,k\n8,1,2",
        "All uncertainties for k=2\nvalue,u\n8,1",
    ],
)
def test_an_uncertainty_of_unknown_coverage_is_a_question(text):
    assert refusal(text).problems[0].question == "coverage_factor"
    assert figures(text, coverage_factor=2)[0][3] == 0.5
    assert figures(text, coverage_factor=1)[0][3] == 1


def test_a_stated_factor_does_not_touch_a_file_that_is_clear():
    assert one("value,u", "8,0.5", coverage_factor=2)[1] == 0.5
    assert one("value,U (k=4)", "8,2", coverage_factor=2)[1] == 0.5


def test_contradicting_or_missing_factors_are_refused():
    assert "contradicts" in str(refusal("value,U (k=2),k\n8,1,3"))
    assert "line 3: the coverage factor is missing" in str(
        refusal("lab,value,U,k\nA,8,1,2\nB,8,1,")
    )


def test_a_relative_uncertainty_of_nothing_is_refused():
    assert "line 2" in str(refusal("value,u_rel\n0,0.1"))


def test_an_uncertainty_stated_for_the_whole_curve():
    text = "angle,deviation\n0,1\n-400,2\n"
    assert refusal(text).problems[0].question == "stated_u"
    assert read(text, stated_u=0.03).data_sets[0].u == (0.03, 0.03)
    assert read(text, stated_u=0.03, stated_u_per_point=1e-4).data_sets[0].u == pytest.approx(
        (0.03, 0.05)
    )
    assert "line 2" in str(refusal(text, stated_u_per_point=1e-4))
    assert "of its own" in str(refusal("value,u\n1,1", stated_u=0.03))


def test_what_was_assumed_is_said():
    said = " ".join(read("lab;value / µm;U (k=2);remark\nA;1,5;0,5;x", unit="nm").assumptions)
    for words in ("semicolons", "comma", "from µm to nm", "k = 2", "“remark”"):
        assert words in said


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [("u_rel / %", "A,10,1\nB,20,2", [0.1, 0.4]), ("u_rel", "A,10,1 %\nB,20,2 ppm", [0.1, 4e-5])],
)
def test_an_uncertainty_relative_to_a_deviation_gets_one_warning(header, rows, expected):
    table = read(f"lab,deviation,{header}\n{rows}")
    assert [data.u[0] for data in table.data_sets] == expected
    assert table.warnings == (
        f"The column “{header}” is taken as relative to the column “deviation”, and not to a "
        "nominal value.",
    )
    assert not any("converted" in text for text in table.assumptions)
