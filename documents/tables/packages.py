"""Opens the zip archives that XLSX and ODS files are, refusing those built to exhaust us."""

import io
import re
import zipfile

from documents import limits
from documents.errors import InputError, Problem

# Tables of figures pack to about a tenth.
_SUSPICIOUS_RATIO, _HARMLESS_BYTES = 100, 5_000_000
_END_OF_ROW = re.compile(rb"</(?:\w{1,20}:)?(?:table-)?row>")


def open_package(data: bytes) -> zipfile.ZipFile:
    # Counted in the raw bytes, because opening the archive already makes an object of each part.
    limits.require(data.count(b"PK\x01\x02"), 10 * limits.SHEETS, "parts in the workbook")
    package = zipfile.ZipFile(io.BytesIO(data))
    parts = package.infolist()
    # zipfile reads no more than the declared size, so a false one gains nothing.
    size = sum(part.file_size for part in parts)
    limits.require(size, limits.UNPACKED_BYTES, "bytes once the workbook is unpacked")
    if size > max(_HARMLESS_BYTES, _SUSPICIOUS_RATIO * len(data)):
        raise InputError(
            Problem(f"it unpacks to over {_SUSPICIOUS_RATIO} times its size, the limit.")
        )
    for part in parts:
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(Problem("it is packed in a way that no spreadsheet program uses."))
        if part.filename.endswith((".xml", ".rels")) and "manifest" not in part.filename:
            xml = package.read(part)
            refuse_entities(xml)
            _require_modest(part.filename, xml)
    return package


def _require_modest(name: str, xml: bytes) -> None:
    """A sheet is parsed a row at a time. Every other part is held in memory whole."""
    tags = xml.count(b"<")
    if tags <= limits.XML_TAGS:
        return
    if name.endswith("sharedStrings.xml"):
        limits.require(tags, 10 * limits.XML_TAGS, "XML tags among the workbook's texts")
        return
    limits.require(tags, 3 * limits.CELLS, "XML tags")
    start, is_sheet = 0, "worksheets/" in name or name == "content.xml"
    for count, end in enumerate(_END_OF_ROW.finditer(xml) if is_sheet else ()):
        limits.require(count, limits.ROWS + limits.HEAD_ROWS, "rows")
        limits.require(xml.count(b"<", start, end.end()), limits.XML_TAGS, "XML tags in one row")
        start = end.end()
    limits.require(xml.count(b"<", start), limits.XML_TAGS, "XML tags outside the rows")


def refuse_entities(xml: bytes) -> None:
    plain = xml.replace(b"\0", b"") if b"\0" in xml[:4] else xml
    if b"<!DOCTYPE" in plain or b"<!ENTITY" in plain:
        raise InputError(
            Problem("its XML declares a document type or entities, which are refused.")
        )
