"""From a sheet's rows to each participant's data sets."""

import datetime
import re
from collections import defaultdict
from dataclasses import replace

from documents import limits
from documents.decoding import LIKELY_RIGHT
from documents.errors import InputError, Problem, quoted
from documents.protocol.measurands import MOST_MEASURANDS
from documents.tables.block_cells import block_cells
from documents.tables.block_numbers import Units
from documents.tables.blocks import Layout
from documents.tables.data_sets import DataSet, is_too_long
from documents.tables.dates import read_dates
from documents.tables.flags import read_included
from documents.tables.headings import heading
from documents.tables.layout import find_layout
from documents.tables.names import is_summary, look_alikes, mark_of, tidy_name
from documents.tables.notes import check_notes, check_rows_above, notes_of, with_noted_units
from documents.tables.number_columns import NumberReader
from documents.tables.options import ReadOptions, Role
from documents.tables.plausibility import mean_among
from documents.tables.quantities import Quantities
from documents.tables.repeats import Entry, rounds_of
from documents.tables.rows import read_body
from documents.tables.sheet import Cell, Fault, Findings, Sheet, text_of
from documents.tables.turned import upright
from documents.tables.unused_columns import Read, check_unused

_NUMERIC: tuple[Role, ...] = ("point", "value", "u", "k", "dof", "cmc")


def read_sheet(
    sheet: Sheet,
    options: ReadOptions,
    units: Units,
    *,
    file: str,
    participant: str,
    point: str | None = None,
) -> tuple[list[DataSet], Findings]:
    """`participant` and `point` are for results that the sheet itself gives none to."""
    sheet, options = upright(sheet, options)
    layout = find_layout(sheet, options)
    findings = Findings(sheet)
    body = read_body(layout, findings, options)
    notes = notes_of(layout, body, options, findings)
    parts = []
    for block in layout.blocks:
        _require_no_summary(
            block.participant, block.columns["value"].index, layout, options, findings
        )
        part = block_cells(
            replace(block, point=block.point or point), layout, body, options, findings
        )
        part.block = with_noted_units(part.block, notes, options, findings)
        parts.append(part)
    numbers = {
        id(cells): cells for part in parts for role in _NUMERIC if (cells := part.cells.get(role))
    }
    mark = "." if sheet.kind == "record" else options.decimal_mark
    reader = NumberReader(list(numbers.values()), mark, findings)

    entries: dict[str, list[Entry]] = defaultdict(list)
    blocks: list[Read] = []
    for part in [part for part in parts if part.rows]:
        part.finish_compounds(reader)
        quantities = Quantities(
            block=part.block,
            cells=part.cells,
            rows=part.rows,
            header_row=layout.header[0],
            notes="\n".join(note.text for note in notes if note.about is None),
            reader=reader,
            units=units,
            options=options,
            findings=findings,
            is_labelled=part.is_labelled,
        )
        names = _names(quantities, part.block.participant or participant)
        own = _entries(quantities, layout)
        for name, entry in zip(names, own, strict=True):
            if name and (entry.point is not None or "point" not in part.cells):
                entries[name].append(entry)
        if layout.unused or not blocks or notes:
            values, u = [entry.value for entry in own], [entry.u for entry in own]
            blocks.append(Read(quantities, part.positions, names, values, u))

    if blocks:
        check_unused(layout, body.columns, blocks)
        check_rows_above(layout, body, blocks[0].quantities)
    if notes:
        included = {entry.row: entry.included for own in entries.values() for entry in own}
        check_notes(notes, [read.quantities for read in blocks], included)
    split = {name: rounds_of(name, own, layout, findings) for name, own in entries.items()}
    findings.stop_if_wrong()
    if not entries:
        place = sheet.place(layout.header[0] or 1)
        raise InputError(Problem("there are no results under the header.", place=place))
    _describe(layout, findings, list(entries))
    _check_encoding(entries, findings)
    data_sets = [
        _data_set(name, part, sheet, file) for name, rounds in split.items() for part in rounds
    ]
    points = set().union(*(data.points for data in data_sets))
    findings.warnings += look_alikes(sorted(p for p in points if isinstance(p, str)), "measurands")
    findings.warnings += mean_among(data_sets)
    return data_sets, findings


def _require_no_summary(
    name: str | None, column: int, layout: Layout, options: ReadOptions, findings: Findings
) -> None:
    if name and is_summary(name) and name not in options.participants:
        cause = (
            f"{quoted(name)} looks like a summary and not like a participant. If it is a "
            "participant, name it in the protocol. Otherwise its columns are to be ignored."
        )
        findings.problem(cause, layout.header[0], column, "ignore_columns")


