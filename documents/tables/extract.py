"""One data set as a clean table, which the reader reads back to the last digit."""

import math
from collections.abc import Mapping
from decimal import Decimal

from documents.formatting.spreadsheet_text import csv_bytes
from documents.tables.data_sets import DataSet


def headed(name: str, unit: str | None) -> str:
    return f"{name} [{unit}]" if unit else name


def extract_csv(
    data: DataSet, unit: str | None, point_unit: str | None, units: Mapping[str, str] = {}
) -> bytes:
    """`units` has the measurands whose unit is not `unit`."""
    common, unit = unit, None if units else unit
    columns: dict[str, list[str | Decimal | float | None]] = {
        headed("point", point_unit): list(data.points),
        headed("value", unit): list(map(Decimal, data.digits) if data.digits else data.value),
        headed("standard uncertainty", unit): list(data.u),
        "dof": [dof or math.inf for dof in data.dof],
        "included": ["true" if flag else "false" for flag in data.included],
    }
    if units:
        columns["unit"] = [units.get(str(point), common) for point in data.points]
    if data.dates:
        columns["date"] = [day.isoformat() if day else None for day in data.dates]
    if data.cmc:
        columns["cmc"] = list(data.cmc)
    if data.points == (None,):
        del columns[headed("point", point_unit)]
    # Figures come first, so that a label such as "# 1" cannot pass for a comment.
    names = sorted(columns, key=lambda name: not name.startswith(("value", "standard")))
    return csv_bytes([names, *zip(*(columns[name] for name in names), strict=True)])
