"""The report as HTML: its body for the site, and one file that needs nothing else."""

import base64
import hashlib
import json
from html import escape
from pathlib import Path

from documents.figures.model import Figure
from documents.figures.screen import plotly_directory, plotly_json
from documents.formatting.listing import Listing
from documents.reports import structure as s

ASSETS = Path(__file__).with_name("assets")
_FOLDED_ROWS = 30


def text_html(text: str) -> str:
    return _runs(s.runs(text))


def _runs(runs: s.Runs) -> str:
    return "".join(
        f"<{script[:3]}>{escape(text)}</{script[:3]}>" if script else escape(text)
        for text, script in runs
    )


def plot_html(figure: Figure) -> str:
    """plots.js draws it."""
    description = escape(
        json.dumps(plotly_json(figure), allow_nan=False, separators=(",", ":")), quote=False
    ).replace("'", "&#39;")
    label, kind = (
        escape(figure.title),
        "plot tall" if figure.heat and not figure.heat_rows else "plot",
    )
    return (
        f"""<div class="{kind}" role="img" aria-label="{label}" data-plot='{description}'></div>"""
    )


def listing_html(listing: Listing, caption: str = "") -> str:
    classes = [' class="number"' if numeric else "" for numeric in listing.numeric]
    head = "".join(
        f'<th scope="col"{kind}>{text_html(text)}</th>'
        for text, kind in zip(listing.header, classes, strict=True)
    )
    body = "".join(
        "<tr>"
        + "".join(
            f"<td{kind}>{text_html(text)}</td>" for text, kind in zip(row, classes, strict=True)
        )
        + "</tr>"
        for row in listing.texts()
    )
    title = text_html(caption or listing.title)
    table = (
        f'<div class="scroll" tabindex="0" role="region" aria-label="{escape(listing.title)}">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        + f'<p class="note">{text_html(listing.note)}</p>'
        * bool(listing.note)
    )
    if len(listing.rows) > _FOLDED_ROWS and listing.header[0] not in ("Participant", "Laboratory"):
        return (
            f'<details class="listing"><summary>{title} ({len(listing.rows)} '
            f"rows)</summary>{table}</details>"
        )
    return f'<div class="listing"><p class="caption">{title}</p>{table}</div>'


def body_html(report: s.Report) -> str:
    sections = [
        block for block in report.blocks if isinstance(block, s.Heading) and block.level == 1
    ]
    links = "".join(
        f'<li><a href="#section-{one.number}">{text_html(one.text)}</a></li>' for one in sections
    )
    notices = "".join(f'<p class="notice">{escape(text)}</p>' for text in report.notices)
    return (
        f'{notices}<nav class="contents" aria-label="Contents"><ol>{links}</ol></nav>'
        + "\n".join(map(_block, report.blocks))
    )


def _block(block: s.Block) -> str:
    match block:
        case s.Heading(number, text, level):
            tag = f"h{level + 1}"
            return f'<{tag} id="section-{number}">{number}&ensp;{text_html(text)}</{tag}>'
        case s.Paragraph(text, strong):
            return (
                f"<p><strong>{text_html(text)}</strong></p>"
                if strong
                else f"<p>{text_html(text)}</p>"
            )
        case s.Bullets(items):
            return "<ul>" + "".join(f"<li>{text_html(item)}</li>" for item in items) + "</ul>"
        case s.Equation(formula, number):
            return (
                f'<p class="equation"><span>{_runs(s.formula_runs(formula))}</span>'
                f"<span>{number}</span></p>"
            )
        case s.Plate(number, caption, panels):
            plots = plot_html(panels[0])
            if panels[0].small:
                small = "".join(
                    f'<div><p class="caption">{escape(one.title)}</p>{plot_html(one)}</div>'
                    for one in panels
                )
                plots = f'<div class="panels">{small}</div>'
            return (
                f"<figure>{plots}<figcaption>{number}: {text_html(caption)}</figcaption></figure>"
            )
        case s.Table(number, listing):
            return listing_html(listing, f"{number}: {listing.title}")


def as_html(report: s.Report) -> bytes:
    scripts = [
        path.read_text(encoding="utf-8")
        for path in (plotly_directory() / "plotly.min.js", ASSETS / "plots.js")
    ]
    hashes = " ".join(
        f"'sha256-{base64.b64encode(hashlib.sha256(one.encode()).digest()).decode()}'"
        for one in scripts
    )
    policy = (
        f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data: blob:"
    )
    inline = "".join(f"<script>{one}</script>" for one in scripts)
    facts = "".join(f"<p>{name}: {escape(text)}</p>" for name, text in report.facts)
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(report.title)}</title>"
        f"<style>{(ASSETS / 'document.css').read_text(encoding='utf-8')}</style></head>"
        f'<body><main class="report"><p class="eyebrow">{escape(report.running_head)}</p>'
        f"<h1>{escape(report.title)}</h1>"
        f"{facts}{body_html(report)}</main>{inline}</body></html>"
    ).encode(errors="replace")
