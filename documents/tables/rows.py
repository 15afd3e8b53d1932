"""Tells the rows of results from the comments, rules and footnotes around them."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from documents import limits
from documents.errors import quoted
from documents.tables.layout import Layout
from documents.tables.numbers import numeral
from documents.tables.sheet import Cell, Fault, Findings, Row, text_of

_COMMENT = ("#", "//", "% ", "* ", "```")
_RULE = re.compile(r"[-=_:+ ]{3,}")


@dataclass
class Body:
    """The table under its header, by column."""

    rows: list[int] = field(default_factory=list)
    columns: dict[int, list[Cell]] = field(default_factory=lambda: defaultdict(list))
    notes: list[str] = field(default_factory=list)


def read_body(layout: Layout, findings: Findings) -> Body:
    sheet = findings.sheet
    used = sorted({column.index for block in layout.blocks for column in block.columns.values()})
    figures = [
        b.columns[role].index for b in layout.blocks for role in ("value", "u") if role in b.columns
    ]
    header = layout.header[1]
    width = len(header) or max(len(cells) for _, cells in sheet.head)
    strict = sheet.kind == "text"
    body, skipped = Body(), []
    stores = [(index, body.columns[index].append) for index in used]
    count = _Count(layout)

    def keep(row: int, cells: list[Cell]) -> None:
        if len(cells) != width:
            if strict and not _fits(cells, width, sheet.separator):
                findings.problem(_misfit(len(cells), width, sheet.separator), row)
                return
            cells = cells + [""] * (used[-1] + 1 - len(cells))
        body.rows.append(row)
        for index, store in stores:
            store(cells[index])
        if not len(body.rows) % 4096:
            count.check(body)

    def note(row: int, cells: list[Cell]) -> None:
        skipped.append(row)
        if len(body.notes) < limits.HEAD_ROWS:
            body.notes.append(" ".join(map(text_of, cells)))

    # Rows without figures wait here: they are faulty results if more results follow them.
    waiting: list[Row] = []
    previous, hashed = layout.first_row - 1, _hash_is_data(layout, findings)
    for row, cells in sheet.rows():
        if row < layout.first_row:
            continue
        first = cells[0] or next(cell for cell in cells if cell != "")
        has_figures = _has_figures(cells, figures)
        if isinstance(first, str) and first.startswith(_COMMENT):
            if not (has_figures and hashed and re.match(r"#\w", first)):
                note(row, cells)
                continue
        elif not has_figures and (cells == header or _RULE.fullmatch("".join(map(text_of, cells)))):
            continue
        if not has_figures:
            waiting.append((row, cells))
            continue
        if waiting:
            for entry in waiting:
                keep(*entry)
            waiting.clear()
        keep(row, cells)
        previous = row

    apart = False
    for row, cells in waiting:
        apart = apart or (row > previous + 1 and _is_contiguous(body.rows))
        previous = row
        if body.rows and _is_footnote(cells, apart=apart, spaced=sheet.separator == " "):
            note(row, cells)
        else:
            keep(row, cells)
    count.check(body)
    if skipped:
        findings.assume(
            f"Comments were passed over in {findings.places(skipped)}, the first being "
            f"{quoted(body.notes[0])}."
        )
    return body


def _has_figures(cells: list[Cell], columns: list[int]) -> bool:
    for index in columns:
        if index < len(cells):
            cell = cells[index]
            if not isinstance(cell, str):
                if isinstance(cell, float | Fault):
                    return True
            # The first test is only a short cut, for the usual row.
            elif cell.lstrip("-").replace(".", "", 1).isdigit() or (cell and numeral(cell)):
                return True
    return False


def _hash_is_data(layout: Layout, findings: Findings) -> bool:
    """ "#3" may be a laboratory's code, or a label if all labels look like that."""
    columns = layout.blocks[0].columns
    if "participant" in columns and columns["participant"].index == min(
        c.index for c in columns.values()
    ):
        return True
    below = [cells for row, cells in findings.sheet.head if row >= layout.first_row]
    return all(text_of(cells[0]).startswith("#") for cells in below)


def _is_contiguous(rows: list[int]) -> bool:
    """In a double-spaced table, a blank line sets nothing apart."""
    return len(rows) < 2 or rows[-1] - rows[0] < 2 * (len(rows) - 1)


def _is_footnote(cells: list[Cell], *, apart: bool, spaced: bool) -> bool:
    filled = [cell for cell in cells if cell != ""]
    if not isinstance(filled[0], str) or numeral(filled[0]):
        return False
    return apart or (len(filled) == 1 and not spaced and bool(re.search(r"\S \S.* |:", filled[0])))


def _fits(cells: list[Cell], width: int, separator: str) -> bool:
    if len(cells) > width:
        return text_of(cells[width]).startswith("#")
    return separator != " " or len(cells) == 1


def _misfit(count: int, width: int, separator: str) -> str:
    hint = {
        ",": " A decimal comma needs quotation marks, or semicolons between the columns.",
        " ": " Between spaces no cell can be blank, and a name with a space needs quotation marks.",
    }
    return f"there are {count} cells, but the header has {width}.{hint.get(separator, '')}"


class _Count:
    """Refuses a table that is too large while it is read, before any number is parsed."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.seen = layout, 0
        self.distinct: dict[str, set[Cell]] = defaultdict(set)
        limits.require(len(layout.blocks), limits.PARTICIPANTS, "participants")

    def check(self, body: Body) -> None:
        limits.require(len(body.rows) * len(self.layout.blocks), limits.ROWS, "results")
        for role, column in self.layout.blocks[0].columns.items():
            if role in ("participant", "point"):
                self.distinct[role].update(body.columns[column.index][self.seen :])
        self.seen = len(body.rows)
        limits.require(len(self.distinct["participant"]), limits.PARTICIPANTS, "participants")
        limits.require(len(self.distinct["point"]), limits.POINTS, "different points")
