"""Digital Calibration Certificates (ptb.de/dcc), whose figures are in the D-SI format."""

import re
from collections import Counter
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from documents import limits
from documents.errors import InputError, Problem
from documents.tables.options import ReadOptions
from documents.tables.packages import refuse_entities
from documents.tables.sheet import Cell, Row, Sheet
from documents.units import same_unit

_DCC, _SI = "{https://ptb.de/dcc}", "{https://ptb.de/si}"
_ELEMENTS = 500_000
_PREFIXES = "femto pico nano micro milli centi deci deca hecto kilo mega giga tera".split()  # noqa: SIM905
_UNITS = {
    "one": "1", "kelvin": "K", "degreecelsius": "°C", "percent": "%", "degree": "°", "metre": "m",
    "arcminute": "arcmin", "arcsecond": "arcsec", "radian": "rad", "millimetre": "mm",
    "micrometre": "µm", "nanometre": "nm", "kilogram": "kg", "gram": "g",
}  # fmt: skip


@dataclass(frozen=True)
class _Figures:
    """One D-SI real, or list of reals, as text. A list of one entry holds for all."""

    value: list[str]
    unit: list[str]
    u: list[str]
    k: list[str]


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

    sheets: list[Sheet] = []
    for result in root.iterfind(f".//{_DCC}results/{_DCC}result"):
        title = _name(result) or "result"
        for data_element in result.iterfind(f"{_DCC}data"):
            for group in _groups(data_element):
                sheets += _sheets(group, title, options)
                limits.require(len(sheets), limits.SHEETS, "results")
    if not sheets:
        raise InputError(Problem("the certificate has no result with an uncertainty in D-SI."))
    names = Counter(sheet.name for sheet in sheets)
    for number, sheet in enumerate(sheets, 1):
        if names[sheet.name] > 1:
            sheet.name += f" ({number})"
    return sheets


def _groups(element: Element) -> list[list[Element]]:
    """The quantities that stand side by side. Influence conditions lie deeper and are left."""
    groups, waiting = [], [element]
    while waiting:
        current = waiting.pop(0)
        groups.append(current.findall(f"{_DCC}quantity"))
        waiting += current.findall(f"{_DCC}list")
    return groups


def _sheets(quantities: list[Element], title: str, options: ReadOptions) -> list[Sheet]:
    def of_type(*kinds: str) -> list[Element]:
        return [q for kind in kinds for q in quantities if kind in q.get("refType", "").split()]

    references = of_type("basic_nominalValue", "basic_referenceValue")
    errors = [q for q in of_type("basic_measurementError") if any(f.u for f in _figures(q))]
    points = _figures(references[0]) if references else []
    points.sort(key=lambda f: not same_unit(_unit(f.unit[0]), options.point_unit or ""))
    sheets = []
    for quantity in errors or [q for q in quantities if q not in references]:
        if figures := next((f for f in _figures(quantity) if f.u), None):
            name = f"{title}: {_name(quantity)}" if _name(quantity) else title
            sheets.append(
                _sheet(name, figures, points[0] if points else None, bool(errors), options)
            )
    return sheets


def _sheet(
    name: str, result: _Figures, points: _Figures | None, is_error: bool, options: ReadOptions
) -> Sheet:
    count = len(result.value)
    limits.require(count, limits.POINTS, "points", name)

    def spread(entries: list[str], what: str) -> list[str]:
        if len(entries) not in (1, count):
            raise InputError(
                Problem(f"there are {count} values but {len(entries)} {what}.", place=name)
            )
        return entries * (count // len(entries))

    notes = [f"This is a Digital Calibration Certificate. The result read is “{name}”."]
    columns = {
        "deviation" if is_error else "value": result.value,
        "U": spread(result.u, "uncertainties"),
        "k": spread(result.k or [""], "coverage factors"),
        "unit": [_unit(unit) for unit in spread(result.unit, "units")],
    }
    if points and (count > 1 or options.grid):
        if len(points.value) != count or len(set(points.unit)) > 1:
            raise InputError(
                Problem("the points do not match the values one to one in one unit.", place=name)
            )
        unit, labels = _unit(points.unit[0]), points.value
        if len(set(labels)) < count:
            notes.append("A point recurs, so the points are read as labels, numbered in order.")
            labels = [
                f"no. {n}: {point}" if unit == "1" else f"no. {n}: {point} {unit}"
                for n, point in enumerate(points.value, 1)
            ]
        columns[f"point [{unit}]"] = labels
    elif count > 1:
        notes.append("The certificate names no points, so the values are numbered from 1.")
        columns["point"] = [str(number + 1) for number in range(count)]
    header: list[Cell] = list(columns)
    rows: list[Row] = [(0, header)]
    rows += [(n, list(cells)) for n, cells in enumerate(zip(*columns.values(), strict=True), 1)]
    return Sheet(rows=lambda: iter(rows), name=name, kind="record", assumptions=notes)


def _name(element: Element) -> str:
    texts = element.findall(f"{_DCC}name/{_DCC}content")
    english = [text for text in texts if text.get("lang") == "en"]
    return " ".join(((english or texts)[0].text or "").split())[:80] if texts else ""


def _figures(quantity: Element) -> list[_Figures]:
    """The quantity in each of its units: a hybrid has several, the SI unit first."""
    found = []
    for element in [*quantity, *quantity.iterfind(f"{_SI}hybrid/*")]:
        if element.tag in (f"{_SI}real", f"{_SI}realListXMLList", f"{_SI}list", f"{_SI}realList"):
            standard = _entries(element, "valueStandardMU")
            figures = _Figures(
                value=_entries(element, "value"),
                unit=_entries(element, "unit") or _entries(element, "listUnit"),
                u=standard
                or _entries(element, "valueExpandedMU")
                or _entries(element, "uncertainty"),
                k=["1"] if standard else _entries(element, "coverageFactor"),
            )
            if figures.value and figures.unit:
                found.append(figures)
    return found


def _entries(element: Element, name: str) -> list[str]:
    tags = (f"{_SI}{name}", f"{_SI}{name}XMLList")
    return [word for e in element.iter() if e.tag in tags for word in (e.text or "").split()]


def _unit(d_si: str) -> str:
    r"""
    >>> _unit(r"\kilo\gram\metre\tothe{-3}"), _unit(r"\micro\metre\per\metre")
    ('kg m^-3', 'µm m^-1')
    """
    factors: list[str] = []
    prefix, sign = "", 1
    for word, power in re.findall(r"\\(\w+)(?:\\tothe\{([^}]*)\})?", d_si[:200]):
        if word == "per":
            sign = -1
        elif word in _PREFIXES:
            prefix = word
        else:
            name = _UNITS.get(prefix + word, prefix + word)
            exponent = power or "1"
            if sign < 0:
                exponent = exponent[1:] if exponent.startswith("-") else f"-{exponent}"
            factors.append(name if exponent == "1" else f"{name}^{exponent}")
            prefix = ""
    return " ".join(factors) or d_si
