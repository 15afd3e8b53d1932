"""What a title, footnote or remark says that could change the meaning of the numbers."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from documents.units import POWER_OF_TEN, is_usual_unit

Subject = Literal["value", "u", "point", "all", "unsure"]

_OF_U = (
    r"(?i:uncertaint\w*|unc\b|unsicherheit(?:en)?|incertitudes?|incertidumbres?|error bars?)"
    r"|(?<![\w'])[uU](?:_?[ci]|95)?(?![\w.'])"
)
_OF_VALUE = (
    r"(?i:\b(?:values?|results?|deviations?|errors?|differences?|readings?|corrections?|data"
    r"|measurements?|(?:mess)?werte?|ergebnis\w*|abweichung\w*|valeurs?|résultats?|écarts?|valor\w*)\b)"
)
_OF_ALL = r"(?i:\b(?:units?|einheit\w*|unités?|unidad\w*|all|figures|numbers|entries)\b)"
_OF_POINT = r"(?i:\b(?:nominal(?: values?)?|points?|positions?|wavelengths?|frequenc\w+)\b)"
_OF_CONDITION = r"(?i:\b(?:ambient|room|air|lab\w*|environment\w*|humidity|conditions?)\b)"
_SUBJECT = re.compile(
    rf"(?P<u>{_OF_U})|(?P<point>{_OF_POINT})|(?P<value>{_OF_VALUE})|(?P<all>{_OF_ALL})"
    rf"|(?P<condition>{_OF_CONDITION})"
)
_FROM_NOMINAL = re.compile(r"from (?:the |its )?nominal(?: values?)?", re.I)
_BEFORE_UNIT = re.compile(
    r"\b(?i:in|en|as)(?: units of)? +|\b(?i:units?)(?: is| are)? +|[:=(\[] *| / *"
)
_WORDS_AFTER = re.compile(r"[^\s,;:\]]{1,30}(?: [^\s,;:\]]{1,30}){0,3}")
_THEN_NUMBER = re.compile(r"[)\]]? ?[:=] ?[-+−]?\d")
_MOST_UNITS = 20
_CLAUSE_END = re.compile(r";|\. ")
_ALSO_WORDS = {"in", "a", "d", "h", "t", "M", "second", "day", "year", "am", "pm", "us", "min", "1"}

_NUMBER = r"\d{1,3}(?:[.,]\d{1,4})?"
_K = re.compile(
    rf"(?:(?<![^\W_])k(?:_?p|95)? ?[=≈:] ?|(?i:coverage factors?)[a-z ,:]{{0,20}}?)({_NUMBER})"
    rf"|(?<![\w.,])({_NUMBER})[ -]?(?:σ|(?i:sigma|standard deviations))"
    rf"|(?<!\w)U ?= ?({_NUMBER}) ?[·×*]? ?u"
)
_EXPANDED = re.compile(
    r"\bexpanded\b|\berweitert|\bélargie|\bexpandida|\b(?:two|three)[ -](?:sigma|standard dev)"
    r"|\bhalf[ -]widths?\b",
    re.I,
)
_LEVEL = re.compile(r"(?<![\d.,])9[059](?:[.,]\d{1,2})? ?(?:%|per ?cent)|\bp ?= ?0[.,]9", re.I)
_OF_LEVEL = re.compile(
    rf"(?i:confiden|coverage|probabilit|level|interval|vertrauen)|\bC\.?[IL]\b|{_OF_U}"
)
_STANDARD = re.compile(r"\b(?:standard|std\.?) unc|^\W*standard\W*$", re.I)
_RELATIVE = re.compile(
    r"(?i:\b(?:relative?|rel\.|fractional|percentage) ?(?:\w+ ){0,3}?)"
    rf"(?:{_OF_U})"
    rf"|(?:{_OF_U})[^.;]{{0,40}}?(?i:\brelative\b(?! humidity)|percentages?\b"
    r"|(?:%|per ?cent|ppm) of (?:the )?(?:\w+ )?(?:value|reading|result|nominal))"
    r"|(?i:^\W*(?:relative|rel\.?)\W*$)|\b[uU]_?rel\b"
)
_FACTOR = re.compile(
    r"(?i:\b(?:multipl|divid|scaled)\w* (?:\w+ ){0,3}?(?:by|with) (?:a factor (?:of )?)?10)"
    rf"|(?<![\d)] )(?<![\w)])[×x] ?(?:{POWER_OF_TEN}|10{{2,}}\b)"
    r"|(?i:\bin (?:thousands|millions|units of the last)|\b(?:opposite|reversed?) sign"
    r"|\bsigns? (?:\w+ )?(?:reversed|inverted))"
)
_FLAG = re.compile(
    r"exclu[ds]|outlier|withdr[ae]w|omitted|discard|rejected|disregard|superseded|invalid"
    r"|\b(?:not|n't) (?:\w+ ){0,2}?(?:includ|used?\b|count|contribut|eligible"
    r"|taken|consider|part of)"
    r"|\bnot in (?:the )?(?:kcrv|ref)|left out|information only|ausgeschlossen",
    re.I,
)


@dataclass(frozen=True, kw_only=True)
class Statement:
    units: tuple[tuple[Subject, str], ...] = ()
    factors: frozenset[float] = frozenset()  # coverage factors
    expanded: bool = False
    standard: bool = False
    relative: bool = False
    scales: bool = False
    excludes: bool = False


NOTHING = Statement()


@lru_cache(maxsize=4096)
def statement(text: str) -> Statement:
    """
    >>> statement("Deviations in µm and uncertainties (2σ) in nm").units
    (('value', 'µm'), ('u', 'nm'))
    >>> statement("Gauge block of 50 mm, relative humidity 45 %") == NOTHING
    True
    """
    text = " ".join(text.split())
    factors = frozenset(float("".join(found).replace(",", ".")) for found in _K.findall(text))
    has_level = bool(_LEVEL.search(text) and (_OF_LEVEL.search(text) or len(text) < 9))
    units = _units(text)
    return Statement(
        units=units,
        factors=factors,
        expanded=has_level or bool(_EXPANDED.search(text)) or bool(factors - {1}),
        standard=bool(_STANDARD.search(text)) or 1 in factors,
        relative=bool(_RELATIVE.search(text)),
        scales=any(
            not any(found[0] in unit for _, unit in units) for found in _FACTOR.finditer(text)
        ),
        excludes=bool(_FLAG.search(text)),
    )


def _units(text: str) -> tuple[tuple[Subject, str], ...]:
    found: dict[tuple[Subject, str], None] = {}
    text, start = _FROM_NOMINAL.sub("", text), 0
    mentions = 0
    for before in _BEFORE_UNIT.finditer(text):
        unit = _unit_at(text, before.end()) if before.end() >= start else None
        # "Temperature in °C: 20.0" gives the unit of its own number.
        if not unit or _THEN_NUMBER.match(text, before.end() + len(unit)):
            continue
        mentions += 1
        if mentions > _MOST_UNITS:  # too many to tell whose they are
            return (*found, ("unsure", unit))
        clause = _CLAUSE_END.split(text[max(start, before.end() - 200) : before.end()])[-1]
        # After a colon or in brackets, a letter or an acronym is more likely a label.
        is_doubtful = not before[0][0].isalpha() and (len(unit) == 1 or unit.isupper())
        subjects = _subjects(clause)
        if is_doubtful and unit.isalpha() and unit.isascii():
            is_named = re.search(r"(?i)units?\W*$", clause)
            if not (is_named or (unit in ("g", "m", "K", "V") and "unsure" not in subjects)):
                continue
        found.update({(subject, unit): None for subject in subjects})
        start = before.end() + len(unit)
    return tuple(found)


def _unit_at(text: str, position: int) -> str | None:
    """The longest run of words that is a unit."""
    following = _WORDS_AFTER.match(text, position)
    words = following[0].split() if following else []
    for count in range(len(words), 0, -1):
        unit = " ".join(words[:count]).rstrip(".")
        if unit.count(")") > unit.count("("):
            unit = unit[: unit.rindex(")")]
        if _ALSO_WORDS.isdisjoint(unit.split()) and is_usual_unit(unit):
            return unit
    return None


def _subjects(clause: str) -> list[Subject]:
    mentions = list(_SUBJECT.finditer(clause))
    kinds = [mention.lastgroup for mention in mentions]
    if "u" in kinds and "value" in kinds:
        last_u = max(n for n, kind in enumerate(kinds) if kind == "u")
        last_value = max(n for n, kind in enumerate(kinds) if kind == "value")
        first, second = sorted((last_u, last_value))
        between = clause[mentions[first].end() : mentions[second].start()]
        if re.search(r"\b(?:and|und|et|y)\b|&|±", between):
            return ["value", "u"]
        is_of = re.search(r"\b(?:of|in|on|for)\b|^ ?$", between)
        return ["u"] if last_u > last_value or is_of else ["value"]
    if "u" in kinds:
        return ["u"]
    if "value" in kinds and (kinds[-1] != "condition" or "lab" in mentions[-1][0].lower()):
        return ["point"] if kinds[0] == "point" else ["value"]
    if "condition" in kinds:
        return []
    if "point" in kinds:
        return ["point"]
    return ["all"] if kinds or not re.search(r"\w", _BEFORE_UNIT.sub("", clause)) else ["unsure"]
