"""Each way of saving a text table gives the figures of the clean one, or a message."""

import datetime

import pytest

from tests.documents.tables.reading import CLEAN, figures, read, refusal

HEADER = "participant,point,value,u\n"
ROWS = "A,-10,0.0015,0.05\nA,10,-0.25,0.06\nB,-10,1.5,0.2\n"
TEXT = HEADER + ROWS
SEMICOLONS = TEXT.replace(",", ";").replace(".", ",")

SAME_AS_CLEAN = {
    "tabs, as pasted from a spreadsheet": TEXT.replace(",", "\t"),
    "spaces": TEXT.replace(",", " "),
    "aligned columns": TEXT.replace(",", "    "),
    "spaces and decimal commas": SEMICOLONS.replace(";", " "),
    "a commented header": "# " + TEXT.replace(",", " "),
    "a markdown table": "|".join(["", *HEADER.split(",")])
    + "|--|--|--|--\n|"
    + ROWS.replace(",", "|").replace("\n", "\n|"),
    "semicolons and decimal commas": SEMICOLONS,
    "quoted decimal commas": "\n".join(
        ",".join(f'"{c}"' for c in line.split(";")) for line in SEMICOLONS.split()
    ),
    "a sep= line": "sep=~\n" + TEXT.replace(",", "~"),
    "Windows line ends": TEXT.replace("\n", "\r\n"),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "the Unicode minus": TEXT.replace("-", "−"),
    "a leading plus": TEXT.replace(",10", ",+10").replace("1.5", "+1.5"),
    "an exponent": SEMICOLONS.replace("0,0015", "1,5E-03"),
    "titles": 'Angle comparison, round 2\n"Final" values\nOperator: B, 12\n\n' + TEXT,
    "comments": HEADER + '# checked, "twice\n' + ROWS + "# B,10,9,9\n",
    "a footnote": TEXT + "\nMeasured in March, in the dark\n",
    "blank rows and columns": ",,,,\n" + "".join(f",{line},,\n,,,,,,\n" for line in TEXT.split()),
    "padding": TEXT.replace(",", " , "),
    "a repeated header": TEXT.replace("B,", HEADER + "B,"),
    "another order": "u,value,participant,point\n0.05,0.0015,A,-10\n0.06,-0.25,A,10\n0.2,1.5,B,-10",
    "another column": "".join(
        f"{line},{note}\n"
        for line, note in zip(TEXT.split(), ["remark", "", '"a,\nb"', "7"], strict=True)
    ),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_forms(form):
    assert figures(SAME_AS_CLEAN[form]) == CLEAN


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    text = "lab;value / µm;u\nTÜB;1;2\nMétro;3;4\n"
    assert figures(text.encode(encoding), unit="nm") == [
        ("TÜB", None, 1000, 2000),
        ("Métro", None, 3000, 4000),
    ]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Институт метрологии", "cp1251"), ("Métrologie", "cp1252")]
)
def test_a_code_page_is_guessed_aloud_or_told(name, encoding):
    data = f"lab,value,u\n{name},1,2\n".encode(encoding)
    assert figures(data)[0][2:] == (1, 2)
    assert any("does not state its encoding" in text for text in read(data).warnings)
    assert figures(data, encoding=encoding) == [(name, None, 1, 2)]


@pytest.mark.parametrize(
    "header",
    [
        "Lab,Angle,Deviation,Std. unc.",
        "NMI,Nominal,Result,Standard uncertainty",
        "LABORATORY,NOMINAL VALUE,MEASURED VALUE,STANDARD UNCERTAINTY",
        "lab_name,angle_arcsec,deviation_arcsec,u_arcsec",
        "Institute,α / ″,Deviation / ″,u(x) / ″",
        'Lab,Angle ("),Deviation [arc sec],u_c in arcseconds',
        "Lab,x,y,U (k=1)",
    ],
)
def test_synonyms(header):
    assert figures(f"{header}\n{ROWS}", unit="arcsec", point_unit="arcsec") == CLEAN


def test_a_file_without_names_takes_its_own():
    assert figures("value,u\n1,2", "results/PTB.csv") == [("PTB", None, 1, 2)]


