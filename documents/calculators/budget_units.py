"""Follows the units through a budget's formulas, and converts where two of them differ.

A formula may convert by hand, as `d / 1e6` and `radians(a)` do. So each part of it carries the
product of its plain numbers beside its unit. Where that product is the factor that the units ask
for, nothing is added. Where it is neither that nor close to 1, the formula stays as it is written,
with a warning.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.budget import Budget, Formula
from documents.errors import quoted
from documents.units import in_base_units, same_unit

# Numbers up to this size, such as 2 or 4π, belong to the model and convert no unit.
_ORDINARY = math.log(13)
_BY_HAND = {"radians": math.pi / 180, "degrees": 180 / math.pi}


@dataclass(frozen=True, kw_only=True)
class Measure:
    """The unit of a part of a formula, if its plain numbers are taken to have none."""

    size: float = 1.0  # in base units
    bases: Mapping[str, float] = field(default_factory=dict)
    numbers: float = 1.0  # their product, or NaN where a sum leaves it in doubt
    inputs: tuple[tuple[str, str], ...] = ()  # the name and unit of those that give it its unit
    unstated: tuple[str, ...] = ()  # factors without a unit, which may hide one
    constants: float = 1.0  # the product of the exact ones among those
    is_number: bool = False

    def times(self, other: "Measure") -> "Measure":
        powers = {
            base: self.bases.get(base, 0) + other.bases.get(base, 0)
            for base in {*self.bases, *other.bases}
        }
        return Measure(
            size=self.size * other.size,
            bases={base: power for base, power in powers.items() if abs(power) > 1e-9},
            numbers=self.numbers * other.numbers,
            inputs=tuple(dict.fromkeys(self.inputs + other.inputs)),
            unstated=tuple(dict.fromkeys(self.unstated + other.unstated)),
            constants=self.constants * other.constants,
            is_number=self.is_number and other.is_number,
        )

    def to_the(self, power: float) -> "Measure":
        size, numbers, constants = np.power([self.size, self.numbers, self.constants], power)
        bases = {base: round(own * power, 9) for base, own in self.bases.items() if power}
        return replace(
            self, size=float(size), bases=bases, numbers=float(numbers), constants=float(constants)
        )

    @property
    def described(self) -> str:
        names = [f"{name} ({unit})" if name else unit for name, unit in self.inputs[:4]]
        if len(names) > 1:
            return f"the term with {', '.join(names[:-1])} and {names[-1]}"
        return names[0] if names else "a pure number"


_PURE = Measure()
_RADIANS = Measure(inputs=(("", "radians"),))
_Part = tuple[Formula, Measure]


def with_units(budget: Budget, units: Mapping[str, str | None]) -> tuple[Budget, list[str]]:
    """The budget with the factors that its units ask for, and a sentence on each, or on a doubt.

    `units` has those of the inputs and of the outputs.
    """
    if not any(units.values()):
        return budget, []
    check = _Check({one.name: one.value for one in budget.inputs})
    for one in budget.inputs:
        constant = abs(one.value) if one.value and not one.u else 1.0
        check.measures[one.name] = _stated(one.name, units.get(one.name)) or Measure(
            unstated=(one.name,), constants=constant
        )
    formulas = {}
    with np.errstate(all="ignore"):
        for name in budget.order:
            formulas[name] = check.formula(name, budget.formulas[name], units.get(name))
    converted = replace(budget, formulas={name: formulas[name] for name in budget.formulas})
    return converted, list(check.said)


def _stated(name: str, unit: str | None) -> Measure | None:
    if not unit:
        return None
    if known := in_base_units(unit):
        return Measure(size=known[0], bases=known[1], inputs=((name, unit),))
    return Measure(bases={quoted(unit): 1}, inputs=((name, unit),))


def _distance(ratio: float) -> float:
    """From 1, on a logarithmic scale."""
    return abs(math.log(ratio)) if 0 < ratio < math.inf else math.inf


class _Check:
    def __init__(self, values: Mapping[str, float]) -> None:
        self.values = values
        self.measures: dict[str, Measure] = {}
        self.said: dict[str, None] = {}
        self.doubts = 0
        self.name = ""
        self.wanted: Measure | None = None

    def formula(self, name: str, formula: Formula, unit: str | None) -> Formula:
        self.name, self.wanted = name, _stated(name, unit)
        formula, measure = self._part(formula)
        if self.wanted:
            if measure.inputs:
                formula = self._fitted((formula, measure), self.wanted, f"to {unit}")
            measure = self.wanted
        elif not measure.bases and len(measure.inputs) > 1 and self._is_unconverted(measure):
            self._say(
                f"{measure.described} is a ratio of different units, which is not converted. "
                "Give the result a unit, which is 1 for a pure number"
            )
        self.measures[name] = measure
        return formula

    def _is_unconverted(self, measure: Measure) -> bool:
        in_one_unit = len({unit for _, unit in measure.inputs}) == 1
        return not in_one_unit and _distance(measure.size / measure.numbers) > _ORDINARY

    def _say(self, sentence: str) -> None:
        self.said[f"In the formula for {self.name}, {sentence}."] = None

    def _part(self, formula: Formula) -> _Part:
        head = formula.head
        if not formula.names:
            size = abs(float(formula.evaluate({})))
            return formula, Measure(numbers=size or 1.0, is_number=True)
        if not formula.parts:
            return formula, self.measures[str(head)]
        parts = [self._part(part) for part in formula.parts]
        first = parts[0][1]
        if head in ("+", "-", "atan2"):
            terms, measure = self._alike(*parts)
            return Formula(head, terms), _RADIANS if head == "atan2" else measure
        written = Formula(head, tuple(part for part, _ in parts))
        if head in ("*", "/"):
            return written, first.times(parts[1][1].to_the(1 if head == "*" else -1))
        if head in ("negative", "abs"):
            return written, first
        if head in _BY_HAND:
            return written, first.times(Measure(numbers=_BY_HAND[str(head)]))
        if head == "sqrt":
            return written, first.to_the(0.5)
        if head == "**" and parts[1][1].is_number:
            return written, first.to_the(float(parts[1][0].evaluate({})))
        return self._function(str(head), parts)

    def _function(self, head: str, parts: list[_Part]) -> _Part:
        is_open = head in ("log", "log10", "**")
        arguments = []
        for position, (formula, measure) in enumerate(parts):
            # The logarithm or free power of a quantity is that of its number, as in a fitted curve.
            if is_open and not position and (measure.bases or len(measure.inputs) < 2):
                arguments.append(formula)
            elif head in ("sin", "cos", "tan"):
                arguments.append(self._fitted((formula, measure), _RADIANS, "to radians"))
            else:
                arguments.append(self._fitted((formula, measure), _PURE, "to a pure number"))
        measure = _RADIANS if head in ("asin", "acos", "atan") else _PURE
        if is_open:
            measure = Measure(unstated=("the power" if head == "**" else "the logarithm",))
        return Formula(head, tuple(arguments)), measure

    def _alike(self, left: _Part, right: _Part) -> tuple[tuple[Formula, Formula], Measure]:
        """Both terms of a sum in the unit of one of them."""
        for (_, bare), other in ((left, right), (right, left)):
            if bare.inputs or not (bare.is_number or bare.unstated):
                continue
            # A term without a unit has that of the other. But in 1 + e, the 1 is a pure number.
            is_one = bare.is_number and bare.numbers == 1
            if not is_one or other[1].bases or self._is_angle(other[1]):
                return (left[0], right[0]), bare if other[1].is_number else other[1]
            fitted = self._fitted(other, _PURE, "to a pure number")
            return ((fitted, right[0]) if other is left else (left[0], fitted)), _PURE

        self._check_temperatures(left[1], right[1])
        kept, moved = sorted((left, right), key=lambda part: self._unfitness(part[1]))
        measure, doubts = kept[1], self.doubts
        if self._is_as_wanted(measure):  # so its factors without a unit hide none
            measure = replace(measure, unstated=())
        fitted = self._fitted(moved, measure, f"to the unit of {measure.described}")
        is_mixed = _distance(moved[1].numbers / measure.numbers) > math.log(500)
        if self.doubts > doubts or (is_mixed and _distance(moved[1].size / measure.size) < 1e-9):
            measure = replace(measure, numbers=math.nan)
        return ((left[0], fitted) if kept is left else (fitted, right[0])), measure

    def _is_angle(self, measure: Measure) -> bool:
        angles = ("°", "deg", "″", "′", "rad", "radians")
        return any(same_unit(unit, one) for _, unit in measure.inputs for one in angles)

    def _is_as_wanted(self, measure: Measure) -> bool:
        wanted = self.wanted
        return bool(
            wanted
            and wanted.bases == measure.bases
            and _distance(measure.size / wanted.size) < 1e-9
        )

    def _unfitness(self, measure: Measure) -> tuple[bool, float, bool, bool]:
        """The term that keeps its unit is the plainest, and at best in the unit of the result."""
        wanted = self.wanted or measure
        by_hand = _distance(measure.numbers)
        return (
            measure.bases != wanted.bases,
            by_hand if by_hand > 1 else 0,
            not self._is_as_wanted(measure),
            bool(measure.unstated),
        )

    def _check_temperatures(self, *terms: Measure) -> None:
        alone = [term.inputs[0] for term in terms if len(term.inputs) == 1]
        kelvin = [n for n, unit in alone if unit == "K" and self.values.get(n, 0) > 200]
        celsius = [
            n for n, unit in alone if same_unit(unit, "°C") and abs(self.values.get(n, 0)) > 5
        ]
        if kelvin and celsius:
            self._say(
                f"{kelvin[0]} is in K and {celsius[0]} in °C. Both are taken as differences, so "
                "273.15 is added only where the formula says so"
            )

    def _fitted(self, part: _Part, wanted: Measure, target: str) -> Formula:
        formula, measure = part
        unstated = measure.unstated + wanted.unstated
        if measure.is_number:
            return formula
        if measure.bases != wanted.bases:
            # A unit that is not known may well cancel against another in a product.
            is_label = any(base.startswith("“") for base in (*measure.bases, *wanted.bases))
            if not unstated and not (is_label and len(measure.inputs + wanted.inputs) > 2):
                self._say(
                    f"{measure.described} cannot be converted {target}. It is used as it is. "
                    "Check the units, and make an input of any number that has a unit"
                )
            return formula
        factor, numbers = measure.size / wanted.size, measure.numbers / wanted.numbers
        if _distance(factor) < 1e-9 or not 0 < factor < math.inf:
            return formula
        with_constants = numbers * measure.constants / wanted.constants
        converted, unconverted = _distance(with_constants / factor), _distance(numbers)
        if converted < 1e-3 or _distance(numbers / factor) < 1e-3:
            return formula
        if converted < _ORDINARY < unconverted:
            return formula
        is_plain = unconverted < 1e-9 or unconverted < _ORDINARY < _distance(numbers / factor)
        if is_plain and not unstated:
            self._say(f"{measure.described} is converted {target}, with the factor {factor:.9g}")
            return Formula("*", (formula, Formula(float(f"{factor:.15g}"))))
        self.doubts += 1
        doubt = f"{unstated[0]} has no unit" if unstated else "its numbers may do that already"
        self._say(
            f"{measure.described} needs the factor {factor:.9g} to be converted {target}. It is "
            f"used as it is, because {doubt}. Check the formula"
        )
        return formula
