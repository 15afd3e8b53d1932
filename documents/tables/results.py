"""From a sheet's rows to each participant's data sets."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from analysis.comparison import Point
from documents import limits
from documents.decoding import LIKELY_RIGHT
from documents.errors import InputError, Problem, quoted
from documents.protocol.measurands import MOST_MEASURANDS
from documents.tables.data_sets import DataSet, is_too_long
from documents.tables.dates import read_dates
from documents.tables.flags import read_included
from documents.tables.layout import Block, Layout, find_layout
from documents.tables.measurands import NOT_MEASURAND, Names
from documents.tables.number_columns import NumberReader
from documents.tables.options import ReadOptions, Role
from documents.tables.quantities import Quantities, Units, tidy_name
from documents.tables.rows import Body, read_body
from documents.tables.sheet import Cell, Fault, Findings, Sheet

_NOT_MEASURED = {"", "-", "–", "—", "n/a", "N/A", "NA", "n.a."}
_SUMMARY = re.compile(r"(?:grand |weighted )?(?:total|sum|mean|average|median)s?:?|kcrv:?", re.I)


class Entry(NamedTuple):
    row: int
    point: Point
    value: float | None
    u: float | None
    dof: float | None
    included: bool
    date: datetime.date | None
    cmc: float | None = None
    exact: Decimal | None = None


def read_sheet(
    sheet: Sheet, options: ReadOptions, units: Units, *, file: str, participant: str
) -> tuple[list[DataSet], Findings]:
    """`participant` is the name for results that the sheet itself gives no name to."""
    layout = find_layout(sheet, options)
    findings = Findings(sheet)
    body = read_body(layout, findings)
    numeric: tuple[Role, ...] = ("point", "value", "u", "k", "dof", "cmc")
    indices = {
        b.columns[role].index for b in layout.blocks for role in numeric if role in b.columns
    }
    mark = "." if sheet.kind == "record" else options.decimal_mark
    reader = NumberReader([body.columns[index] for index in indices], mark, findings)

    entries: dict[str, list[Entry]] = defaultdict(list)
    for block in layout.blocks:
        cells, rows = _wanted(*_measured(block, body, findings), options, findings)
        if not rows:
            continue
        quantities = Quantities(
            block=block,
            cells=cells,
            rows=rows,
            header_row=layout.header[0],
            notes="\n".join([layout.preamble, *body.notes]),
            reader=reader,
            units=units,
            options=options,
            findings=findings,
        )
        names = _names(quantities, block.participant or participant)
        for name, entry in zip(names, _entries(quantities, layout), strict=True):
            if name and (entry.point is not None or "point" not in cells):
                entries[name].append(entry)

    split = {name: _by_date(name, own, layout, findings) for name, own in entries.items()}
    findings.stop_if_wrong()
    if not entries:
        place = sheet.place(layout.header[0] or 1)
        raise InputError(Problem("there are no results under the header.", place=place))
    _describe(layout, findings, list(entries))
    if sheet.guessed_encoding:
        guess = f"The file does not state its encoding, and is read as {sheet.guessed_encoding}."
        findings.assume(guess)
        labels = {e.point for own in entries.values() for e in own if isinstance(e.point, str)}
        if affected := [text for text in (*entries, *sorted(labels)) if not text.isascii()]:
            if sheet.guessed_encoding not in LIKELY_RIGHT:
                cause = "the file does not state its encoding, and its names fit several."
                raise InputError(Problem(cause, question="encoding"))
            findings.warnings.append(f"{guess} Check the spelling of {quoted(affected[0])}.")
    data_sets = [
        _data_set(name, part, sheet, file) for name, parts in split.items() for part in parts
    ]
    return data_sets, findings


def _measured(
    block: Block, body: Body, findings: Findings
) -> tuple[dict[Role, list[Cell]], list[int]]:
    """The block's cells, without the points at which nothing was measured."""
    cells = {role: body.columns[column.index] for role, column in block.columns.items()}
    if "point" not in cells:
        return cells, body.rows
    pairs = zip(cells["value"], cells.get("u", cells["value"]), strict=True)
    blank = {
        p for p, (value, u) in enumerate(pairs) if value in _NOT_MEASURED and u in _NOT_MEASURED
    }
    if not blank:
        return cells, body.rows
    whose = f" of {quoted(block.participant)}" if block.participant else ""
    where = findings.places([body.rows[position] for position in sorted(blank)])
    findings.warnings.append(f"There is no result{whose} in {where}: taken as not measured.")
    kept = [position for position in range(len(body.rows)) if position not in blank]
    return {role: [own[p] for p in kept] for role, own in cells.items()}, [
        body.rows[p] for p in kept
    ]


def _wanted(
    cells: dict[Role, list[Cell]], rows: list[int], options: ReadOptions, findings: Findings
) -> tuple[dict[Role, list[Cell]], list[int]]:
    """Without the rows that the user has said are of no measurand."""
    if NOT_MEASURAND not in options.matches.values() or "point" not in cells:
        return cells, rows
    names, kept = Names(options), []
    for position, cell in enumerate(cells["point"]):
        if names.find(tidy_name(cell)) == NOT_MEASURAND:
            findings.assume(f"As stated, {quoted(tidy_name(cell))} is left out.")
        else:
            kept.append(position)
    return {role: [own[p] for p in kept] for role, own in cells.items()}, [rows[p] for p in kept]


