"""Whatever stands in or around these invented tables is used, harmless, or a question."""

import datetime
import io
from decimal import Decimal

import pytest
import xlsxwriter
import xlwt
from odf import style, text

from tests.documents.tables.reading import figures, read, refusal
from tests.documents.tables.workbooks import edited, ods, xlsx

ROWS = "A,10.2,0.3\nB,10.5,0.4\nC,9.9,0.2\n"
TABLE = "Lab,value,u\n" + ROWS
IN_TWO_UNITS = "Lab,value,u\nA,0.0102,0.3\nB,0.0105,0.4\nC,0.0099,0.2\n"
PLAIN = [("A", None, 10.2, 0.3), ("B", None, 10.5, 0.4), ("C", None, 9.9, 0.2)]
TWO = [("A", "Pb", 1, 0.1), ("A", "Cd", 5, 0.5), ("B", "Pb", 2, 0.2), ("B", "Cd", 6, 0.6)]


def beside(heading, *cells, table=TABLE):
    lines = zip(table.splitlines(), [heading, *cells], strict=True)
    return "".join(f"{line},{cell}\n" for line, cell in lines)


SAME_AS_PLAIN = [
    "Gauge block of 50 mm at 20 °C, relative humidity 45 %\n" + TABLE,
    "Method: ICP-MS (a), operator: K\nAmbient temperature in °C: 20\n" + TABLE,
    "Temperature,20.1,°C\nOperator,Smith\n" + TABLE,
    "Results in nm, standard uncertainties (k = 1)\n" + TABLE,
    "Purity 99 %, expansion 11.5 × 10^-6 /K\n" + TABLE,
    "Degrees of equivalence are for k = 2\nLab,value,standard uncertainty\n" + ROWS,
    "Standard uncertainties\nLab,value,uncertainty\n" + ROWS,
    TABLE + "\nNo result was excluded.\n",
    TABLE + "* measured in March\n",
    "Lab,Mass / nm,u(Mass) / nm\n" + ROWS,
    "Lab,m,u(m)\n" + ROWS,
    "Country,Length,u\n" + ROWS,
    "Laboratory,Result*,u†\n" + ROWS,
    ",Measured,Standard\nLab,value,uncertainty\n" + ROWS,
    "Lab,Measured,Standard\n,value,uncertainty\n" + ROWS,
    "Lab,Result,\n,x,u\n" + ROWS,
    "Lab,Result,Uncertainty\n,x,u\n,nm,nm\n" + ROWS,
    "Lab,value,u (nm; abs.)\n" + ROWS,
    "Lab,Result,,U (k=2)\nA,10.2,±,0.6\nB,10.5,±,0.8\nC,9.9,±,0.4\n",
    "Lab,Result,±,U (k=2)\nA,10.2,±,0.6\nB,10.5,±,0.8\nC,9.9,±,0.4\n",
    "Lab,Result ± U (k=2) / µm\nA,0.0102 ± 0.0006\nB,0.0105+/-0.0008\nC,(9.9 ± 0.4) × 10⁻³\n",
    "Lab;x ± u\nA;10,2 nm ± 0,3 nm\nB;(0,0105 ± 0,0004) µm\nC;9,9 ± 0,2 nm\n",
    "Lab;Result\nA;10.2 ± 0.6 (k=2)\nB;10.5 ± 1.2, k = 3\nC;9.9 ± 0.2 (k=1)\n",
    "Lab,x (u)\nA,10.2(3)\nB,1.05(4)e1\nC,9.9(0.2)\n",
    "Lab Result ± u\nA 10.2 ± 0.3\nB 10.5 ± 0.4\nC 9.9 ± 0.2\n",
    "Lab value u\nA 1.02 × 10-2 µm 0.3 nm\nB 10.5 nm 0.4 nm\nC 9.9 nm 0.2 nm\n",
    "Lab,value,unit,u,unit\nA,0.0102,µm,0.3,nm\nB,0.0105,µm,0.4,nm\nC,9.9,nm,0.0002,µm\n",
    "Lab,value,,u,\nA,0.0102,µm,0.3,nm\nB,0.0105,µm,0.4,nm\nC,9.9,nm,0.0002,µm\n",
    "Unit of value,µm\nUnit of uncertainty,nm\n" + IN_TWO_UNITS,
    IN_TWO_UNITS + "\n,µm,nm",
    "Lab,value / nm,u × 1000 / µm\n" + ROWS,
    "Nominal length,50,mm\n" + beside("u(T) / K", 5, 5, 5),
    "Lab,value,u (68 %)\n" + ROWS,
    "Lab,10³ x / µm,10³ u / µm\n" + ROWS,
    "Results\nNMI\tA\tB\tC\nValue / nm\t10.2\t10.5\t9.9\nU / nm\t0.6\t0.8\t0.6\nk\t2\t2\t3\n",
    beside("U (k=2)", 0.6, 0.8, 0.4),
    beside("σ", 0.01, 0.02, 0.01),
    beside("u_A", 0.1, 0.1, 0.1),
    beside("Accredited", "yes", "no", "yes"),
    beside("Method", "A", "K", "m"),
    beside("Humidity", "45 %", "95 %", "50 %"),
    beside("Remark", "", "cleaned in acetone", "20 °C"),
    beside("Name", "Ann", "Bo", "Cy"),
    beside("Loop", 1, 2, 1),
    beside("u(T)", 5, 5, 5, table=beside("T", 20, 20, 21)),
    beside("U(D) (k=2)", 0.1, 0.5, 0.1, table=beside("D", 0.1, 0.4, -0.2)),
]


