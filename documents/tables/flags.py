"""The column that says which results count in the reference value."""

from collections.abc import Sequence

from documents.errors import quoted
from documents.tables.sheet import Cell, Findings, text_of

_TICKS = {"x", "✓", "✔", "*", "•", "√", "☑"}
_YES = {"true", "t", "yes", "y", "1", "1.0", "wahr", "ja", "vrai", "oui", "sí", "si", *_TICKS}
_NO = {"false", "f", "no", "n", "0", "0.0", "falsch", "nein", "faux", "non", "✗", "✘", "☐"}
# These say the same under any heading.
_IN = {"included", "include", "in", "used", "ok", "accepted"}
_OUT = {
    "excluded",
    "exclude",
    "out",
    "not included",
    "not used",
    "outlier",
    "rejected",
    "withdrawn",
}
_DASHES = {"-", "–", "—"}


def are_flags(cells: Sequence[Cell]) -> bool:
    words = {text_of(cell).casefold() for cell in set(cells)} - {"", *_DASHES}
    return bool(words) and words <= _YES | _NO | _IN | _OUT


def read_included(
    cells: Sequence[Cell], rows: Sequence[int], column: int, findings: Findings, *, inverted: bool
) -> list[bool]:
    """`inverted` is for a column headed "excluded"."""
    words = {cell: text_of(cell).casefold() for cell in dict.fromkeys(cells)}
    ticked = not _TICKS.isdisjoint(words.values())
    # Beside "yes" a dash is a no. Beside "no" it may be anything.
    if _NO.isdisjoint(words.values()) and not _YES.isdisjoint(words.values()):
        words = {cell: "no" if word in _DASHES else word for cell, word in words.items()}
    if "x" in words.values() and {"✓", "✔", "√"} & set(words.values()):
        words = {cell: "no" if word == "x" else word for cell, word in words.items()}
    included = []
    for cell, row in zip(cells, rows, strict=True):
        word = words[cell]
        if word in _IN or word in _OUT:
            included.append(word in _IN)
            continue
        if word and word not in _YES and word not in _NO:
            cause = f"{quoted(text_of(cell))} does not say yes or no. Write true or false."
            findings.problem(cause, row, column)
        included.append((word in _YES) != inverted if word or ticked else True)
    blank = [row for cell, row in zip(cells, rows, strict=True) if cell == ""]
    if blank and ticked:
        marked = "excluded" if inverted else "included"
        findings.assume(f"A tick marks the results that are {marked}.")
    elif blank and not inverted and not (_YES | _IN).isdisjoint(words.values()):
        findings.warnings.append(
            f"The column “included” is blank in {findings.places(blank)}, taken as included."
        )
    return included
