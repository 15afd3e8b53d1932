"""A budget's input quantities as a grid of cells, a row for each."""

import math
import re
from itertools import zip_longest
from typing import Any

from django import forms

from analysis.budget.formula import FUNCTIONS
from analysis.budget.model import DIVISORS
from documents.calculators.budget_file import InputEntry
from documents.tables.budget_table import typed_number
from documents.tables.numbers import numeral
from documents.units import conversion, is_plain_ratio, is_ratio, same_unit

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
    **{f"standard {name}": f"Standard, drawn as {name}" for name in DIVISORS},
    "?": "Please choose",
}
Row = dict[str, str]
_FEWEST_ROWS = 5
_DIVIDED = re.compile(r"(.+?) ?/ ?(√|sqrt)? ?\(?([\d.,]+)\)?")


class GridWidget(forms.Widget):
    template_name = "workbench/input_grid.html"
    use_fieldset = True

    def format_value(self, value: Any) -> Any:
        rows = list(value or [])
        rows += [{}] * max(_FEWEST_ROWS - len(rows), 2)
        return [[(key, label, row.get(key, "")) for key, label in COLUMNS.items()] for row in rows]

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        own = {"columns": COLUMNS, "kinds": KINDS, "reserved": " ".join((*FUNCTIONS, "pi"))}
        return super().get_context(name, value, attrs) | own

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
    if kind == "?":
        raise ValueError("Choose under “Given as” what kind of uncertainty it has.")
    if kind in ("readings", "from"):
        if row["uncertainty"] or row["dof"]:
            raise ValueError("Leave its uncertainty and ν blank: they follow from the value.")
        if kind == "readings":
            return {**entry, kind: list(map(typed_number, row["value"].replace(";", " ").split()))}
        source, _, output = row["value"].partition(" ")
        return {**entry, kind: source, **({"output": output.strip()} if output else {})}
    if not (row["value"] and row["uncertainty"]):
        raise ValueError("Give a value and an uncertainty, which is 0 for an exact number.")
    entry["value"] = typed_number(row["value"])
    uncertainty, is_relative = _uncertainty(row["uncertainty"].removeprefix("±"), row["unit"])
    if kind in ("expanded", *DIVISORS) and _DIVIDED.fullmatch(row["uncertainty"][:100]):
        raise ValueError("With a divisor it is a standard uncertainty. Choose that kind.")
    if kind and kind != "expanded":
        entry["distribution"] = kind.removeprefix("standard ")
    if is_relative:
        divisors: dict[Any, float] = {"expanded": 2, **DIVISORS}
        entry["u_rel"] = uncertainty / divisors.get(kind, 1)
    elif kind == "expanded":
        entry |= {"U": uncertainty, "k": 2}
    else:
        entry["half_width" if kind in DIVISORS else "u"] = uncertainty
    if row["dof"].lower() not in ("", "∞", "inf", "infinite"):
        entry["dof"] = typed_number(row["dof"])
    return entry


def _uncertainty(text: str, unit: str) -> tuple[float, bool]:
    """The number in `unit` or as a fraction of the value, and whether it is such a fraction."""
    divisor = 1.0
    if len(text) < 100 and (divided := _DIVIDED.fullmatch(text)):
        text, divisor = divided[1], typed_number(divided[3])
        divisor = math.sqrt(divisor) if divided[2] else divisor
        if not divisor:
            raise ValueError("The divisor must be above zero.")
    found = numeral(text.strip())
    own = found.unit if found else ""
    number = typed_number(text.strip().removesuffix(own)) / divisor
    if not own or same_unit(own, unit):
        return number, False
    if own == "relative":
        return number, True
    is_relative = is_plain_ratio(own) and not (unit and is_ratio(unit))
    if is_plain_ratio(own) and not is_relative:
        raise ValueError(f"An uncertainty in {own} of a value in {unit} may be relative or not.")
    if not (is_relative or unit):
        raise ValueError(f"The uncertainty is in {own}, so the value needs a unit too.")
    return conversion(own, "1" if is_relative else unit).of_difference(number), is_relative


def as_row(name: str, entry: InputEntry) -> Row:
    def text(number: float | None) -> str:
        return "" if number is None else repr(number).removesuffix(".0").replace("inf", "∞")

    row = {"name": name, "unit": entry.unit or "", "description": entry.description or ""}
    if entry.source:
        return {**row, "kind": "from", "value": f"{entry.source} {entry.output or ''}".strip()}
    if entry.readings:
        return {**row, "kind": "readings", "value": " ".join(map(text, entry.readings))}
    kind: str = entry.distribution or ""
    size, suffix = entry.as_input(name).u, ""
    if entry.u_rel:
        size, suffix = entry.u_rel, " relative"
        kind = f"standard {kind}" if kind in DIVISORS else kind
    elif entry.distribution in DIVISORS:
        size = entry.half_width or size * DIVISORS[entry.distribution]
    elif entry.U and entry.k == 2 and not kind:
        kind, size = "expanded", entry.U
    return {
        **row,
        "kind": kind,
        "value": text(entry.value),
        "uncertainty": text(size) + suffix,
        "dof": text(entry.dof),
    }