@pytest.mark.parametrize("content", SAME_AS_PLAIN)
def test_read_without_a_question(content):
    assert figures(content, unit="nm") == PLAIN


@pytest.mark.parametrize(
    "content",
    [
        "Lab,Pb,u,Cd,u\nA,1,0.1,5,0.5\nB,2,0.2,6,0.6",
        "Lab,Pb,Cd,u(Pb),u(Cd)\nA,1,5,0.1,0.5\nB,2,6,0.2,0.6",
        "Lab,Pb / (mg/kg),,Cd / (µg/kg),\n,x,u,x,u\nA,1,0.1,5000,500\nB,2,0.2,6000,600",
        ",Pb,Pb,Cd,Cd\nLab,value,u,value,u\nA,1,0.1,5,0.5\nB,2,0.2,6,0.6",
        "Lab,value,,u,\n,Pb,Cd,Pb,Cd\nA,1,5,0.1,0.5\nB,2,6,0.2,0.6",
        "Standard uncertainties\nLab,Pb,Cd\nA,1 ± 0.1,5 ± 0.5\nB,2 ± 0.2,6 ± 0.6",
        "Lab,Pb,U,k,Cd,U,k\nA,1,0.2,2,5,1.5,3\nB,2,0.4,2,6,1.2,2",
        "Element,A,u(A),B,u(B)\nPb,1,0.1,2,0.2\nCd,5,0.5,6,0.6",
        "Lab,,Pb,Cd\nA,value,1,5\n,u,0.1,0.5\nB,value,2,6\n,u,0.2,0.6",
        "Analyte,Lab,value,u\nPb,A,1,0.1\n,B,2,0.2\nCd,A,5,0.5\n,B,6,0.6",
        "Lab,Element,value,u,unit\nA,Pb,1,0.1,mg/kg\n,Cd,5,0.5,\nB,Pb,2e3,200,ng/g\n,Cd,6e3,600,",
        "Pb\nLab,value,u\nA,1,0.1\nB,2,0.2\n\nCd\nLab,value,u\nA,5,0.5\nB,6,0.6",
    ],
)
def test_layouts_of_two_measurands(content):
    assert figures(content, unit="mg/kg") == TWO


