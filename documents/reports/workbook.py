"""The report's tables, and every figure of its results, at full precision."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from documents.errors import InputError, Problem
from documents.reports.structure import Report, Table, printable
from documents.results.model import (
    Result,
)
from documents.sections.en_table import en_listings

Row = Sequence[str | float | bool | None]

_LAST_ROW = 1_048_576


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and a double can need 17."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self).upper()


def as_xlsx(report: Report) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        contents = book.add_worksheet("Contents")
        index: list[Row] = [
            [report.title],
            [report.running_head],
            *([text] for text in report.notices),
            [],
        ]
        sheets: list[tuple[str, str, Iterable[Row]]] = []
        for number, (name, result) in enumerate(report.typed_results().items(), 1):
            units = f"values in {result.unit or 'the unit given'}"
            if result.measurands:
                (table,) = en_listings(result, across=None)
                sheets.append((f"E_N {number}", f"{name}: E_N", [table.header, *table.values()]))
            sheets += [
                (f"Reference {number}", f"{name}: reference values; {units}", _reference(result)),
                (
                    f"Results {number}",
                    f"{name}: each participant at each point; {units}",
                    _results(result),
                ),
            ]
        sheets += [
            (block.number, block.listing.title, [block.listing.header, *block.listing.values()])
            for block in report.blocks
            if isinstance(block, Table)
        ]
        bold = book.add_format({"bold": True})
        for name, title, rows in sheets:
            sheet = book.add_worksheet(name)
            _fill(sheet, rows, bold)
            sheet.freeze_panes(1, 0)
            index.append([name, title])
        _fill(contents, index, bold)
    return output.getvalue()


def _fill(sheet: Any, rows: Iterable[Row], bold: Any) -> None:
    sheet.set_column(0, 40, 20)
    for number, row in enumerate(rows):
        if number == _LAST_ROW:
            raise InputError(Problem("There are more results than a workbook's sheet has rows."))
        for column, cell in enumerate(row):
            # By type, never by write(): that would take "=1+1" for a formula.
            if isinstance(cell, str):
                sheet.write_string(number, column, printable(cell), None if number else bold)
            elif isinstance(cell, bool):
                sheet.write_boolean(number, column, cell)
            elif cell is not None:
                sheet.write_number(number, column, _Exact(cell))


def _reference(result: Result) -> Iterable[Row]:
    columns = {key: value for key, value in result.reference if isinstance(value, tuple)}
    if digits := columns.pop("value_digits", None):  # last, so that the other columns stay put
        columns["value_digits"] = digits
    if result.units:
        columns["unit"] = result.units
    yield ["point", *columns]
    yield from zip(result.points, *columns.values(), strict=True)


def _results(result: Result) -> Iterable[Row]:
    for row, participant in enumerate(result.participants):
        test, nothing = participant.monte_carlo, [None] * len(result.points)
        columns: dict[str, Row] = {
            "point": result.points,
            "value": participant.value,
            "u": participant.u,
            "u_stated": participant.u_stated,
            "d": participant.d,
            "u_d": participant.u_d,
            "en": participant.en,
            "included": participant.included,
            "interpolated": participant.interpolated,
            "q": test.q if test else nothing,
            "q_exact": participant.q_exact or nothing,
            "u_d_full": participant.u_d_full or nothing,
            "u_d_without_tau": participant.u_d_without_tau or nothing,
            "dof_d": participant.dof_d or nothing,
            "k": [result.k_of(participant, j) for j in range(len(result.points))],
            "value_digits": participant.value_digits or nothing,
        }
        if participant.verdicts and result.units:
            columns["unit"] = result.units
            columns["verdict"] = [verdict.agreement for verdict in participant.verdicts]
        if row == 0:
            yield ["participant", *columns]
        for j, value in enumerate(participant.value):
            if value is not None:
                yield [participant.name, *(column[j] for column in columns.values())]