def _names(source: Quantities, default: str) -> list[str]:
    cells = source.cells.get("participant", [])
    if all(cell == "" for cell in cells):
        return [tidy_name(default)[: limits.NAME_CHARACTERS] or "?"] * len(source.rows)
    tidy = {cell: tidy_name(cell) for cell in set(cells)}
    causes = {cell: cause for cell, name in tidy.items() if (cause := _wrong_name(cell, name))}
    for cell, row in zip(cells, source.rows, strict=True):
        if cell in causes:
            source.findings.problem(causes[cell], row, source.block.columns["participant"].index)
    return ["" if cell in causes else tidy[cell] for cell in cells]


def _wrong_name(cell: Cell, name: str) -> str | None:
    if isinstance(cell, Fault):
        return f"the participant's name is {cell.cause}."
    if not name:
        return "the participant's name is missing."
    if len(name) > limits.NAME_CHARACTERS:
        return f"the participant's name has more than {limits.NAME_CHARACTERS} characters."
    if _SUMMARY.fullmatch(name):
        return f"{quoted(name)} looks like a summary and not like a participant. Remove the row."
    return None


def _entries(source: Quantities, layout: Layout) -> Iterator[Entry]:
    cells, rows, columns = source.cells, source.rows, source.block.columns
    points, values = source.points(), source.values()
    for point, row in zip(points, rows, strict=True):
        if isinstance(point, str) and not source.options.grid and _SUMMARY.fullmatch(point):
            cause = f"{quoted(point)} looks like a summary and not like a point. Remove the row."
            source.findings.problem(cause, row, columns["point"].index)
    included = [True] * len(rows)
    flags: tuple[Role, ...] = ("included", "excluded")
    for role in flags:
        if role in cells:
            included = read_included(
                cells[role], rows, columns[role].index, source.findings, inverted=role == "excluded"
            )
    dates: list[datetime.date | None] = [None] * len(rows)
    if "date" in cells:
        is_sir = columns["value"].heading.role is None and "KCRV" in layout.header[1]
        order = source.options.date_order or ("dmy" if is_sir else None)
        dates = read_dates(cells["date"], rows, columns["date"].index, order, source.findings)
    u, dof = source.uncertainties(points, values), source.degrees_of_freedom()
    cmc = source.claims(values)
    if not any(map(is_too_long, values, u)):
        return map(Entry, rows, points, values, u, dof, included, dates, cmc)
    return map(Entry, rows, points, values, u, dof, included, dates, cmc, source.exact_values())


def _by_date(
    name: str, entries: list[Entry], layout: Layout, findings: Findings
) -> list[list[Entry]]:
    """One data set; or where points recur on other dates, one for each round of measurements."""
    if len({entry.point for entry in entries}) == len(entries):
        return [entries]
    seen: dict[Point, dict[datetime.date | None, int]] = defaultdict(dict)
    days: dict[datetime.date, list[Entry]] = defaultdict(list)
    for entry in entries:
        earlier = seen[entry.point]
        clash = earlier.get(entry.date) or earlier.get(None)
        if earlier and (clash or entry.date is None):
            first = findings.sheet.place(clash or next(iter(earlier.values())))
            repeated = quoted(name)
            if isinstance(entry.point, float):
                repeated += f" at {entry.point:g}"
            elif entry.point is not None:
                repeated += f" at {quoted(entry.point)}"
            cause = f"{repeated} is repeated from {first}. A repeat needs a date of its own."
            unread = layout.ignored and not {"point", "participant"} <= set(
                layout.blocks[0].columns
            )
            if unread:
                cause += f" The column {quoted(layout.ignored[0])} was not recognised."
            findings.problem(cause, entry.row, question="columns" if unread else None)
        elif entry.date is None and any(other.date for other in entries):
            cause = f"the date is missing, and {quoted(name)} has results of several dates."
            findings.problem(cause, entry.row)
        earlier.setdefault(entry.date, entry.row)
        if entry.date:
            days[entry.date].append(entry)

    rounds: list[list[Entry]] = []
    points: set[Point] = set()
    for day in sorted(days):
        if not rounds or any(entry.point in points for entry in days[day]):
            rounds.append([])
            points.clear()
        rounds[-1] += days[day]
        points.update(entry.point for entry in days[day])
    return rounds


def _data_set(name: str, entries: list[Entry], sheet: Sheet, file: str) -> DataSet:
    rows, points, value, u, dof, included, dates, cmc, exact = zip(*entries, strict=True)
    digits = None
    if None not in exact and any(map(is_too_long, value, u)):
        digits, value = tuple(f"{number:f}" for number in exact), tuple(map(float, exact))
    known = sorted(date for date in dates if date)
    return DataSet(
        participant=name,
        points=points,
        value=value,
        u=u,
        dof=dof,
        included=included,
        date=known[(len(known) - 1) // 2] if known else None,
        file=file,
        place=sheet.place(rows[0]),
        digits=digits,
        dates=dates if len(set(dates)) > 1 and len(dates) <= MOST_MEASURANDS else None,
        cmc=cmc if any(cmc) else None,
    )


def _describe(layout: Layout, findings: Findings, names: list[str]) -> None:
    if layout.blocks[0].participant:
        findings.assume("Each participant has a pair of columns.")
    if layout.ignored:
        findings.assume(
            f"These columns are not used: {', '.join(map(quoted, layout.ignored[:12]))}."
        )
    spellings = defaultdict(list)
    for name in names:
        spellings[name.casefold().replace(" ", "")].append(quoted(name))
        if name.startswith("#") and not all(other.startswith("#") for other in names):
            findings.warnings.append(
                f"{quoted(name)} is read as a participant. A comment begins with “# ” and a space."
            )
    findings.warnings += [
        f"{' and '.join(alike)} are read as different participants."
        for alike in spellings.values()
        if len(alike) > 1
    ]