QUESTIONS = [
    (TABLE + "Weighted mean (n = 3),10.1,0.15", "rows", {"ignore_rows": [5]}),
    (TABLE + "Assigned value*,10.1,", "rows", {"ignore_rows": [5]}),
    (TABLE + "\nD,<10,n/a", "rows", {"ignore_rows": [6]}),
    ("D,10.1,0.3\n" + TABLE, "rows", {"ignore_rows": [1]}),
    (TABLE + "\nThe result of B was withdrawn", "rows", {"ignore_rows": [6]}),
    (TABLE + "\nC reported its values in µm", "rows", {"ignore_rows": [6]}),
    (TABLE + "\nB gives an expanded uncertainty", "rows", {"ignore_rows": [6]}),
    (TABLE.replace("B,", "# from here on in µm\nB,"), "rows", {"ignore_rows": [3]}),
    ("All values are multiplied by 1000\n" + TABLE, "rows", {"column_units": {"value": "nm"}}),
    ("Results in µm\nLab,value / nm,u\n" + ROWS, "rows", {"ignore_rows": [1]}),
    ("Gauge blocks (mm)\n" + TABLE, "rows", {"column_units": {"value": "nm"}}),
    (TABLE.replace("10.5", "10.5 a)"), "rows", {"read_rows": [3]}),
    (TABLE.replace("10.5", "(10.5)"), "rows", {"read_rows": [3]}),
    (TABLE + "\nUncertainties are 2σ", "coverage_factor", {"coverage_factor": 1}),
    (TABLE + "\nu is given in % of the reading", "relative", {"relative": False}),
    ("Lab,value,u (×1000)\n" + ROWS, "column_units", {"column_units": {"u": "nm"}}),
    ("Lab,value × 10^-3,u\n" + ROWS, "column_units", {"column_units": {"2": "nm"}}),
    (TABLE.replace("10.2", "10.2 µm"), "column_units", None),
    ("Lab,x ± u\nA,10.2 ± 0.3\nB,10.5 ± 0.4\n\nC,9.9 ± 0.2*", "rows", {"read_rows": [5]}),
    (TABLE + "95% CI", "coverage_factor", {"coverage_factor": 1}),
    (TABLE.replace("B,", "k = 2\nB,"), "rows", {"ignore_rows": [3]}),
    (TABLE + "\nD,approx. 10,ca. 0.1", "rows", {"ignore_rows": [6]}),
    (TABLE + "\nUncertainties are given as a percentage", "relative", {"relative": False}),
    (TABLE.replace("10.5", "10.5 nm¹"), "rows", {"read_rows": [3]}),
    (beside("Note", "", "u in %", ""), "ignore_columns", {"ignore_columns": ["4"]}),
    ("k,2\n" + TABLE, "coverage_factor", {"coverage_factor": 1}),
    (",MM,NM\n" + TABLE, "column_units", {"column_units": {"value": "nm", "u": "nm"}}),
    (TABLE.replace("B,", "B (excluded),"), "rows", None),
    (TABLE.replace("B,", "B (k=2),"), "rows", None),
    (TABLE.replace("B,", "-B,"), "rows", None),
    (beside("Weight", 0.5, 0, 0.5), "ignore_columns", {"ignore_columns": ["4"]}),
    (beside("Gültig", "ja", "nein", "ja"), "ignore_columns", {"ignore_columns": ["Gültig"]}),
    (beside("Note", "", "outlier", ""), "ignore_columns", {"ignore_columns": ["4"]}),
    (
        beside("Type", "standard", "expanded", "standard"),
        "ignore_columns",
        {"ignore_columns": ["4"]},
    ),
    (beside("Given in", "nm", "µm", "nm"), "ignore_columns", {"ignore_columns": ["4"]}),
    (beside("Multiplier", 1, 1000, 1), "ignore_columns", {"ignore_columns": ["4"]}),
    (beside("Corrected result", 10, 11, 9), "ignore_columns", {"columns": {"value": "2"}}),
    (beside("U (k=2)", 0.6, 2.8, 0.4), "ignore_columns", {"columns": {"u": "u"}}),
    (beside("Total uncertainty", 0.4, 0.6, 0.3), "ignore_columns", {"columns": {"u": "u"}}),
]


