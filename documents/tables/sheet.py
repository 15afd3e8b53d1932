"""The form that every file format is brought to: numbered rows of cells."""

import datetime
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Literal

from documents import limits
from documents.errors import MOST_PROBLEMS, InputError, Problem, Question


@dataclass(frozen=True)
class Fault:
    """A cell that holds no usable value, such as #DIV/0!."""

    cause: str


class Shown(float):
    """A workbook's number, with the text that its format shows after it."""

    __slots__ = ("unit",)
    unit: str

    def __new__(cls, number: float, unit: str) -> "Shown":
        cell = super().__new__(cls, number)
        cell.unit = unit
        return cell


Cell = str | float | bool | datetime.date | Fault  # an empty cell is ""
Row = tuple[int, list[Cell]]

NO_STORED_VALUE = Fault(
    "a formula with no stored value. Open the file in a spreadsheet program, recalculate and save"
)


def error_cell(code: str) -> Fault:
    return Fault(f"the spreadsheet error {code}")


def percent_cell(fraction: float) -> str:
    """A cell that holds 0.005 and shows 0.5 % means what it shows."""
    return f"{Decimal(repr(fraction)).scaleb(2):E}%"


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.cause if isinstance(cell, Fault) else str(cell)


def shown(cell: Cell) -> str:
    """As its author sees it."""
    if isinstance(cell, str) and re.fullmatch(r"-?\d(?:\.\d+)?E[-+]\d%", cell):
        return f"{Decimal(cell[:-1]):f} %"
    return f"{text_of(cell)} {cell.unit}" if isinstance(cell, Shown) else text_of(cell)


def column_letters(column: int) -> str:
    """
    >>> [column_letters(column) for column in (0, 25, 26, 701, 702)]
    ['A', 'Z', 'AA', 'ZZ', 'AAA']
    """
    return (column_letters(column // 26 - 1) if column > 25 else "") + chr(65 + column % 26)


@dataclass(kw_only=True)
class Sheet:
    """`rows` starts afresh at each call, and leaves out blank rows and trailing blank cells."""

    rows: Callable[[], Iterator[Row]]
    name: str = ""
    kind: Literal["text", "workbook", "record"] = "text"
    separator: str = ""
    guessed_encoding: str | None = None
    assumptions: list[str] = field(default_factory=list)
    # What is said about a row outside its cells, such as a comment on one of them.
    remarks: list[tuple[int, str]] = field(default_factory=list)
    turned: bool = False  # whether rows and columns are exchanged

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), limits.HEAD_ROWS))

    def place(self, row: int, column: int | None = None) -> str:
        if self.turned:
            if column is None:
                return (
                    f"column {row}" if self.kind == "text" else f"sheet “{self.name}”, column {row}"
                )
            row, column = column + 1, row - 1
        if self.kind == "text":
            return f"line {row}"
        if self.kind == "record":
            return f"{self.name}, entry {row}" if row else self.name
        within = f"row {row}" if column is None else f"cell {column_letters(column)}{row}"
        return f"sheet “{self.name}”, {within}"


def trimmed(cells: list[Cell]) -> list[Cell]:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def filled_down(cells: list[Cell]) -> list[Cell]:
    """With each blank standing for the cell above it."""
    filled: list[Cell] = []
    for cell in cells:
        filled.append(filled[-1] if cell == "" and filled else cell)
    return filled


class Findings:
    """Collects a sheet's problems so that they are reported together, and its assumptions."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.assumptions: dict[str, None] = dict.fromkeys(sheet.assumptions)
        self.warnings: list[str] = []
        self._problems: list[tuple[int, Problem]] = []

    def assume(self, sentence: str) -> None:
        self.assumptions[sentence] = None

    def problem(
        self,
        cause: str,
        row: int,
        column: int | None = None,
        question: Question | None = None,
        *,
        spelling: str = "",
    ) -> None:
        place = self.sheet.place(row, column)
        if self.sheet.turned and question == "ignore_columns":
            question = "rows"
        elif self.sheet.turned and question == "rows" and row > 1:
            place, question = self.sheet.place(row), "ignore_columns"
        self._problems.append(
            (row, Problem(cause, "", place, question, spelling, row, column, self.sheet.turned))
        )
        if len(self._problems) == MOST_PROBLEMS:
            self.stop(Problem(f"reading stopped after {MOST_PROBLEMS} problems."))

    def stop_if_wrong(self) -> None:
        if self._problems:
            self.stop()

    def stop(self, *last: Problem) -> None:
        in_order = sorted(self._problems, key=lambda entry: entry[0])
        raise InputError(*dict.fromkeys(problem for _, problem in in_order), *last)

    def places(self, rows: list[int]) -> str:
        """A short list of rows for a sentence."""
        shown = ", ".join(map(str, rows[:8]))
        if len(rows) > 8:
            shown += f" and {len(rows) - 8} more"
        word = "line" if self.sheet.kind == "text" else "row"
        if self.sheet.turned:
            word = "column"
        return f"{word}s {shown}" if len(rows) > 1 else f"{word} {shown}"
