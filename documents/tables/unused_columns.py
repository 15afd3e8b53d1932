"""Checks that a column which is not used is harmless: no flag, unit, factor or rival number."""

import math
import re
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from documents.errors import InputError, Question, quoted
from documents.tables.block_numbers import Numbers
from documents.tables.blocks import Column, Layout
from documents.tables.flags import are_flags
from documents.tables.headings import heading, is_derived, owned_heading, weak_role
from documents.tables.long import is_of_another
from documents.tables.numbers import numeral
from documents.tables.quantities import Quantities
from documents.tables.sheet import Cell, Findings, text_of
from documents.units import UnitError, conversion, is_usual_unit

# Yes or no under these says nothing about the reference value.
_NOT_ABOUT_INCLUSION = re.compile(
    r"accredit|pilot|member|signator|traceab|cmc|link|primary|pass|consistent|satisf|e_?n\b|monitor"
    r"|repeat|loop|run|sex|face|pos|dir|check|receiv|sent|paid|clean",
    re.I,
)
_RIVAL_VALUE = re.compile(
    r"(?<!un)corrected|\bfinal|revised|amended|adjusted|korrigiert|corrigé", re.I
)
_LIKE_U = re.compile(
    r"uncert|\bunc\b|unsicherheit|^[uU](?![a-z]{2})|^u_?(?:tot|sys|comb)|95 ?%|\bk ?= ?\d|type [AB]"
)
_WHOLE = re.compile(r"tot|comb|sys|all|final|^c$|^B$", re.I)
_FACTOR = re.compile(
    r"multipl|factor|scal|exponent|power|prefix|magnitude|^[×x] ?10|^10\^|^exp$|^sign$", re.I
)
_SAMPLE = 2000  # rows, for the checks that compare numbers
_Doubt = tuple[str, Question]


@dataclass(frozen=True)
class Read:
    """A block as it was read. `positions` are its rows in the body."""

    quantities: Quantities
    positions: Sequence[int]
    names: list[str]
    values: Numbers
    u: Numbers


def check_unused(layout: Layout, columns: dict[int, list[Cell]], blocks: Sequence[Read]) -> None:
    for column in layout.unused:
        if column.index in layout.dismissed or not set(columns[column.index]) - {""}:
            continue
        # In a wide table, a column is held against the block on its left.
        before = [b for b in blocks if b.quantities.block.columns["value"].index < column.index]
        read = (before or blocks[:1])[-1]
        cells = [columns[column.index][position] for position in read.positions]
        doubt = (
            _flags(column, cells, read)
            or _units(column, cells, read)
            or _factors(column, cells)
            or _rival_value(column, cells, read)
            or _rival_uncertainty(column, cells, read, layout)
            or _measurands(column, cells, read)
            or _results(column, cells, read, layout)
        )
        if doubt:
            cause = f"the column {column.named} {doubt[0]}"
            read.quantities.findings.problem(cause, layout.header[0] or 1, column.index, doubt[1])


def _flags(column: Column, cells: list[Cell], read: Read) -> _Doubt | None:
    words = {text_of(cell).casefold() for cell in cells}
    if re.fullmatch(r"weights?|w_?i?", column.heading.text, re.I):
        are_zero = {found.number == 0 for cell in set(cells) if (found := numeral(cell))}
        if are_zero == {True, False} and "included" not in read.quantities.cells:
            return "gives some results no weight, which may exclude them.", "ignore_columns"
    if (
        len(words) < 2
        or words <= {"ok", ""}
        or not are_flags(cells)
        or _NOT_ABOUT_INCLUSION.search(column.heading.text)
    ):
        return None
    is_index = not column.heading.text and [text_of(cell) for cell in cells] == ["0", "1"]
    has_flags = read.quantities.cells.keys() & {"included", "excluded"}
    is_refused = {"included", "excluded"} & set(read.quantities.options.columns)
    if is_index or is_refused or (has_flags and not weak_role(column.heading)):
        return None
    if words <= {"0", "1", ""} and (
        column.heading.unit or is_derived(column.heading.name) or not {"0", "1"} <= words
    ):
        return None
    return (
        "says yes or no. It may say which results are included, or which are excluded.",
        "ignore_columns",
    )