@pytest.mark.parametrize(("content", "question", "answer"), QUESTIONS)
def test_a_question_and_its_answer(content, question, answer):
    assert {problem.question for problem in refusal(content, unit="nm").problems} == {question}
    if answer:
        assert figures(content, unit="nm", **answer) == PLAIN


@pytest.mark.parametrize(
    ("header", "rows", "u"),
    [
        ("value,u (µΩ/Ω)", "100.0001,0.8\nB,100.0002,0.9", 0.8e-6 * 100.0001),
        ("value,u (µV/V)", "3.1,0.8\nB,4.2,0.9", 0.8),
        ("value / g,u (mg/kg)", "1000,0.03\nB,1000,0.02", 3e-5),
        ("value,u/x (%)", "50,2\nB,51,2", 1),
        ("value,U (rel.; k=2; %)", "50,2\nB,51,2", 0.5),
        ("value,u_rel (×10⁶)", "50,2\nB,51,2", 1e-4),
        ("value / mK,u", "1.5,0.2\nB,1,1", None),
    ],
)
def test_relative_or_absolute(header, rows, u):
    options = {} if u else {"unit": "°C"}
    found = figures(f"Lab,{header}\nA,{rows}", **options)[0][3]
    assert found == pytest.approx(u or 0.0002, rel=1e-14)


@pytest.mark.parametrize(
    ("content", "question"),
    [
        ("value,u (µΩ/Ω)\n100.0001,0.8", "relative"),
        ("Lab,Mass fraction,u (%)\nA,45.2,0.3\nB,45.4,0.2", "relative"),
        ("Lab,value,u / ppm\nA,-3.2,0.8\nB,1.1,0.9", "relative"),
        ("Lab,Deviation / nm,u / ppm\nA,3.2,0.8\nB,1.1,0.9", "relative"),
        ("Lab,value,u_rel\nA,842,0.4\nB,838,0.55", "column_units"),
        ("Lab,value / g,u_rel / ppt\nA,842,0.4\nB,838,0.55", "column_units"),
        ("Lab,value,u\nA,30°00'01\",0.1", "column_units"),
        ("Lab,value\nA,10.0031(12)", "coverage_factor"),
        ("Lab,value,u\nA,10.0031(12),0.5", "columns"),
        ("Lab,K-factor,value,U\nA,3.7,1,1\nB,3.8,1,1", "coverage_factor"),
        ("point,A,u(A),KCRV,u(KCRV),B,u(B),Mean,u(Mean)\n1,1,1,1,1,1,1,1,1", "ignore_columns"),
        (",A,,B,,Reference value,\npoint,x,u,x,u,x,u\n1,1,1,1,1,1,1", "ignore_columns"),
        ("Lab,A,,B,\n,x,u,x,u\n1 mm,1,1,1,1\n2 mm,1,1,1,1", "columns"),
        ("Site,PCB28,u,PCB52,u\nParis,1,1,2,1\nRome,1,1,2,1", "columns"),
        ("Ident,date,value,u\nS1,2023-02-06,1,0.1\nS2,2023-02-08,99,0.1", "ignore_columns"),
        ("Lab,value,u\nReference,1.5,0.7\nA,1,1\nB,2,1", "rows"),
        ("Lab,A,B,KCRV\nvalue,1,2,1.5\nu,1,1,0.7", "ignore_columns"),
    ],
)
def test_other_questions(content, question):
    assert {problem.question for problem in refusal(content).problems} == {question}


