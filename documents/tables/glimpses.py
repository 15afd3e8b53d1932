"""A file as it was sent, with what the reader makes of each row and column, for a preview."""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field, replace

from documents.errors import InputError
from documents.tables.blocks import Column, Layout
from documents.tables.formats import sheets_of
from documents.tables.header import read_header
from documents.tables.headings import heading
from documents.tables.layout import find_layout
from documents.tables.notes import notes_of, with_noted_units
from documents.tables.options import ReadOptions, Role
from documents.tables.rows import read_body
from documents.tables.several_sheets import choose
from documents.tables.sheet import Findings, Row, Sheet, shown
from documents.tables.turned import upright

_FIRST_ROWS, _LAST_ROWS, _COLUMNS, _CHARACTERS = 25, 8, 60, 200


@dataclass(frozen=True, kw_only=True)
class SeenColumn:
    role: Role | None = None
    unit: str | None = None
    whose: str | None = None  # in a wide table
    heading: str = ""


@dataclass(kw_only=True)
class Glimpse:
    """A long table is shown by its first and last rows, and those that are asked about."""

    sheets: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)  # counted from 1
    seen_columns: list[SeenColumn] = field(default_factory=list)
    header_rows: set[int] = field(default_factory=set)
    ignored_rows: set[int] = field(default_factory=set)
    note_rows: set[int] = field(default_factory=set)  # that speak of units, coverage or the like
    after_gaps: set[int] = field(default_factory=set)  # rows above which others are left out
    remarks: list[tuple[int, str]] = field(default_factory=list)
    row_count: int = 0
    column_count: int = 0
    sheet: str = ""
    turned: bool = False


def glimpse(data: bytes, options: ReadOptions, *, rows: frozenset[int] = frozenset()) -> Glimpse:
    """As much as can be made out: `read_table` reports what cannot. It always has `rows`."""
    seen = Glimpse()
    with suppress(InputError):
        sheets = sheets_of(data, options)
        seen.sheets = [sheet.name for sheet in sheets if len(sheets) > 1]
        sheet, options = upright(choose(sheets, options)[0], options)
        seen.sheet, seen.turned = sheet.name, sheet.turned
        kept = _some_rows(sheet, rows | {*options.ignore_rows, *options.read_rows}, seen)
        seen.column_count = max((len(cells) for _, cells in kept), default=0)
        width = min(seen.column_count, _COLUMNS)
        for row, cells in kept:
            texts = [shown(cell)[:_CHARACTERS] for cell in cells[:width]]
            seen.rows.append((row, texts + [""] * (width - len(texts))))
        seen.seen_columns = [SeenColumn()] * width
        seen.ignored_rows = set(options.ignore_rows)
        seen.remarks = [(row, text[:_CHARACTERS]) for row, text in dict.fromkeys(sheet.remarks)][
            :_FIRST_ROWS
        ]
        if head := [row for row in sheet.head if row[0] not in options.ignore_rows]:
            header = read_header(sheet, head)
            seen.header_rows = {row for row, _ in header.rows}
            seen.ignored_rows |= {row for row, _ in kept if row < min(seen.header_rows, default=0)}
            # Until the layout is settled, each heading speaks for itself.
            for index, text in enumerate(header.texts[:width]):
                seen.seen_columns[index] = SeenColumn(
                    role=heading(text).role, unit=heading(text).unit, heading=text
                )
        _show_layout(
            find_layout(sheet, options), replace(sheet, rows=lambda: iter(kept)), options, seen
        )
    return seen


def _some_rows(sheet: Sheet, wanted: frozenset[int], seen: Glimpse) -> list[Row]:
    kept: dict[int, Row] = {}
    last: deque[tuple[int, Row]] = deque(maxlen=_LAST_ROWS)
    for position, row in enumerate(sheet.rows()):
        last.append((position, row))
        if position < _FIRST_ROWS or row[0] in wanted:
            kept[position] = row
    kept.update(last)
    seen.row_count = max(kept, default=-1) + 1
    seen.after_gaps = {
        row[0] for position, row in kept.items() if position and position - 1 not in kept
    }
    return [kept[position] for position in sorted(kept)]


def _show_layout(layout: Layout, sheet: Sheet, options: ReadOptions, seen: Glimpse) -> None:
    findings, width = Findings(sheet), len(seen.seen_columns)
    first = layout.blocks[0]
    if not first.participant:
        seen.columns = {role: column.index + 1 for role, column in first.columns.items()}
    body = read_body(layout, findings, options)
    notes = notes_of(layout, body, options, findings)
    aside = {row for row, _ in seen.rows} - set(body.rows) - seen.header_rows
    seen.note_rows = aside & {note.row for note in notes}
    seen.ignored_rows = aside - seen.note_rows
    seen.seen_columns = [SeenColumn(heading=one.heading) for one in seen.seen_columns]
    for block in layout.blocks[:_COLUMNS]:
        columns: list[tuple[Role, Column]] = list(
            with_noted_units(block, notes, options, findings).columns.items()
        )
        columns += [("point", part) for part in block.point_parts]
        for role, column in columns:
            if column.index < width:
                is_shared = len(layout.blocks) > 1 and all(
                    column.index in b.indices for b in layout.blocks[:2]
                )
                whose = None if is_shared else block.participant or block.point
                seen.seen_columns[column.index] = SeenColumn(
                    role=role,
                    unit=column.heading.unit,
                    whose=whose,
                    heading=seen.seen_columns[column.index].heading,
                )