def test_names_with_spaces_in_aligned_columns():
    text = 'lab name   deviation (nm)   std. unc.\nLab one    1.5    0.5\n"Lab two" 2 1'
    assert figures(text) == [("Lab one", None, 1.5, 0.5), ("Lab two", None, 2, 1)]


@pytest.mark.parametrize(
    "header",
    [
        "point,A,u(A),B,u(B)",
        "point,A,u,B,u",
        "point,A value,A u,B value,B u",
        "point,value_A,u_A,value_B,u_B",
        ",A,,B,\npoint,value,u,value,u",
    ],
)
def test_wide_tables(header):
    assert figures(f"{header}\n-10,0.0015,0.05,1.5,0.2\n10,-0.25,0.06,,\n") == CLEAN


def test_a_wide_table_with_all_values_first():
    assert figures("point,A,B,u(A),u(B)\n-10,0.0015,1.5,0.05,0.2\n10,-0.25,,0.06,\n") == CLEAN


def test_unknown_columns_can_be_assigned_and_keep_their_units():
    text = "Wer,Wo,Was / µm,Wie gut\n" + ROWS
    assert refusal(text).problems[0].question == "columns"
    columns = {"participant": "Wer", "point": "2", "value": "Was", "u": "4"}
    assert figures(text, columns=columns, coverage_factor=1, unit="µm") == CLEAN
    assert figures(text, columns=columns, coverage_factor=1, unit="nm")[0][2:] == (1.5, 50)


def test_a_table_without_a_header_loses_no_row():
    columns = {"participant": "1", "point": "2", "value": "3", "u": "4"}
    assert figures(ROWS, columns=columns, coverage_factor=1) == CLEAN


@pytest.mark.parametrize(
    "text", ['lab,value,u\nA,"1,234",2', "lab;value;u\nA;1,234;2", "lab;value;u\nA;1.234;2"]
)
def test_a_number_with_two_readings_is_a_question(text):
    problem = refusal(text).problems[0]
    assert (problem.place, problem.question) == ("line 2", "decimal_mark")
    readings = {figures(text, decimal_mark=mark)[0][2] for mark in ".,"}
    assert readings == {1.234, 1234}


def test_another_number_decides_it():
    assert figures("lab;value;u\nA;1,234;0,5")[0][2] == 1.234
    assert figures("lab;value;u\nA;1,234;0.5")[0][2] == 1234
    assert figures("lab;value;u\nA;1.234,5;0,5\nB;1 234,5;1")[1][2] == 1234.5


def test_a_slip_of_the_finger_does_not_become_a_thousand():
    assert refusal("lab;value;u\nA;1.25;0.5\nB;1,234;0.5").problems[0].question == "decimal_mark"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("C,0,1,0", "is zero"),
        ("C,0,1,-0.1", "is negative"),
        ("C,0,1,", "uncertainty is missing"),
        ("C,0,1", "uncertainty is missing"),
        ("C,0,1,nan", "not a finite number"),
        ("C,0,1,inf", "not a finite number"),
        ("C,0,1e999,1", "not a finite number"),
        ("C,0,,1", "value is missing"),
        ("C,0,1.2.3,1", "not a number"),
        ("C,0,1_0,1", "not a number"),
        ("C,0,<0.1,1", "not a number"),
        ("C,0,abc,def", "not a number"),
        ("C,1O,1,1", "not a number"),
        ("C,0,1,5,0,2", "6 cells"),
        (",0,1,1", "name is missing"),
        ("Mean,0,1,1", "summary"),
        ("A,10.0,1,1", "repeated from line 3"),
    ],
)
def test_a_faulty_row_is_named(row, cause):
    problem = refusal(TEXT + row).problems[0]
    assert problem.place == "line 5"
    assert cause in problem.cause


def test_a_participant_without_a_result_is_not_dropped_in_silence():
    assert "no result of “B” in line 3" in read("lab,value,u\nA,1,1\nB,,\n").warnings[0]