def test_a_name_that_is_also_a_unit_is_a_name():
    content = "Lab,m2,u(m2),m3,u(m3)\nA,1,0.1,5,0.5"
    assert figures(content, unit="g") == [("A", "m2", 1, 0.1), ("A", "m3", 5, 0.5)]


def test_ignoring_a_column_of_values_takes_its_uncertainties_along():
    content = ",A,,Reference value,,B,\npoint,x,u,x,u,x,u\n1,2,3,4,1,6,7"
    assert figures(content, ignore_columns=["4"]) == [("A", 1, 2, 3), ("B", 1, 6, 7)]


def test_a_stated_uncertainty_is_divided_by_its_coverage_factor():
    content, stated = "angle,deviation\n0,1\n-400,2\n", {"stated_u": 0.06, "coverage_factor": 2}
    assert read(content, **stated).data_sets[0].u == (0.03, 0.03)
    assert read(content, **stated, stated_u_per_point=2e-4).data_sets[0].u == pytest.approx(
        (0.03, 0.05)
    )


@pytest.mark.parametrize(
    "other", ["NMI-A*", "NMI-A.", "ＮＭＩ-Ａ", "NMI-A¹", "NMI-A (a)", "N.M.I.-A"]
)
def test_names_that_look_alike_are_warned_of(other):
    (warning,) = read(f"lab,value,u\nNMI-A,1,1\n{other},2,1\nNMI-B,3,1").warnings
    assert warning.endswith("are read as different participants.")
    assert other in warning
    assert "NMI-B" not in warning


def test_a_summary_under_any_name_is_warned_of_by_its_numbers():
    assert "“Z” is the weighted mean" in read(TABLE + "Z,10.07,0.154").warnings[0]
    assert not read(TABLE + "Z,10.2,0.154").warnings


def test_a_participant_that_the_protocol_names_is_no_summary():
    assert len(read(TABLE + "Reference,10,0.1", participants={"Reference": True}).data_sets) == 4
    assert "read as a participant" in read("Lab,value,u\nReference,10,1\n" + ROWS).warnings[0]
    assert figures(TABLE + "\nB is excluded.", participants={"B": False}) == PLAIN


@pytest.mark.parametrize("cell", ["429228004229873.034(21)", "429 228 004 229 873.034 ± 0.021"])
def test_long_values_keep_their_digits_in_one_cell_with_their_uncertainty(cell):
    (data,) = read(f"lab;value / Hz\nA;{cell}", coverage_factor=1).data_sets
    assert (Decimal(data.digits[0]), data.u) == (Decimal("429228004229873.034"), (0.021,))


def test_concise_notation_follows_the_decimal_mark():
    content = "lab;x (u)\nA;7,062(9)"
    assert refusal(content).problems[0].question == "decimal_mark"
    assert figures(content, decimal_mark=",")[0][2:] == (7.062, 0.009)
    assert figures(content, decimal_mark=".")[0][2:] == (7062, 9)


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [("-0°00'01.5''", -1.5), ("1° 30′", 5400), ("2′30″", 150), ("1d2m3s", 3723)],
)
def test_degrees_minutes_and_seconds(cell, seconds):
    assert figures(f"lab;value;u / ″\nA;{cell};0.5")[0][2:] == (seconds, 0.5)


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        ("??/??/1984", "1984-07-01"),
        ("2021", "2021-07-02"),
        ("02/2021", "2021-02-14"),
        ("Mär-21", "2021-03-16"),
        ("5-Mar-21", "2021-03-05"),
        ("05/02/1987 and 13/02/1987", "1987-02-09"),
        ("3–7 May 2021", "2021-05-05"),
        ("Feb-Mar 2021", "2021-03-02"),
        ("25.03.21", "2021-03-25"),
        ("44256", "2021-03-01"),
    ],
)
def test_dates_that_are_not_written_in_full(cell, day):
    table = read(f"lab;value;u;date\nA;1;1;{cell}")
    assert (table.data_sets[0].date, table.warnings) == (datetime.date.fromisoformat(day), ())


