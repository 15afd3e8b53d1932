"""A calculation as a document, to file or to hand in."""

import hashlib

from documents.calculators.outcomes import AnyOutcome
from documents.calculators.tool import Files, Outcome, Tool
from documents.formatting.listing import Item, Listing, given
from documents.reports.structure import Report

FORMATS = ("pdf", "docx", "xlsx", "html")


def _option_text(value: bool | str | float) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else given(value).text


def inputs_listing(tool: Tool, outcome: Outcome, files: Files) -> Listing:
    found = AnyOutcome.model_validate(outcome)
    rows: list[list[Item]] = [
        [name, f"SHA-256 {hashlib.sha256(data).hexdigest()}"] for name, data in files.values()
    ]
    for key, value in found.options.items():
        if value is not None and (field := tool.options.model_fields.get(key)):
            rows.append([field.title or key, _option_text(value)])
    versions = ", ".join(f"{name} {number}" for name, number in found.versions.items())
    return Listing(
        key="inputs",
        title="What it was computed from",
        header=["Input", "Value"],
        rows=rows,
        note=f"Computed with {versions}.",
    )


def record(
    tool: Tool,
    outcome: Outcome,
    files: Files,
    *,
    title: str,
    facts: list[tuple[str, str]],
    recheck: str = "",
) -> Report:
    shown = tool.present(outcome)
    report = Report(identifier="", title=title, edition=tool.title, confidential=False, facts=facts)
    report.section("Result")
    report.say(shown.headline, strong=True)
    report.say(recheck)
    report.bullets(AnyOutcome.model_validate(outcome).warnings)
    for listing in shown.listings:
        report.table(listing)
    report.figures(shown.figures)
    report.section("Inputs")
    report.table(inputs_listing(tool, outcome, files))
    return report
