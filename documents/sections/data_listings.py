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
    named, pointed = len(data_sets) > 1, any(data.points != (None,) for data in data_sets)
    rows: list[list[Item]] = []
    for data in data_sets:
        start: list[Item] = [f"{data.participant} {data.date or ''}".strip()] if named else []
        for point, value, u in zip(data.points, data.value, data.u, strict=True):
            rows.append([*start, *[point_item(point)] * pointed, given(value), given(u)])
    header = ["Participant"] * named + [per_unit("Point", point_unit)] * pointed
    return Listing(
        key="data",
        title=title,
        header=[*header, per_unit("Value", unit), per_unit("u", unit)],
        rows=rows,
    )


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
    pointed = points != [None]
    sides = [(name, side) for name, side in (("Original", old), ("New", new)) if side]
    return Listing(
        key="change",
        title=title,
        header=[per_unit("Point", point_unit)] * pointed
        + [per_unit(f"{name} {what}", unit) for name, _ in sides for what in ("value", "u")],
        rows=[
            [
                *[point_item(point)] * pointed,
                *(given(figure) for _, side in sides for figure in side.get(point, (None, None))),
            ]
            for point in points
        ],
    )


def condition_item(value: object) -> Item:
    return (
        given(value) if isinstance(value, int | float) else NOTHING if value is None else str(value)
    )


def conditions_listings(
    records: Sequence[Record], title: str, most_columns: int = 8
) -> list[Listing]:
    """Only what somebody has stated, in tables narrow enough for a page."""
    stated: dict[str, list[Item]] = {}
    if any(record.measured_on for record in records):
        stated["Date"] = [condition_item(record.measured_on) for record in records]
    for key, condition in CONDITIONS.items():
        if any(key in record.conditions for record in records):
            stated[condition.label] = [
                condition_item(record.conditions.get(key)) for record in records
            ]
    labels = list(stated)
    columns = math.ceil(len(labels) / math.ceil(len(labels) / most_columns)) if labels else 1
    return [
        Listing(
            key=f"conditions-{first}",
            title=title + ", continued" * bool(first),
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
