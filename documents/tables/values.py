"""The column of values, in the protocol's unit."""

from dataclasses import dataclass
from decimal import Context, Decimal

from documents.tables.block_numbers import BlockNumbers, Numbers
from documents.tables.relative import is_share
from documents.units import Conversion

_EXACT = Context(prec=60)


@dataclass(frozen=True)
class Values:
    numbers: Numbers
    in_file: Numbers  # before the conversion
    changes: list[Conversion | None]


def read_values(source: BlockNumbers) -> Values:
    in_file, own = source.numbers("value", "value")
    _settle_units(source, in_file, own)
    changes = [_conversion(source, position, own) for position in range(len(in_file))]
    numbers = [
        None if number is None or not change else change.of_difference(number)
        for number, change in zip(in_file, changes, strict=True)
    ]
    return Values(source.finite(numbers, "value"), in_file, changes)


def written_values(source: BlockNumbers, values: Values) -> list[str | None]:
    """Each that was converted, with the unit that it had in the file."""
    return [
        None
        if number is None or change is None or change.factor == 1
        else f"{number:.15g} {source.unit_as_read('value', position)}"
        for position, (number, change) in enumerate(
            zip(values.in_file, values.changes, strict=True)
        )
    ]


def exact_values(source: BlockNumbers, values: Values) -> list[Decimal | None]:
    """With every digit that was written. None where digits are already lost."""
    exact: list[Decimal | None] = []
    for cell, number, change in zip(
        source.cells["value"], values.in_file, values.changes, strict=True
    ):
        found = source.reader.peek(cell)
        if number is None or change is None or found is None:
            exact.append(None)
        elif found.digits and found.number == number:
            exact.append(_EXACT.multiply(Decimal(found.digits), change.factor))
        else:
            # A spreadsheet keeps 15 digits of what was typed. More are those of a float.
            typed = Decimal(f"{number:.15g}")
            exact.append(typed * change.factor if float(typed) == number else None)
    return exact


def _settle_units(source: BlockNumbers, numbers: Numbers, own: dict[int, str]) -> None:
    """Where the protocol names no unit, the first one in the file holds."""
    units, options, columns = source.units, source.options, source.block.columns
    default = columns["value"].heading.unit
    if not (default or own) and "u" in columns and not units.value:
        of_u = columns["u"].heading.unit
        if of_u and not is_share(source, "u", of_u, None, numbers):
            units.value = of_u
    if options.own_units and (default or len(own) == len(numbers)):
        for position, label in source.label_at.items():
            units.of_measurand.setdefault(label, own.get(position, default or ""))
    stated = units.value or None
    common = (unit for p, unit in own.items() if source.label_at.get(p) not in options.units)
    units.value = stated or default or next(common, None)
    if not default and len(own) < len(numbers) and options.units:
        source.findings.assume("Values without a unit are in that of their measurand.")
    elif not default and len(own) < len(numbers) and units.value:
        source.findings.assume(f"Values without a unit are in {units.value}.")
    if not default and not options.units:
        source.require_whole_column("value", own, stated)


def _conversion(source: BlockNumbers, position: int, own: dict[int, str]) -> Conversion | None:
    column, target = source.block.columns["value"], source.unit_at(position)
    change = source.conversion("value", position, own, column.heading.unit, target)
    # Nobody states in mK or µK a temperature that is wanted in °C.
    if change and change.shift and not column.heading.is_difference and change.factor > 0.01:
        cause = (
            f"a temperature converts to {target} in one way and a difference in "
            f"another. Head the column “deviation”, or give it in {target}."
        )
        source.findings.problem(cause, source.header_row, column.index, "column_units")
        source.findings.stop()
    return change
