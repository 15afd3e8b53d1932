"""Tables with a block of columns for each participant, or for each measurand."""

import re
from collections import defaultdict
from dataclasses import replace

from documents.errors import InputError, Problem, quoted
from documents.tables.blocks import Block, Column
from documents.tables.compound_cells import compound
from documents.tables.header import Header, is_quantity
from documents.tables.headings import Heading, heading, is_derived, owned_heading, weak_role
from documents.tables.names import is_summary
from documents.tables.numbers import numeral
from documents.tables.options import ReadOptions, Role
from documents.tables.sheet import text_of

_OF_A_BLOCK: tuple[Role, ...] = ("k", "dof", "included", "excluded", "date", "unit", "cmc")
_Named = tuple[str, dict[Role, Column]]


def wide_blocks(
    header: Header,
    columns: list[Column],
    assigned: dict[Role, Column],
    dismissed: set[int],
    options: ReadOptions,
    place: str,
) -> list[Block] | None:
    """`columns` are those that are unassigned. A dismissed value takes its block along."""
    named = _pairs(header, columns) or _compounds(header, columns)
    used = {column.index for _, own in named for column in own.values()} | dismissed
    named = [
        (name, {role: one for role, one in own.items() if one.index not in dismissed})
        for name, own in named
        if own["value"].index not in dismissed
    ]
    if not named:
        return None
    shared = dict(assigned)
    derived = {owned_heading(column.heading.text)[0] for column in columns}  # as in u(KCRV)
    for column in columns:
        role = column.heading.role
        is_number = role in ("included", "excluded") and column.heading.name in derived
        if role and column.index not in used and role not in options.columns and not is_number:
            if role in ("value", "u") and not is_derived(column.heading.name):
                if "participant" in shared or any(c.heading.role == "participant" for c in columns):
                    return None
            elif role in shared and role in ("point", "unit", "participant"):
                return None
            elif role not in ("value", "u"):
                shared[role] = column
    filled = {index for _, cells in header.below[:20] for index, c in enumerate(cells) if c != ""}
    free = [c for c in columns if c.index in filled - used and not c.heading.role]
    if len(named) == 1 and ("participant" in shared or _has_laboratories(free)):
        return None
    is_open = (
        not {"participant", "point"} & set(shared)
        and free
        and free[0].index < min(used - dismissed)
    )
    names = [name for name, _ in named]
    if is_open and (role := _down_the_side(free[0], header, names, options, place)):
        shared[role] = free[0]
    if "participant" in shared:
        if "participant" not in assigned:
            _require_names(shared["participant"], header, names, options, place)
        return [Block({**shared, **own}, point=name) for name, own in named]
    return [Block({**shared, **own}, name) for name, own in named]


def _require_names(
    column: Column, header: Header, names: list[str], options: ReadOptions, place: str
) -> None:
    """A heading "Laboratory" in the corner may be about the names to its right."""
    grid = {str(point) for point in options.grid or ()} | set(options.names)
    cells = [row[column.index] for _, row in header.below if column.index < len(row)]
    are_points = [
        text_of(cell) in grid
        or (is_quantity(cell) and not re.fullmatch(r"[1-9]\d*|0\d+", text_of(cell)))
        for cell in cells
    ]
    if any(are_points) and not grid.intersection(names):
        raise _which_way(column, names, place)


def _has_laboratories(free: list[Column]) -> bool:
    return any(weak_role(column.heading) == "participant" for column in free)


def _pairs(header: Header, columns: list[Column]) -> list[_Named]:
    """A value and its uncertainty, named in the headings or in the row above them."""
    owned = {column.index: owned_heading(column.heading.text) for column in columns}
    plain = {column.index: column.heading for column in columns}
    owned |= {
        index: (one.of, one) for index, one in plain.items() if one.of and not owned[index][0]
    }
    arguments = [owner for owner, one in owned.values() if one.role == "u"]
    for index, one in plain.items():
        # Among pairs such as A, u(A), a heading such as "Mean" or "KCRV" is a name too.
        if len(arguments) > 2 and one.name in arguments and is_summary(one.name):
            owned[index] = one.name, replace(one, role=None)
    by_owner = defaultdict(list)
    for index, (owner, one) in owned.items():
        if owner and one.role in ("value", None):
            by_owner[owner].append(index)
    found: list[_Named] = []
    for index, (owner, u) in owned.items():
        if u.role != "u":
            continue
        mates = by_owner.get(owner, [])
        if not mates and index in header.groups and not owner:
            group = header.groups[index]
            mates = [
                i
                for i, one in header.groups.items()
                if one == group and i in plain and plain[i].role == "value"
            ]
        if not mates:
            mates, u = (
                [max((i for i in (index - 2, index - 1) if i in owned), default=-1)],
                plain[index],
            )
        left = mates[0]
        if (
            left in owned
            and is_derived(owned[left][0])
            and not _is_a_letter_among(owned[left][0], by_owner)
        ):
            continue
        if (
            len(mates) > 1
            or left < 0
            or u.role != "u"
            or owned[left][1].role not in ("value", None)
        ):
            return []
        name, value = owned[left]
        if not name:
            name, value = _from_group(
                header.groups.get(left) or header.groups.get(index, ""), value
            )
        own: dict[Role, Column] = {"value": Column(left, value), "u": Column(index, u)}
        found.append((name, own))
        if len(found) == 1:
            first_owner = owner
    if not found or not all(name for name, _ in found):
        return []
    if len(found) == 1 and found[0][0] != first_owner:
        return []
    # Under "Result" and "Degree of equivalence" the headings differ; under two names they do not.
    if (
        len({own["value"].heading.name.casefold() for _, own in found if own["value"].heading.role})
        > 1
    ):
        return []
    _add_companions(found, owned)
    return found


