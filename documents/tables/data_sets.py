"""The figures read from a file, in the protocol's units."""

import datetime
import math
from dataclasses import dataclass
from typing import Any

from analysis.comparison import Point


@dataclass(frozen=True, kw_only=True)
class DataSet:
    """One participant's result. The tuples have an entry for each point."""

    participant: str
    points: tuple[Point, ...]
    value: tuple[float, ...]
    u: tuple[float, ...]
    dof: tuple[float | None, ...]
    included: tuple[bool, ...]
    date: datetime.date | None = None
    file: str = ""
    place: str = ""
    # The values as decimal text, where rounding them to floats would matter.
    digits: tuple[str, ...] | None = None

    def figures(self) -> dict[str, Any]:
        """The figures alone, as JSON."""
        figures = {name: list(getattr(self, name)) for name in _FIGURES}
        return {**figures, "digits": list(self.digits)} if self.digits else figures

    @classmethod
    def from_figures(
        cls, figures: dict[str, Any], *, participant: str, date: datetime.date | None = None
    ) -> "DataSet":
        columns = {name: tuple(figures[name]) for name in _FIGURES}
        # JSON does not tell 10 from 10.0.
        columns["points"] = tuple(float(p) if isinstance(p, int) else p for p in columns["points"])
        if "digits" in figures:
            columns["digits"] = tuple(figures["digits"])
        return cls(participant=participant, date=date, **columns)  # type: ignore[arg-type]


_FIGURES = ("points", "value", "u", "dof", "included")


def is_too_long(value: float | None, u: float | None) -> bool:
    """Whether rounding a value to a float can change E_N in its seventh decimal.

    >>> is_too_long(429228004229873.03, 0.02), is_too_long(1000.530185, 0.00002)
    (True, False)
    """
    return value is not None and u is not None and math.ulp(value) > 1e-7 * u


@dataclass(frozen=True, kw_only=True)
class Table:
    """All that one file holds, and what had to be assumed to read it."""

    file: str
    sha256: str
    data_sets: tuple[DataSet, ...]
    unit: str | None
    point_unit: str | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
