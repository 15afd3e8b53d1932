"""Reads a whole file: chooses its sheets, and gathers what they hold."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from documents import limits
from documents.errors import InputError, Problem, quoted
from documents.tables.data_sets import DataSet, Table
from documents.tables.formats import sheets_of
from documents.tables.layout import find_header, find_layout
from documents.tables.numbers import is_number
from documents.tables.options import ALL_SHEETS, ReadOptions
from documents.tables.quantities import Units
from documents.tables.results import read_sheet
from documents.tables.sheet import Sheet, text_of


def read_table(data: bytes, file: str, options: ReadOptions | None = None) -> Table:
    r"""Read the results in `data`, or raise InputError with every problem found.

    >>> table = read_table("Lab;Deviation / µm;U (k=2)\nA;0,5;0,1".encode(), "a.csv",
    ...                    ReadOptions(unit="nm"))
    >>> table.data_sets[0].value, table.data_sets[0].u
    ((500.0,), (50.0,))
    """
    options = options or ReadOptions()
    units = Units(options.unit, options.point_unit)
    data_sets: list[DataSet] = []
    assumptions: list[str] = []
    warnings: list[str] = []
    try:
        sheets = sheets_of(data, options)
        chosen = _choose(sheets, options)
        for sheet in chosen:
            name = sheet.name if len(chosen) > 1 else options.participant or PurePath(file).stem
            found, findings = read_sheet(sheet, options, units, file=file, participant=name)
            data_sets += found
            limits.require(
                len({one.participant for one in data_sets}), limits.PARTICIPANTS, "participants"
            )
            if len(sheets) > 1 and sheet.kind == "workbook":
                assumptions.append(f"The sheet {quoted(sheet.name)} is read.")
            assumptions += findings.assumptions
            warnings += findings.warnings
    except InputError as error:
        raise InputError(*(replace(problem, file=file) for problem in error.problems)) from None
    return Table(
        file=file,
        sha256=hashlib.sha256(data).hexdigest(),
        data_sets=tuple(data_sets),
        unit=units.value,
        point_unit=units.point,
        assumptions=tuple(dict.fromkeys(assumptions)),
        warnings=tuple(warnings),
    )


def _choose(sheets: list[Sheet], options: ReadOptions) -> list[Sheet]:
    if not sheets:
        raise InputError(Problem("there is nothing in it."))
    if options.sheet and options.sheet != ALL_SHEETS and sheets[0].name:
        if named := [sheet for sheet in sheets if sheet.name == options.sheet]:
            return named[:1]
        cause = f"there is no sheet {quoted(options.sheet)}, only {_listed(sheets)}."
        raise InputError(Problem(cause, question="sheet"))
    if len(sheets) == 1:
        return sheets
    with_figures = [s for s in sheets if any(is_number(c) for _, row in s.head for c in row[:40])]
    tables = [sheet for sheet in with_figures if find_header(sheet.head) is not None]
    tables = (
        tables
        or [s for s in sheets if find_header(s.head) is not None][:1]
        or with_figures
        or sheets[:1]
    )
    if len(tables) > 1 and options.sheet != ALL_SHEETS:
        raise InputError(
            Problem(f"there are results in each of {_listed(tables)}.", question="sheet")
        )
    return tables


def _listed(sheets: list[Sheet]) -> str:
    return ", ".join(quoted(sheet.name, 200) for sheet in sheets[:20])


@dataclass(kw_only=True)
class Glimpse:
    """The top of a file as the reader sees it, for a user who must answer a question about it."""

    sheets: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)  # counted from 1


def glimpse(data: bytes, options: ReadOptions) -> Glimpse:
    """As much as can be made out: `read_table` reports what cannot."""
    seen = Glimpse()
    with suppress(InputError):
        sheets = sheets_of(data, options)
        seen.sheets = [sheet.name for sheet in sheets if len(sheets) > 1]
        sheet = _choose(sheets, options)[0]
        top = sheet.head[max((find_header(sheet.head) or 0) - 2, 0) :][:8]
        width = min(max((len(cells) for _, cells in top), default=0), 30)
        for row, cells in top:
            seen.rows.append((row, ([text_of(c)[:40] for c in cells] + [""] * width)[:width]))
        blocks = find_layout(sheet, options).blocks
        if not blocks[0].participant:
            seen.columns = {role: column.index + 1 for role, column in blocks[0].columns.items()}
    return seen
