"""OpenDocument spreadsheets (OASIS ODF 1.3, part 3, section 9).

Read here as a stream, since the libraries for them expand "this row, a million times" in memory.
"""

import datetime
import math
import re
import zipfile
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from documents import limits
from documents.tables.cell_formats import STRUCK, Merge, raised, with_merges
from documents.tables.numbers import numeral
from documents.tables.sheet import (
    NO_STORED_VALUE,
    Cell,
    Row,
    Sheet,
    Shown,
    error_cell,
    percent_cell,
)

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


@dataclass
class _Formats:
    """The names of styles that matter, and what has been seen of the present sheet."""

    raised: set[str | None] = field(default_factory=set)
    struck: set[str | None] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    remarks: list[tuple[int, str]] = field(default_factory=list)

    def learn(self, style: Element) -> None:
        for text in style.findall(f"{_STYLE}text-properties"):
            if re.match(r"super|[1-9]", text.get(f"{_STYLE}text-position", "")):
                self.raised.add(style.get(f"{_STYLE}name", ""))
            if text.get(f"{_STYLE}text-line-through-style", "none") != "none":
                self.struck.add(style.get(f"{_STYLE}name", ""))


def ods_sheets(package: zipfile.ZipFile) -> list[Sheet]:
    sheets: list[Sheet] = []
    rows: list[Row] = []
    number = count = 0
    formats = _Formats()
    with package.open("content.xml") as content:
        for _, element in iterparse(content, forbid_dtd=True):
            if element.tag == f"{_STYLE}style":
                formats.learn(element)
            elif element.tag == f"{_TABLE}table-row":
                cells = _cells(element, number + 1, formats)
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
                replay = partial(with_merges, rows, formats.merges)
                sheets.append(
                    Sheet(rows=replay, name=name, kind="workbook", remarks=formats.remarks)
                )
                formats.merges, formats.remarks = [], []
                limits.require(len(sheets), limits.SHEETS, "sheets")
                rows, number = [], 0
                element.clear()
    return sheets


def _cells(row: Element, number: int, formats: _Formats) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for element in row:
        repeats = max(int(element.get(f"{_TABLE}number-columns-repeated", 1)), 1)
        if (cell := _cell(element, formats)) != "":
            if (spanned := int(element.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                formats.merges.append((number, number + spanned - 1, column))
            if element.get(f"{_TABLE}style-name") in formats.struck:
                formats.remarks.append((number, STRUCK))
            for comment in element.findall(f"{_OFFICE}annotation/{_TEXT}p"):
                formats.remarks.append((number, "".join(comment.itertext())))
            limits.require(column + repeats, limits.COLUMNS, "columns", f"row {number}")
            cells += [""] * (column - len(cells)) + [cell] * repeats
        column += repeats
    return cells


def _cell(element: Element, formats: _Formats) -> Cell:
    kind = element.get(f"{_OFFICE}value-type")
    paragraphs = element.findall(f"{_TEXT}p")
    for paragraph in paragraphs:
        for space in paragraph.iter(f"{_TEXT}s"):
            space.text = " "
        for span in paragraph.iter(f"{_TEXT}span"):
            if span.get(f"{_TEXT}style-name") in formats.raised:
                span.text = raised(span.text or "")
    text = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs).strip()
    formula = element.get(f"{_TABLE}formula")
    if element.get(f"{_CALC}value-type") == "error" or (formula and text.startswith(("#", "Err:"))):
        return error_cell(text[:20])
    if kind in ("float", "percentage", "currency"):
        if (value := element.get(f"{_OFFICE}value")) is None:
            return NO_STORED_VALUE if formula else text
        return percent_cell(float(value)) if kind == "percentage" else _number(float(value), text)
    if kind == "date":
        moment = datetime.datetime.fromisoformat(element.get(f"{_OFFICE}date-value", "")[:19])
        return moment if moment.time() != datetime.time() else moment.date()
    if kind == "boolean":
        return element.get(f"{_OFFICE}boolean-value") == "true"
    return NO_STORED_VALUE if formula and not kind and not paragraphs else text


def _number(number: float, text: str) -> Cell:
    """With the unit that its format shows, in whose thousands it may be shown too."""
    seen = numeral(text) if text[-1:] not in "0123456789" else None
    if not seen or not seen.unit:
        return number
    ratio = abs(number / seen.number) if seen.number and not seen.either else 1
    thousands = round(math.log10(ratio) / 3) if 100 < ratio < math.inf else 0
    return Shown(float(Decimal(repr(number)).scaleb(-3 * thousands)), seen.unit)
