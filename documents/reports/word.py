"""The report as an editable Word document, with real styles, tables and fields."""

import io
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm, Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from analysis.comparison.monte_carlo import Progress
from documents.figures.fonts import Fonts
from documents.figures.paper import drawn
from documents.formatting.listing import Listing
from documents.reports import structure as s
from documents.reports.column_widths import PAGE_POINTS, fit

_ACCENT = RGBColor(0x12, 0x3A, 0x5C)
_TABLE_STYLE = f"""<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="Results">
<w:name w:val="Results"/><w:basedOn w:val="TableNormal"/>
<w:tblPr><w:tblBorders><w:bottom w:val="single" w:sz="4" w:color="969696"/>
<w:insideH w:val="single" w:sz="2" w:color="E0E0E0"/></w:tblBorders>
<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/>
</w:tblCellMar></w:tblPr>
<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>
<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E4ECF3"/></w:tcPr></w:tblStylePr></w:style>"""


def as_docx(report: s.Report, fonts: Fonts, progress: Progress | None = None) -> bytes:
    document = docx.Document()
    _set_up(document, report)
    _cover(document, report, fonts)
    for block in s.counted(report.blocks, progress):
        _block(document, block, fonts)
    output = io.BytesIO()
    document.save(output)
    return output.getvalue()


def _set_up(document: Document, report: s.Report) -> None:
    properties = document.core_properties
    properties.title, properties.author, properties.comments = (
        s.printable(report.title)[:250],
        "keycomp",
        "",
    )
    styles: Any = document.styles
    styles["Normal"].font.name, styles["Normal"].font.size = "Times New Roman", Pt(11)
    (
        styles["Normal"].paragraph_format.space_after,
        styles["Normal"].paragraph_format.line_spacing,
    ) = Pt(7), 1.05
    for name in ("Title", "Subtitle", "Heading 1", "Heading 2"):
        styles[name].font.color.rgb = _ACCENT
    styles["Caption"].font.color.rgb, styles["Caption"].font.bold = RGBColor(0, 0, 0), False
    (
        styles["Caption"].paragraph_format.space_before,
        styles["Caption"].paragraph_format.space_after,
    ) = Pt(8), Pt(5)
    for name in ("Equation", "Table Text", "Table Figure", "Table Note"):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    for name in ("Table Text", "Table Figure"):
        styles[name].paragraph_format.space_after = styles[name].paragraph_format.space_before = Pt(
            0.5
        )
        styles[name].paragraph_format.line_spacing, styles[name].font.size = 1, Pt(8)
    styles["Table Figure"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles["Table Note"].font.size, styles["Table Note"].paragraph_format.space_before = (
        Pt(8.5),
        Pt(3),
    )
    styles["Equation"].paragraph_format.left_indent = Cm(0.8)
    styles["Equation"].paragraph_format.tab_stops.add_tab_stop(
        Pt(PAGE_POINTS), WD_TAB_ALIGNMENT.RIGHT
    )
    styles.element.append(parse_xml(_TABLE_STYLE))

    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(21)
    page.different_first_page_header_footer = True
    page.header.paragraphs[0].add_run(s.printable(report.running_head)).font.size = Pt(8.5)
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    _field(footer, "PAGE", "1")


def _cover(document: Document, report: s.Report, fonts: Fonts) -> None:
    document.add_paragraph(
        s.printable(report.identifier), "Subtitle"
    ).paragraph_format.space_before = Cm(4.5)
    document.add_paragraph(s.printable(report.title), "Title")
    document.add_paragraph(s.printable(report.edition), "Subtitle")
    for name, text in report.facts:
        document.add_paragraph(s.printable(f"{name}: {text}"))
    for notice in (*report.notices, *fonts.warnings):
        document.add_paragraph().add_run(s.printable(notice)).bold = True
    document.add_page_break()  # type: ignore[no-untyped-call]


def _field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date when the pilot adds a figure or a page."""
    paragraph._p.append(
        parse_xml(
            f'<w:fldSimple {nsdecls("w")} w:instr="{instruction}"><w:r><w:t>{shown}</w:t>'
            "</w:r></w:fldSimple>"
        )
    )


def _write(paragraph: Paragraph, runs: s.Runs, *, strong: bool = False) -> None:
    for text, script in runs:
        font = paragraph.add_run(text).font
        font.bold = strong or None
        if script:
            setattr(font, f"{script}script", True)


def _caption(document: Document, number: str, text: str) -> Paragraph:
    kind, count = number.split()
    paragraph = document.add_paragraph(f"{kind} ", "Caption")
    _field(paragraph, f"SEQ {kind} \\* ARABIC", count)
    _write(paragraph, s.runs(f": {text}"))
    return paragraph


def _block(document: Document, block: s.Block, fonts: Fonts) -> None:
    match block:
        case s.Heading(number, text, level):
            _write(document.add_heading("", level), s.runs(f"{number}  {text}"))
        case s.Paragraph(text, strong):
            _write(document.add_paragraph(), s.runs(text), strong=strong)
        case s.Bullets(items):
            for item in items:
                _write(document.add_paragraph(style="List Bullet"), s.runs(item))
        case s.Equation(formula, number):
            _write(document.add_paragraph(style="Equation"), s.formula_runs(f"{formula}\t{number}"))
        case s.Plate(number, caption, panels):
            holder = document.add_paragraph()
            holder.paragraph_format.keep_with_next, holder.paragraph_format.space_after = (
                True,
                Pt(0),
            )
            holder.add_run().add_picture(
                io.BytesIO(drawn(panels, "png", fonts)), width=Pt(PAGE_POINTS)
            )
            _caption(document, number, caption)
        case s.Table(number):
            listing = block.printed
            caption_paragraph = _caption(document, number, listing.title)
            caption_paragraph.paragraph_format.keep_with_next = True
            caption_paragraph._p.addnext(parse_xml(_table(listing)))
            _write(document.add_paragraph(style="Table Note"), s.runs(listing.note))


def _table(listing: Listing) -> str:
    """As XML in one piece: cell by cell, python-docx takes minutes over a table of curves."""
    layout = fit(listing)
    widths = [round(20 * width) for width in layout.widths]
    styles = ["TableFigure" if numeric else "TableText" for numeric in listing.numeric]

    def run(text: str, script: s.Script) -> str:
        lowered = '<w:vertAlign w:val="subscript"/>' * bool(script)
        return (
            f'<w:r><w:rPr><w:sz w:val="{round(2 * layout.size)}"/>{lowered}</w:rPr><w:t '
            f'xml:space="preserve">{escape(text)}</w:t></w:r>'
        )

    def row(cells: list[str], *, header: bool, keep: bool) -> str:
        content = "".join(
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/></w:tcPr><w:p><w:pPr>'
            f'<w:pStyle w:val="{style}"/>'
            f"{'<w:keepNext/>' * keep}</w:pPr>"
            f"{''.join(run(*part) for part in s.runs(cell))}</w:p></w:tc>"
            for cell, width, style in zip(cells, widths, styles, strict=True)
        )
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * header}</w:trPr>{content}</w:tr>"

    short = len(listing.rows) <= 14
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    body = "".join(row(cells, header=False, keep=short) for cells in listing.texts())
    return (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblStyle w:val="Results"/><w:tblW '
        f'w:w="{sum(widths)}" w:type="dxa"/>'
        '<w:tblLayout w:type="fixed"/><w:tblLook w:val="0420" w:firstRow="1"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{row(listing.header, header=True, keep=True)}{body}</w:tbl>"
    )
