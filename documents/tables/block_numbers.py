"""The numbers in the columns of one block, and the units that they are in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from documents.errors import quoted
from documents.tables.blocks import Block
from documents.tables.header import bare
from documents.tables.number_columns import NumberReader
from documents.tables.options import ReadOptions, Role
from documents.tables.sheet import Cell, Findings, Shown, text_of
from documents.units import Conversion, UnitError, conversion, is_plain_ratio

Numbers = list[float | None]  # a number is None where a problem was reported
_SAME = Conversion()
_UNIT_COLUMNS: dict[Role, Role] = {"value": "unit", "u": "u_unit", "point": "point_unit"}


@dataclass
class Units:
    """The units to convert to: the protocol's, or else the first that the file names."""

    value: str | None
    point: str | None
    of_measurand: dict[str, str] = field(default_factory=dict)  # with `own_units`


@dataclass(kw_only=True)
class BlockNumbers:
    """A position counts the block's rows from 0, and `rows` has their numbers in the sheet."""

    block: Block
    cells: dict[Role, list[Cell]]
    rows: list[int]
    header_row: int
    notes: str
    reader: NumberReader
    units: Units
    options: ReadOptions
    findings: Findings
    is_labelled: bool = False  # whether the points are names, however they look
    label_at: dict[int, str] = field(default_factory=dict, init=False)  # by position
    cell_units: dict[Role, dict[int, str]] = field(default_factory=dict, init=False)

    def numbers(self, role: Role, what: str) -> tuple[Numbers, dict[int, str]]:
        """With the units that single numbers have: in their cells, or in a column beside them."""
        column, cells = self.block.columns[role], self.cells[role]
        if column.heading.unit_is_told:
            cells = [float(cell) if isinstance(cell, Shown) else cell for cell in cells]
        numbers, own = self.reader.read(cells, self.rows, column.index, what)
        beside = [] if column.heading.unit_is_told else self.cells.get(_UNIT_COLUMNS[role], [])
        units = {p: bare(cell) for p, cell in enumerate(beside) if cell != ""}
        self.cell_units[role] = {p: unit for p, unit in units.items() if unit} | own
        return numbers, self.cell_units[role]

    def positive(self, role: Role, what: str, positions: Sequence[int]) -> Numbers:
        if not positions:
            return []
        index, rows = self.block.columns[role].index, [self.rows[p] for p in positions]
        numbers, units = self.reader.read(
            [self.cells[role][p] for p in positions], rows, index, what
        )
        for position, number in enumerate(numbers):
            if number is not None and (number <= 0 or position in units):
                self.findings.problem(
                    f"the {what} must be a plain number above zero.", rows[position], index
                )
                numbers[position] = None
        return numbers

    def finite(self, numbers: Numbers, role: Role) -> Numbers:
        for position, number in enumerate(numbers):
            if number is not None and not (math.isfinite(number) and (number or role != "u")):
                cause = "the number is too large or too small to compute with."
                self.findings.problem(cause, self.rows[position], self.block.columns[role].index)
        return numbers

    def whose(self, position: int) -> str:
        roles: tuple[Role, ...] = ("participant", "point")
        names = [
            quoted(text_of(self.cells[role][position])) for role in roles if role in self.cells
        ]
        return f"for {' at '.join(names)}, " if names else ""

    def unit_at(self, position: int) -> str | None:
        """The unit that the row's numbers are converted to."""
        known = self.options.units or self.units.of_measurand
        if not known:
            return self.units.value
        return known.get(self.label_at.get(position, ""), self.units.value)

    def unit_as_read(self, role: Role, position: int, *, own_only: bool = False) -> str | None:
        """The unit that a number was taken to be in; with `own_only`, if the file states it."""
        column = self.block.columns.get(role)
        own = self.cell_units.get(role, {}).get(position) or (column and column.heading.unit)
        if own or own_only:
            return own or None
        if role == "point":
            return self.units.point
        return self.unit_as_read("value", position) if role == "u" else self.unit_at(position)

    def conversion(
        self,
        role: Role,
        position: int,
        own: dict[int, str],
        default: str | None,
        target: str | None,
        *,
        is_announced: bool = True,
    ) -> Conversion | None:
        unit = own.get(position, default)
        if not unit or not target or unit == target:
            return _SAME
        try:
            change = conversion(unit, target)
        except UnitError as error:
            index = self.block.columns[role].index
            if position in self.label_at and (position in own or self.options.units):
                cause = f"for {quoted(self.label_at[position])}, {error}."
                self.findings.problem(cause, self.rows[position], index, "column_units")
            elif position in own:
                self.findings.problem(f"{error}.", self.rows[position], index, "column_units")
            elif position == 0 or own:
                self.findings.problem(f"{error}.", self.header_row, index, "column_units")
            return None
        if is_announced and change != _SAME:
            what = {"u": "Uncertainties", "value": "Values", "point": "Points", "cmc": "CMCs"}[role]
            self.findings.assume(f"{what} are converted from {unit} to {target}.")
        return change

    def require_whole_column(self, role: Role, own: dict[int, str], others: str | None) -> None:
        """A unit that only some rows have may be meant for the rows below them too."""
        if not own or len(own) == len(self.rows) or (role == "u" and set(own) != {0}):
            return
        units = list(dict.fromkeys(own.values()))
        if others is None:
            is_clear = 0 in own and len(units) == 1
        else:
            is_clear = 0 not in own or _is_like(own[0], others) or is_plain_ratio(own[0])
            is_clear = is_clear or (role == "value" and 1 in own and len(units) > 1)
        if not is_clear:
            column = self.block.columns[role]
            row = next(row for position, row in enumerate(self.rows) if position not in own)
            cause = (
                f"this number has no unit, while others in the column {column.named} are in "
                f"{units[0]}. It may be in that unit too, or in another."
            )
            self.findings.problem(cause, row, column.index, "column_units")


def _is_like(unit: str, other: str) -> bool:
    try:
        return conversion(unit, other).factor == 1
    except UnitError:
        return False
