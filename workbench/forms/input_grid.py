"""A budget's input quantities as a grid of cells, a row for each."""

from itertools import zip_longest
from typing import Any

from django import forms

from analysis.budget.model import DIVISORS
from documents.calculators.budget_file import InputEntry
from documents.tables.budget_table import typed_number

COLUMNS = {
    "name": "Name",
    "value": "Value",
    "uncertainty": "Uncertainty",
    "kind": "Given as",
    "dof": "ν",
    "unit": "Unit",
    "description": "Description",
}
KINDS: dict[str, str] = {
    "": "Standard uncertainty",
    "expanded": "Expanded, k = 2",
    **{str(name): f"Half-width, {name}" for name in DIVISORS},
    "readings": "Readings, as the value",
    "from": "Another budget, as the value",
    "normal": "Standard, drawn as normal",
    "t": "Standard, drawn as t",
}
Row = dict[str, str]
_FEWEST_ROWS = 5


class GridWidget(forms.Widget):
    template_name = "workbench/input_grid.html"
    use_fieldset = True

    def format_value(self, value: Any) -> Any:
        rows = list(value or [])
        rows += [{}] * max(_FEWEST_ROWS - len(rows), 2)
        return [[(key, label, row.get(key, "")) for key, label in COLUMNS.items()] for row in rows]

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return {**super().get_context(name, value, attrs), "columns": COLUMNS, "kinds": KINDS}

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[Row]:
        columns = zip_longest(*(data.getlist(f"{name}_{key}") for key in COLUMNS), fillvalue="")
        rows = ([cell.strip() for cell in cells] for cells in columns)
        return [dict(zip(COLUMNS, cells, strict=True)) for cells in rows if any(cells)]


class GridField(forms.Field):
    """Cleans to the table [inputs] of a budget's file."""

    widget = GridWidget

    def to_python(self, value: Any) -> dict[str, dict[str, Any]]:
        inputs = {}
        for number, row in enumerate(value or [], 1):
            try:
                if not row["name"] or row["name"] in inputs:
                    raise ValueError("Give it a name of its own.")
                inputs[row["name"]] = _entry(row)
            except ValueError as error:
                raise forms.ValidationError(f"Row {number}: {error}") from None
        return inputs


def _entry(row: Row) -> dict[str, Any]:
    kind = row["kind"]
    entry: dict[str, Any] = {key: row[key] for key in ("unit", "description") if row[key]}
    if kind in ("readings", "from"):
        if row["uncertainty"] or row["dof"]:
            raise ValueError("Leave its uncertainty and ν blank: they follow from the value.")
        if kind == "readings":
            return {**entry, kind: list(map(typed_number, row["value"].replace(";", " ").split()))}
        source, _, output = row["value"].partition(" ")
        return {**entry, kind: source, **({"output": output.strip()} if output else {})}
    if not (row["value"] and row["uncertainty"]):
        raise ValueError("Give a value and an uncertainty, which is 0 for an exact number.")
    entry["value"], uncertainty = typed_number(row["value"]), typed_number(row["uncertainty"])
    if kind == "expanded":
        entry |= {"U": uncertainty, "k": 2}
    elif kind in DIVISORS:
        entry |= {"half_width": uncertainty, "distribution": kind}
    elif kind:
        entry |= {"u": uncertainty, "distribution": kind}
    else:
        entry["u"] = uncertainty
    if row["dof"] not in ("", "∞"):
        entry["dof"] = typed_number(row["dof"])
    return entry


def as_row(name: str, entry: InputEntry) -> Row:
    def text(number: float | None) -> str:
        return "" if number is None else repr(number).removesuffix(".0").replace("inf", "∞")

    row = {"name": name, "unit": entry.unit or "", "description": entry.description or ""}
    if entry.source:
        return {**row, "kind": "from", "value": f"{entry.source} {entry.output or ''}".strip()}
    if entry.readings:
        return {**row, "kind": "readings", "value": " ".join(map(text, entry.readings))}
    kind: str = entry.distribution or ""
    size = entry.as_input(name).u
    if entry.distribution in DIVISORS:
        size = entry.half_width or size * DIVISORS[entry.distribution]
    elif entry.U and entry.k == 2 and not kind:
        kind, size = "expanded", entry.U
    return {
        **row,
        "kind": kind,
        "value": text(entry.value),
        "uncertainty": text(size),
        "dof": text(entry.dof),
    }