def test_a_month_for_a_date_is_warned_of_where_it_matters():
    assert "drift" in read("lab,value,u,date\nA,1,1,May 2021", has_drift=True).warnings[0]


def test_results_of_one_day_are_told_apart_by_their_times():
    content = "lab,value,u,date\nA,2,1,2024-01-01 14:00\nA,1,1,2024-01-01 9:30"
    assert [data.value for data in read(content).data_sets] == [(1,), (2,)]
    assert "repeated" in str(refusal(content.replace("9:30", "14:00")))


def test_a_sheet_for_each_measurand_or_group():
    header = ["Lab", "value", "u"]
    book = xlsx({p: [header, *([n, x, u] for n, q, x, u in TWO if q == p)] for p in ("Pb", "Cd")})
    assert refusal(book).problems[0].question == "sheet"
    assert figures(book, sheet="*") == TWO
    own = xlsx({p: [["point", "value", "u"], [p, x, u]] for _, p, x, u in TWO[:2]})
    assert figures(own, participant="A") == TWO[:2]


def test_a_sheet_of_notes_is_not_passed_over():
    book = xlsx({"Notes": [["Uncertainties are for k = 2"]], "Data": [["value", "u"], [1, 2]]})
    assert "is not read, but says" in read(book).warnings[0]


def workbook(change):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["Lab", "value", "u"], ["A", 1500, 3], ["B", 2, 4]]):
            sheet.write_row(number, 0, row)
        change(sheet, book.add_format)
    return output.getvalue()


def test_a_workbooks_formats_are_read_as_they_are_shown():
    def change(sheet, form):
        sheet.write("B2", 1500, form({"num_format": '0.0, "kΩ"'}))
        sheet.write_rich_string("B3", "2 × 10", form({"font_script": 1}), "3", " Ω")
        sheet.merge_range("C2:C3", 0.5, form({"num_format": '"±"0.0\\ \\k\\Ω'}))

    assert figures(workbook(change), unit="Ω") == [("A", None, 1500, 500), ("B", None, 2000, 500)]


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet, form: sheet.write("B3", 2, form({"font_strikeout": True})),
        lambda sheet, form: sheet.write("B3", 2, form({"num_format": '0"*"'})),
        lambda sheet, _: sheet.write_comment("C3", "Expanded, k = 2"),
    ],
)
def test_a_mark_on_a_workbooks_cell_is_a_question(change):
    (problem,) = refusal(workbook(change)).problems
    assert (problem.row, problem.question) == (3, "rows")
    assert figures(workbook(change), read_rows=[3])[1] == ("B", None, 2, 4)


def test_formats_in_the_other_workbooks():
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S")
    for column, heading in enumerate(["value", "u"]):
        sheet.write(0, column, heading)
    sheet.write_rich_text(1, 0, ["2 × 10", ("3", xlwt.easyfont("escapement superscript"))])
    sheet.write(1, 1, 0.5, xlwt.easyxf(num_format_str='0.0 "µm"'))
    book.save(output)
    assert figures(output.getvalue(), unit="nm")[0][2:] == (2000, 500)

    shown = {"valuetype": "float", "value": "0.5", "text": "0,50 µm"}
    raised = style.Style(name="T1", family="text")
    raised.addElement(style.TextProperties(textposition="super 58%"))
    span = text.Span(stylename="T1", text="3")
    book = edited(
        ods({"S": [["value", "u"], ["2 × 10@", shown]]}),
        "content.xml",
        lambda xml: xml.replace(b"@", as_xml(span)).replace(
            b"<office:body>", as_xml(raised) + b"<office:body>"
        ),
    )
    assert figures(book, unit="nm")[0][2:] == (2000, 500)


def as_xml(element):
    output = io.StringIO()
    element.toXml(0, output)
    return output.getvalue().encode()
