"""A user's text is set as it was meant, and can do nothing else."""

import io
import re
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import html

from documents.formatting.listing import Listing
from documents.reports import markdown
from documents.reports.markdown import pictures_used, problems
from documents.reports.render import render
from documents.reports.structure import Author
from documents.reports.web_page import preview_html
from tests.documents.reports.reading import (
    FORMATS,
    found,
    page_of,
    pdf_of,
    shown,
    squeezed,
    word_part,
)
from tests.documents.reports.specimen import MARKDOWN, blank, picture_file

MARKUP = [
    "<script>alert(1)</script>",
    '<img src="x" onerror="alert(1)">',
    '#read("main.typ") #panic()',
    '{ INCLUDETEXT "notes.txt" }',
    "</w:t></w:r><w:fldSimple/>",
    "{{ 7 * 7 }}",
]


def report_with(text, pictures=None):
    report = blank()
    report.section("Text")
    report.markdown(text, pictures)
    return report


def test_the_preview_has_each_kind_of_block():
    page = html.fromstring(preview_html(MARKDOWN, {"case.png": picture_file()}))
    assert page.xpath("//h3/text() | //h4/text()") == ["Packing", "Correction"]
    assert page.xpath("//strong/text() | //p/code/text()") == ["steel", "quartz"]
    assert page.xpath("//ol[@start=3]/li/ul/li/p/text()") == ["for rust,", "for scratches."]
    assert page.xpath("//td[@class='number']/text()") == ["100.0021", "0.5003"]
    assert page.xpath("string(//p[@class='caption'])") == "Table 1: Gauges of set 1"
    assert page.xpath("//img/@src")[0].startswith("data:image/png;base64,")
    assert len(page.xpath("//math[@display='block']/mrow/mfrac")) == 1
    assert "It cost $5 and $10 to post." in page.text_content()
    assert problems(MARKDOWN, ["case.png"]) == []
    assert pictures_used(MARKDOWN) == ["case.png"]


def test_headings_go_below_the_current_one():
    report = blank()
    report.appendix("Equipment")
    report.subsection("Alpha")
    report.markdown("### Laser\n\n##### Tube")
    report.markdown("# Table")
    report.subsection("Beta")
    assert [(one.number, one.level) for one in report.blocks] == [
        *[("A", 1), ("A.1", 2), ("A.1.1", 3), ("", 4), ("A.1.2", 3), ("A.2", 2)]
    ]


@pytest.mark.parametrize("form", FORMATS)
def test_markup_stays_text_in_every_place(form):
    places = ["{}", "# {}", "- {}", "`{}`", "| a |\n| - |\n| {} |", "![{}](p)", "```\n{}\n```"]
    places += ["*a* {}", "**a {} a**"]  # text in several styles is set piece by piece
    text = "\n\n".join(place.replace("{}", one) for place in places for one in MARKUP)
    printed = squeezed(shown(report_with(text, {"p": picture_file()}), form))
    for one in MARKUP:
        assert printed.count(squeezed(one)) >= len(places)


def test_only_links_to_the_web_are_kept_and_nothing_is_fetched():
    report = report_with(
        "[a](javascript:alert(1)) [b](file:///notes.txt) [c](data:text/html,x) [d](//example.org) "
        "<javascript:x> [e](https://example.org/e) ![f](https://example.org/f.png) ![g](main.typ)"
        r" $\text{<b>x</b>}$ " + " ".join(MARKUP)
    )
    page, kept = page_of(report), {"https://example.org/e"}
    assert {link for link in page.xpath("//@href | //@src") if link[0] != "#"} == kept
    assert not page.xpath("//script | //img | //b | //@onerror")
    assert "e (https://example.org/e)" in page.text_content()

    word = render(report, "docx")[0]
    relations = word_part(word, "word/_rels/document.xml.rels")
    assert set(relations.xpath("//*[@TargetMode='External']/@Target")) == kept
    fields = found(word_part(word), "//w:instrText/text() | //@w:instr")
    assert {field.split()[0] for field in fields} == {"TOC", "PAGEREF"}

    notes = [note.get_object() for page in pdf_of(report).pages for note in page.get("/Annots", [])]
    assert {note["/A"].get("/URI") for note in notes if "/A" in note} - {None} == kept


