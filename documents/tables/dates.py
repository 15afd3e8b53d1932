"""Dates, where 01/02/2024 is never guessed at."""

import datetime
import re
from collections.abc import Sequence

from documents.errors import quoted
from documents.tables.sheet import Cell, Findings, text_of

_TIME = re.compile(r"[T, ]+\d{1,2}:\d\d.*$")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d{1,2})[-/.](\d{1,2})|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4})")
_NAMED = re.compile(r"(?:(\d{1,2})\.?[- ])?([a-z]{3})[a-z]*\.?[- ](?:(\d{1,2}),? )?(\d{4})", re.I)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def read_dates(
    cells: Sequence[Cell], rows: Sequence[int], column: int, order: str | None, findings: Findings
) -> list[datetime.date | None]:
    texts = {cell: _TIME.sub("", text_of(cell)[:60]) for cell in dict.fromkeys(cells)}
    order = order or _order([m for text in texts.values() if (m := _YEAR_LAST.fullmatch(text))])
    dates: dict[Cell, datetime.date | None] = {"": None}
    asked = False
    for cell, row in zip(cells, rows, strict=True):
        if cell in dates:
            continue
        dates[cell] = None
        if parts := _YEAR_LAST.fullmatch(texts[cell]):
            if order:
                first = "day" if order == "dmy" else "month"
                findings.assume(f"Dates are read with the {first} first.")
            elif int(parts[1]) != int(parts[3]) and not asked:
                asked = True
                cause = f"in the date {quoted(cell)}, either the day or the month may come first."
                findings.problem(cause, row, column, "date_order")
        try:
            dates[cell] = _date(texts[cell], order)
        except ValueError:
            cause = f"{quoted(text_of(cell))} is not a date. Write it as 2024-03-31."
            findings.problem(cause, row, column)
    return [dates[cell] for cell in cells]


def _order(matches: list[re.Match[str]]) -> str | None:
    # Nobody writes month.day.year with dots.
    if any(int(m[1]) > 12 or m[2] == "." for m in matches):
        return "dmy"
    return "mdy" if any(int(m[3]) > 12 for m in matches) else None


def _date(text: str, order: str | None) -> datetime.date:
    if m := _YEAR_FIRST.fullmatch(text):
        return datetime.date(int(m[1]), int(m[2] or m[4]), int(m[3] or m[5]))
    if m := _YEAR_LAST.fullmatch(text):
        month, day = (m[1], m[3]) if order == "mdy" else (m[3], m[1])
        return datetime.date(int(m[4]), int(month), int(day))
    if m := _NAMED.fullmatch(text):
        return datetime.date(int(m[4]), _MONTHS.index(m[2].lower()) + 1, int(m[1] or m[3] or 0))
    raise ValueError(text)
