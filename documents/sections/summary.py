"""A result as plain text, for the terminal."""

import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

from documents.formatting.listing import Listing
from documents.formatting.rounding import as_typed
from documents.results.model import Result
from documents.results.released_calls import accepts_documents
from documents.sections.artefact import artefact_parts
from documents.sections.claims import claims_overview, has_claims
from documents.sections.conclusion import conclude
from documents.sections.drift_test import drift_sentences, significant_drifts
from documents.sections.links import earlier_listings, loop_values
from documents.sections.recommendation import recommendation_listing
from documents.sections.result_listings import FEW_POINTS, main_listings, reference_values

_WIDTH = 100


@accepts_documents
def summary_text(result: Result, further: Iterable[Listing] = ()) -> str:
    conclusion = conclude(result)
    parts = [result.title or "", wrapped(conclusion.headline)]
    if conclusion.next_step:
        parts.append(wrapped(f"Next step: {conclusion.next_step}"))
    for group in conclusion.groups:
        if group.agreement != "agrees":
            parts.append(_bulleted(group.title, [f"{name}: {why}" for name, why in group.members]))
    parts.append(
        wrapped(" ".join([conclusion.reference, conclusion.consistency, *conclusion.exclusions]))
    )
    if not (result.measurands or result.artefacts):
        parts.append(wrapped(" ".join(drift_sentences(result))))
    parts.append(_bulleted("The pilot's repeats", significant_drifts(result)))
    listings = main_listings(result)
    if result.measurands or 1 < len(result.points) <= FEW_POINTS:
        listings.append(reference_values(result))
    if any(map(has_claims, result.participants)):
        listings.append(claims_overview(result))
    if len(result.points) <= FEW_POINTS and not result.measurands:
        listings += [loop_values(result)] if result.loops else []
        listings += artefact_parts(result)[1]
        listings += earlier_listings(result) if result.earlier else []
    if result.recommendation:
        listings.append(recommendation_listing(result))
    listings += further
    parts += map(listing_text, listings)
    parts.append(_bulleted("Warnings", result.warnings))
    for source in result.inputs:
        parts.append(_bulleted(f"How {source.file} was read", source.assumptions))
    return for_terminal("\n\n".join(part for part in parts if part))


def for_terminal(text: str) -> str:
    """Without control characters, and with signs that other programs take for numbers."""
    text = as_typed(text).replace("\xa0", " ")
    return "".join(c for c in text if c.isprintable() or c == "\n")


def listing_text(listing: Listing) -> str:
    rows = [list(map(as_typed, row)) for row in (listing.header, *listing.texts())]
    widths = [max(_width(cell) for cell in column) for column in zip(*rows, strict=True)]
    lines, numeric = [listing.title], listing.numeric
    for row in rows:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [
            pad + cell if right else cell + pad
            for cell, pad, right in zip(row, pads, numeric, strict=True)
        ]
        lines.append("  ".join(cells).rstrip())
    return "\n".join([*lines, wrapped(listing.note)]).rstrip()


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def wrapped(text: str, first: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=" " * len(first))


def _bulleted(title: str, items: Sequence[str]) -> str:
    return "\n".join([f"{title}:", *(wrapped(item, "  - ") for item in items)]) if items else ""