def _is_a_letter_among(name: str, others: dict[str, list[int]]) -> bool:
    """D is a degree of equivalence, but not among the laboratories A, B and C."""
    return len(name) == 1 and sum(len(other) == 1 and other.isupper() for other in others) > 2


def _from_group(group: str, value: Heading) -> tuple[str, Heading]:
    """A name such as "Pb / (mg/kg)" has the unit of its block."""
    whole = heading(group)
    if whole.unit and whole.has_usual_unit and not numeral(group) and not value.unit:
        return whole.name, replace(value, unit=whole.unit)
    return group, value


def _add_companions(found: list[_Named], owned: dict[int, tuple[str, Heading]]) -> None:
    """Gives each block its own coverage factor, date and the like. A single one is for all."""
    starts = sorted((own["value"].index, n) for n, (_, own) in enumerate(found))
    names = {name: n for n, (name, _) in enumerate(found)}
    for role in _OF_A_BLOCK:
        indices = [index for index, (_, one) in owned.items() if one.role == role]
        for index in indices:
            owner, one = owned[index]
            before = [n for start, n in starts if start < index]
            is_for_all = len(indices) == 1 and not owner and len(before) in (0, len(found))
            if owner in names:
                found[names[owner]][1][role] = Column(index, one)
            elif not owner and not is_for_all:
                leads = indices[0] < starts[0][0] and len(indices) == len(found)
                position = len(before) if leads else len(before) - 1
                if 0 <= position < len(starts):
                    found[starts[position][1]][1][role] = Column(index, one)


def _compounds(header: Header, columns: list[Column]) -> list[_Named]:
    """Several columns of cells such as 4.31 ± 0.12, each headed by its name."""
    found: list[_Named] = []
    for column in columns:
        cells = [row[column.index] for _, row in header.below[:20] if column.index < len(row)]
        if any(map(compound, cells)) and not is_derived(column.heading.name):
            name, value = owned_heading(column.heading.text)
            if not name:
                name, value = _from_group(header.groups.get(column.index, ""), value)
            found.append((name, {"value": Column(column.index, value)}))
    return found if len(found) > 1 and all(name for name, _ in found) else []


def _down_the_side(
    column: Column, header: Header, names: list[str], options: ReadOptions, place: str
) -> Role | None:
    """What the first column holds, if its heading does not say."""
    cells = [text_of(row[column.index]) for _, row in header.below if column.index < len(row)]
    cells = [cell for cell in cells if cell]
    grid = {str(point) for point in options.grid or ()} | set(options.names)
    if grid.intersection(names) or all(re.fullmatch(r"[-−]?\d.* .+", name) for name in names):
        return "participant"
    weak = weak_role(column.heading)
    numbered = sum(bool(re.match(r"[-+−.]?\d", cell)) for cell in cells) * 2 >= len(cells)
    if not cells or "point" in options.columns:
        return None
    if weak == "point" or grid.intersection(cells) or (numbered and weak != "participant"):
        return "point"
    if weak is None and _are_codes(names) and not _are_codes(cells):
        return "point"
    raise _which_way(column, names, place)


def _are_codes(names: list[str]) -> bool:
    """Whether they look like laboratories: A, L01, Lab 3 or an acronym."""
    return all(re.fullmatch(r"(?i:lab).*|L\d+|[A-Z]|[A-Z][^\Wa-z\d]{2}\D*", name) for name in names)


def _which_way(column: Column, names: list[str], place: str) -> InputError:
    across = " and ".join(map(quoted, names[:2]))
    cause = (
        f"the column {column.named} may hold the participants, with {across} as measurands. Or it "
        "may hold the points, with those as participants."
    )
    return InputError(Problem(cause, place=place, question="columns", column=column.index))