def test_an_unmeasured_point_is_passed_over_with_a_warning():
    assert figures(TEXT + "B,10,,\n") == CLEAN
    assert "line 5" in read(TEXT + "B,10,,\n").warnings[0]


def test_a_stray_quotation_mark_swallows_no_rows():
    text = 'lab,value,u,remark\nA,1,1,"\nB,2,1,x\nC,3,1,"\n'
    assert [name for name, *_ in figures(text)] == ["A", "B", "C"]


def test_all_problems_come_at_once_up_to_a_limit():
    error = refusal(HEADER + "A,0,x,1\nA,1,1,0\nA,1,1,1\n")
    assert [problem.place for problem in error.problems] == ["line 2", "line 3", "line 4"]
    error = refusal(HEADER + "".join(f"A,{n},1,0\n" for n in range(500)))
    assert len(error.problems) == 51
    assert "stopped after 50" in error.problems[-1].cause


@pytest.mark.parametrize(
    "content", [b"", b"\n\n", HEADER.encode(), b"%PDF-1.4", bytes(range(256)), b"PK\x03\x04x"]
)
def test_files_without_results(content):
    assert refusal(content).problems[0].cause.endswith(".")


def test_optional_columns():
    first, second = read("lab,value,u,dof,included\nA,1,1,4.5,no\nB,2,1,inf,TRUE").data_sets
    assert (first.dof, first.included, second.dof, second.included) == (
        (4.5,),
        (False,),
        (None,),
        (True,),
    )
    assert [d.included for d in read("lab,value,u,excluded\nA,1,1,x\nB,2,1,").data_sets] == [
        (False,),
        (True,),
    ]
    assert "yes or no" in str(refusal("lab,value,u,included\nA,1,1,maybe"))


@pytest.mark.parametrize(
    "date", ["2024-03-25", "25.03.2024", "25/3/2024", "3/25/2024", "25 Mar 2024", "March 25 2024"]
)
def test_dates(date):
    assert read(f"lab,value,u,date\nA,1,1,{date}").data_sets[0].date == datetime.date(2024, 3, 25)


def test_a_date_with_two_readings_is_a_question():
    text = "lab,value,u,date\nA,1,1,01/02/2024"
    assert refusal(text).problems[0].question == "date_order"
    assert read(text, date_order="mdy").data_sets[0].date == datetime.date(2024, 1, 2)


def test_points_may_recur_on_other_dates():
    days = ["2024-01-01", "2024-01-02", "2024-06-01", "2024-06-02"]
    text = "point,value,u,date\n" + "".join(f"{n % 2},{n},1,{day}\n" for n, day in enumerate(days))
    assert [data.value for data in read(text).data_sets] == [(0, 1), (2, 3)]
    assert "repeated from line 2" in str(refusal(text + "0,5,1,2024-01-01"))
    assert "line 6" in str(refusal(text + "7,5,1,"))


def test_labels_are_matched_to_the_protocols():
    assert figures("face,value,u\n1–2,1,1\n3,2,1", grid=("1-2", "3")) == [
        ("results", "1-2", 1, 1),
        ("results", "3", 2, 1),
    ]
    assert "not one of the protocol's" in str(refusal("face,value,u\n2-3,1,1", grid=("1-2", "3")))


def test_cyrillic_names_in_their_code_page():
    assert (
        figures("lab;value;u\nВНИИМ;1;2\nИнститут мер;1;2".encode("cp1251"))[1][0] == "Институт мер"
    )


def test_one_damaged_byte_does_not_garble_a_utf_8_file():
    data = "lab,value,u\nTÜBİTAK Métro,1,2\nB".encode() + b"\xff,1,2"
    assert "line 3: a byte here is not UTF-8" in str(refusal(data))


@pytest.mark.parametrize(("name", "encoding"), [("肩儡曹林", "gb18030"), ("표준과학", "cp949")])
def test_names_that_fit_several_code_pages_are_a_question(name, encoding):
    data = f"lab,value,u\n{name},1,2\n".encode(encoding)
    assert refusal(data).problems[0].question == "encoding"
    assert figures(data, encoding=encoding) == [(name, None, 1, 2)]
