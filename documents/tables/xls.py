"""Workbooks of Excel 97 to 2003."""

import datetime
import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd

from documents import limits
from documents.tables.cell_formats import STRUCK, number_cell, raised, with_merges
from documents.tables.sheet import Cell, Row, Sheet, error_cell, trimmed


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
        Sheet(
            rows=partial(_merged, book, sheet),
            name=sheet.name,
            kind="workbook",
            remarks=_remarks(book, sheet),
        )
        for sheet in [sheet for sheet in sheets if not sheet.visibility] or sheets
    ]


def _remarks(book: Any, sheet: Any) -> list[tuple[int, str]]:
    remarks = [(row + 1, note.text) for (row, _), note in sheet.cell_note_map.items()]
    struck = {n for n, xf in enumerate(book.xf_list) if book.font_list[xf.font_index].struck_out}
    for index in range(sheet.nrows) if struck else ():
        if any(cell.value != "" and cell.xf_index in struck for cell in sheet.row(index)):
            remarks.append((index + 1, STRUCK))
    return remarks


def _merged(book: Any, sheet: Any) -> Iterator[Row]:
    merges = [(first + 1, last, column) for first, last, column, _ in sheet.merged_cells]
    return with_merges(_rows(book, sheet), merges)


def _rows(book: Any, sheet: Any) -> Iterator[Row]:
    for index in range(sheet.nrows):
        cells = [_cell(book, cell) for cell in sheet.row(index)]
        for column in range(len(cells)) if sheet.rich_text_runlist_map else ():
            if runs := sheet.rich_text_runlist_map.get((index, column)):
                cells[column] = _rich_text(book, str(sheet.cell_value(index, column)), runs)
        if trimmed(cells):
            yield index + 1, cells


def _rich_text(book: Any, text: str, runs: list[tuple[int, int]]) -> str:
    """`runs` has where each font begins."""
    parts = [text[: runs[0][0]]]
    for (start, font), end in zip(runs, [*(start for start, _ in runs[1:]), None], strict=True):
        is_raised = book.font_list[font].escapement == 1
        parts.append(raised(text[start:end]) if is_raised else text[start:end])
    return "".join(parts).strip()


def _cell(book: Any, cell: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return number_cell(float(cell.value), style.format_str if style else "")
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment: datetime.datetime = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return moment if cell.value % 1 else moment.date()
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#?"))
    return str(cell.value).strip()
