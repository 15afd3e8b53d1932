import datetime
import io

import openpyxl
import pytest
import xlwt

from documents.protocol.file import protocol_from
from documents.tables.blank import blank_csv, blank_xlsx
from tests.documents.tables.reading import CLEAN, figures, read, refusal
from tests.documents.tables.workbooks import edited, ods, xls, xlsx

HEADER = ["participant", "point", "value", "u"]
TABLE = [HEADER, *CLEAN]
each_format = pytest.mark.parametrize("write", [xlsx, xls, ods])


def saved(book):
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def with_cell(value, number_format="General"):
    book = openpyxl.Workbook()
    book.active.append(["lab", "value", "u"])
    book.active.append(["A", 8, value])
    book.active["C2"].number_format = number_format
    return saved(book)


@each_format
def test_a_table_among_titles_margins_and_other_sheets(write):
    rows = [["Results"], [], *([None, *row] for row in TABLE), [], ["Signed by the operator"]]
    assert figures(write({"Read me": [["Fill in the next sheet"]], "Data": rows})) == CLEAN


@each_format
def test_numbers_stored_as_text(write):
    rows = [HEADER, ["A", "-10", "0,0015", 0.05], ["A", 10, " −0,25", "0,06"], CLEAN[2]]
    assert figures(write({"Data": rows})) == CLEAN


@each_format
def test_several_tables_are_a_question(write):
    book = write({"X": [["value", "u"], [1, 2]], "Y": [["value", "u"], [3, 4]]})
    assert refusal(book).problems[0].question == "sheet"
    assert figures(book, sheet="Y") == [("results", None, 3, 4)]
    assert figures(book, sheet="*") == [("X", None, 1, 2), ("Y", None, 3, 4)]
    assert "no sheet “Z”" in str(refusal(book, sheet="Z"))


@each_format
def test_a_problem_names_its_cell(write):
    error = refusal(write({"Data": [*TABLE, ["C", 0, 1, 0]]}))
    assert error.problems[0].place == "sheet “Data”, cell D5"


@each_format
def test_a_truncated_workbook_is_refused(write):
    book = write({"Data": TABLE})
    assert "damaged" in str(refusal(book[: len(book) // 3]))


def test_an_error_cell_is_named():
    assert "cell C2: the uncertainty is the spreadsheet error #DIV/0!" in str(
        refusal(with_cell("#DIV/0!"))
    )
    cell = {"formula": "of:=1/0", "valuetype": "float", "value": 0, "text": "#DIV/0!"}
    assert "cell A2: the value is the spreadsheet error" in str(
        refusal(ods({"S": [["value", "u"], [cell, 1]]}))
    )
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for row, column, cell in [(0, 0, "value"), (0, 1, "u"), (1, 1, 1)]:
        sheet.write(row, column, cell)
    sheet.row(1).set_cell_error(0, 0x07)
    assert "cell A2: the value is the spreadsheet error #DIV/0!" in str(refusal(saved(book)))


@pytest.mark.parametrize(
    "book",
    [
        with_cell("=B2/16"),
        xlsx({"S": [["lab", "u", "value"], ["A", 8, "=B2/16"]]}),  # stores a zero
        ods({"S": [["lab", "u", "value"], ["A", 8, {"formula": "of:=[.B2]/16"}]]}),
    ],
    ids=["openpyxl", "XlsxWriter", "odfpy"],
)
def test_a_formula_that_was_never_worked_out_is_not_zero(book):
    problem = refusal(book).problems[0]
    assert problem.place.endswith("cell C2")
    assert "no stored value" in problem.cause


def test_a_formula_with_a_stored_value_is_read():
    book = xlsx({"S": [["lab", "value", "u"], ["A", 8, "=B2/16"]]})
    book = edited(
        book, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"</f><v>0<", b"</f><v>0.5<")
    )
    assert figures(book) == [("A", None, 8, 0.5)]


def test_a_cell_shown_in_percent_is_relative():
    assert figures(with_cell(0.0625, "0.00%")) == [("A", None, 8, 0.5)]


def test_a_number_turned_into_a_date_is_refused():
    assert "is a date" in str(refusal(with_cell(datetime.date(2024, 5, 1), "d.m")))


def test_a_wrong_declared_size_cuts_nothing_off():
    book = edited(
        xlsx({"S": TABLE}), "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"A1:D4", b"A1:B2")
    )
    assert figures(book) == CLEAN


def test_a_million_blank_rows_after_an_ods_table_are_harmless():
    assert figures(ods({"S": [*TABLE, [None]]}, repeat_last=1_048_000)) == CLEAN


@pytest.mark.parametrize(
    "grid", [{"start": -0.1, "stop": 0.1, "step": 0.1}, {"points": ["1-2", "=1+1", "-x"]}]
)
def test_the_blank_tables_read_back_once_filled_in(grid):
    protocol = protocol_from({"unit": "″", "point_unit": "″", "grid": grid})
    options = {"unit": "″", "point_unit": "″", "grid": protocol.grid_points()}
    expected = [("results", point, 1.5, 0.25) for point in protocol.grid_points()]
    assert figures(blank_csv(protocol).replace(b',"",""', b",1.5,0.25"), **options) == expected

    book = openpyxl.load_workbook(io.BytesIO(blank_xlsx(protocol)))
    assert "no results" in str(refusal(saved(book), **options))
    for row in book.active.iter_rows(min_row=2):
        assert row[0].data_type != "f"
        row[1].value, row[2].value = 1.5, 0.25
    assert figures(saved(book), **options) == expected
    assert not read(saved(book), **options).warnings
