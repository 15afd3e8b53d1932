"""Digital Calibration Certificates (ptb.de/dcc), whose figures are in the D-SI format."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from documents import limits
from documents.errors import InputError, Problem
from documents.tables.options import ReadOptions
from documents.tables.packages import refuse_entities
from documents.tables.sheet import Cell, Row, Sheet
from documents.unit_names import PREFIXES
from documents.units import UnitError, conversion, same_unit

_DCC, _SI = "{https://ptb.de/dcc}", "{https://ptb.de/si}"
_ELEMENTS = 500_000
_DEEPEST = 100
_UNITS = {
    "one": "1", "kelvin": "K", "degreecelsius": "°C", "percent": "%", "degree": "°", "metre": "m",
    "arcminute": "arcmin", "arcsecond": "arcsec", "radian": "rad", "millimetre": "mm",
    "micrometre": "µm", "nanometre": "nm", "kilogram": "kg", "gram": "g", "decibel": "dB",
    "electronvolt": "eV", "mmhg": "mmHg",
}  # fmt: skip
_REALS = tuple(_SI + name for name in ("real", "realListXMLList", "list", "realList"))


@dataclass(frozen=True)
class _Real:
    """One D-SI real as text. What it does not state is empty."""

    value: str
    unit: str
    u: str
    k: str
    unit_of_u: str  # the list's, if the uncertainty is the list's


_Figures = list[_Real]
_NOTHING = _Real("", "", "", "", "")


def dcc_sheets(data: bytes, options: ReadOptions) -> list[Sheet]:
    """A sheet for each quantity of the certificate's results that has an uncertainty."""
    refuse_entities(data)
    limits.require(data.count(b"<"), _ELEMENTS, "XML tags")
    try:
        root = fromstring(data.lstrip() if data[:1].isspace() else data, forbid_dtd=True)
    except ParseError as error:
        place = f"line {error.position[0]}"
        raise InputError(Problem("the XML is not well formed.", place=place)) from None
    if root.tag != f"{_DCC}digitalCalibrationCertificate":
        raise InputError(Problem("this XML or HTML is not a Digital Calibration Certificate."))
    _require_shallow(root)

    sheets: list[Sheet] = []
    entries = 0
    for result in root.iterfind(f".//{_DCC}results/{_DCC}result"):
        title = _name(result) or "result"
        for data_element in result.iterfind(f"{_DCC}data"):
            for group in _groups(data_element):
                for sheet, count in _sheets(group, title, options):
                    sheets.append(sheet)
                    entries += count
                    limits.require(len(sheets), limits.SHEETS, "results")
                    limits.require(entries, _ELEMENTS, "values")
    if not sheets:
        raise InputError(Problem("the certificate has no result with an uncertainty in D-SI."))
    names = Counter(sheet.name for sheet in sheets)
    for number, sheet in enumerate(sheets, 1):
        if names[sheet.name] > 1:
            sheet.name += f" ({number})"
    return sheets


def _require_shallow(root: Element) -> None:
    level, depth = [root], 0
    while level:
        level, depth = [child for element in level for child in element], depth + 1
        limits.require(depth, _DEEPEST, "XML elements inside each other")


def _groups(element: Element) -> Iterator[list[Element]]:
    """The quantities that stand side by side. Influence conditions lie deeper and are left."""
    waiting = [element]
    for current in waiting:
        yield current.findall(f"{_DCC}quantity")
        waiting += current.findall(f"{_DCC}list")


def _sheets(
    quantities: list[Element], title: str, options: ReadOptions
) -> Iterator[tuple[Sheet, int]]:
    """Each with the number of its values."""

    def of_type(*kinds: str) -> list[Element]:
        return [q for kind in kinds for q in quantities if kind in q.get("refType", "").split()]

    references = of_type("basic_nominalValue", "basic_referenceValue")
    errors = [q for q in of_type("basic_measurementError") if _result(q, title)]
    points = _figures(references[0], title) if references else []
    points.sort(key=lambda f: not same_unit(f[0].unit, options.point_unit or ""))
    passed_over = set(references)
    for quantity in errors or [q for q in quantities if q not in passed_over]:
        name = f"{title}: {_name(quantity)}" if _name(quantity) else title
        if figures := _result(quantity, name):
            sheet = _sheet(name, figures, points[0] if points else None, bool(errors), options)
            yield sheet, len(figures)


def _result(quantity: Element, place: str) -> _Figures | None:
    return next((f for f in _figures(quantity, place) if any(real.u for real in f)), None)


