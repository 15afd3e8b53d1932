"""The table of E_N on the results page, where a click on a cell excludes or includes a result.

It is built here and not in a template, which would take too long over 1500 cells.
"""

from urllib.parse import quote

from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from comparisons.models import Run
from documents.results.model import Result
from documents.sections.en_table import Cell, cells_of

_CLASSES = {"disagrees": "bad", "inconclusive": "warn", "borderline": "warn"}


def en_rows(run: Run, result: Result, *, can_change: bool) -> list[SafeString]:
    """The cells of each participant. All text in them is escaped."""
    exclude, include = (
        reverse(f"series-{what}-result", args=[run.series_id]) for what in ("exclude", "include")
    )
    reasons = [{s.participant: s.reason for s in one.excluded} for one in result.measurands]
    by_rule = {(step.participant, step.point) for step in result.exclusions}
    labels = [quote(one.label, safe="") for one in result.measurands]
    rows = []
    for participant in result.participants:
        cells, name = [], quote(participant.name, safe="")
        for j, cell in enumerate(cells_of(participant)):
            query = f"?measurand={labels[j]}&result={name}"
            if reason := reasons[j].get(participant.name):
                link, hint = include + query, f"Excluded: {reason}"
            elif (participant.name, result.points[j]) in by_rule:
                link, hint = "#proposals", "Excluded by the rule"
            elif cell.is_included:
                link, hint = exclude + query, ""
            elif cell.is_measured:
                link, hint = "", "Not in the reference value"
            else:
                link, hint = "", "Not measured"
            cells.append(_cell(cell, link if can_change else "", hint))
        rows.append(mark_safe("".join(cells)))
    return rows


def _cell(cell: Cell, link: str, hint: str) -> SafeString:
    text, kind = cell.item.text, _CLASSES.get(cell.agreement, "")
    if cell.is_measured and not cell.is_included:
        kind += " out"
    content = format_html('<a href="{}">{}</a>', link, text) if link else text
    if hint:
        return format_html('<td class="number {}" title="{}">{}</td>', kind, hint, content)
    return format_html('<td class="number {}">{}</td>', kind, content)
