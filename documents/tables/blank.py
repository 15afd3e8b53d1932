"""Tables for a participant to fill in, with the protocol's points already there."""

import io

import xlsxwriter

from documents.formatting.spreadsheet_text import csv_bytes
from documents.protocol import Protocol
from documents.tables.extract import headed

_NOTES = {
    "value": "Leave the row blank for a measurand that you have not measured.",
    "standard uncertainty": "With k = 1. Leave the column blank to state Q[a, b L] on the site.",
    "date": "The day of the measurement, as 2024-03-31. Each measurand may have its own.",
    "CMC (k=2)": "Optional: the capability that you claim. Only you and the pilot see it.",
}


def _measurand_rows(protocol: Protocol) -> list[list[str | float | None]]:
    names = protocol.measurand_names()
    tables = [protocol.measurand(name) for name in names]
    blank: list[str | float | None] = [None] * len(names)
    columns: dict[str, list[str | float | None]] = {
        "measurand": list(names),
        "description": [own.description for own in tables],
        "nominal": [own.nominal for own in tables],
        "unit": [protocol.unit_of(name) for name in names],
    }
    columns = {key: cells for key, cells in columns.items() if cells != blank or not names}
    columns |= dict.fromkeys(_NOTES, blank)
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _rows(protocol: Protocol) -> list[list[str | float | None]]:
    if protocol.is_separate:
        return _measurand_rows(protocol)
    header: list[str | float | None] = [
        headed("value", protocol.unit),
        headed("standard uncertainty", protocol.unit),
    ]
    grid = protocol.grid_points()
    if not grid and not protocol.point_unit:
        return [header]
    header.insert(0, headed("point", protocol.point_unit))
    return [header, *([point, None, None] for point in grid or ())]


def blank_csv(protocol: Protocol) -> bytes:
    return csv_bytes(_rows(protocol))


def blank_xlsx(protocol: Protocol) -> bytes:
    output = io.BytesIO()
    header, *rows = _rows(protocol)
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Results")
        sheet.set_column(0, len(header) - 1, 22 if protocol.is_separate else 30)
        sheet.freeze_panes(1, 0)
        bold = book.add_format({"bold": True, "bottom": 1, "align": "right"})
        # Formatted as text, a label such as 1-2 is not turned into a date when it is edited.
        text = book.add_format({"num_format": "@", "align": "right"})
        for column, name in enumerate(header):
            sheet.write_string(0, column, name, bold)
            if protocol.is_separate and name in _NOTES:
                hint = {"validate": "any", "input_message": _NOTES[str(name)]}
                sheet.data_validation(1, column, len(rows) or 1, column, hint)
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    sheet.write_string(number, column, cell, text)
                elif cell is not None:
                    sheet.write_number(number, column, cell)
    return output.getvalue()
