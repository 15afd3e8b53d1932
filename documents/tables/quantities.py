"""Points, values and uncertainties from their columns, in the protocol's units."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Context, Decimal

from analysis.comparison import Point
from documents import limits
from documents.errors import Question, quoted
from documents.formatting.spreadsheet_text import unescaped
from documents.protocol.measurands import name_key
from documents.tables.layout import Block
from documents.tables.measurands import Names, stated_terms
from documents.tables.number_columns import NumberReader
from documents.tables.numbers import why_not_a_number
from documents.tables.options import ReadOptions, Role
from documents.tables.sheet import Cell, Findings, text_of
from documents.units import Conversion, UnitError, conversion, is_ratio, is_unit, same_unit

Numbers = list[float | None]
_EXACT = Context(prec=60)


def tidy_name(cell: Cell) -> str:
    text = unicodedata.normalize("NFC", " ".join(unescaped(text_of(cell)).split()))
    return "".join(c for c in text if c.isprintable())


@dataclass
class Units:
    """The units to convert to: the protocol's, or else the first that the file names."""

    value: str | None
    point: str | None


@dataclass(kw_only=True)
class Quantities:
    """Reads the columns of one block. A figure is None where a problem was reported."""

    block: Block
    cells: dict[Role, list[Cell]]
    rows: list[int]
    header_row: int
    notes: str
    reader: NumberReader
    units: Units
    options: ReadOptions
    findings: Findings
    _label_at: dict[int, str] = field(default_factory=dict)

    def points(self) -> list[Point]:
        if "point" not in self.cells:
            return [None] * len(self.rows)
        if not self._points_are_numbers():
            return self._labels()
        numbers, own = self._numbers("point", "point")
        default = self.block.columns["point"].heading.unit
        self.units.point = self.units.point or default or next(iter(own.values()), None)
        points: list[Point] = []
        for position, number in enumerate(numbers):
            change = self._conversion("point", position, own, default, self.units.point)
            if number is not None and change and (change.shift or change.factor != 1):
                # 1/60 has no last digit, yet 60″ must land on the grid point 1′.
                number = float(f"{change.of_level(number):.13g}")
            points.append(None if number is None or change is None else number + 0.0)
        return points

    def values(self) -> Numbers:
        numbers, own = self._numbers("value", "value")
        own = {**self._row_units(), **own}
        heading = self.block.columns["value"].heading
        default = heading.unit
        if not (default or own) and "u" in self.block.columns and not self.units.value:
            of_u = self.block.columns["u"].heading
            if of_u.unit and not of_u.relative and not is_ratio(of_u.unit):
                self.units.value = of_u.unit
        common = (
            unit for p, unit in own.items() if self._label_at.get(p) not in self.options.units
        )
        self.units.value = self.units.value or default or next(common, None)
        if not default and len(own) < len(numbers) and self.options.units:
            self.findings.assume("Values without a unit are in that of their measurand.")
        elif not default and len(own) < len(numbers) and self.units.value:
            self.findings.assume(f"Values without a unit are in {self.units.value}.")

        self._as_read: list[tuple[float | None, Conversion | None]] = []
        for position, number in enumerate(numbers):
            target = self._unit_at(position)
            change = self._conversion("value", position, own, default, target)
            self._as_read.append((number, change))
            if change and change.shift and not heading.is_difference:
                cause = (
                    f"a temperature converts to {target} in one way and a difference in "
                    f"another. Head the column “deviation”, or give it in {target}."
                )
                self.findings.problem(cause, self.header_row, self.block.columns["value"].index)
                self.findings.stop()
            numbers[position] = (
                None if number is None or not change else change.of_difference(number)
            )
        self._value_units = own
        return self._finite(numbers, "value")

    def exact_values(self) -> list[Decimal | None]:
        """After `values`: with every digit that was written. None where digits are already lost."""
        exact: list[Decimal | None] = []
        for cell, (number, change) in zip(self.cells["value"], self._as_read, strict=True):
            found = self.reader.peek(cell)
            if number is None or change is None or found is None:
                exact.append(None)
            elif found.digits and found.number == number:
                exact.append(_EXACT.multiply(Decimal(found.digits), change.factor))
            else:
                # A spreadsheet keeps 15 digits of what was typed. More are those of a float.
                typed = Decimal(f"{number:.15g}")
                exact.append(typed * change.factor if float(typed) == number else None)
        return exact

    def uncertainties(self, points: Sequence[Point], values: Numbers) -> Numbers:
        stated = self.options.stated_u, self.options.stated_u_per_point
        has_column = "u" in self.cells and (
            stated == (None, None) or any(c != "" for c in self.cells["u"])
        )
        if has_column and stated != (None, None):
            cause = "the file has uncertainties of its own, so none can be stated for it."
            self.findings.problem(cause, self.header_row, question="stated_u")
            return [None] * len(values)
        if not has_column:
            return self._stated(points)

        column = self.block.columns["u"]
        numbers, own = self._numbers("u", "uncertainty")
        default = column.heading.unit
        for position, (number, k) in enumerate(zip(numbers, self._factors(), strict=True)):
            row, value = self.rows[position], values[position]
            numbers[position] = None
            if number is not None and number <= 0:
                cause = f"the uncertainty is {'negative' if number else 'zero'} ({number:g})"
                self.findings.problem(
                    f"{self._whose(position)}{cause}; it must be above zero.", row, column.index
                )
            elif number is not None and k is not None and value is not None:
                absolute = self._absolute(number, position, own, default, value)
                if absolute is not None:
                    numbers[position] = (
                        absolute if k == 1 else float(Decimal(repr(absolute)) / Decimal(repr(k)))
                    )
        return self._finite(numbers, "u")

    def claims(self, values: Numbers) -> Numbers:
        """The column `cmc`, expanded with k = 2. A cell may be blank."""
        claims: Numbers = [None] * len(self.rows)
        cells = self.cells.get("cmc", [])
        given = [p for p, cell in enumerate(cells) if text_of(cell) not in ("", "-", "–")]
        if not given:
            return claims
        column, rows = self.block.columns["cmc"], [self.rows[p] for p in given]
        numbers, units = self.reader.read([cells[p] for p in given], rows, column.index, "CMC")
        own = {given[n]: unit for n, unit in units.items()}
        for position, number, row in zip(given, numbers, rows, strict=True):
            value = values[position]
            if number is not None and number <= 0:
                cause = f"{self._whose(position)}the CMC must be above zero."
                self.findings.problem(cause, row, column.index)
            elif number is not None and value is not None:
                size = self._absolute(number, position, own, column.heading.unit, value, "cmc")
                claims[position] = size and size * (2 / (column.heading.k or 2))
        return self._finite(claims, "cmc")

    def degrees_of_freedom(self) -> Numbers:
        endless = ("", "inf", "infinite", "infinity", "∞", "na", "n/a", "-")
        cells = self.cells.get("dof", [])
        given = [p for p, cell in enumerate(cells) if text_of(cell).casefold() not in endless]
        numbers: Numbers = [None] * len(self.rows)
        for position, number in zip(
            given, self._positive("dof", "number of degrees of freedom", given), strict=True
        ):
            numbers[position] = number
        return numbers

    def _numbers(self, role: Role, what: str) -> tuple[Numbers, dict[int, str]]:
        return self.reader.read(self.cells[role], self.rows, self.block.columns[role].index, what)

    def _positive(self, role: Role, what: str, positions: Sequence[int]) -> Numbers:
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

    def _finite(self, numbers: Numbers, role: Role) -> Numbers:
        for position, number in enumerate(numbers):
            if number is not None and not (math.isfinite(number) and (number or role != "u")):
                cause = "the figure is too large or too small to compute with."
                self.findings.problem(cause, self.rows[position], self.block.columns[role].index)
        return numbers

    def _whose(self, position: int) -> str:
        roles: tuple[Role, ...] = ("participant", "point")
        names = [
            quoted(text_of(self.cells[role][position])) for role in roles if role in self.cells
        ]
        return f"for {' at '.join(names)}, " if names else ""

    def _row_units(self) -> dict[int, str]:
        return {p: text_of(cell) for p, cell in enumerate(self.cells.get("unit", [])) if cell != ""}

    def _conversion(
        self,
        role: Role,
        position: int,
        own: dict[int, str],
        default: str | None,
        target: str | None,
    ) -> Conversion | None:
        unit = own.get(position, default)
        if not unit or not target or unit == target:
            return _SAME
        try:
            change = conversion(unit, target)
        except UnitError as error:
            index = self.block.columns[role].index
            if position in self._label_at and (position in own or self.options.units):
                cause = f"for {quoted(self._label_at[position])}, {error}."
                self.findings.problem(cause, self.rows[position], index)
            elif position in own:
                self.findings.problem(f"{error}.", self.rows[position], index)
            elif position == 0 or own:
                self.findings.problem(f"{error}.", self.header_row, index)
            return None
        if change != _SAME:
            what = {"u": "Uncertainties", "value": "Values", "point": "Points", "cmc": "CMCs"}[role]
            self.findings.assume(f"{what} are converted from {unit} to {target}.")
        return change

    def _points_are_numbers(self) -> bool:
        grid = self.options.grid
        if grid:
            return not isinstance(grid[0], str)
        if self.options.names:
            return False
        found = [self.reader.peek(cell) for cell in set(self.cells["point"]) - {""}]
        # Without a unit for points, "100 mm" is a gauge's name.
        numeric = [n for n in found if n and (not n.unit or (self.units.point and is_unit(n.unit)))]
        return len(numeric) * 2 >= len(found)

    def _labels(self) -> list[Point]:
        names, index = Names(self.options), self.block.columns["point"].index
        what = "measurand" if self.options.names else "point"
        labels: list[Point] = []
        for cell, row in zip(self.cells["point"], self.rows, strict=True):
            spelling, label = tidy_name(cell), None
            if not spelling or not isinstance(cell, str | float):
                self.findings.problem(f"the {what} {why_not_a_number(cell)}", row, index)
            elif len(spelling) > limits.NAME_CHARACTERS:
                cause = f"the {what} has a name of more than {limits.NAME_CHARACTERS} characters."
                self.findings.problem(cause, row, index)
            elif not (label := names.find(spelling)):
                cause = f"the {what} {names.why_unknown(spelling)}"
                question: Question | None = "matches" if self.options.names else None
                self.findings.problem(cause, row, index, question, spelling=spelling)
            elif name_key(label) != name_key(spelling):
                self.findings.assume(f"{quoted(spelling)} is read as {quoted(label)}.")
            labels.append(label)
        self._label_at = {p: str(label) for p, label in enumerate(labels) if label}
        return labels

    def _unit_at(self, position: int) -> str | None:
        """The unit that the row's figures are converted to."""
        return self.options.units.get(self._label_at.get(position, ""), self.units.value)

    def _stated_for_measurands(self) -> Numbers:
        a, b = self.options.stated_u or 0, self.options.stated_u_per_point or 0
        k = self.options.coverage_factor or 1
        self.findings.assume(
            f"As stated, the uncertainty is Q[{a:g}, {b:g} L] with k = {k:g}, where L is each "
            "measurand's nominal value."
        )
        numbers: Numbers = [None] * len(self.rows)
        for position, name in self._label_at.items():
            try:
                u = math.hypot(*stated_terms(self.options, name, self.units.value)) / k
                if not 0 < u < math.inf:
                    raise ValueError("the stated uncertainty is not a finite number above zero")
                numbers[position] = u
            except ValueError as error:
                cause = f"for {quoted(name)}, {error}."
                self.findings.problem(cause, self.rows[position], question="stated_u")
        return numbers

    def _stated(self, points: Sequence[Point]) -> Numbers:
        a, b = self.options.stated_u, self.options.stated_u_per_point
        if a is None and b is None:
            cause = "no column of uncertainties was recognised, and none is stated for the file."
            self.findings.problem(cause, self.header_row or 1, question="stated_u")
            return [None] * len(points)
        if self.options.names and "point" in self.cells:
            return self._stated_for_measurands()
        if b and ("point" not in self.cells or any(isinstance(point, str) for point in points)):
            cause = "an uncertainty that grows with the point needs points that are numbers."
            self.findings.problem(cause, self.header_row or 1, question="stated_u")
            return [None] * len(points)
        k = self.options.coverage_factor or 1
        formula = f"√({a or 0:g}² + ({b:g} · point)²)" if b else f"{a or 0:g}"
        if k != 1:
            formula += f" / {k:g}"
        self.findings.assume(f"As stated, u = {formula} at every point.")
        numbers: Numbers = []
        for point, row in zip(points, self.rows, strict=True):
            u = math.hypot(a or 0, (b or 0) * point if isinstance(point, float) else 0) / k
            if not 0 < u < math.inf and (point is not None or "point" not in self.cells):
                cause = "the stated uncertainty is not a finite number above zero here."
                self.findings.problem(cause, row, question="stated_u")
            numbers.append(u)
        return numbers

    def _factors(self) -> Sequence[float | None]:
        """The coverage factor in each row."""
        column, told, count = self.block.columns["u"], self.options.coverage_factor, len(self.rows)
        heading = column.heading

        def refuse(cause: str) -> list[None]:
            self.findings.problem(cause, self.header_row or 1, column.index, "coverage_factor")
            return [None] * count

        named = quoted(heading.text) if heading.text else f"column {column.index + 1}"
        has_k = any(cell != "" for cell in self.cells.get("k", []))
        if heading.k is not None:
            if heading.k <= 0 or (heading.kind == "standard" and heading.k != 1):
                return refuse(f"the heading {named} has a coverage factor that cannot be right.")
            if has_k and set(self._positive("k", "coverage factor", range(count))) != {heading.k}:
                return refuse(f"the column of coverage factors contradicts the heading {named}.")
            k = heading.k
        elif heading.kind == "standard":
            k = 1
        elif has_k and not (heading.kind == "u" and told):
            factors = self._positive("k", "coverage factor", range(count))
            if heading.kind == "u" and set(factors) - {1, None}:
                return refuse(
                    f"{named} is a standard uncertainty by its name, yet there is a column "
                    "of coverage factors."
                )
            self.findings.assume("Each uncertainty is divided by the coverage factor beside it.")
            return factors
        elif heading.kind == "u" and not has_k and not _EXPANDED.search(self.notes):
            k = 1
        elif told:
            k = told
        elif heading.kind == "u":
            return refuse(
                f"{named} is a standard uncertainty by its name, yet a note in the file "
                "speaks of expanded ones."
            )
        else:
            return refuse(f"{named} has no coverage factor, so it may be standard or expanded.")
        self.findings.assume(
            "The uncertainties are standard uncertainties (k = 1)."
            if k == 1
            else f"The uncertainties are expanded with k = {k:g}, and are divided by that."
        )
        return [k] * count

    def _absolute(
        self,
        number: float,
        position: int,
        own: dict[int, str],
        default: str | None,
        value: float,
        role: Role = "u",
    ) -> float | None:
        column, target = self.block.columns[role], self._unit_at(position)
        unit, relative = own.get(position, default), column.heading.relative
        value_unit = self._value_units.get(position, self.block.columns["value"].heading.unit)
        if (
            unit
            and not relative
            and not same_unit(unit, value_unit or target or "")
            and is_ratio(unit)
        ):
            relative = not (target and is_ratio(target))
            if not relative and "/" not in unit:
                cause = (
                    f"an uncertainty in {unit} of a value in {value_unit or target} may be "
                    "relative "
                    "or absolute. Head it “u_rel”, or give it in the unit of the values."
                )
                self.findings.problem(cause, self.header_row, column.index)
                self.findings.stop()
        if not relative:
            # An uncertainty without a unit is in that of the value beside it.
            of_cell = {position: value_unit} if value_unit and not unit else own
            change = self._conversion(role, position, of_cell, default, target)
            return change.of_difference(number) if change else None
        change = self._conversion(role, position, own, default, "1")
        what = "uncertainties" if role == "u" else "CMCs"
        converted = f"{what[0].upper()}{what[1:]} are converted from {unit} to 1."
        self.findings.assumptions.pop(converted, None)
        self.findings.assume(f"The {what} are relative to the values ({unit or 'as fractions'}).")
        if not value:
            cause = "a relative uncertainty of the value 0 is zero; it must be above zero."
            self.findings.problem(cause, self.rows[position], column.index)
        if not change or not value:
            return None
        return float(Decimal(repr(number)) * change.factor * abs(Decimal(repr(value))))


_SAME = Conversion()
_EXPANDED = re.compile(r"\bk ?= ?(?!1(?:[.,]0*)?(?![.,]?\d))\d|\bexpanded\b", re.I)
