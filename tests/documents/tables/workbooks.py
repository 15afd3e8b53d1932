"""Writes workbooks with libraries that the reader does not share, where there is one."""

import io
import zipfile

import xlsxwriter
import xlwt
from odf import opendocument, table, text


def xlsx(sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return output.getvalue()


def xls(sheets):
    book, output = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
    book.save(output)
    return output.getvalue()


def ods(sheets, repeat_last=1):
    """A cell given as a dictionary is written with those attributes."""
    book, output = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for cells in rows:
            row = table.TableRow(numberrowsrepeated=repeat_last if cells is rows[-1] else 1)
            for cell in cells:
                row.addElement(_ods_cell(cell))
            sheet.addElement(row)
        book.spreadsheet.addElement(sheet)
    book.write(output)
    return output.getvalue()


def _ods_cell(content):
    if isinstance(content, dict):
        attributes = dict(content)
        shown = attributes.pop("text", None)
    elif isinstance(content, int | float):
        attributes, shown = {"valuetype": "float", "value": repr(content)}, "rounded"
    else:
        attributes, shown = {"valuetype": "string"} if content else {}, content
    cell = table.TableCell(**attributes)
    if shown:
        cell.addElement(text.P(text=shown))
    return cell


def edited(workbook, part, edit):
    """The workbook with one of its parts passed through `edit`."""
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as old,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if name == part else old.read(name))
    return output.getvalue()
