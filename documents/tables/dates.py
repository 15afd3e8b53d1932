"""Dates, where 01/02/2024 is never guessed at."""

import datetime
import re
from collections.abc import Sequence

from documents.errors import quoted
from documents.tables.sheet import Cell, Findings, text_of

_TIME = re.compile(r"[T, ]+\d{1,2}:\d\d.*$")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d{1,2})[-/.](\d{1,2})|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_NAMED = re.compile(
    r"(?:(\d{1,2})(?:\.|st|nd|rd|th)?[- ]?)?([^\W\d_]{3,10})\.?,?[- /]?"
    r"(?:(\d{1,2})(?:st|nd|rd|th)?,? )?(\d{4}|\d\d)"
)
_MONTH = re.compile(r"(?:\?\?[-/.])?(?P<month>\d{1,2})[-/.](?P<year>\d{4})|(\d{4})[-/](\d{1,2})")
_YEAR = re.compile(
    r"(?:(?:\?\?[-/.]){0,2}|(?i:spring|summer|autumn|fall|winter|early|mid|late|q[1-4])[- /])"
    r"((?:18|19|20|21)\d\d)"
)
_SPAN = re.compile(
    r" (?:and|to|bis|-) | ?[–—&] ?|(?<=[^\W\d]{3})[-/](?=[^\W\d]{3})|^\d\d?(-)(?=\d\d? [^\W\d])"
)
# In English, German, French and Spanish.
_MONTHS = (
    "jan|ene", "feb|fév|fev", "mar|mär|mrz", "apr|avr|abr", "may|mai", "jun|juin", "jul|juil",
    "aug|aoû|aou|ago", "sep", "oct|okt", "nov", "dec|dez|déc|dic",
)  # fmt: skip
_NONE = ("", "-", "–", "—", "?", "n/a", "na", "unknown")
_SPREADSHEET_ZERO = datetime.date(1899, 12, 30)
_Span = tuple[datetime.date, datetime.date]


def read_dates(
    cells: Sequence[Cell],
    rows: Sequence[int],
    column: int,
    order: str | None,
    findings: Findings,
    *,
    days_matter: bool = False,
) -> list[datetime.date | None]:
    """A month, a year or a period gives the day in its middle."""
    texts = {cell: _TIME.sub("", text_of(cell)[:60]) for cell in dict.fromkeys(cells)}
    ends = {cell: _ends(text) for cell, text in texts.items()}
    numeric = {
        cell: [m for end in own if (m := _YEAR_LAST.fullmatch(end))] for cell, own in ends.items()
    }
    order = order or _order([m for matches in numeric.values() for m in matches])
    dates: dict[Cell, datetime.date | None] = {}
    asked, inexact = False, None
    for cell, row in zip(cells, rows, strict=True):
        if cell in dates:
            continue
        dates[cell] = None
        if texts[cell].casefold() in _NONE:
            continue
        for parts in numeric[cell]:
            if order:
                first = "day" if order == "dmy" else "month"
                findings.assume(f"Dates are read with the {first} first.")
            elif int(parts[1]) != int(parts[3]) and not asked:
                asked = True
                cause = f"in the date {quoted(cell)}, either the day or the month may come first."
                findings.problem(cause, row, column, "date_order")
        try:
            start, stop = _span(ends[cell][0], order)[0], _span(ends[cell][-1], order)[1]
            if stop < start and not asked:
                raise ValueError(cell)
        except ValueError:
            cause = f"{quoted(text_of(cell))} is not a date. Write it as 2024-03-31."
            findings.problem(cause, row, column)
            continue
        dates[cell] = start + (stop - start) // 2
        if start != stop and not inexact:
            inexact = (
                f"Some dates are not single days, and are read as the middle: "
                f"{quoted(text_of(cell))} as {dates[cell]}."
            )
    if inexact and days_matter:
        findings.warnings.append(f"{inexact} The drift depends on them.")
    elif inexact:
        findings.assume(inexact)
    return [dates[cell] for cell in cells]


def _ends(text: str) -> list[str]:
    """The two ends of a period. What the first leaves out, as in 3–7 May 2021, is the second's."""
    divider = _SPAN.search(text)
    if not divider:
        return [text]
    first, second = text[: divider.start(1 if divider[1] else 0)], text[divider.end() :]
    if re.fullmatch(r"\d\d?\.?", first):
        first = re.sub(r"^\d\d?(?!\d)", first.rstrip("."), second)
    elif not re.search(r"\d{4}", first) and not _YEAR_LAST.fullmatch(first):
        first += second[-5:]
    return [first, second]


def _order(matches: list[re.Match[str]]) -> str | None:
    # Nobody writes month.day.year with dots. But 21-03-05 may begin with the year.
    matches = [m for m in matches if len(m[4]) == 4 or m[2] != "-"]
    if any(int(m[1]) > 12 or m[2] == "." for m in matches):
        return "dmy"
    return "mdy" if any(int(m[3]) > 12 for m in matches) else None


def _span(text: str, order: str | None) -> _Span:
    """The first and the last day that it may mean."""
    if m := _YEAR_FIRST.fullmatch(text):
        return _days(int(m[1]), int(m[2] or m[4]), int(m[3] or m[5]))
    if m := _YEAR_LAST.fullmatch(text):
        month, day = (m[1], m[3]) if order == "mdy" else (m[3], m[1])
        return _days(_year(m[4]), int(month), int(day))
    if m := _NAMED.fullmatch(text):
        months = [n for n, names in enumerate(_MONTHS, 1) if re.match(names, m[2].lower())]
        has_day = m[1] or m[3]
        if months and (has_day or len(m[4]) == 4 or "-" in text):
            return _days(_year(m[4]), months[0], int(has_day) if has_day else None)
    if m := _MONTH.fullmatch(text):
        return _days(int(m["year"] or m[3]), int(m["month"] or m[4]), None)
    if m := _YEAR.fullmatch(text):
        return datetime.date(int(m[1]), 1, 1), datetime.date(int(m[1]), 12, 31)
    if re.fullmatch(r"[2-6]\d{4}", text):  # a spreadsheet's date that has lost its format
        day_of = _SPREADSHEET_ZERO + datetime.timedelta(days=int(text))
        return day_of, day_of
    raise ValueError(text)


def _year(text: str) -> int:
    if len(text) == 4:
        return int(text)
    return int(text) + (1900 if int(text) >= 69 else 2000)  # as POSIX has it


def _days(year: int, month: int, day: int | None) -> _Span:
    if day is not None:
        return datetime.date(year, month, day), datetime.date(year, month, day)
    first = datetime.date(year, month, 1)
    following = datetime.date(year + month // 12, month % 12 + 1, 1)
    return first, following - datetime.timedelta(days=1)
