"""Tables of data sets as they were submitted."""

import math
from collections.abc import Sequence

from documents.formatting.listing import Item, Listing, given
from documents.formatting.rounding import NOTHING, per_unit
from documents.protocol.conditions import CONDITIONS
from documents.results.dossier import Record
from documents.sections.result_listings import point_item
from documents.tables.data_sets import DataSet


def data_listing(
    data_sets: Sequence[DataSet], unit: str | None, point_unit: str | None, *, title: str
) -> Listing:
    """Unrounded: its reader is checking it against the file."""
    has_names = len(data_sets) > 1
    has_points = any(data.points != (None,) for data in data_sets)
    rows: list[list[Item]] = []
    for data in data_sets:
        for point, value, u in zip(data.points, data.value, data.u, strict=True):
            row: list[Item] = [f"{data.participant} {data.date or ''}".strip()] if has_names else []
            if has_points:
                row.append(point_item(point))
            rows.append([*row, given(value), given(u)])
    header = ["Participant"] if has_names else []
    if has_points:
        header.append(per_unit("Point", point_unit))
    header += [per_unit("Value", unit), per_unit("u", unit)]
    return Listing(key="data", title=title, header=header, rows=rows)


def changed_figures(
    before: DataSet | None,
    after: DataSet | None,
    unit: str | None,
    point_unit: str | None,
    *,
    title: str,
) -> Listing:
    """The original figures beside the new ones, at the points where they differ."""
    old, new = (
        dict(zip(d.points, zip(d.value, d.u, strict=True), strict=True)) if d else {}
        for d in (before, after)
    )
    points = [point for point in {**old, **new} if old.get(point) != new.get(point)]
    has_points = points != [None]
    header = [per_unit("Point", point_unit)] if has_points else []
    rows: list[list[Item]] = [[point_item(point)] if has_points else [] for point in points]
    for name, side in (("Original", old), ("New", new)):
        if side:
            header += [per_unit(f"{name} value", unit), per_unit(f"{name} u", unit)]
            for row, point in zip(rows, points, strict=True):
                value, u = side.get(point, (None, None))
                row += [given(value), given(u)]
    return Listing(key="change", title=title, header=header, rows=rows)


def condition_item(value: object) -> Item:
    if isinstance(value, int | float):
        return given(value)
    return NOTHING if value is None else str(value)


def conditions_listings(
    records: Sequence[Record], title: str, most_columns: int = 8
) -> list[Listing]:
    """Only what somebody has stated, in tables narrow enough for a page."""
    stated: dict[str, list[Item]] = {}
    if any(record.measured_on for record in records):
        stated["Date"] = [condition_item(record.measured_on) for record in records]
    for key, condition in CONDITIONS.items():
        if condition.kind != "prose" and any(key in record.conditions for record in records):
            stated[condition.label] = [
                condition_item(record.conditions.get(key)) for record in records
            ]
    labels = list(stated)
    columns = math.ceil(len(labels) / math.ceil(len(labels) / most_columns)) if labels else 1
    return [
        Listing(
            key=f"conditions-{first}",
            title=f"{title}, continued" if first else title,
            header=["Participant", *part],
            rows=[
                [record.name, *(stated[label][row] for label in part)]
                for row, record in enumerate(records)
            ],
        )
        for first in range(0, len(labels), columns)
        if (part := labels[first : first + columns])
    ]


def changed_conditions(old: Record, new: Record) -> list[Listing]:
    keys = {key for key in CONDITIONS if old.conditions.get(key) != new.conditions.get(key)}
    records = [
        Record(
            name=f"{record.name}, {which}",
            participant=record.participant,
            figures={},
            measured_on=record.measured_on if old.measured_on != new.measured_on else None,
            conditions={key: record.conditions[key] for key in keys & set(record.conditions)},
        )
        for which, record in (("original", old), ("new", new))
    ]
    return conditions_listings(records, "Conditions that changed")
