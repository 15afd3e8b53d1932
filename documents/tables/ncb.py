"""Configuration files of the NIST Consensus Builder: lines of key=list."""

import re

from documents import limits
from documents.errors import InputError, Problem
from documents.tables.sheet import Cell, Row, Sheet

_ENTRY = re.compile(r"^[ \t]*(lablabels|mean|se|df|units)[ \t]*=(.*)$", re.M)


def is_ncb(text: str) -> bool:
    return (
        text.lstrip().startswith("NICOB")
        or {"mean", "se"} <= dict(_ENTRY.findall(text[:100_000])).keys()
    )


def ncb_sheet(text: str) -> Sheet:
    entries: dict[str, str] = {}
    places: dict[str, str] = {}
    for entry in _ENTRY.finditer(text):
        place = "line " + str(text.count("\n", 0, entry.start()) + 1)
        if entry[1] in entries:
            raise InputError(Problem(f"“{entry[1]}” is given twice.", place=place))
        limits.require(entry[2].count(",") + 1, limits.PARTICIPANTS, "participants", place)
        entries[entry[1]], places[entry[1]] = entry[2].strip(), place
    lists = {
        key: [item.strip() for item in value.split(",")] for key, value in entries.items() if value
    }
    for key in ("mean", "se"):
        if key not in lists:
            raise InputError(Problem(f"a Consensus Builder file needs a line “{key}=…”."))
    count = len(lists["mean"])
    for key in ("lablabels", "se", "df"):
        if len(lists.get(key, lists["mean"])) != count:
            cause = f"“{key}” has {len(lists[key])} entries, but “mean” has {count}."
            raise InputError(Problem(cause, place=places[key]))

    unit = f" [{entries['units']}]" if entries.get("units") else ""
    header: list[Cell] = ["participant", f"value{unit}", "standard uncertainty", "dof", "included"]
    labels = lists.get("lablabels", [str(number + 1) for number in range(count)])
    columns = zip(labels, lists["mean"], lists["se"], lists.get("df", [""] * count), strict=True)
    rows: list[Row] = [(0, header)]
    for number, (label, value, u, dof) in enumerate(columns, 1):
        rows.append((number, [label.removeprefix("-"), value, u, dof, not label.startswith("-")]))
    return Sheet(
        rows=lambda: iter(rows),
        name=f"the lists from {places['mean']}",
        kind="record",
        assumptions=["This is a NIST Consensus Builder file. Its model's settings are not used."],
    )
