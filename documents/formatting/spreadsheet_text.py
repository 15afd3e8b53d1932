"""CSV that a spreadsheet program opens without running anybody's text as a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from decimal import Decimal

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(rows: Iterable[Sequence[str | Decimal | float | None]]) -> bytes:
    r"""UTF-8 with a byte-order mark, without which Excel garbles names.

    >>> csv_bytes([["=1+1", -1.5, 2.0, None]]).decode("utf-8-sig")
    '"\'=1+1",-1.5,2,""\r\n'
    """
    output = io.StringIO()
    # Quoting all text keeps "a;=1+1" in one cell where the semicolon is the list separator.
    writer = csv.writer(output, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_cell(cell) for cell in row] for row in rows)
    return output.getvalue().encode("utf-8-sig")


def _cell(cell: str | Decimal | float | None) -> str | Decimal | float:
    if isinstance(cell, str):
        return "'" + cell if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return "" if cell is None else cell


def unescaped(text: str) -> str:
    """The text that `csv_bytes` was given."""
    return text[1:] if text[:1] == "'" and text[1:].startswith(_FORMULA_STARTS) else text
