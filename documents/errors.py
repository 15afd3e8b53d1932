"""What is wrong with a file, said so that its author can mend it."""

from dataclasses import dataclass
from typing import Literal

# The reading option that would settle an ambiguity. Each interface asks for it in its own way.
Question = Literal[
    "coverage_factor", "decimal_mark", "date_order", "columns", "sheet", "stated_u", "encoding",
    "matches",
]  # fmt: skip

MOST_PROBLEMS = 50


@dataclass(frozen=True)
class Problem:
    cause: str
    file: str = ""
    place: str = ""
    question: Question | None = None
    spelling: str = ""  # the unknown name that the question "matches" is about

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


class InputError(ValueError):
    """One or more problems with what the user gave."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


def quoted(text: object, longest: int = 60) -> str:
    """A user's text for a message: short, on one line, and with no control characters."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: longest + 1])
    return f"“{shown[:longest]}…”" if len(shown) > longest else f"“{shown}”"
