"""Office Open XML workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import repeat
from typing import Any

import openpyxl

from documents import limits
from documents.errors import InputError, Problem
from documents.tables.sheet import (
    NO_STORED_VALUE,
    Cell,
    Row,
    Sheet,
    error_cell,
    percent_cell,
    trimmed,
)

# A cell with content in a column after BXX (2000), or in a row after the millionth.
_FAR_CELL = re.compile(
    rb'<(?:\w+:)?c r="((?:BX[YZ]|B[YZ][A-Z]|[C-Z][A-Z]{2})\d+|[A-Z]+(?!1000000")\d{7,})"'
    rb"[^>]*(?<!/)>"
)
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN_ROW = re.compile(rb'<row [^>]*hidden="(?:1|true)"')
_LITERALS = re.compile(r'"[^"]*"|\\.')


def xlsx_sheets(data: bytes, package: zipfile.ZipFile) -> list[Sheet]:
    formulas = hidden = False
    for name in package.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            xml = package.read(name)
            limits.require(xml.count(b"</row>"), limits.ROWS + limits.HEAD_ROWS, "rows")
            if far := _FAR_CELL.search(xml):
                cause = (
                    f"it lies beyond the limit of {limits.ROWS:,} rows and {limits.COLUMNS:,} "
                    "columns."
                )
                raise InputError(Problem(cause, place=f"cell {far[1][:20].decode()}"))
            formulas = formulas or bool(_FORMULA.search(xml))
            hidden = hidden or bool(_HIDDEN_ROW.search(xml))
    # Programs that write formulas without working them out store a zero, and ask for this.
    uncalculated = b'fullCalcOnLoad="1"' in package.read("xl/workbook.xml")

    values = _load(data, data_only=True)
    limits.require(len(values.worksheets), limits.SHEETS, "sheets")
    written = _load(data, data_only=False) if formulas else None
    visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
    return [
        Sheet(
            rows=partial(_rows, sheet, written[sheet.title] if written else None, uncalculated),
            name=sheet.title,
            kind="workbook",
            assumptions=["Hidden rows are read like the others."] if hidden else [],
        )
        for sheet in visible or values.worksheets
    ]


def _load(data: bytes, *, data_only: bool) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no figures
        return openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False
        )


def _rows(values: Any, written: Any, uncalculated: bool) -> Iterator[Row]:
    # The size that a sheet declares is often wrong, and would cut off or pad its rows.
    values.reset_dimensions()
    if written:
        written.reset_dimensions()
    count = 0
    both = zip(values.iter_rows(), written.iter_rows() if written else repeat(()), strict=False)
    for number, (row, sources) in enumerate(both, 1):
        count += len(row) + 1
        if count > limits.CELLS:
            limits.require(count, limits.CELLS, "cells")
        if row:
            cells = [_cell(cell) for cell in row[: limits.COLUMNS]]
            for index, source in enumerate(sources[: limits.COLUMNS]):
                if source.data_type == "f" and _lacks_value(row[index], uncalculated):
                    cells[index] = NO_STORED_VALUE
            if trimmed(cells):
                yield number, cells


def _lacks_value(cell: Any, uncalculated: bool) -> bool:
    if cell.value is None:
        return bool(cell.data_type != "str")  # a formula may well give an empty text
    return uncalculated and cell.value == 0


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return error_cell(value)
    if isinstance(value, datetime.datetime):
        return value.date()
    if isinstance(value, bool | datetime.date):
        return value
    if isinstance(value, int | float):
        shown = cell.number_format or ""
        is_percent = "%" in shown and "%" in _LITERALS.sub("", shown)
        return percent_cell(float(value)) if is_percent else float(value)
    return str(value).strip()
