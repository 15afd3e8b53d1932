"""The columns that give the size of an uncertainty: u or U, its degrees of freedom, and the CMC."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from analysis.comparison import Point
from documents.errors import quoted
from documents.tables.block_numbers import BlockNumbers, Numbers
from documents.tables.coverage import Factors, coverage_factors
from documents.tables.options import Role
from documents.tables.relative import is_share
from documents.tables.sheet import text_of
from documents.tables.stated_uncertainties import stated_uncertainties
from documents.units import is_unit

_AT_LEAST = re.compile(r"(?:>>?=?|≥|≫|~|≈|ca\.?|about|over) ?(\d.{0,20})")
_ENDLESS = (
    "", "inf", "inf.", "infinite", "infinity", "∞", "+∞", "oo", "na", "n/a", "-", "–", "—", "large",
    "very large", "high", "many", "unendlich",
)  # fmt: skip
# In the place of a unit, these say something else about an uncertainty.
_NO_UNIT = re.compile(
    r"\d|[×%]|type|digit|width|rect|limit|rel|sigma|conf|var|random|stat|sys", re.I
)


@dataclass(frozen=True)
class Uncertainties:
    numbers: Numbers  # standard and absolute, in the unit of the values
    factors: Factors = ()  # the coverage factor that each had in the file
    is_relative: bool = False  # whether any was relative in the file


@dataclass
class _Column:
    """A column whose numbers are either absolute, or relative to the values."""

    source: BlockNumbers
    role: Role
    own: dict[int, str]  # the units that single numbers have
    values_in_file: Numbers
    # By the units of the number and of its value, so that each question is asked once.
    shares: dict[tuple[str, str | None], bool] = field(default_factory=dict)

    def absolute(self, number: float, position: int, value: float) -> float | None:
        source, role = self.source, self.role
        heading, target = source.block.columns[role].heading, source.unit_at(position)
        unit = self.own.get(position, heading.unit)
        value_unit = source.cell_units["value"].get(
            position, source.block.columns["value"].heading.unit
        )
        is_plain = not (heading.relative or source.options.relative)
        if is_plain and {unit, value_unit} <= {target, None}:  # a short cut, for the usual row
            return number
        units = (unit or "", value_unit or target)
        if units not in self.shares:
            self.shares[units] = is_share(source, role, *units, self.values_in_file)
        if self.shares[units]:
            return self._share_of(value, number, position)
        if unit and not (value_unit or target):
            source.units.value = target = unit
        # An uncertainty without a unit is in that of the value beside it.
        of_cell = {position: value_unit} if value_unit and not unit else self.own
        change = source.conversion(role, position, of_cell, heading.unit, target)
        return change.of_difference(number) if change else None

    def _share_of(self, value: float, number: float, position: int) -> float | None:
        source, column = self.source, self.source.block.columns[self.role]
        change = source.conversion(
            self.role, position, self.own, column.heading.unit, "1", is_announced=False
        )
        what = "uncertainties" if self.role == "u" else "CMCs"
        unit = self.own.get(position, column.heading.unit) or "as fractions"
        source.findings.assume(f"The {what} are relative to the values ({unit}).")
        if not value:
            cause = "a relative uncertainty of the value 0 is zero; it must be above zero."
            source.findings.problem(cause, source.rows[position], column.index)
        if not change or not value:
            return None
        return float(Decimal(repr(number)) * change.factor * abs(Decimal(repr(value))))


def read_uncertainties(
    source: BlockNumbers, points: Sequence[Point], values: Numbers, values_in_file: Numbers
) -> Uncertainties:
    is_stated = (source.options.stated_u, source.options.stated_u_per_point) != (None, None)
    if is_stated and any(cell != "" for cell in source.cells.get("u", ())):
        cause = "the file has uncertainties of its own, so none can be stated for it."
        source.findings.problem(cause, source.header_row, question="stated_u")
        return Uncertainties([None] * len(values))
    if is_stated or "u" not in source.cells:
        return Uncertainties(stated_uncertainties(source, points))
    return _from_column(source, values, values_in_file)


def _from_column(source: BlockNumbers, values: Numbers, values_in_file: Numbers) -> Uncertainties:
    column = source.block.columns["u"]
    numbers, own = source.numbers("u", "uncertainty")
    factors = _factors(source)
    if not column.heading.unit:
        source.require_whole_column("u", own, source.unit_as_read("value", 0))
    _require_plausible_unit(source, numbers, own)
    sizes = _Column(source, "u", own, values_in_file)
    standard: Numbers = [None] * len(numbers)
    for position, (number, k) in enumerate(zip(numbers, factors, strict=True)):
        row, value = source.rows[position], values[position]
        if number is not None and number <= 0:
            cause = f"the uncertainty is {'negative' if number else 'zero'} ({number:g})"
            source.findings.problem(
                f"{source.whose(position)}{cause}; it must be above zero.", row, column.index
            )
        elif number is not None and k is not None and value is not None:
            size = sizes.absolute(number, position, value)
            if size is not None and k != 1:
                size = float(Decimal(repr(size)) / Decimal(repr(k)))
            standard[position] = size
    return Uncertainties(source.finite(standard, "u"), factors, any(sizes.shares.values()))


def read_claims(source: BlockNumbers, values: Numbers, values_in_file: Numbers) -> Numbers:
    """The column `cmc`, expanded with k = 2. A cell may be blank."""
    claims: Numbers = [None] * len(source.rows)
    cells = source.cells.get("cmc", [])
    given = [p for p, cell in enumerate(cells) if text_of(cell) not in ("", "-", "–")]
    if not given:
        return claims
    column, rows = source.block.columns["cmc"], [source.rows[p] for p in given]
    numbers, units = source.reader.read([cells[p] for p in given], rows, column.index, "CMC")
    own = {given[n]: unit for n, unit in units.items()}
    sizes = _Column(source, "cmc", own, values_in_file)
    for position, number, row in zip(given, numbers, rows, strict=True):
        value = values[position]
        if number is not None and number <= 0:
            cause = f"{source.whose(position)}the CMC must be above zero."
            source.findings.problem(cause, row, column.index)
        elif number is not None and value is not None:
            size = sizes.absolute(number, position, value)
            claims[position] = size and size * (2 / (column.heading.k or 2))
    return source.finite(claims, "cmc")


def read_degrees_of_freedom(source: BlockNumbers) -> Numbers:
    cells = source.cells.get("dof", [])
    bounds = {cell: m[1] for cell in set(cells) if (m := _AT_LEAST.fullmatch(text_of(cell)))}
    if bounds:
        source.findings.assume("Degrees of freedom such as “>100” are taken at that bound.")
        cells = source.cells["dof"] = [bounds.get(cell, cell) for cell in cells]
    given = [p for p, cell in enumerate(cells) if text_of(cell).casefold() not in _ENDLESS]
    numbers: Numbers = [None] * len(source.rows)
    for position, number in zip(
        given, source.positive("dof", "number of degrees of freedom", given), strict=True
    ):
        numbers[position] = number
    return numbers


def _factors(source: BlockNumbers) -> Factors:
    """The coverage factor in each row."""
    count = len(source.rows)
    found = coverage_factors(
        source.block.columns["u"],
        source.block.columns.get("k"),
        source.cells.get("k", []),
        lambda: source.positive("k", "coverage factor", range(count)),
        notes=source.notes,
        told=source.options.coverage_factor,
        k_is_assigned="k" in source.options.columns,
        header_row=source.header_row,
        findings=source.findings,
    )
    return (found or [None] * count) if isinstance(found, Sequence) else [found] * count


def _require_plausible_unit(source: BlockNumbers, numbers: Numbers, own: dict[int, str]) -> None:
    column, cause = source.block.columns["u"], None
    heading, known = column.heading, [number for number in numbers[:1000] if number]
    if heading.unit_is_told or own or not known:
        return
    first = source.reader.peek(source.cells["value"][0])
    if heading.unit and not is_unit(heading.unit):
        if heading.unit != source.block.columns["value"].heading.unit and _NO_UNIT.search(
            heading.unit
        ):
            cause = (
                f"has {quoted(heading.unit)} in the place of a unit, but that is not a known unit."
            )
    elif heading.unit:
        return
    elif heading.relative or source.options.relative:
        if statistics.median(known) >= 0.3:
            cause = "is relative, but too large for fractions (unit 1). Is it in % or ppm?"
    elif first and first.form == "sexagesimal":
        cause = "has no unit, and may be in degrees, minutes or seconds of arc."
    if cause:
        cause = f"the column {column.named} {cause}"
        source.findings.problem(cause, source.header_row or 1, column.index, "column_units")
        source.findings.stop()