def _units(column: Column, cells: list[Cell], read: Read) -> _Doubt | None:
    texts = {text_of(cell).strip("()[]") for cell in set(cells)} - {"", "-", "1"}
    if not texts or len(texts) > 30 or not all(map(is_usual_unit, texts)):
        return None
    is_headed = re.search(r"unit|einheit|unité|dimension|uom", column.heading.text, re.I)
    if not is_headed and all(re.fullmatch("[A-Z][A-Za-z]?|[a-z]", text) for text in texts):
        return None  # letters, or chemical elements
    used = {read.quantities.unit_as_read(role, 0) for role in ("value", "u")}
    if all(unit and _size(text, unit) in (1, None) for text in texts for unit in used):
        return None
    return (
        f"holds units, such as {quoted(min(texts))}. Do they belong to the values or to the "
        "uncertainties?"
    ), "ignore_columns"


def _size(unit: str, other: str) -> Decimal | None:
    try:
        return conversion(unit, other).factor
    except UnitError:
        return None


def _factors(column: Column, cells: list[Cell]) -> _Doubt | None:
    if not _FACTOR.search(column.heading.text):
        return None
    numbers = {found.number for cell in set(cells) if (found := numeral(cell))}
    is_exponent = re.search(r"exp|power of|10", column.heading.text, re.I)
    if is_exponent and numbers - {0} and all(number.is_integer() for number in numbers):
        return (
            "may hold a power of ten for the numbers. If so, multiply the numbers by it in the "
            "file."
        ), "ignore_columns"
    if numbers - {1} and all(n and math.log10(abs(n)).is_integer() for n in numbers):
        return (
            "may hold a factor for the numbers. If so, multiply the numbers by it in the file.",
            "ignore_columns",
        )
    return None


def _rival_value(column: Column, cells: list[Cell], read: Read) -> _Doubt | None:
    value = read.quantities.block.columns["value"]
    if "value" in read.quantities.options.columns or not _RIVAL_VALUE.search(column.heading.text):
        return None
    if _LIKE_U.search(column.heading.text) or not any(map(numeral, cells[:_SAMPLE])):
        return None
    return f"may hold the values, in place of {value.named}.", "ignore_columns"


