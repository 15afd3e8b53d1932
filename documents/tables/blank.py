"""Tables for a participant to fill in, with the protocol's points already there."""

import io

import xlsxwriter

from documents.formatting.spreadsheet_text import csv_bytes
from documents.protocol import Protocol
from documents.tables.extract import headed


def _rows(protocol: Protocol) -> list[list[str | float | None]]:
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
        sheet.set_column(0, len(header) - 1, 30)
        sheet.freeze_panes(1, 0)
        bold = book.add_format({"bold": True, "bottom": 1, "align": "right"})
        # Formatted as text, a label such as 1-2 is not turned into a date when it is edited.
        text = book.add_format({"num_format": "@", "align": "right"})
        for column, name in enumerate(header):
            sheet.write_string(0, column, name, bold)
        for number, (point, *_) in enumerate(rows, 1):
            if isinstance(point, str):
                sheet.write_string(number, 0, point, text)
            else:
                sheet.write_number(number, 0, point)
    return output.getvalue()
