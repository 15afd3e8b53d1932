"""Data sets as they were submitted, in the units and words of their series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from documents.figures.data_sets import data_figure
from documents.figures.model import Figure
from documents.formatting.listing import Item, Listing, given
from documents.formatting.rounding import NOTHING, per_unit
from documents.protocol import Protocol
from documents.sections.data_listings import changed_figures, data_listing
from documents.tables.data_sets import DataSet


@dataclass(frozen=True)
class Display:
    protocol: Protocol

    @property
    def _has_several_units(self) -> bool:
        tables = (self.protocol.measurands or {}).values()
        return any(own.unit not in (None, self.protocol.unit) for own in tables)

    @property
    def _units(self) -> tuple[str | None, str | None]:
        return None if self._has_several_units else self.protocol.unit, self.protocol.point_unit

    def _labelled(self, data: DataSet) -> DataSet:
        """Where the measurands' units differ, each stands beside its name."""
        if not self._has_several_units:
            return data
        names = map(str, data.points)
        return replace(data, points=tuple(per_unit(n, self.protocol.unit_of(n)) for n in names))

    def _worded(self, listing: Listing) -> Listing:
        if not self.protocol.is_separate:
            return listing
        header = ["Measurand" if text.startswith("Point") else text for text in listing.header]
        return replace(listing, header=header)

    def listing(self, data_sets: Sequence[DataSet], *, title: str) -> Listing:
        """With any claimed capabilities, so it is for the laboratory itself and the pilot."""
        listing = data_listing(list(map(self._labelled, data_sets)), *self._units, title=title)
        cells = [(data, index) for data in data_sets for index in range(len(data.points))]
        further: dict[str, list[Item]] = {}
        if self.protocol.is_separate and any(data.dates for data in data_sets):
            further["Measured"] = [str(data.single_value(j).date or NOTHING) for data, j in cells]
        if any(data.cmc for data in data_sets):
            further[per_unit("CMC", self._units[0])] = [
                given(data.cmc[j] if data.cmc else None) for data, j in cells
            ]
        rows = [
            [*row, *(column[n] for column in further.values())]
            for n, row in enumerate(listing.rows)
        ]
        return self._worded(replace(listing, header=[*listing.header, *further], rows=rows))

    def changes(self, before: DataSet | None, after: DataSet | None, *, title: str) -> Listing:
        old, new = (self._labelled(data) if data else None for data in (before, after))
        return self._worded(changed_figures(old, new, *self._units, title=title))

    def figure(self, data_sets: Sequence[DataSet], *, title: str) -> Figure:
        figure = data_figure(list(map(self._labelled, data_sets)), *self._units, title=title)
        return replace(figure, x_label="") if self.protocol.is_separate else figure
