"""OpenDocument spreadsheets (OASIS ODF 1.3, part 3, section 9).

Read here as a stream, since the libraries for them expand "this row, a million times" in memory.
"""

import datetime
import zipfile
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from documents import limits
from documents.tables.sheet import (
    NO_STORED_VALUE,
    Cell,
    Row,
    Sheet,
    error_cell,
    percent_cell,
)

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def ods_sheets(package: zipfile.ZipFile) -> list[Sheet]:
    sheets: list[Sheet] = []
    rows: list[Row] = []
    number = count = 0
    with package.open("content.xml") as content:
        for _, element in iterparse(content, forbid_dtd=True):
            if element.tag == f"{_TABLE}table-row":
                cells = _cells(element, number + 1)
                repeats = max(int(element.get(f"{_TABLE}number-rows-repeated", 1)), 1)
                if cells:
                    count += len(cells) * repeats
                    limits.require(number + repeats, limits.ROWS, "rows", f"row {number + repeats}")
                    limits.require(count, limits.CELLS, "cells")
                    rows += [(number + repeat + 1, cells) for repeat in range(repeats)]
                number += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                sheets.append(Sheet(rows=partial(_replay, rows), name=name, kind="workbook"))
                limits.require(len(sheets), limits.SHEETS, "sheets")
                rows, number = [], 0
                element.clear()
    return sheets


def _replay(rows: list[Row]) -> Iterator[Row]:
    return iter(rows)


def _cells(row: Element, number: int) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for element in row:
        repeats = max(int(element.get(f"{_TABLE}number-columns-repeated", 1)), 1)
        if (cell := _cell(element)) != "":
            limits.require(column + repeats, limits.COLUMNS, "columns", f"row {number}")
            cells += [""] * (column - len(cells)) + [cell] * repeats
        column += repeats
    return cells


def _cell(element: Element) -> Cell:
    kind = element.get(f"{_OFFICE}value-type")
    paragraphs = element.findall(f"{_TEXT}p")
    for paragraph in paragraphs:
        for space in paragraph.iter(f"{_TEXT}s"):
            space.text = " "
    text = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs).strip()
    formula = element.get(f"{_TABLE}formula")
    if element.get(f"{_CALC}value-type") == "error" or (formula and text.startswith(("#", "Err:"))):
        return error_cell(text[:20])
    if kind in ("float", "percentage", "currency"):
        if (value := element.get(f"{_OFFICE}value")) is None:
            return NO_STORED_VALUE if formula else text
        return percent_cell(float(value)) if kind == "percentage" else float(value)
    if kind == "date":
        return datetime.date.fromisoformat(element.get(f"{_OFFICE}date-value", "")[:10])
    if kind == "boolean":
        return element.get(f"{_OFFICE}boolean-value") == "true"
    return NO_STORED_VALUE if formula and not kind and not paragraphs else text
