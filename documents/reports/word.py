"""The report as an editable Word document, with real styles, tables and fields."""

import io
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.shared import Cm, Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from analysis.comparison.monte_carlo import Progress
from documents.figures.fonts import Fonts
from documents.figures.paper import drawn
from documents.formatting.listing import Listing
from documents.reports import structure as s
from documents.reports.column_widths import PAGE_POINTS, fit
from documents.reports.markup import rendered

_ACCENT = RGBColor(0x12, 0x3A, 0x5C)
_MOST_ROWS_ON_ONE_PAGE = 14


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
    properties.title = s.printable(report.title)[:250]
    properties.author, properties.comments = "keycomp", ""
    styles: Any = document.styles
    normal, caption = styles["Normal"], styles["Caption"]
    normal.font.name, normal.font.size = "Times New Roman", Pt(11)
    normal.paragraph_format.space_after = Pt(7)
    normal.paragraph_format.line_spacing = 1.05
    for name in ("Title", "Subtitle", "Heading 1", "Heading 2"):
        styles[name].font.color.rgb = _ACCENT
    caption.font.color.rgb, caption.font.bold = RGBColor(0, 0, 0), False
    caption.paragraph_format.space_before = Pt(8)
    caption.paragraph_format.space_after = Pt(5)
    for name in ("Equation", "Table Text", "Table Figure", "Table Note"):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = normal
    for name in ("Table Text", "Table Figure"):
        styles[name].font.size = Pt(8)
        spacing = styles[name].paragraph_format
        spacing.space_after = spacing.space_before = Pt(0.5)
        spacing.line_spacing = 1
    styles["Table Figure"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles["Table Note"].font.size = Pt(8.5)
    styles["Table Note"].paragraph_format.space_before = Pt(3)
    styles["Equation"].paragraph_format.left_indent = Cm(0.8)
    styles["Equation"].paragraph_format.tab_stops.add_tab_stop(
        Pt(PAGE_POINTS), WD_TAB_ALIGNMENT.RIGHT
    )
    styles.element.append(parse_xml(rendered("word_table_style.xml")))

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
    paragraph._p.append(parse_xml(rendered("word_field.xml", instruction=instruction, shown=shown)))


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
            holder.paragraph_format.keep_with_next = True
            holder.paragraph_format.space_after = Pt(0)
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
    return rendered(
        "word_table.xml",
        listing=listing,
        widths=[round(20 * width) for width in layout.widths],
        styles=["TableFigure" if numeric else "TableText" for numeric in listing.numeric],
        half_points=round(2 * layout.size),
        on_one_page=len(listing.rows) <= _MOST_ROWS_ON_ONE_PAGE,
    )
