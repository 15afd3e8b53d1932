"""What is wrong with a file, said so that its author can mend it."""

from dataclasses import dataclass, field
from typing import Literal

# The reading option that would settle an ambiguity. Each interface asks for it in its own way.
Question = Literal[
    "coverage_factor", "decimal_mark", "date_order", "columns", "sheet", "stated_u", "encoding",
    "matches", "rows", "ignore_columns", "column_units", "relative",
]  # fmt: skip

MOST_PROBLEMS = 50


@dataclass(frozen=True)
class Problem:
    cause: str
    file: str = ""
    place: str = ""
    question: Question | None = None
    spelling: str = ""  # the unknown name that the question "matches" is about
    # For a preview to mark: the row as the file numbers it, and the column counted from 0.
    row: int | None = field(default=None, compare=False)
    column: int | None = field(default=None, compare=False)
    is_turned: bool = field(default=False, compare=False)  # then they are those of the turned table

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


class InputError(ValueError):
    """One or more problems with what the user gave."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


def with_numbers(answer: str, problem: Problem) -> str:
    """An option's help, with the problem's own numbers for {row} and {column}."""
    row, column = problem.row, None if problem.column is None else problem.column + 1
    if problem.is_turned:
        row, column = column, row
    return answer.replace("{row}", str(row or "N")).replace("{column}", str(column or "N"))


def quoted(text: object, longest: int = 60) -> str:
    """A user's text for a message: short, on one line, and with no control characters."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: longest + 1])
    return f"“{shown[:longest]}…”" if len(shown) > longest else f"“{shown}”"