def _rival_uncertainty(
    column: Column, cells: list[Cell], read: Read, layout: Layout
) -> _Doubt | None:
    """A second uncertainty must agree with the one that is used, or be a part of it."""
    quantities, title = read.quantities, column.heading
    columns = quantities.block.columns
    if "u" not in columns or "u" in quantities.options.columns or title.role not in ("u", None):
        return None
    if title.role != "u" and not _LIKE_U.search(title.text):
        return None
    everything = {c.index: c for c in (*layout.unused, *columns.values())}
    if (
        is_of_another(column, columns["value"], everything, alone=False)
        or "cmc" in title.text.lower()
    ):
        return None
    owner, rest = owned_heading(title.text)
    if len(layout.blocks) > 1 and column.index - 1 in layout.dismissed:
        return None
    is_of_a_condition = "(" in title.name and rest.role == "u" and not _WHOLE.search(owner)
    if title.role != "u" and (len(layout.blocks) > 1 or is_of_a_condition):
        return None
    ratios = _ratios(column, cells[: max(10 * _SAMPLE // len(layout.unused), 10)], read)
    is_scatter = columns["u"].heading.is_scatter

    def all_within(*ranges: tuple[float, float]) -> bool:
        return all(any(low <= b and high >= a for a, b in ranges) for low, high in ratios)

    if is_scatter:
        agrees = all_within((0.97, 1.03)) if title.k else all_within((0.97, 1.03), (1.9, 2.3))
    elif title.is_scatter:
        agrees = True
    elif title.role != "u":  # a part of the uncertainty, or the expanded one
        agrees = all_within((0, 1.05), (1.9, 4.4))
    elif title.k or title.kind in ("standard", "u"):
        agrees = all_within((0.8, 1.25))
    else:
        agrees = all_within((1, 14))
    if agrees and (ratios or not is_scatter):
        return None
    return (
        f"does not agree with {columns['u'].named}. Either may hold the uncertainty.",
        "ignore_columns",
    )


def _ratios(column: Column, cells: list[Cell], read: Read) -> list[tuple[float, float]]:
    """For each row, the least and most that the rival may be of the used u, before rounding."""
    used = read.quantities
    rows = [
        p
        for p, cell in enumerate(cells[:_SAMPLE])
        if numeral(cell) and read.u[p] and read.values[p] is not None
    ]
    k = column.heading.k or 1
    title = replace(
        column.heading,
        k=k,
        kind="unsaid",
        unit=column.heading.unit if column.heading.has_usual_unit else None,
    )
    own = {
        role: [used.cells[role][p] for p in rows]
        for role in used.cells.keys() & {"value", "unit", "point"}
    }
    rival = replace(
        used,
        block=replace(used.block, columns={**used.block.columns, "u": Column(column.index, title)}),
        cells={**own, "u": [cells[p] for p in rows]},
        rows=[used.rows[p] for p in rows],
        options=replace(used.options, relative=None),
        findings=Findings(used.findings.sheet),
        reader=used.reader.quiet(),
        units=replace(used.units),
    )
    try:
        others = rival.uncertainties(rival.points(), rival.values())
    except InputError:
        return []
    found = []
    for position, other in zip(rows, others, strict=True):
        if other and (u := read.u[position]):
            slack = 1 + _rounding(cells[position]) + _rounding(used.cells["u"][position])
            found.append((other / u / slack, other / u * slack))
    return found


def _rounding(cell: Cell) -> float:
    """Half a step of the last digit, as a share of the number."""
    found = numeral(cell)
    digits = Decimal(found.digits or f"{found.number:.15g}").as_tuple().digits if found else ()
    return 0.5 / max(int("".join(map(str, digits)) or 1), 1)


def _measurands(column: Column, cells: list[Cell], read: Read) -> _Doubt | None:
    """A column that sorts the results into groups which are far apart."""
    quantities = read.quantities
    if "point" in quantities.options.columns or not 1 < len(set(cells)) <= max(len(cells) / 2, 2):
        return None
    is_named = weak_role(column.heading) == "point"
    points = quantities.cells.get("point", [""] * len(cells))
    has_repeats = len(set(zip(read.names, points, strict=True))) < len(cells)
    if not (has_repeats or (is_named and "point" not in quantities.cells and len(cells) > 3)):
        return None
    groups: dict[Cell, list[tuple[str, float, float]]] = defaultdict(list)
    for cell, point, name, value, u in zip(
        cells, points, read.names, read.values, read.u, strict=True
    ):
        if point == points[0] and value is not None and u:
            groups[cell].append((name, value, u))
    is_alone = len(set(read.names)) == 1
    shared = [
        own
        for own in groups.values()
        if is_named or is_alone or len({name for name, _, _ in own}) > 1
    ]
    if len(shared) < 2:
        return None
    centres = [statistics.median(value for _, value, _ in own) for own in shared]
    usual = statistics.median(u for own in shared for _, _, u in own)
    everyone_has_all = len({frozenset(name for name, _, _ in own) for own in shared}) == 1
    if max(centres) - min(centres) > (100 if is_alone else 10) * usual or (
        is_named and everyone_has_all
    ):
        first, second = (quoted(text_of(cell)) for cell in list(groups)[:2])
        return (
            (
                f"may tell the measurands apart, such as {first} and {second}. If so, choose it as "
                "the column of measurands or points."
            ),
            "ignore_columns",
        )
    return None


def _results(column: Column, cells: list[Cell], read: Read, layout: Layout) -> _Doubt | None:
    """In a wide table, a column of numbers like the values may be a result without uncertainty."""
    if (
        len(layout.blocks) < 2
        or column.index - 1 in layout.dismissed
        or is_derived(owned_heading(column.heading.text)[0])
    ):
        return None
    pairs = zip(cells[:_SAMPLE], read.values, read.u, strict=False)
    near = [
        abs(n.number - value) < 10 * u
        for cell, value, u in pairs
        if (n := numeral(cell)) and value is not None and u
    ]
    is_summary = heading(column.heading.name).role or weak_role(column.heading)
    if read.quantities.block.participant and len(near) > 1 and all(near) and not is_summary:
        read.quantities.findings.warnings.append(
            f"The column {column.named} looks like results, but has no uncertainties. It is "
            "not read."
        )
    return None
