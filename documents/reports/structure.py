"""What a report is made of, with its headings, figures and tables numbered."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeVar

from analysis.comparison.monte_carlo import Progress
from documents.figures.model import Figure
from documents.formatting.listing import Listing
from documents.results.document import ResultDocument
from documents.results.model import Result

_Item = TypeVar("_Item")
Script = Literal["", "sub", "super"]
Runs = list[tuple[str, Script]]


@dataclass(frozen=True)
class Heading:
    number: str
    text: str
    level: int


@dataclass(frozen=True)
class Paragraph:
    text: str
    strong: bool = False


@dataclass(frozen=True)
class Bullets:
    items: list[str]


@dataclass(frozen=True)
class Equation:
    """Never a user's text: _{…} and ^{…} set subscripts and superscripts."""

    formula: str
    number: str


@dataclass(frozen=True)
class Plate:
    """A numbered figure, of one or more panels."""

    number: str
    caption: str
    panels: Sequence[Figure]


@dataclass(frozen=True)
class Table:
    """On paper a long table may stop at `printed_rows`; the workbook has all of it."""

    number: str
    listing: Listing
    printed_rows: int | None = None

    @property
    def printed(self) -> Listing:
        listing, most = self.listing, self.printed_rows
        if most is None or len(listing.rows) <= most:
            return listing
        note = f"{listing.note} The first {most} of {len(listing.rows)} rows; the workbook has all."
        return replace(listing, rows=listing.rows[:most], note=note.strip())


Block = Heading | Paragraph | Bullets | Equation | Plate | Table
_PANELS_TOGETHER = 12


@dataclass(kw_only=True)
class Report:
    identifier: str
    title: str
    edition: str
    confidential: bool
    facts: list[tuple[str, str]]
    notice: str = ""
    blocks: list[Block] = field(default_factory=list)
    results: dict[str, ResultDocument] = field(default_factory=dict)
    confidential_notice: str = (
        "Confidential. This is for the participants only, and may not be passed on or cited."
    )
    _counts: Counter[str] = field(default_factory=Counter)

    def typed_results(self) -> dict[str, Result]:
        return {name: Result.from_dict(document) for name, document in self.results.items()}

    def _next(self, kind: str) -> int:
        self._counts[kind] += 1
        return self._counts[kind]

    def section(self, text: str) -> None:
        self._counts["subsection"] = 0
        self.blocks.append(Heading(str(self._next("section")), text, 1))

    def subsection(self, text: str) -> None:
        self.blocks.append(
            Heading(f"{self._counts['section']}.{self._next('subsection')}", text, 2)
        )

    def say(self, text: str, *, strong: bool = False) -> None:
        """Each line is a paragraph."""
        self.blocks += [
            Paragraph(line.strip(), strong) for line in text.splitlines() if line.strip()
        ]

    def bullets(self, items: Sequence[str]) -> None:
        if items:
            self.blocks.append(Bullets([" ".join(item.split()) for item in items]))

    def equation(self, formula: str) -> None:
        self.blocks.append(Equation(formula, f"({self._next('equation')})"))

    def figures(self, figures: Sequence[Figure], *, panels_caption: str = "") -> None:
        small = [figure for figure in figures if figure.small]
        plates = [
            (f"{figure.title}. {figure.caption}", [figure])
            for figure in figures
            if not figure.small
        ]
        plates += [
            (panels_caption, small[n : n + _PANELS_TOGETHER])
            for n in range(0, len(small), _PANELS_TOGETHER)
        ]
        self.blocks += [
            Plate(f"Figure {self._next('figure')}", caption.strip(), panels)
            for caption, panels in plates
        ]

    def table(self, listing: Listing, *, printed_rows: int | None = None) -> None:
        if listing.rows:
            self.blocks.append(Table(f"Table {self._next('table')}", listing, printed_rows))

    @property
    def running_head(self) -> str:
        parts = [self.identifier, self.edition]
        if self.confidential:
            parts.append("Confidential")
        return " · ".join(part for part in parts if part)

    @property
    def notices(self) -> list[str]:
        notices = [self.notice] if self.notice else []
        if self.confidential:
            notices.append(self.confidential_notice)
        return notices

    def texts(self) -> Iterator[str]:
        """All that is to be printed, to choose fonts by."""
        yield from (self.identifier, self.title, self.notice, *(text for _, text in self.facts))
        for block in self.blocks:
            match block:
                case Heading(text=text) | Paragraph(text=text):
                    yield text
                case Bullets(items):
                    yield from items
                case Plate(_, caption, panels):
                    yield caption
                    for panel in panels:
                        yield from (panel.title, panel.x_label, panel.y_label, *panel.categories)
                        yield from (label for trace in panel.traces for label in trace.labels)
                case Table(_, listing):
                    yield from (listing.title, *listing.header)
                    yield from (
                        item for row in listing.rows for item in row if isinstance(item, str)
                    )


def runs(text: str) -> Runs:
    """Text as it is, except that E_N gets its subscript."""
    text = printable(text)
    parts = re.split(r"(?<=\bE)_(N)\b", text) if "E_N" in text else [text]
    return [(part, "sub" if position % 2 else "") for position, part in enumerate(parts) if part]


def formula_runs(formula: str) -> Runs:
    """
    >>> formula_runs("u_{ref}^{2} = 1")
    [('u', ''), ('ref', 'sub'), ('2', 'super'), (' = 1', '')]
    """
    return [
        (part[2:-1], "sub" if part[0] == "_" else "super") if position % 2 else (part, "")
        for position, part in enumerate(re.split(r"([_^]\{[^}]*\})", formula))
        if part
    ]


_FORBIDDEN = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Without the characters that XML forbids."""
    return _FORBIDDEN.sub(" ", text)


def counted(items: Sequence[_Item], progress: Progress | None) -> Iterator[_Item]:
    """A tenth is left over for putting the file together."""
    for done, item in enumerate(items, 1):
        yield item
        if progress:
            progress(9 * done, 10 * len(items))
