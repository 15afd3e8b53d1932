"""An uncertainty budget as typed or pasted: source, standard uncertainty, sensitivity."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from documents.errors import MOST_PROBLEMS, InputError, Problem, quoted
from documents.formatting.listing import Item, Listing, given, percent, spread
from documents.formatting.rounding import per_unit
from documents.tables.numbers import numeral

MOST_SOURCES = 200
Budget = Sequence[Mapping[str, Any]]


def typed_number(text: str) -> float:
    """One number by itself, with a decimal comma or dot. Raises ValueError with the cause."""
    found = numeral(text.strip())
    if not found or found.unit:
        raise ValueError(f"{quoted(text)} is not a number.")
    if found.either and found.mark == ",":
        raise ValueError(
            f"{quoted(text)} can be read in two ways. Write {found.number:.3f} or "
            f"{found.number * 1000:.0f}."
        )
    return found.number


def read_budget(text: str) -> list[dict[str, Any]]:
    """
    >>> read_budget("Source; u; Sensitivity\\nEncoder; 0,02\\nTemperature\\t0.1\\t-0.05")[1]
    {'source': 'Temperature', 'u': 0.1, 'sensitivity': -0.05}
    """
    rows, problems = [], []
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if len(lines) > MOST_SOURCES:
        raise InputError(
            Problem(f"A budget can have {MOST_SOURCES} lines at most. Attach it as a file.")
        )
    for number, line in lines:
        source, *figures = (
            cell.strip() for cell in line.strip().rstrip(";").split("\t" if "\t" in line else ";")
        )
        if number == lines[0][0] and figures and not any(c.isdigit() for c in "".join(figures)):
            continue  # a header
        try:
            if len(figures) not in (1, 2) or not source:
                raise ValueError(
                    "Give a source, its standard uncertainty and, if it is not 1, the "
                    "sensitivity, separated by semicolons or tabs."
                )
            u, sensitivity = (*map(typed_number, figures), 1.0)[:2]
            if u < 0 or not math.isfinite(u * sensitivity * MOST_SOURCES):
                raise ValueError("The uncertainty is negative or too large.")
            rows.append({"source": source[:200], "u": u, "sensitivity": sensitivity})
        except ValueError as error:
            problems.append(Problem(str(error), place=f"Line {number}"))
    if problems:
        raise InputError(*problems[:MOST_PROBLEMS])
    return rows


def write_budget(budget: Budget) -> str:
    return "\n".join(f"{row['source']}\t{row['u']!r}\t{row['sensitivity']!r}" for row in budget)


def combined(budget: Budget) -> float:
    """For independent sources: JCGM 100:2008, equation (10)."""
    return math.hypot(*(row["u"] * row["sensitivity"] for row in budget))


def budget_listing(budget: Budget, unit: str | None, title: str = "Uncertainty budget") -> Listing:
    total = combined(budget)
    rows: list[list[Item]] = []
    for row in budget:
        part = abs(row["u"] * row["sensitivity"])
        rows.append(
            [
                row["source"],
                given(row["u"]),
                given(row["sensitivity"]),
                spread(part),
                percent((part / total) ** 2 if total else None),
            ]
        )
    return Listing(
        key="budget",
        title=title,
        header=["Source", "u", "Sensitivity", per_unit("Contribution", unit), "Share / %"],
        rows=[*rows, ["Combined", "", "", spread(total), ""]],
    )
