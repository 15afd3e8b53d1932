"""Fits a table to the page: the largest type in which no figure has to be broken."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from documents.formatting.listing import Listing

PAGE_POINTS = 474  # A4 less its margins
_PADDING = 7
_LONGEST_WORD = 14  # in ems; a longer one may be broken


@dataclass(frozen=True)
class Fit:
    size: float
    widths: list[float]


@lru_cache(maxsize=4096)
def _em(character: str) -> float:
    """A generous estimate that serves for any usual serif font."""
    if unicodedata.east_asian_width(character) in "WF" or character in "MWm%@…→":
        return 1
    if character in " \xa0.,:;|ilfjrt()/'-":
        return 0.34
    if character.isupper():
        return 0.74
    return 0.52 if character.isascii() else 0.6


def _ems(text: str) -> float:
    return sum(map(_em, text))


def fit(listing: Listing) -> Fit:
    least, most = [], []
    for head, *cells in zip(listing.header, *listing.texts(), strict=True):
        distinct = set(cells)
        words = {word for cell in distinct for word in cell.split(" ")}
        narrowest = max([1.08 * _ems(word) for word in head.split(" ")] + list(map(_ems, words)))
        least.append(min(narrowest, _LONGEST_WORD))
        most.append(max(1.08 * _ems(head), *map(_ems, distinct)))
    room = PAGE_POINTS - _PADDING * len(least)
    size = min(8 if len(listing.rows) > 60 else 9, int(2 * room / sum(least)) / 2)
    spare = min(1.0, (room / size - sum(least)) / max(sum(most) - sum(least), 1e-9))
    return Fit(
        size,
        [
            size * (low + spare * (high - low)) + _PADDING
            for low, high in zip(least, most, strict=True)
        ],
    )


def breakable(text: str, width: float, size: float) -> str:
    """With invisible places to break any word that is too long for its column."""
    if len(text) < 12:
        return text
    return re.sub(
        r"\S{12,}",
        lambda word: (
            "\u200b".join(word[0]) if _ems(word[0]) * size > width - _PADDING + 1 else word[0]
        ),
        text,
    )
