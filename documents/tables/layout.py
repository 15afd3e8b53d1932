"""Where the table is on a sheet, and which column holds what."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from documents.errors import InputError, Problem, quoted
from documents.tables.headings import Heading, heading, owned_heading
from documents.tables.measurands import HEADINGS
from documents.tables.numbers import is_number
from documents.tables.options import ReadOptions, Role
from documents.tables.sheet import Cell, Row, Sheet, text_of
from documents.units import is_unit, same_unit

NAMES: dict[Role, str] = {"u": "uncertainty", "k": "coverage factor", "dof": "degrees of freedom"}
_NOTED_UNIT = re.compile(
    r"(?:\bunits?\s*[:=]?|\b(?:values|deviations|results)(?: are)? in)\s+(\S+)", re.I
)


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading


@dataclass(frozen=True)
class Block:
    """The columns that give one result in each row. A wide table has a block per participant."""

    columns: dict[Role, Column]
    participant: str | None = None


@dataclass(frozen=True, kw_only=True)
class Layout:
    header: Row
    first_row: int
    blocks: list[Block]
    ignored: list[str] = field(default_factory=list)
    preamble: str = ""


def header_score(cells: list[Cell]) -> int:
    """How many of a row's cells are known headings, if it can be the header at all."""
    if len(cells) < 2 or sum(map(is_number, cells[:20])) * 2 > len(cells[:20]):
        return 0
    roles = [heading(cell).role for cell in cells[:40] if isinstance(cell, str) and cell]
    known = [role for role in roles if role]
    if len(set(known)) > 1 and {"value", "u"} & set(known):
        return len(set(known))
    owned = [owned_heading(cell)[1].role for cell in cells[:40] if isinstance(cell, str) and cell]
    return owned.count("u") * 2 if owned.count("u") > 1 or (known and "u" in owned[1:]) else 0


def find_header(head: list[Row]) -> int | None:
    """The position in `head` of the header: the best candidate above the first figures."""
    best, best_score = None, 0
    for position, (_, cells) in enumerate(head):
        if (score := header_score(cells)) > best_score:
            best, best_score = position, score
        elif best is not None and any(map(is_number, cells[:40])):
            break
    return best


def find_layout(sheet: Sheet, options: ReadOptions) -> Layout:
    head = sheet.head
    if not head:
        raise InputError(Problem("there is nothing in it."))
    position = find_header(head)
    if position is None:
        position = _header_above_figures(head)
    header: Row = head[position] if position >= 0 else (0, [])
    texts = [text_of(cell) for cell in header[1]]
    first_row = header[0] + 1
    if position >= 0 and position + 1 < len(head):
        below = _units_row(texts, head[position + 1][1], spaced=sheet.separator == " ")
        if below:
            texts, first_row = (
                _with_units(texts, below, sheet, header[0]),
                head[position + 1][0] + 1,
            )

    above = head[position - 1][1] if position > 0 else []
    blocks = None if options.columns else _wide(texts, above)
    if blocks is None:
        width = max(len(cells) for _, cells in head)
        blocks = [_long(texts + [""] * (width - len(texts)), options, sheet.place(header[0] or 1))]
    used = {column.index for block in blocks for column in block.columns.values()}
    preamble = "\n".join(" ".join(map(text_of, cells)) for _, cells in head[: max(position, 0)])
    return Layout(
        header=header,
        first_row=first_row,
        blocks=[_with_noted_unit(block, preamble, sheet) for block in blocks],
        ignored=[text for index, text in enumerate(texts) if text and index not in used],
        preamble=preamble,
    )


def _header_above_figures(head: list[Row]) -> int:
    """With unknown headings, the header is the row of words above the figures, or −1."""
    for position, (_, cells) in enumerate(head):
        if len(cells) > 1 and any(map(is_number, cells)):
            rows = [p for p in (position - 1, position - 2) if p >= 0 and len(head[p][1]) > 1]
            if len(rows) == 2 and all(
                is_unit(text_of(c).strip("()[]")) for c in head[rows[0]][1] if c
            ):
                return rows[1]
            return rows[0] if rows else -1
    return 0


