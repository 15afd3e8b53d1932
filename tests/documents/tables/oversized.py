"""Files past the reader's limits, for the tests of their refusal and the benchmark of its cost."""

from documents import limits
from tests.documents.tables.workbooks import edited, ods, xlsx

TABLE = [["value", "u"], [1, 2]]
SHEET = "xl/worksheets/sheet1.xml"
ENTITIES = '<!DOCTYPE x [<!ENTITY e0 "ha">{}]>'.format(
    "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
).encode()


def _far_cell(reference):
    cell = f'<row r="{reference.lstrip("XFDA")}"><c r="{reference}"><v>1</v></c></row></sheetData>'
    return edited(
        xlsx({"S": TABLE}), SHEET, lambda xml: xml.replace(b"</sheetData>", cell.encode())
    )


def _certificate(count, more=""):
    quantity = '<quantity refType="basic_nominalValue"/><quantity/>'
    return (
        '<?xml version="1.0"?><digitalCalibrationCertificate xmlns="https://ptb.de/dcc"><results>'
        f"<result><data>{quantity * (count // 2)}{more}</data></result></results>"
        "</digitalCalibrationCertificate>"
    ).encode()


def _padded(part, before, element):
    padding = element.encode() * 900_000
    return edited(xlsx({"S": TABLE}), part, lambda xml: xml.replace(before, padding + before, 1))


def _rows(row, count):
    return ("lab,point,value,u\n" + "".join(row.format(n) + "\n" for n in range(count))).encode()


# The name of each, how to make it, and words of its refusal.
OVERSIZED = {
    "a large file": (lambda: b"1,2\n" * (limits.FILE_BYTES // 4 + 1), "bytes in the file"),
    "a zip bomb": (
        lambda: edited(xlsx({"S": TABLE}), SHEET, lambda xml: xml + b" " * 130_000_000),
        "unpacked",
    ),
    "a smaller zip bomb": (
        lambda: edited(xlsx({"S": TABLE}), SHEET, lambda xml: xml + b" " * 50_000_000),
        "100 times",
    ),
    "the last cell of a sheet": (lambda: _far_cell("XFD1048576"), "cell XFD1048576"),
    "a cell beyond any sheet": (lambda: _far_cell("A99999999999"), "beyond the limit"),
    "a row repeated without end": (lambda: ods({"S": TABLE}, repeat_last=10**9), "1,000,000 rows"),
    "entities in a workbook": (
        lambda: edited(
            xlsx({"S": TABLE}), SHEET, lambda xml: ENTITIES + b"<worksheet>&e9;</worksheet>"
        ),
        "entities",
    ),
    "entities in a certificate": (
        lambda: b'<?xml version="1.0"?>' + ENTITIES + b"<x>&e9;</x>",
        "entities",
    ),
    "a certificate with 120,000 quantities": (lambda: _certificate(120_000), "no result"),
    "a certificate nested without end": (
        lambda: _certificate(0, "<list>" * 200_000 + "</list>" * 200_000),
        "inside each other",
    ),
    "an endless row of a sheet": (lambda: _padded(SHEET, b"</row>", "<c/>"), "in one row"),
    "endless styles": (
        lambda: _padded("xl/styles.xml", b"</cellXfs>", "<xf/>"),
        "outside the rows",
    ),
    "endless comments": (lambda: b"value,u\n1,1\n" + b"# in nm\n" * 900_000, "lines of comments"),
    "long comments": (
        lambda: (
            b"value,u\n1,1\n" + b"".join(b"# %d" % n + b": m" * 30_000 + b"\n" for n in range(20))
        ),
        "comments have more than",
    ),
    "an endless line": (lambda: b"value,u\n" + b"1," * 12_000_000, "characters in one line"),
    "endless blank lines": (lambda: b"\n" * 24_000_000, "lines"),
    "too many participants": (lambda: _rows("L{},0,1,1", 900_000), "500 participants"),
    "too many points": (lambda: _rows("A,{},1,1", 900_000), "50,000 different points"),
}
