"""The figures read from a file, in the protocol's units."""

import datetime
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

    def figures(self) -> dict[str, Any]:
        """The figures alone, as JSON."""
        return {name: list(getattr(self, name)) for name in _FIGURES}

    @classmethod
    def from_figures(
        cls, figures: dict[str, Any], *, participant: str, date: datetime.date | None = None
    ) -> "DataSet":
        columns = {name: tuple(figures[name]) for name in _FIGURES}
        # JSON does not tell 10 from 10.0.
        columns["points"] = tuple(float(p) if isinstance(p, int) else p for p in columns["points"])
        return cls(participant=participant, date=date, **columns)  # type: ignore[arg-type]


_FIGURES = ("points", "value", "u", "dof", "included")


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
