"""Whole columns of numbers, read with the one decimal mark that the table uses."""

from collections.abc import Sequence
from copy import copy
from decimal import Decimal

from documents.errors import quoted
from documents.tables.numbers import (
    Numeral,
    decisive_marks,
    numeral,
    why_not_a_number,
    without_mark,
)
from documents.tables.sheet import Cell, Findings, shown
from documents.units import is_unit


class NumberReader:
    """Looks at every column of numbers first, since any cell may settle what 1,234 means."""

    def __init__(self, columns: Sequence[Sequence[Cell]], told: str | None, findings: Findings):
        self.findings, self.told, self.asked = findings, told, False
        self.numerals: dict[Cell, Numeral | None] = {}
        for cells in columns:
            for cell in cells:
                if isinstance(cell, str) and cell not in self.numerals:
                    self.numerals[cell] = numeral(cell)
        marks = decisive_marks(self.numerals.values())
        doubtful = {n.mark for n in self.numerals.values() if n and n.either}
        self.mark = told
        if not told and len(marks) == 1:
            self.mark = next(iter(marks))
        elif not told and not marks and doubtful <= {"."} and findings.sheet.separator != ";":
            self.mark = "."
        if self.mark == ",":
            findings.assume("The decimal mark is a comma.")
        elif len(marks) == 2 and not told:
            findings.assume("Both the comma and the dot serve as decimal marks.")

    def peek(self, cell: Cell) -> Numeral | None:
        return (self.numerals.get(cell) if isinstance(cell, str) else None) or numeral(cell)

    def quiet(self) -> "NumberReader":
        """The same reader for a trial, whose problems are not reported."""
        other = copy(self)
        other.findings = Findings(self.findings.sheet)
        return other

    def read(
        self, cells: Sequence[Cell], rows: Sequence[int], column: int, what: str
    ) -> tuple[list[float | None], dict[int, str]]:
        """The numbers, None where there is a problem; and by position, any units in the cells."""
        numbers: list[float | None] = []
        units: dict[int, str] = {}
        grouped: bool | None = None
        for cell, row in zip(cells, rows, strict=True):
            found, number = self.numerals.get(cell) or self.peek(cell), None
            if found is None or (found.unit and not is_unit(found.unit)):
                self._refuse(cell, row, column, what)
            elif found.form == "±" and what not in ("uncertainty", "CMC"):
                self.findings.problem(f"the {what} {quoted(cell)} has no sign.", row, column)
            elif not found.mark or found.mark == self.mark or not (found.either or self.told):
                number = found.number
            elif not found.either:
                cause = (
                    f"the {what} {quoted(cell)} does not have “{self.told}” as its decimal mark."
                )
                self.findings.problem(cause, row, column, "decimal_mark")
            else:
                grouped = self._may_be_grouped(cells) if grouped is None else grouped
                if grouped:
                    number = float(Decimal(repr(found.number)) * 1000)
                    self.findings.assume(f"A “{found.mark}” in a number separates the thousands.")
                else:
                    self._ask(cell, found, row, column)
            if found and found.unit and number is not None:
                units[len(numbers)] = found.unit
            numbers.append(number)
        return numbers, units

    def _refuse(self, cell: Cell, row: int, column: int, what: str) -> None:
        if without_mark(cell) is None or what == "point":
            self.findings.problem(f"the {what} {why_not_a_number(cell)}", row, column)
        else:
            cause = f"the {what} {quoted(shown(cell))} has a mark, which may change its meaning."
            self.findings.problem(cause, row, column, "rows")

    def _may_be_grouped(self, cells: Sequence[Cell]) -> bool:
        """Among small fractions, 1,234 is more likely a slip of the finger than a thousand."""
        if self.told or not self.mark:
            return bool(self.told)
        sure = [
            n.number for n in map(self.peek, cells) if n and (not n.either or n.mark == self.mark)
        ]
        return all(number.is_integer() for number in sure) or max(map(abs, sure)) >= 100

    def _ask(self, cell: Cell, found: Numeral, row: int, column: int) -> None:
        if not self.asked:
            self.asked = True
            cause = (
                f"{quoted(cell)} may mean {found.number:.3f} or {found.number * 1000:.0f}, and "
                "nothing else in the file decides which."
            )
            self.findings.problem(cause, row, column, "decimal_mark")
