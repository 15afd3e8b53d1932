"""Units as metrologists write them, converted with Pint."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from documents.errors import quoted

_ALIASES = {
    **dict.fromkeys(['"', "''", "″", "′′", "”", "“", "’’", "´´", "asec"], "arcsec"),
    **dict.fromkeys(["'", "′", "’"], "arcmin"),
    **dict.fromkeys(["°", "º"], "degree"),
    **dict.fromkeys(["°C", "ºC", "℃", "deg C"], "degC"),
    "%": "percent",
    "‰": "permille",
    "gon": "grade",
    "1": "dimensionless",
}
_SYMBOLS = {"arcsec": "″", "arcmin": "′", "degree": "°", "deg": "°", "degC": "°C"}
_ARC = re.compile(r"arc[ -]?(sec|min)(?:ond|ute)?s?\.?|(sec|min)(?:ond|ute)?s? of arc", re.I)
_POWERS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")
_SCALE = re.compile(
    r"[x×]?\s*(?:1e|10\^|10\*\*|10(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]))([-+−⁻]?[\d⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2})", re.I
)
# Pint evaluates arithmetic, so it is given only names with small whole exponents.
_PRODUCT = re.compile(
    r"(?:1/)?(?:[(]?[^\W\d]++(?:(?:\^|\*\*)-?\d)?[⁻]?[¹²³⁴]?[)]?(?:\^-?\d)?\s*+[/*·⋅]?\s*+)++"
)


class UnitError(ValueError):
    """The message is for the user."""


@dataclass(frozen=True)
class Conversion:
    """target = factor · source + shift. Decimal keeps 0.1 µm exactly 100 nm."""

    factor: Decimal = Decimal(1)
    shift: Decimal = Decimal(0)

    def of_difference(self, number: float) -> float:
        return number if self.factor == 1 else float(Decimal(repr(number)) * self.factor)

    def of_level(self, number: float) -> float:
        if not self.shift:
            return self.of_difference(number)
        return float(Decimal(repr(number)) * self.factor + self.shift)


def symbol(unit: str | None) -> str:
    """The unit as it is printed after a figure or in a heading."""
    return _SYMBOLS.get(_spelled(unit), unit) if unit and unit != "1" else ""


def is_unit(text: str) -> bool:
    return _spelled(text) in _ALIASES.values() or _parse(text) is not None


def same_unit(one: str, other: str) -> bool:
    return _spelled(one) == _spelled(other)


def is_ratio(text: str) -> bool:
    """Whether the unit is a pure ratio such as %, ppm or nmol/mol. An angle is not."""
    parsed = _parse(text)
    return parsed is not None and not _root(parsed[1])


@lru_cache(maxsize=256)
def conversion(source: str, target: str) -> Conversion:
    """How to turn a figure in `source` into one in `target`.

    >>> conversion("µm", "nm").of_level(0.1), conversion("′", "arcsec").of_level(0.5)
    (100.0, 30.0)
    """
    if same_unit(source, target):
        return Conversion()
    parsed, wanted = _parse(source), _parse(target)
    if parsed is None or wanted is None:
        unknown = source if parsed is None else target
        raise UnitError(
            f"{quoted(source)} cannot be converted to {quoted(target)}, because "
            f"{quoted(unknown)} is not a known unit"
        )
    (scale, unit), (wanted_scale, wanted_unit) = parsed, wanted
    kinds = _ratio_of(unit), _ratio_of(wanted_unit)
    try:
        if _root(unit) != _root(wanted_unit) or (all(kinds) and kinds[0] != kinds[1]):
            raise TypeError
        quantity = _registry().Quantity
        zero = quantity(0.0, unit).to(wanted_unit).magnitude
        factor = quantity(1.0, unit).to(wanted_unit).magnitude - zero
        if (
            not math.isfinite(zero)
            or not factor
            or (zero and "[temperature]" not in unit.dimensionality)
        ):
            raise TypeError
    except (TypeError, ArithmeticError, ValueError, RuntimeWarning):
        raise UnitError(f"the unit {quoted(source)} does not fit {quoted(target)}") from None
    # Pint works in binary: 15 digits restore the exact decimal factors.
    exact = Decimal(f"{factor:.{12 if zero else 15}g}")
    return Conversion(exact * scale / wanted_scale, Decimal(f"{zero:.12g}") / wanted_scale)


def _spelled(text: str) -> str:
    text = " ".join(text.replace("μ", "µ").split())
    if arc := _ARC.fullmatch(text):
        return "arc" + (arc[1] or arc[2]).lower()
    return _ALIASES.get(text, text)


@cache
def _registry() -> Any:
    import pint  # slow to load, and most files need no conversion

    registry: Any = pint.UnitRegistry(on_redefinition="ignore")
    registry.define("ppb = 1e-9")
    return registry


@lru_cache(maxsize=1024)
def _parse(text: str) -> tuple[Decimal, Any] | None:
    """A power of ten and a Pint unit."""
    scale, name = Decimal(1), _spelled(text)
    if power := _SCALE.match(name):
        scale = scale.scaleb(int(power[1].translate(_POWERS)))
        name = _spelled(name[power.end() :].strip(" *·×") or "1")
    if len(name) > 60 or not _PRODUCT.fullmatch(name):
        return None
    try:
        unit = _registry().parse_units(name.replace("⋅", "*"))
        _root(unit)
    except Exception:  # Pint's parser raises errors of many kinds, some of them built in
        return None
    return scale, unit


def _root(unit: Any) -> dict[str, float]:
    """The base units. Unlike the dimension, they tell an angle from a pure number."""
    root = _registry().get_root_units(unit)[1]
    return dict(_registry().Quantity(1, root).unit_items())


def _ratio_of(unit: Any) -> frozenset[str]:
    """What a ratio is a ratio of, so that ng/g is not taken for nmol/mol."""
    if _root(unit):
        return frozenset()
    names = dict(_registry().Quantity(1, unit).unit_items())
    return frozenset(base for name in names for base in _root(_registry().Unit(name)))