def _units_row(texts: list[str], cells: list[Cell], *, spaced: bool) -> list[str]:
    """The row under the header, if it holds units and no figures."""
    if any(not isinstance(cell, str) or (is_number(cell) and cell != "1") for cell in cells):
        return []
    units = [re.sub(r"^(?:in |/ ?)?[(\[]?(.*?)[)\]]?$", r"\1", str(c)[:80]) for c in cells]
    units = [u if u.strip("-–—") and heading(u).role != "unit" else "" for u in units]
    roles = [heading(text).role for text in texts]
    if spaced and len(units) < len(texts):
        # Blanks leave no trace between spaces: the units belong to the columns of figures.
        numeric = [i for i, role in enumerate(roles) if role in ("point", "value", "u")]
        if len(numeric) != len(units):
            return []
        units = [units[numeric.index(i)] if i in numeric else "" for i in range(len(texts))]
    units = (units + [""] * len(texts))[: len(texts)]
    of_figures = [
        u
        for u, role in zip(units, roles, strict=True)
        if u and role in ("point", "value", "u", None)
    ]
    named = any(u for u, role in zip(units, roles, strict=True) if role == "participant")
    fits = all(
        heading(f"u ({u})").unit is None or is_unit(heading(f"u ({u})").unit or "")
        for u in of_figures
    )
    return units if fits and not named and set(of_figures) - {"1"} else []


def _with_units(texts: list[str], units: list[str], sheet: Sheet, row: int) -> list[str]:
    merged = []
    for text, unit in zip(texts, units, strict=True):
        above, below = heading(text), heading(f"u ({unit})")
        if above.unit and below.unit and above.role in ("point", "value", "u"):
            if not same_unit(above.unit, below.unit):
                cause = f"the heading {quoted(text)} has another unit, {quoted(unit)}, under it."
                raise InputError(Problem(cause, place=sheet.place(row)))
            unit = f"k={below.k}" if below.k else ""
        merged.append(f"{text} ({unit})" if text and unit and unit != "1" else text)
    return merged


def noted_units(preamble: str) -> list[str]:
    """
    >>> noted_units("Polygon 12. Unit: µrad. The values are in order.")
    ['µrad']
    """
    noted = [m[1].strip(".,;()[]") for m in _NOTED_UNIT.finditer(preamble[:20_000])]
    return [unit for unit in noted if unit not in ("in", "are", "at", "as", "a") and is_unit(unit)]


def _with_noted_unit(block: Block, preamble: str, sheet: Sheet) -> Block:
    """A title such as "Unit: µrad" speaks for a column of values whose heading has no unit."""
    value, noted = block.columns["value"], noted_units(preamble)
    if value.heading.unit or not noted:
        return block
    if len(set(noted)) > 1:
        cause = "the lines above the table name several units. Give each in its column's heading."
        raise InputError(Problem(cause))
    sheet.assumptions.append(f"The values are in {noted[0]}, as the lines above the table say.")
    value = Column(value.index, replace(value.heading, unit=noted[0]))
    return replace(block, columns={**block.columns, "value": value})


def _long(texts: list[str], options: ReadOptions, place: str) -> Block:
    """One row for each participant and point."""
    headings = [heading(text) for text in texts]
    columns: dict[Role, Column] = {}
    for role, wanted in options.columns.items():
        if wanted:
            index = _index_of(wanted, texts, place)
            if any(column.index == index for column in columns.values()):
                cause = f"column {index + 1} is assigned twice."
                raise InputError(Problem(cause, question="columns"))
            columns[role] = Column(index, headings[index])

    taken = {column.index for column in columns.values()}
    found: dict[Role, list[Column]] = defaultdict(list)
    for index, one in enumerate(headings):
        if one.role and one.role not in options.columns and index not in taken:
            found[one.role].append(Column(index, one))
    naming = HEADINGS if options.names else () if found["point"] else HEADINGS[:1]
    for name in naming if "point" not in options.columns else ():
        if named := [i for i, one in enumerate(headings) if one.name.casefold() == name]:
            found["point"] = [Column(i, headings[i]) for i in named if i not in taken]
            break
    _settle(found, texts)

    problems = []
    for role, rivals in found.items():
        if len(rivals) > 1:
            names = " and ".join(quoted(rival.heading.text) for rival in rivals[:4])
            problems.append(f"the columns {names} could each hold the {NAMES.get(role, role)}.")
        if rivals:
            columns[role] = rivals[0]
    if "included" in columns and "excluded" in columns:
        problems.append("there are columns for both “included” and “excluded”.")
    if "value" not in columns:
        seen = ", ".join(quoted(text, 30) for text in texts[:12] if text)
        cause = (
            "no column of values was recognised. A table needs a header such as “participant, "
            "point, value, u”"
        )
        problems.append(f"{cause}, and this one has {seen}." if seen else f"{cause}.")
    if problems:
        raise InputError(*(Problem(cause, place=place, question="columns") for cause in problems))
    return Block(columns)


