"""Tables with one row for each participant and point."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from functools import lru_cache

from documents.errors import InputError, Problem, quoted
from documents.protocol.measurands import name_key
from documents.tables.blocks import Block, Column
from documents.tables.compound_cells import compound
from documents.tables.flags import are_flags
from documents.tables.header import Header
from documents.tables.headings import is_derived, owned_heading, weak_role
from documents.tables.measurands import HEADINGS
from documents.tables.numbers import numeral
from documents.tables.options import ReadOptions, Role
from documents.tables.sheet import Cell, filled_down, text_of
from documents.units import is_usual_unit

NAMES: dict[Role, str] = {
    "u": "uncertainty",
    "k": "coverage factor",
    "dof": "degrees of freedom",
    "u_unit": "unit of the uncertainty",
    "point_unit": "unit of the point",
}
_Found = dict[Role, list[Column]]


def long_block(
    header: Header,
    columns: list[Column],
    assigned: dict[Role, Column],
    parts: tuple[Column, ...],
    options: ReadOptions,
    place: str,
) -> Block:
    """`columns` are those that the user has neither assigned nor dismissed."""
    table = _Table(header, columns, options)
    found = table.found
    found.update({role: [column] for role, column in assigned.items()})
    table.settle_value()
    table.settle_uncertainty()
    table.settle_units()
    table.settle_flags()
    parts = parts or table.settle_names()

    problems = []
    for role, rivals in found.items():
        if len(rivals) > 1:
            names = " and ".join(rival.named for rival in rivals[:4])
            problems.append(f"the columns {names} could each hold the {NAMES.get(role, role)}.")
    if found["included"] and found["excluded"]:
        problems.append("there are columns for both “included” and “excluded”.")
    if not found["value"]:
        seen = ", ".join(quoted(text, 30) for text in header.texts[:12] if text)
        cause = (
            "no column of values was recognised. A table needs a header such as “participant, "
            "point, value, u”"
        )
        problems.append(f"{cause}, and this one has {seen}." if seen else f"{cause}.")
    if problems:
        raise InputError(*(Problem(cause, place=place, question="columns") for cause in problems))
    return Block({role: one[0] for role, one in found.items() if one}, point_parts=parts)


def label_of(cells: list[Cell], parts: tuple[Column, ...]) -> str:
    """The name of a measurand from several cells, as in "steel 100 mm"."""
    words = []
    for cell, column in zip(cells, parts, strict=True):
        found = numeral(cell)
        unit = column.heading.unit if found and not found.unit else None
        words += [text_of(cell), unit or ""]
    return " ".join(word for word in words if word)


class _Table:
    """The rivals for each role. Only what has one sensible outcome is settled."""

    def __init__(self, header: Header, columns: list[Column], options: ReadOptions) -> None:
        self.columns, self.options = columns, options
        self.by_index = {column.index: column for column in columns}
        self.rows = [
            cells
            for _, cells in header.below
            if len(cells) > 1 and any(map(_is_figure, cells[:40]))
        ]
        self.found: _Found = defaultdict(list)
        for column in columns:
            if column.heading.role and column.heading.role not in options.columns:
                self.found[column.heading.role].append(column)

    def cells(self, column: Column) -> list[Cell]:
        return [row[column.index] if column.index < len(row) else "" for row in self.rows]

    def free(self) -> list[Column]:
        taken = {column.index for rivals in self.found.values() for column in rivals}
        return [c for c in self.columns if c.index not in taken and not c.heading.role]

    def is_open(self, role: Role) -> bool:
        return not self.found[role] and role not in self.options.columns

    def settle_value(self) -> None:
        found = self.found
        xs = [column for column in found["value"] if column.heading.name.casefold() == "x"]
        has_own_u = any(
            c.heading.of == "x" and self.by_index.get(c.index - 1) in xs for c in found["u"]
        )
        if xs and len(found["value"]) == 2 and self.is_open("point") and not has_own_u:
            other = next(column for column in found["value"] if column not in xs)
            if not (other.heading.is_difference and len(found["u"]) > 1):
                found["value"], found["point"] = [other], xs[:1]
        if not self.is_open("value"):
            return
        figures = [c for c in self.free() if self._holds_figures(c) and c.heading.text]
        owned = [owned_heading(column.heading.text) for column in self.columns]
        arguments = {owner for owner, rest in owned if rest.role == "u"}
        named = [column for column in figures if column.heading.name in arguments]
        measured = [
            c for c in figures if not is_derived(c.heading.name) and not weak_role(c.heading)
        ]
        compounds = [c for c in measured if any(map(compound, self.cells(c)))]
        differences = [c for c in figures if c.heading.name in ("d", "D", "d_i", "D_i", "Di")]
        # The BIPM's SIR tables call the equivalent activity A.
        is_sir = any(column.heading.text.casefold() == "kcrv" for column in self.columns)
        activity = [c for c in figures if is_sir and c.heading.text.casefold() == "a"]
        for candidates in (activity, [c for c in named if c in measured], compounds):
            if len(candidates) == 1:
                found["value"] = candidates
                return
        if found["u"] and len(measured or differences) == 1:
            found["value"] = measured or differences

    def _holds_figures(self, column: Column) -> bool:
        cells = [cell for cell in self.cells(column) if cell != ""]
        return sum(map(_is_figure, cells)) * 2 > len(cells)

    def settle_uncertainty(self) -> None:
        found = self.found
        if "u" in self.options.columns or len(found["value"]) != 1:
            return
        value = found["value"][0]
        # An uncertainty such as u(m) is known by the column that it names.
        for column in self.free():
            owner, rest = owned_heading(column.heading.text)
            if rest.role == "u" and owner == value.heading.name:
                found["u"].append(Column(column.index, replace(rest, text=column.heading.text)))
        is_alone = len(found["u"]) == 1 and not any(map(compound, self.cells(value)))
        found["u"] = [
            c for c in found["u"] if set(self.cells(c)) - {"±"} or not self.rows
            if not is_of_another(c, value, self.by_index, alone=is_alone)
        ]  # fmt: skip
        if len(found["u"]) > 1:
            filled = [c for c in found["u"] if set(self.cells(c)) - {""}]
            found["u"] = filled or found["u"]
        # Beside a standard uncertainty, an expanded or a relative one should say nothing new.
        standard = [
            c
            for c in found["u"]
            if c.heading.kind in ("standard", "u") and c.heading.k in (None, 1)
        ]
        standard = [c for c in standard if not c.heading.relative] or standard
        standard = [c for c in standard if not c.heading.is_scatter] or standard
        if len(found["u"]) > 1 and len(standard) == 1:
            found["u"] = [Column(standard[0].index, replace(standard[0].heading, kind="standard"))]
            if "k" not in self.options.columns:
                found["k"] = []

    def settle_units(self) -> None:
        """Of several columns of units, each belongs to the column on its left."""
        found = self.found
        unheaded = [
            column
            for column in self.free()
            if not column.heading.text and _are_units(self.cells(column))
        ]
        candidates = [c for c in found["unit"] if "unit" not in self.options.columns] + unheaded
        if len(candidates) < 2 and not unheaded:
            return
        owners: dict[Role, Role] = {"value": "unit", "u": "u_unit", "point": "point_unit"}
        left = {c.index + 1: owners[role] for role in owners for c in found[role]}
        if "unit" not in self.options.columns:
            found["unit"] = []
        for column in candidates:
            if column.index in left and self.is_open(left[column.index]):
                found[left[column.index]] = [column]
        if self.is_open("unit") and len(candidates) == 1:  # one after both is for both
            found["unit"], found["u_unit"] = found["u_unit"], []

    def settle_flags(self) -> None:
        if self.is_open("included") and self.is_open("excluded"):
            for column in self.free():
                role = weak_role(column.heading)
                if role in ("included", "excluded") and are_flags(self.cells(column)):
                    self.found[role].append(column)

    def settle_names(self) -> tuple[Column, ...]:
        """Finds what tells the rows apart. Returns the columns that together name a measurand."""
        found, options = self.found, self.options
        if len(found["participant"]) > 1:
            proper = [c for c in found["participant"] if c.heading.name.casefold() != "name"]
            found["participant"] = proper or found["participant"]
        if "point" in options.columns:
            return ()
        weak = [c for c in self.free() if weak_role(c.heading) == "point"]
        candidates = sorted([*found["point"], *weak], key=lambda column: column.index)[:4]
        if parts := self._named_in_protocol(candidates):
            found["point"] = [parts[0]]
            return parts
        naming = HEADINGS if options.names else () if found["point"] else HEADINGS[:1]
        for name in naming:
            if named := [c for c in self.columns if c.heading.name.casefold() == name]:
                found["point"] = named
                break

        guesses: tuple[Role, ...] = ("participant", "point", "date")
        for role in guesses:
            if self.is_open(role) and self._repeats():
                others = [c for c in self.free() if weak_role(c.heading) == role]
                helpful = [c for c in others if self._repeats(c) < self._repeats()]
                found[role] = helpful[:1]
        points = found["point"]
        is_needed = (
            self._repeats() if len(points) == 1 else all(self._repeats(alone=c) for c in points)
        )
        if len(candidates) > 1 and points and is_needed:
            varying = [c for c in candidates if len(set(self.cells(c))) > 1]
            if len(varying) > 1 and not self._repeats(*varying):
                found["point"] = varying[:1]
                return tuple(varying)
        return ()

    def _named_in_protocol(self, candidates: list[Column]) -> tuple[Column, ...]:
        known = {name_key(str(name)) for name in (*(self.options.grid or ()), *self.options.names)}
        if not known or not self.rows:
            return ()
        if any(name_key(text_of(self.cells(column)[0])) in known for column in candidates):
            return ()
        for parts in ((one, other) for one in candidates for other in candidates if one != other):
            if name_key(label_of([self.cells(column)[0] for column in parts], parts)) in known:
                return parts
        return ()

    def _repeats(self, *more: Column, alone: Column | None = None) -> int:
        """How many rows have the participant, point and date of another."""
        points = [alone] if alone else self.found["point"]
        keys = [*self.found["participant"], *points, *self.found["date"], *more]
        columns = [filled_down(self.cells(column)) for column in keys] or [[""] * len(self.rows)]
        return sum(count - 1 for count in Counter(zip(*columns, strict=True)).values())


def is_of_another(u: Column, value: Column, columns: dict[int, Column], *, alone: bool) -> bool:
    """Whether an uncertainty is that of another column, such as the degree of equivalence."""
    of = u.heading.of or owned_heading(u.heading.text)[0]
    if of:
        names = {_symbol(c.heading.name) for c in columns.values() if c.index != value.index}
        is_elsewhere = _symbol(of) in names or (
            is_derived(of) and not value.heading.is_difference and not alone
        )
        return is_elsewhere and _symbol(of) != _symbol(value.heading.name)
    index = u.index - 1
    while index in columns and columns[index].heading.role in ("u", "k"):
        index -= 1
    left = columns.get(index)
    return bool(
        left
        and not alone
        and left.index > value.index
        and is_derived(left.heading.name, counts=False)
    )


@lru_cache(maxsize=4096)
def _symbol(name: str) -> str:
    return re.sub(r"[_ ]?[iᵢ]$", "", name).casefold()


def _is_figure(cell: Cell) -> bool:
    return bool(numeral(cell) or compound(cell))


def _are_units(cells: list[Cell]) -> bool:
    texts = {text_of(cell) for cell in cells} - {"", "1"}
    return bool(texts) and all(map(is_usual_unit, texts))
