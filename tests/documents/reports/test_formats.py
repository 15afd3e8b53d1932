"""PDF, Word and HTML show the same report, each with its own means."""

import datetime
import io
import re
import zipfile

import docx
import pytest
from PIL import ImageFont

import keycomp
from documents.figures.fonts import BUNDLED_DIRECTORY
from documents.formatting.listing import Listing, fixed
from documents.reports import blocks as b
from documents.reports.column_widths import CELL_MARGIN
from documents.reports.full import full_report
from documents.reports.render import render
from documents.results.dossier import Dossier, SeriesRecord
from keycomp.cli import main
from tests.documents.reports.reading import (
    FORMATS,
    found,
    page_of,
    pdf_of,
    shown,
    squeezed,
    word_part,
)
from tests.documents.reports.specimen import blank, specimen


def report_on(**columns):
    result = keycomp.analyse(columns, trials=0).to_dict()
    series = SeriesRecord(name="Simulated", protocol=result["settings"], result=result)
    today = datetime.date(2026, 1, 2)
    return full_report(Dossier(title="T", edition="Draft", dated=today, series=[series]))


def one_value():
    return report_on(participant=["A", "B", "C"], value=[15, 30, 68], u=[9, 10, 13])


def several(kind, labels):
    rows = [(name, label) for name in "ABC" for label in labels]
    return report_on(
        participant=[name for name, _ in rows],
        value=[(7 * n) % 11 - 5.25 for n in range(len(rows))],
        u=[3.5] * len(rows),
        **{kind: [label for _, label in rows]},
    )


def curves():
    return several("point", range(62))  # enough rows for the PDF to set them as lines


def measurands():
    return several("measurand", ["Short gauge", "Long gauge"])


def in_order(report):
    """The headings, captions and numbers of equations."""
    for block in report.blocks:
        match block:
            case b.Heading(_, text):
                yield text
            case b.Plate(number, caption) | b.Illustration(number, caption):
                yield f"{number}: {caption}"
            case b.Table(number):
                yield f"{number}: {block.listing.title}"
            case b.Equation(_, number):
                yield number


@pytest.mark.parametrize("make", [specimen, one_value, measurands, curves])
@pytest.mark.slow
def test_every_format_has_the_same_headings_captions_and_numbers(make):
    report = make()
    tables = [block.printed for block in report.blocks if isinstance(block, b.Table)]
    for form in FORMATS:
        text, place = squeezed(shown(report, form)), 0
        for wanted in in_order(report):
            assert squeezed(wanted) in text[place:], (form, wanted)
            place = text.index(squeezed(wanted), place)
        for row in (row for table in tables for row in table.texts()):
            for part in [row] if len(row) < 9 else [[cell] for cell in row]:  # it may be cut up
                assert squeezed("".join(part)) in text, (form, part)


def test_equations_are_real_mathematics():
    report = blank()
    report.equation(r"x = \frac{\sqrt{u_p}}{\sum_p w}", where=[("u_p", "is an uncertainty")])
    page, word = page_of(report), word_part(render(report, "docx")[0])
    assert page.xpath("//math//mfrac/msqrt/msub/mi/text()") == ["u", "p"]
    assert page.xpath("string(//dt[math/msub]/following-sibling::dd)") == "is an uncertainty"
    assert found(word, "//m:oMathPara//m:num/m:rad//m:sSub//m:t/text()") == ["u", "p"]
    assert found(word, "//m:den/m:nary/m:e//m:t/text()") == ["w"]
    assert found(word, "string(//w:tc[.//m:sSub][not(.//m:f)]/../w:tc[2])") == "is an uncertainty"
    heights = {piece[0]: piece[2] for piece in reversed(pieces(pdf_of(report).pages[-1]))}
    assert heights["𝑢"] > heights["𝑥"] > heights["𝑤"]  # italic, and above and below the bar


def test_the_notation_of_0_2_is_still_set():
    report = blank()
    report.equation("u_{ref} = √(Σ u_{p}^{2}) / n,    Birge ratio = 1")
    page = page_of(report)
    assert [squeezed(text) for text in page.xpath("//mtext/text()")] == ["ref", "Birgeratio"]
    assert page.xpath("//msqrt//msubsup")


def pieces(page):
    """Each piece of text, with its left end, its height on the page and its size."""
    kept = []

    def visit(text, matrix, own, _, size):
        if text.strip():
            x, y = own[4] * matrix[0] + matrix[4], own[5] * matrix[3] + matrix[5]
            kept.append((text.strip(), x, y, size))

    page.extract_text(visitor_text=visit)
    return kept


def test_works_are_numbered_as_they_are_first_cited():
    report = blank()
    assert [report.cite("B"), report.cite("A", "B")] == ["[1]", "[1, 2]"]
    report.references()
    assert report.appendix("Late") == "Appendix A"
    assert report.cite("C") == "[3]"
    for form in FORMATS:
        assert "[1]B[2]A[3]C" in squeezed(shown(report, form))


def test_word_numbers_captions_and_references_by_fields():
    word = word_part(render(specimen(), "docx")[0])
    fields = [field.split() for field in found(word, "//w:instrText/text()")]
    counted = [field[1] for field in fields if field[0] == "SEQ"]
    assert [counted.count(kind) for kind in ("Table", "Figure", "Equation")] == [3, 2, 7]
    targets = {field[1] for field in fields if field[0] in ("REF", "PAGEREF")}
    assert {"_Ref_table_2", "_Ref_figure_2"} < targets <= set(found(word, "//@w:name"))
    assert [field[0] for field in fields].count("TOC") == 1


def test_the_word_file_has_neither_the_date_nor_the_preview_of_its_template():
    start = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    file = io.BytesIO(render(blank(), "docx")[0])
    assert docx.Document(file).core_properties.created >= start
    assert not [name for name in zipfile.ZipFile(file).namelist() if "thumbnail" in name]


def test_words_columns_hold_their_numbers_in_the_font_that_replaces_times_new_roman():
    font = ImageFont.truetype(BUNDLED_DIRECTORY / "DejaVuSerif.ttf", 1000)
    report = blank()
    header = ["Participant", *["Reported value / (nmol/mol)", "E_N"] * 4]  # they fill the page
    report.table(Listing(key="k", title="", header=header, rows=[["A", *[fixed(-0.38, 2)] * 8]]))
    word = word_part(render(report, "docx")[0])
    cells = found(word, "//w:tr[position() > 1]/w:tc[.//w:pStyle/@w:val = 'TableFigure']")
    assert len(cells) == 8
    for cell in cells:
        text, size = found(cell, "string(.)"), found(cell, "number(.//w:sz/@w:val)") / 2
        room = found(cell, "(.//w:tcW/@w:w - sum(.//w:ind/@w:right)) div 20") - 2 * CELL_MARGIN
        assert font.getlength(text) * size / 1000 <= room, text


@pytest.mark.parametrize("form", ["pdf", "docx"])
def test_the_command_line_shows_progress_that_rises_to_the_end(form, capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("documents.reports.pdf._SECONDS_BETWEEN_NEWS", 0.001)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    table = tmp_path / "results.csv"
    table.write_text("participant,value,u\nA,15,9\nB,30,10")
    assert main(["analyse", str(table), "--trials", "0", "--report", f"{table}.{form}"]) == 0
    shown_text = capsys.readouterr().err
    shares = list(map(int, re.findall(r"Writing the report: (\d+) %", shown_text)))
    assert len(shares) > 1
    assert shares == sorted(shares)
    assert shown_text.split("\r")[-2].isspace()  # the line is cleared
