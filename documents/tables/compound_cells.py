"""A value and its uncertainty in one cell: 4.31 ± 0.12, or 10.0031(12) (JCGM 100:2008, 7.2.2)."""

import re
from dataclasses import dataclass
from decimal import Decimal

from documents.tables.names import unmarked
from documents.tables.numbers import numeral
from documents.tables.sheet import Cell
from documents.units import is_plain_ratio

PLUS_MINUS = r"±|\+/[-−]|\+-"
_SIGN = re.compile(r"[(±+]")
_FACTOR = re.compile(r"[ ,;]*[(\[]? ?k ?= ?(\d+(?:[.,]\d+)?) ?[)\]]?$")
_CONCISE = re.compile(r"([^()]*?\d) ?\((\d{1,9}|\d+[.,]\d+)\)([^()]*)")
_BRACKETED = re.compile(rf"\(([^()]+?) ?(?:{PLUS_MINUS}) ?([^()]+)\)(.*)")
_OPEN = re.compile(rf"(.+?) ?(?:{PLUS_MINUS}) ?(.+)")


@dataclass(frozen=True)
class Compound:
    value: str
    u: str
    k: str = ""
    # In 10.0031(12) the uncertainty counts the value's last digit. Then `u` is what follows it.
    last_digits: str = ""

    def uncertainty(self, mark: str | None) -> str:
        """`mark` is the table's decimal mark, on which 7,062(9) depends."""
        found = numeral(self.value)
        if not self.last_digits or not found:
            return self.u
        step = Decimal(found.digits).as_tuple().exponent
        if found.either and found.mark != mark:
            step = 0
        return f"{self.last_digits}e{step} {found.unit}".strip()


def compound(cell: Cell) -> Compound | None:
    """
    >>> found = compound("6.674 30(15) × 10⁻¹¹ N")
    >>> found.value, found.uncertainty(".")
    ('6.674 30 × 10⁻¹¹ N', '15e-16 N')
    >>> compound("(4.31 ± 0.12) mg, k = 2")
    Compound(value='4.31 mg', u='0.12 mg', k='2', last_digits='')
    """
    if not isinstance(cell, str) or len(cell) > 150 or not _SIGN.search(cell, 1):
        return None
    factor = _FACTOR.search(cell)
    text, k = (cell[: factor.start()], factor[1]) if factor else (cell, "")
    found = None
    if parts := _BRACKETED.fullmatch(text):
        found = Compound(parts[1].strip() + parts[3], parts[2].strip() + parts[3], k)
    elif parts := _CONCISE.fullmatch(text):
        if parts[2].isdigit():
            found = Compound(parts[1] + parts[3], "0", k, last_digits=parts[2])
        else:
            found = Compound(parts[1] + parts[3], parts[2] + parts[3], k)
    elif parts := _OPEN.fullmatch(text):
        found = _open(parts[1], parts[2], k)
    return found if found and numeral(found.value) and numeral(found.u) else None


def marked_compound(cell: Cell) -> Compound | None:
    """For a cell such as 4.31 ± 0.12*, which is none until its mark is taken off."""
    if not isinstance(cell, str) or len(cell) > 150 or not _SIGN.search(cell, 1) or compound(cell):
        return None
    return compound(unmarked(cell))


def _open(value: str, u: str, k: str) -> Compound | None:
    first, second = numeral(value), numeral(u)
    if not first or not second:
        return None
    # In 2.41 ± 0.04 × 10⁻³ the power of ten may or may not hold for both.
    powers = [bool(re.search(r"[x×·*] ?10|[.,]\d*[eE][-+−]?\d", text)) for text in (value, u)]
    if powers == [False, True] and abs(first.number) > 500 * second.number:
        return None
    if second.unit and not first.unit and not is_plain_ratio(second.unit):
        value = f"{value} {second.unit}"
    return Compound(value, u, k)
