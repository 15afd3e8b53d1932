"""A table for people, described once for the terminal, the pages and every report format."""

from dataclasses import dataclass
from decimal import Decimal

from documents.formatting import rounding


@dataclass(frozen=True)
class Number:
    """A figure at full precision, and as it is printed."""

    value: float | None
    text: str

    def __str__(self) -> str:
        return self.text


Item = str | Number


@dataclass(frozen=True, kw_only=True)
class Listing:
    """The first column names the rows."""

    key: str
    title: str
    header: list[str]
    rows: list[list[Item]]
    note: str = ""

    @property
    def numeric(self) -> list[bool]:
        return [
            any(isinstance(row[column], Number) for row in self.rows)
            for column in range(len(self.header))
        ]

    def texts(self) -> list[list[str]]:
        return [[str(item) for item in row] for row in self.rows]

    def as_json(self) -> dict[str, object]:
        return {"header": self.header, "rows": self.values(), "note": self.note}

    def values(self) -> list[list[str | float | None]]:
        return [
            [item.value if isinstance(item, Number) else item for item in row] for row in self.rows
        ]


def measured(value: Decimal | float | None, u: float | None) -> Number:
    return Number(None if value is None else float(value), rounding.rounded(value, u))


def probability(q: float | None) -> Number:
    return Number(q, "<\xa00.0001") if q is not None and q < 1e-4 else spread(q)


def spread(u: float | None) -> Number:
    return Number(u, rounding.uncertainty(u))


def fixed(figure: float | None, decimals: int) -> Number:
    return Number(figure, rounding.fixed(figure, decimals))


def given(figure: float | None) -> Number:
    return Number(figure, rounding.plain(figure))


def e_n(figure: float | None) -> Number:
    """Two decimals, or more where 1.00 would hide which side of the limit it is on."""
    if figure is None or abs(abs(figure) - 1) < 1e-12:
        return fixed(figure, 2)
    return fixed(figure, next((n for n in range(2, 7) if round(abs(figure), n) != 1), 2))


def percent(fraction: float | None) -> Number:
    return fixed(None if fraction is None else 100 * fraction, 1)