def _sheet(
    name: str, result: _Figures, points: _Figures | None, is_error: bool, options: ReadOptions
) -> Sheet:
    count = len(result)
    notes = [f"This is a Digital Calibration Certificate. The result read is “{name}”."]
    columns = {
        "deviation" if is_error else "value": [real.value for real in result],
        "U": [real.u for real in result],
        "k": [real.k for real in result],
        "unit": [real.unit for real in result],
    }
    if any(real.unit_of_u != real.unit for real in result):
        columns["U"] = [_in_unit(real.u, real.unit_of_u, real.unit, name) for real in result]
    if points and (count > 1 or options.grid):
        if len(points) != count:
            raise InputError(Problem("the points do not match the values one to one.", place=name))
        unit = points[0].unit
        labels = [_in_unit(point.value, point.unit, unit, name, level=True) for point in points]
        if len(set(labels)) < count:
            notes.append("A point recurs, so the points are read as labels, numbered in order.")
            labels = [
                f"no. {n}: {point}" if unit == "1" else f"no. {n}: {point} {unit}"
                for n, point in enumerate(labels, 1)
            ]
        columns[f"point [{unit}]"] = labels
    elif count > 1:
        notes.append("The certificate names no points, so the values are numbered from 1.")
        columns["point"] = [str(number + 1) for number in range(count)]
    header: list[Cell] = list(columns)
    rows: list[Row] = [(0, header)]
    rows += [(n, list(cells)) for n, cells in enumerate(zip(*columns.values(), strict=True), 1)]
    return Sheet(rows=lambda: iter(rows), name=name, kind="record", assumptions=notes)


def _in_unit(number: str, unit: str, wanted: str, place: str, *, level: bool = False) -> str:
    if unit == wanted:
        return number
    try:
        change = conversion(unit, wanted)
        return repr((change.of_level if level else change.of_difference)(float(number)))
    except UnitError as error:
        raise InputError(Problem(f"{error}.", place=place)) from None
    except (ValueError, ArithmeticError):
        return number  # which is then refused as no number


def _name(element: Element) -> str:
    texts = element.findall(f"{_DCC}name/{_DCC}content")
    english = [text for text in texts if text.get("lang") == "en"]
    return " ".join(((english or texts)[0].text or "").split())[:80] if texts else ""


def _figures(quantity: Element, place: str) -> list[_Figures]:
    """The quantity in each of its units: a hybrid has several, the SI unit first."""
    elements = [*quantity, *quantity.iterfind(f"{_SI}hybrid/*")]
    found = [_reals(element, _NOTHING, place) for element in elements if element.tag in _REALS]
    return [reals for reals in found if reals and any(real.unit for real in reals)]


def _reals(element: Element, default: _Real, place: str) -> _Figures:
    """Each real has its own unit and uncertainty, and otherwise those of the list around it."""
    members = [child for child in element if child.tag in _REALS]
    own: dict[str, list[str]] = {}
    for child in element:
        if child.tag not in _REALS:
            for part in child.iter():
                name = part.tag.removeprefix(_SI).removesuffix("XMLList")
                words = (part.text or "").split(maxsplit=limits.POINTS)
                own.setdefault(name, []).extend(words)
    values = own.get("value", [""] if members else [])
    limits.require(len(values), limits.POINTS, "points", place)
    if not values:
        if element.tag == _SI + "real":
            raise InputError(Problem("an entry has no value.", place=place))
        return []

    def spread(what: str, *names: str) -> list[str]:
        entries = next((own[name] for name in names if own.get(name)), [""])
        if len(entries) not in (1, len(values)):
            cause = f"there are {len(values)} values but {len(entries)} {what}."
            raise InputError(Problem(cause, place=place))
        return entries * (len(values) // len(entries))

    reals = []
    for value, d_si, standard, expanded, k in zip(
        values,
        spread("units", "unit", "listUnit"),
        spread("uncertainties", "valueStandardMU", "standardUnc"),
        spread("uncertainties", "valueExpandedMU", "uncertainty"),
        spread("coverage factors", "coverageFactor"),
        strict=True,
    ):
        unit = _unit(d_si) or default.unit
        if standard or expanded:
            reals.append(_Real(value, unit, standard or expanded, "1" if standard else k, unit))
        else:
            reals.append(_Real(value, unit, default.u, default.k, default.unit_of_u or unit))
    if not members:
        return reals
    found: _Figures = []
    for member in members:
        found += _reals(member, reals[0], place)
        limits.require(len(found), limits.POINTS, "points", place)
    if len({bool(real.unit) for real in found}) > 1:
        raise InputError(Problem("an entry has no unit, and neither has its list.", place=place))
    return found


@lru_cache(maxsize=256)
def _unit(d_si: str) -> str:
    r"""
    >>> _unit(r"\kilo\gram\metre\tothe{-3}"), _unit(r"\micro\metre\per\metre")
    ('kg m^-3', 'µm m^-1')
    """
    factors: list[str] = []
    prefix, sign = "", 1
    for word, power in re.findall(r"\\(\w+)(?:\\tothe\{([^}]*)\})?", d_si[:200].lower()):
        if word == "per":
            sign = -1
        elif word in PREFIXES:
            prefix = word
        else:
            name = _UNITS.get(prefix + word, prefix + word)
            exponent = power or "1"
            if sign < 0:
                exponent = exponent[1:] if exponent.startswith("-") else f"-{exponent}"
            if name == "1" and factors:
                continue
            factors.append(name if exponent == "1" else f"{name}^{exponent}")
            prefix = ""
    if len(factors) > 1 and factors[0] == "1":
        del factors[0]
    return " ".join(factors) or d_si