@pytest.mark.parametrize(
    ("text", "problem", "kept"),
    [
        ("One\ntwo $\\frak{a$", "Line 2: The formula “\\frak{a” cannot be set.", "\\frak{a"),
        ("a\n\n$$\\foo$$", "Line 3: The formula “\\foo” cannot be set. Unknown command", "\\foo"),
        ("![The case](lost.png)", "There is no picture “lost.png”", "The case"),
        ("[words](ftp://example.org)", "A link must begin with https://", "words"),
        ("# ![case](p)", "A picture cannot stand in a heading", "case"),
        ("| a |\n| - |\n| 1 | 2 |", "Line 3: This row has more cells than the headings", "1"),
        ("> " * 40 + "deep", "at most 5 levels", "deep"),
        ("|a" * 31 + "|\n" + "|-" * 31 + "|", "at most 30 columns", "|a|a"),
        ("|a" * 30 + "|\n" + "|-" * 30 + "|" + "\n|b" * 400, "more than 10000 cells", "|b"),
        ("$x$ " * 501, "more than 500 formulas", "x"),
        ("![](p)" * 31, "more than 30 pictures", "cannot be shown"),
        ("a" * markdown.LONGEST_TEXT + "z", "longer than 50000 characters", "az"),
    ],
    ids=lambda text: text[:20],
)
def test_what_cannot_be_set_is_explained_and_shown_as_typed(text, problem, kept):
    (said,) = problems(text, ["p"])
    assert problem in said
    assert kept in html.fromstring(f"<div>{preview_html(text)}</div>").text_content()


@pytest.mark.parametrize("form", [*FORMATS, "xlsx"])
def test_control_characters_make_no_format_fail(form):
    odd = "a\x00\x07\x0b\x1b\x7f\x85\ud800\uffffz"
    report = blank(
        identifier=odd, title=odd, edition=odd, notice=odd, facts=[(odd, odd)], abstract=odd
    )
    report.authors = [Author(odd, [odd])]
    report.section(odd)
    report.say(odd + report.cite(odd))
    report.table(Listing(key="t", title=odd, header=[odd], rows=[[odd]], note=odd))
    report.markdown(
        f"# {odd}\n\n`{odd}` &#1; ${odd}$ [{odd}](https://example.org/{odd})"
        f" ![{odd}](p)\n\n    {odd}",
        {"p": picture_file()},
    )
    report.references()
    data, _ = render(report, form)
    if form in ("docx", "xlsx"):
        for name in zipfile.ZipFile(io.BytesIO(data)).namelist():
            if name.endswith((".xml", ".rels")):
                word_part(data, name)
    if form != "xlsx":
        assert len(re.findall("a\ufffd*z", squeezed(shown(report, form)))) >= 10


LATEX = r"""x 1 1.5 + - = < ( ) [ ] | \| \{ \} { } { } ^ _ ' & \\ % " , . ! / ~ é 中 ° µ \, \! \quad
\frac \sqrt \sqrt[ \binom \sum \int \limits \hat \bar \vec \dddot \overline \underline \utilde
\underbrace \overbrace \overset \underset \xrightarrow \left( \right) \left. \right| \middle| \big(
\text{a} \text{} \mathrm \mathbf \mathbb \operatorname \sin \max \not \alpha \infty \dots \pmod
\begin{matrix} \end{matrix} \begin{cases} \end{cases} \begin{array}{lr} \end{array} \substack
\color{red} \displaystyle \hspace{9999em} \prescript \phantom""".split()  # noqa: SIM905
PIECES = ["\n", "\n\n", " ", "a", "*", "**", "`", "```", "# ", "- ", "1. ", "> ", "    ", "|"]
PIECES += ["\n|-|\n", "$", "$$", "[", "](p)", "![", "Table: ", "\\", "&#0;", "---"]


def joining(pieces, separator, most):
    return st.lists(st.sampled_from(pieces), min_size=1, max_size=most).map(separator.join)


@pytest.mark.slow
@settings(max_examples=5)
@given(
    st.lists(joining(PIECES, "", 14), min_size=20, max_size=20),
    st.lists(joining(LATEX, " ", 5), min_size=40, max_size=40),
)
def test_no_text_makes_a_report_fail(texts, formulas):
    report, pictures = report_with("The start."), {"p": picture_file(size=(3, 2))}
    for text in [*texts, *(f"$${one}$$ and ${one}$" for one in formulas)]:
        report.markdown(text, pictures)
    report.say("The end.")
    for form in FORMATS:
        assert "Theend." in squeezed(shown(report, form))
