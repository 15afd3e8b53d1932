"""Whether an uncertainty in a ratio, such as % or mg/kg, is a share of the value."""

import re
import statistics
from collections.abc import Sequence

from documents.errors import quoted
from documents.tables.block_numbers import BlockNumbers, Numbers
from documents.tables.headings import Heading
from documents.tables.options import Role
from documents.units import (
    UnitError,
    conversion,
    is_composition,
    is_plain_ratio,
    is_ratio,
    same_unit,
)

# Quantities that are themselves stated in per cent.
_IN_PER_CENT = re.compile(
    r"fraction|purity|humidity|content|concentr|efficien|transmit|reflect|ratio", re.I
)
_APART = 30


def is_share(
    source: BlockNumbers, role: Role, unit: str, value_unit: str | None, values: Numbers
) -> bool:
    """Whether the numbers in `unit` are relative to the values. It may stop with a question."""
    column, of_value = source.block.columns[role], source.block.columns["value"].heading
    if role == "u" and source.options.relative is not None:
        return source.options.relative and (not unit or is_ratio(unit))
    if not column.heading.relative and (
        not unit or same_unit(unit, value_unit or "") or not is_ratio(unit)
    ):
        return False
    is_unit_a_word = (value_unit or "").strip(".") in ("rel", "relative")
    if is_unit_a_word and "rel" not in column.heading.name:
        return False  # that word is the unit of both columns
    points = source.cells.get("point") or [""] * len(values)
    alike = [p for p, point in enumerate(points[:5000]) if point == points[0]]
    numerals = [source.reader.peek(source.cells[role][p]) for p in alike]
    found = is_relative(
        unit or "1",
        column.heading,
        of_value,
        value_unit,
        [value for p in alike if (value := values[p]) is not None],
        [one.number for one in numerals if one],
    )
    if found is None:
        whose = f"a value in {value_unit}" if value_unit else quoted(of_value.text)
        cause = (
            f"the column {column.named} may be relative to the values, or absolute: an "
            f"uncertainty in {unit or 'fractions'} of {whose} can be meant either way."
        )
        source.findings.problem(cause, source.header_row or 1, column.index, "relative")
        source.findings.stop()
    if found and of_value.is_difference:
        source.findings.warnings.append(
            f"The column {column.named} is taken as relative to the column "
            f"{quoted(of_value.text)}, and not to a nominal value."
        )
    return bool(found)


def is_relative(
    unit: str,
    of_u: Heading,
    of_value: Heading,
    value_unit: str | None,
    values: Sequence[float],
    numbers: Sequence[float],
) -> bool | None:
    """For an uncertainty in a ratio that is not the values' unit. None if it cannot be told.

    `values` and `numbers` are several laboratories' values and uncertainties for one quantity,
    if the table has such.
    """
    if value_unit and is_ratio(value_unit):
        if of_u.relative:
            return None if of_value.is_difference and is_plain_ratio(value_unit) else True
        return False if of_u.absolute or not is_plain_ratio(unit) else None
    if of_u.relative or of_u.absolute:
        return of_u.relative
    changes_sign = bool(values) and min(values) <= 0 <= max(values)
    if of_value.is_difference or changes_sign:
        return False if is_composition(unit) and not value_unit else None
    if value_unit:
        return True

    # The values have no unit, so it may be theirs. Then their scatter shows which reading fits.
    fits = _fits(unit, values, numbers)
    if is_composition(unit):
        return None if fits is True else False
    if is_plain_ratio(unit):
        return None if fits is False or _IN_PER_CENT.search(of_value.name) else True
    return fits


def _fits(unit: str, values: Sequence[float], numbers: Sequence[float]) -> bool | None:
    """True if only the relative reading is of the size of the scatter, False if only the other."""
    try:
        factor = float(conversion(unit, "1").factor)
    except UnitError:
        return None
    if len(set(values)) < 2 or not numbers:
        return None
    scatter, u = max(values) - min(values), statistics.median(numbers)
    relative = u * factor * abs(statistics.median(values))
    is_near = [size / _APART < scatter < size * _APART for size in (relative, u)]
    return is_near[0] if is_near[0] != is_near[1] else None
