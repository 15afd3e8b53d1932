"""The participants' names: those that are none, and those that may be one."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from analysis.comparison.wording import named
from documents.formatting.spreadsheet_text import unescaped
from documents.tables.sheet import Cell, text_of

MARK = r"[*†‡§]+|⁽?[¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉ]+⁾?|[(\[][a-z1-9*†][)\]]|\b[a-z1-9]\)|\^\w"
_MARKED = re.compile(rf"^(?:[*†‡§]+)|(?:{MARK})$")
_AVERAGE = (
    r"(?:(?:grand|(?:un)?weighted|wtd|arithmetic|robust|overall|simple|w) )?"
    r"(?:total|sum|mean|average|avg|median)s?"
)
_SUMMARY_POINT = re.compile(rf"{_AVERAGE}|kcrv")
_SUMMARY = re.compile(
    rf"{_AVERAGE}(?: values?| of .*)?|(?:u )?(?:kcrv|crv|scrv|x ?ref)(?: .*)?|ref|reference|rv"
    r"|(?:\w+ ){0,3}(?:ref|reference|consensus|assigned|certified|target|nominal|true|expected)"
    r" (?:val|values?)|consensus(?: \w+)?|nominal|(?:std|standard|st) ?dev\w*|sd"
    r"|birge.*|chi.?squared?|min|max|range"
    r"|χ2.*|all(?: lab\w*| participants)?|(?:gewichteter )?mittelwert|referenzwert|moyenne(?: \w+)?"
    r"|valeur de référence|valor de referencia|(?:power moderated|dersimonian|mandel).*"
)


def tidy_name(cell: Cell) -> str:
    text = unicodedata.normalize("NFC", " ".join(unescaped(text_of(cell)).split()))
    return "".join(c for c in text if c.isprintable())


def mark_of(name: str) -> str:
    found = _MARKED.search(name)
    return found[0] if found else ""


def unmarked(name: str) -> str:
    return _MARKED.sub("", name).strip()


def is_summary(name: str, *, of_points: bool = False) -> bool:
    """
    >>> is_summary("Weighted mean (n = 7)"), is_summary("Reference laboratory")
    (True, False)
    """
    plain = unicodedata.normalize("NFKC", re.sub(r"(?<=.)[(,].*", "", unmarked(name[:100])))
    words = " ".join(re.findall(r"[^\W_]+", plain.casefold()))
    return bool((_SUMMARY_POINT if of_points else _SUMMARY).fullmatch(words))


def look_alikes(names: Iterable[str], what: str = "participants") -> list[str]:
    """Warnings of names that differ only by case, spaces, full stops, marks or letters' width."""
    spellings = defaultdict(list)
    for name in dict.fromkeys(names):
        plain = unicodedata.normalize("NFKC", unmarked(name)).casefold()
        spellings[re.sub(r"[\s。]|\.(?!\d)", "", unmarked(plain.rstrip(". ")))].append(name)
    return [
        f"{named(alike)} are read as different {what}."
        for alike in spellings.values()
        if len(alike) > 1
    ]
