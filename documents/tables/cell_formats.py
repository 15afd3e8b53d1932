"""What a workbook's formats add to a cell: a unit, a raised digit, a line through it, a merge."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache

from documents import limits
from documents.tables.sheet import Cell, Row, Shown, percent_cell

Merge = tuple[int, int, int]  # the first and last row, and the column counted from 0
STRUCK = "This is struck through, and may be withdrawn"
_RAISED = str.maketrans("0123456789-−–+()abcde", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻⁺⁽⁾ᵃᵇᶜᵈᵉ")
_PART = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|General|[Ee][-+]|(.)', re.S)


def raised(text: str) -> str:
    """A superscript, which must not become one more digit of a number."""
    lifted = text.strip().translate(_RAISED)
    return f"^{lifted}" if re.search("[A-Za-z]", lifted) else lifted


def number_cell(number: float, number_format: str) -> Cell:
    """
    >>> cell = number_cell(1500.0, '0.0, "kΩ"')
    >>> cell, cell.unit
    (1.5, 'kΩ')
    """
    is_percent, thousands, unit = _format(number_format)
    if is_percent:
        return percent_cell(number)
    if not unit:
        return number
    return Shown(float(Decimal(repr(number)).scaleb(-3 * thousands)), unit)


@lru_cache(maxsize=256)
def _format(number_format: str) -> tuple[bool, int, str]:
    """Whether it shows per cent, how often it divides by 1000, and its text after the number."""
    code, text = "", ""
    for part in _PART.finditer(number_format[:255]):
        if part[3] == ";":
            break
        if part[3] and part[3] in "0#?.,%@" and not (text.strip() and part[3] == "."):
            code, text = code + part[3], text if part[3] in "%," else ""
        elif part[0] == "General":
            code, text = "0", ""
        elif code:
            text += part[1] or part[2] or part[3] or ""
    unit = text.strip(" ()[]") if "(" not in text.strip(" ()") else text.strip()
    return "%" in code, len(code) - len(code.rstrip(",")), unit if unit.strip("-/ €$£") else ""


def with_merges(rows: Iterable[Row], merges: list[Merge]) -> Iterator[Row]:
    """A cell that is merged down several rows stands in each of them."""
    waiting = sorted(merges, reverse=True)
    active: dict[int, tuple[int, Cell]] = {}
    for number, cells in rows:
        if active:
            active = {column: entry for column, entry in active.items() if entry[0] >= number}
            cells = cells + [""] * (max(active, default=-1) + 1 - len(cells))
            for column, (_, cell) in active.items():
                cells[column] = cells[column] if cells[column] != "" else cell
        while waiting and waiting[-1][0] <= number:
            first, last, column = waiting.pop()
            if (
                first == number < last
                and column < min(len(cells), limits.COLUMNS)
                and cells[column] != ""
            ):
                active[column] = last, cells[column]
        yield number, cells
