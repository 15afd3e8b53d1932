"""E_N of every result for every measurand: the table that such a comparison opens with."""

from dataclasses import dataclass

from documents.formatting.listing import Item, Listing, Number, e_n
from documents.formatting.rounding import NOTHING
from documents.results.model import ParticipantResult, Result

_MARKS = {"disagrees": "d", "inconclusive": "i", "borderline": "b"}
_MEANINGS = {"d": "disagrees", "i": "inconclusive", "b": "borderline"}


@dataclass(frozen=True, slots=True)
class Cell:
    en: Number
    agreement: str
    is_measured: bool
    is_included: bool

    @property
    def item(self) -> Number:
        """With marks in place of the colours that a page has."""
        text = self.en.text
        if mark := _MARKS.get(self.agreement):
            text += f"\xa0{mark}"
        if self.is_measured and not self.is_included:
            text = f"({text})"
        return Number(self.en.value, text)


def cells_of(participant: ParticipantResult) -> list[Cell]:
    columns = (participant.en, participant.verdicts or (), participant.value, participant.included)
    return [
        Cell(e_n(en), verdict.agreement, value is not None, included)
        for en, verdict, value, included in zip(*columns, strict=True)
    ]


def bonferroni_note(result: Result) -> str:
    if not any(one.bonferroni for one in result.participants):
        return ""
    return (
        "A laboratory's verdict is its worst. The Bonferroni test allows for the number of its "
        "measurands. It is shown for information, and does not change the verdict."
    )


def en_listings(result: Result, across: int | None = 8) -> list[Listing]:
    """In as few tables as have at most `across` measurands each."""
    labels, participants = [one.label for one in result.measurands], result.participants
    rows = [cells_of(one) for one in participants]
    tables = -(-len(labels) // (across or len(labels)))
    width = -(-len(labels) // tables)
    listings = []
    for first in range(0, len(labels), width):
        part, is_last = slice(first, first + width), first + width >= len(labels)
        overall: dict[str, list[Item]] = {}
        notes = [_legend([cell for row in rows for cell in row[part]])]
        if is_last:
            overall["Verdict"] = [one.verdict.agreement for one in participants]
        if is_last and (note := bonferroni_note(result)):
            overall["Bonferroni"] = [one.bonferroni or NOTHING for one in participants]
            notes.append(note)
        listings.append(
            Listing(
                key=f"en-{first + 1}" if first else "en",
                title="E_N, continued" if first else "E_N of each laboratory for each measurand",
                header=["Participant", *labels[part], *overall],
                rows=[
                    [one.name, *(c.item for c in row[part]), *(own[n] for own in overall.values())]
                    for n, (one, row) in enumerate(zip(participants, rows, strict=True))
                ],
                note=" ".join(notes).strip(),
            )
        )
    return listings


def _legend(cells: list[Cell]) -> str:
    used = {_MARKS.get(cell.agreement) for cell in cells}
    parts = [f"{mark}: {meaning}." for mark, meaning in _MEANINGS.items() if mark in used]
    if any(cell.is_measured and not cell.is_included for cell in cells):
        parts.append("A result in parentheses is not in the reference value.")
    return " ".join(parts)
