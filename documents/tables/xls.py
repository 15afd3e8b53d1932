"""Workbooks of Excel 97 to 2003."""

import io
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd

from documents import limits
from documents.tables.sheet import Cell, Row, Sheet, error_cell, percent_cell, trimmed


def xls_sheets(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        logfile=io.StringIO(),
    )
    limits.require(book.nsheets, limits.SHEETS, "sheets")
    sheets, cells = [], 0
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        cells += sheet.nrows + sum(map(sheet.row_len, range(sheet.nrows)))
        limits.require(cells, limits.CELLS, "cells")
        sheets.append(sheet)
    return [
        Sheet(rows=partial(_rows, book, sheet), name=sheet.name, kind="workbook")
        for sheet in [sheet for sheet in sheets if not sheet.visibility] or sheets
    ]


def _rows(book: Any, sheet: Any) -> Iterator[Row]:
    for index in range(sheet.nrows):
        if cells := trimmed([_cell(book, cell) for cell in sheet.row(index)]):
            yield index + 1, cells


def _cell(book: Any, cell: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        is_percent = style and "%" in re.sub(r'"[^"]*"|\\.', "", style.format_str)
        return percent_cell(cell.value) if is_percent else float(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, book.datemode).date()  # type: ignore[no-any-return]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#?"))
    return str(cell.value).strip()
