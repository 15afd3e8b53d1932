"""A calculation as files. The pages and the API both come here."""

from django.http import Http404

from documents.calculators.design import DESIGN, sheet_csv
from documents.calculators.record import FORMATS, record
from workbench.models import Calculation


def offered(calculation: Calculation) -> dict[str, str]:
    """Each download's name in its address, and its label."""
    found = {f"input-{n}": name for n, (_, name, _) in enumerate(calculation.stored_files, 1)}
    if not calculation.is_done:
        return found
    sheet = {"sheet": "The sheet to fill in"} if calculation.kind == DESIGN.kind else {}
    return sheet | {form: form.upper() for form in (*FORMATS, "json")} | found


def download(calculation: Calculation, which: str) -> tuple[str, bytes]:
    stem = f"calculation-{calculation.pk}"
    if which not in offered(calculation):
        raise Http404
    if which.startswith("input-"):
        return list(calculation.files.values())[int(which.removeprefix("input-")) - 1]
    if which == "sheet":
        return f"{stem}-sheet.csv", sheet_csv(calculation.outcome())
    if which == "json":
        return f"{stem}.json", calculation.result.encode()
    # Imported here, so that the site starts without waiting for Matplotlib.
    from documents.reports.render import render

    facts = [("By", calculation.author), ("Date", f"{calculation.created_at:%Y-%m-%d}")]
    document = record(
        calculation.tool,
        calculation.outcome(),
        calculation.files,
        title=calculation.name,
        facts=facts,
        recheck=calculation.recheck(),
    )
    return f"{stem}.{which}", render(document, which)[0]
