"""The report as PDF, set by Typst, with vector figures."""

import json
from pathlib import Path
from typing import Any

import typst

from analysis.comparison.monte_carlo import Progress
from documents.figures.fonts import BUNDLED_DIRECTORY, Fonts
from documents.figures.paper import drawn
from documents.reports import structure as s
from documents.reports.column_widths import PAGE_POINTS, breakable, fit

_TEMPLATE = Path(__file__).with_name("report.typ")


def as_pdf(report: s.Report, fonts: Fonts, progress: Progress | None = None) -> bytes:
    content = {
        "identifier": s.printable(report.identifier),
        "title": breakable(s.printable(report.title), PAGE_POINTS, 26),
        "edition": s.printable(report.edition),
        "running_head": s.printable(report.running_head),
        "facts": [[name, s.printable(text)] for name, text in report.facts],
        "notices": [s.printable(text) for text in (*report.notices, *fonts.warnings)],
        "fonts": ["Libertinus Serif", *fonts.families],
        "blocks": [_block(block, fonts) for block in s.counted(report.blocks, progress)],
    }
    directories = {str(BUNDLED_DIRECTORY), *(str(Path(file).parent) for file in fonts.files)}
    return bytes(
        typst.compile(
            str(_TEMPLATE),
            font_paths=sorted(directories),
            ignore_system_fonts=True,  # so that the same report looks the same everywhere
            sys_inputs={"report": json.dumps(content)},
        )
    )


def _text(text: str, width: float = PAGE_POINTS - 20, size: float = 10.5) -> s.Runs | str:
    parts = s.runs(breakable(text, width, size))
    if len(parts) > 1:
        return parts
    return parts[0][0] if parts else ""


def _block(block: s.Block, fonts: Fonts) -> dict[str, Any]:
    match block:
        case s.Heading(number, text, level):
            return {"kind": "heading", "number": number, "text": _text(text), "level": level}
        case s.Paragraph(text, strong):
            return {"kind": "paragraph", "text": _text(text), "strong": strong}
        case s.Bullets(items):
            return {"kind": "bullets", "items": [_text(item) for item in items]}
        case s.Equation(formula, number):
            return {"kind": "equation", "formula": s.formula_runs(formula), "number": number}
        case s.Plate(number, caption, panels):
            svg = drawn(panels, "svg", fonts).decode()
            return {
                "kind": "plate",
                "number": number,
                "caption": _text(caption),
                "alt": s.printable(caption),
                "svg": svg,
            }
        case s.Table(number):
            listing = block.printed
            layout = fit(listing)
            header, *rows = (
                [
                    _text(cell, width, layout.size)
                    for cell, width in zip(row, layout.widths, strict=True)
                ]
                for row in (listing.header, *listing.texts())
            )
            return {
                "kind": "table",
                "number": number,
                "caption": _text(listing.title),
                "header": header,
                "rows": rows,
                "numeric": listing.numeric,
                "size": layout.size,
                "widths": layout.widths,
                "note": _text(listing.note),
            }