def _settle(found: dict[Role, list[Column]], texts: list[str]) -> None:
    """Settle the rivalries that have only one sensible outcome."""
    xs = [column for column in found["value"] if column.heading.name.casefold() == "x"]
    if xs and len(found["value"]) == 2 and not found["point"]:
        found["value"].remove(xs[0])
        found["point"] = xs[:1]
    # The BIPM's SIR tables call the equivalent activity A.
    lowered = [text.casefold() for text in texts]
    if not found["value"] and "kcrv" in lowered and "a" in lowered:
        index = lowered.index("a")
        found["value"] = [Column(index, heading(texts[index]))]
    # Beside a standard uncertainty, an expanded or a relative one says nothing new.
    standard = [
        c for c in found["u"] if c.heading.kind in ("standard", "u") and c.heading.k in (None, 1)
    ]
    standard = [c for c in standard if not c.heading.relative] or standard
    if len(found["u"]) > 1 and len(standard) == 1:
        found["u"] = [Column(standard[0].index, replace(standard[0].heading, kind="standard"))]
        found["k"] = []


def _index_of(wanted: str, texts: list[str], place: str) -> int:
    if wanted.isascii() and wanted.isdigit() and len(wanted) < 6 and 1 <= int(wanted) <= len(texts):
        return int(wanted) - 1
    for spelled in (texts, [heading(text).name for text in texts]):
        if spelled.count(wanted) == 1:
            return spelled.index(wanted)
    cause = f"there is no single column {quoted(wanted)}."
    raise InputError(Problem(cause, place=place, question="columns"))


def _wide(texts: list[str], above: list[Cell]) -> list[Block] | None:
    """A pair of columns for each participant, named in the headings or in the row above them."""
    plain = [heading(text) for text in texts]
    owned = [owned_heading(text) for text in texts]
    u_columns = [index for index, (_, one) in enumerate(owned) if one.role == "u"]
    if any(one.role == "participant" for one in plain) or not u_columns:
        return None
    shared: dict[Role, Column] = {}
    for index, one in enumerate(plain):
        if one.role in ("point", "unit"):
            if one.role in shared:
                return None
            shared[one.role] = Column(index, one)

    blocks: list[Block] = []
    for index in u_columns:
        owner, u = owned[index]
        mates = [
            i for i, (name, h) in enumerate(owned) if name == owner and h.role in ("value", None)
        ]
        if not owner or not mates:
            mates, u = [index - 1], plain[index]
        left = mates[0]
        if (
            len(mates) > 1
            or left < 0
            or u.role != "u"
            or owned[left][1].role not in ("value", None)
        ):
            return None
        name = owned[left][0] or (text_of(above[left]) if left < len(above) else "")
        if not name or (len(u_columns) == 1 and name != owner):
            return None
        columns: dict[Role, Column] = {"value": Column(left, owned[left][1]), "u": Column(index, u)}
        if index + 1 < len(owned) and owned[index + 1][1].role == "k":
            columns["k"] = Column(index + 1, owned[index + 1][1])
        blocks.append(Block({**shared, **columns}, name))

    used = {column.index for block in blocks for column in block.columns.values()}
    if "point" not in shared and 0 not in used and texts[0]:
        point = Column(0, plain[0])
        blocks = [replace(block, columns={"point": point, **block.columns}) for block in blocks]
    return blocks