def _check_encoding(entries: dict[str, list[Entry]], findings: Findings) -> None:
    encoding = findings.sheet.guessed_encoding
    if not encoding:
        return
    guess = f"The file does not state its encoding, and is read as {encoding}."
    findings.assume(guess)
    labels = {e.point for own in entries.values() for e in own if isinstance(e.point, str)}
    if affected := [text for text in (*entries, *sorted(labels)) if not text.isascii()]:
        if encoding not in LIKELY_RIGHT:
            cause = "the file does not state its encoding, and its names fit several."
            raise InputError(Problem(cause, question="encoding"))
        findings.warnings.append(f"{guess} Check the spelling of {quoted(affected[0])}.")


def _names(source: Quantities, default: str) -> list[str]:
    cells = source.cells.get("participant", [])
    if all(cell == "" for cell in cells):
        if source.options.numbers_rows:
            return [str(number) for number in range(1, len(source.rows) + 1)]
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
    return None


def _entries(source: Quantities, layout: Layout) -> list[Entry]:
    cells, rows, columns, options = source.cells, source.rows, source.block.columns, source.options
    points, values = source.points(), source.values()
    included = [True] * len(rows)
    flags: tuple[Role, ...] = ("included", "excluded")
    for role in flags:
        if role in cells:
            included = read_included(
                cells[role], rows, columns[role].index, source.findings, inverted=role == "excluded"
            )
    dates: list[datetime.date | None] = [None] * len(rows)
    times = [""] * len(rows)
    if "date" in cells:
        is_sir = columns["value"].heading.role is None and "KCRV" in layout.header[1]
        order = options.date_order or ("dmy" if is_sir else None)
        index = columns["date"].index
        dates = read_dates(
            cells["date"], rows, index, order, source.findings, days_matter=options.has_drift
        )
        of_cell = {cell: _time(cell) for cell in set(cells["date"])}
        times = [of_cell[cell] for cell in cells["date"]]
    u, dof = source.uncertainties(points, values), source.degrees_of_freedom()
    figures = (rows, points, values, u, dof, included, dates, source.claims(values), times)
    if not any(map(is_too_long, values, u)):
        return list(map(Entry, *figures, source.written_values()))
    return list(map(Entry, *figures, source.written_values(), source.exact_values()))


def _time(cell: Cell) -> str:
    found = re.search(r"\d{1,2}:\d\d(?::\d\d)?", text_of(cell)[:60])
    return found[0].zfill(5 if len(found[0]) < 6 else 8) if found else ""


def _data_set(name: str, entries: list[Entry], sheet: Sheet, file: str) -> DataSet:
    rows, points, value, u, dof, included, dates, cmc, _, written, exact = zip(
        *entries, strict=True
    )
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
        written=written if any(written) else None,
    )


def _describe(layout: Layout, findings: Findings, names: list[str]) -> None:
    first = layout.blocks[0]
    if first.participant or first.point:
        whose = "participant" if first.participant else "measurand"
        findings.assume(
            f"Each {whose} has {'a pair of columns' if 'u' in first.columns else 'a column'}."
        )
    for role, column in first.columns.items():
        is_guessed = column.heading.text and not heading(column.heading.text).role
        if is_guessed and (len(layout.blocks) == 1 or role in ("point", "participant")):
            what = "the measurand or point" if role == "point" else f"“{role}”"
            findings.assume(f"The column {column.named} is read as {what}.")
    if layout.ignored:
        findings.assume(
            f"These columns are not used: {', '.join(map(quoted, layout.ignored[:12]))}."
        )
    if unheaded := [
        str(c.index + 1)
        for c in layout.unused
        if not c.heading.text and c.index > min(first.indices)
    ]:
        findings.assume(
            f"These columns have no heading, and are not used: {', '.join(unheaded[:12])}."
        )
    alike = look_alikes(names)
    for name in names:
        if name.startswith("#") and not all(other.startswith("#") for other in names):
            findings.warnings.append(
                f"{quoted(name)} is read as a participant. A comment begins with “# ” and a space."
            )
        elif mark_of(name).strip("*†‡§") == "" != mark_of(name) and name not in "".join(alike):
            findings.warnings.append(
                f"The name {quoted(name)} has a mark. Its result is read like the others."
            )
    findings.warnings += alike
