"""Points, values and uncertainties from their columns, in the protocol's units."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from analysis.comparison import Point
from documents.moved import keep_old_names
from documents.tables.block_numbers import BlockNumbers, Numbers
from documents.tables.coverage import Factors
from documents.tables.points import read_points
from documents.tables.uncertainties import read_claims, read_degrees_of_freedom, read_uncertainties
from documents.tables.values import Values, exact_values, read_values, written_values


@dataclass(kw_only=True)
class Quantities(BlockNumbers):
    """Reads the columns of one block, and remembers how, so that its notes can be checked."""

    is_relative: bool = field(default=False, init=False)
    _factors: Factors = field(default=(), init=False)

    def points(self) -> list[Point]:
        return self._points

    def values(self) -> Numbers:
        return self._values.numbers

    def written_values(self) -> list[str | None]:
        return written_values(self, self._values)

    def exact_values(self) -> list[Decimal | None]:
        return exact_values(self, self._values)

    def uncertainties(self, points: Sequence[Point], values: Numbers) -> Numbers:
        found = read_uncertainties(self, points, values, self._values.in_file)
        self._factors, self.is_relative = found.factors, found.is_relative
        return found.numbers

    def factor_at(self, position: int) -> float | None:
        return self._factors[position] if self._factors else None

    def claims(self, values: Numbers) -> Numbers:
        return read_claims(self, values, self._values.in_file)

    def degrees_of_freedom(self) -> Numbers:
        return read_degrees_of_freedom(self)

    @cached_property
    def _points(self) -> list[Point]:
        return read_points(self)

    @cached_property
    def _values(self) -> Values:
        self.points()  # a value's unit can depend on its measurand
        return read_values(self)


keep_old_names(__name__)
