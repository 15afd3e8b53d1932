"""What the results of curves, single values and separate measurands have in common."""

import re
from collections.abc import Sequence
from dataclasses import replace

from documents.figures.model import Figure
from documents.formatting.listing import Listing
from documents.formatting.rich_text import joined
from documents.reports.outcome import SeriesOutcome, is_issued_earlier
from documents.reports.structure import Paragraph, Report
from documents.results.dossier import Dossier, SeriesRecord
from documents.results.model import Result
from documents.results.writings import by_name
from documents.sections.advice import remarks_on
from documents.sections.conclusion import Conclusion
from documents.sections.cross_checks import methods_side_by_side
from documents.units import raised


def doubtful_results(conclusion: Conclusion) -> list[str]:
    verbs = {"disagrees": "disagrees", "not assessed": "is not assessed"}
    return [
        f"{name} {verbs.get(group.agreement, f'is {group.agreement}')}: {_with_powers(why)}."
        for group in conclusion.groups
        if group.agreement != "agrees"
        for name, why in group.members
    ]


def _with_powers(reason: str) -> str:
    r"""
    >>> _with_powers("with q = 5e-06 at its worst")
    'with q = 5\xa0×\xa010⁻⁶ at its worst'
    """
    return re.sub(
        r"(?:(?<=q = )|(?<=limit of ))(\d)e-0?(\d+)",
        lambda found: f"{found[1]}\xa0×\xa010{raised(-int(found[2]))}",
        reason,
    )


def introduce(report: Report, listing: Listing, what: str) -> None:
    """A table after the sentence that refers to it. `what` completes "Table 3 gives …"."""
    position = len(report.blocks)
    if number := report.table(listing):
        report.blocks.insert(position, Paragraph(number + f" gives {what}."))


def illustrate(report: Report, figures: Sequence[Figure], what: str, caption: str = "") -> None:
    """The same for figures. `caption` is for those that are panels of one."""
    position = len(report.blocks)
    numbers = report.figures(figures, panels_caption=caption)
    if len(numbers) == 1:
        report.blocks.insert(position, Paragraph(numbers[0] + f" shows {what}."))
    elif numbers:
        span = joined(" and " if len(numbers) == 2 else " to ", [numbers[0], numbers[-1]])
        report.blocks.insert(position, Paragraph(span + f" show {what}."))


def where_numbers_are(*, with_appendix: bool) -> str:
    where = "the appendix and the workbook" if with_appendix else "the workbook"
    return f"in {where} of this report"


def open_results(report: Report, series: SeriesRecord, *, named: bool) -> None:
    report.section(f"Results: {series.name}" if named else "Results")
    report.say(" ".join(series.remarks))


def reasons_for_exclusion(series: SeriesRecord) -> list[str]:
    return [f"{one.name}: {one.why_excluded}" for one in series.records if one.why_excluded]


def knows_the_procedure(dossier: Dossier) -> bool:
    return bool(dossier.identifier) and not dossier.from_files


def print_tables(report: Report, listings: Sequence[Listing]) -> None:
    for listing in listings:
        report.table(listing)


def other_methods(result: Result) -> Listing:
    """Without the column that helps a pilot to choose."""
    return without_column(methods_side_by_side(result), "Suits")


def without_column(listing: Listing, unwanted: str) -> Listing:
    kept = [n for n, heading in enumerate(listing.header) if heading != unwanted]
    return replace(
        listing,
        header=[listing.header[n] for n in kept],
        rows=[[row[n] for n in kept] for row in listing.rows],
    )


def describe_remarks(report: Report, dossier: Dossier, result: Result) -> None:
    remarks = result.warnings if is_issued_earlier(dossier) else remarks_on(result)
    if remarks:
        report.subsection("Remarks on the analysis")
        report.bullets(remarks)


def describe_sensitivities(
    report: Report, dossier: Dossier, outcome: SeriesOutcome
) -> list[Listing]:
    """Returns the tables for the appendix."""
    long_listings = []
    for second, found in outcome.sensitivities:
        report.subsection(f"Sensitivity analysis: {second.title}")
        report.say(
            "The same results were analysed a second time. That does not replace the main "
            f"analysis. The second analysis has this outcome: {found.finding()}"
        )
        if second.comment:
            report.markdown(second.comment, by_name(dossier.pictures))
        introduce(report, found.settings(), "the settings that differ")
        report.figures(found.figures())
        values = found.reference_values()
        if found.is_long:
            long_listings.append(replace(values, title=f"{values.title}: {second.title}"))
        else:
            report.table(values)
        introduce(report, found.verdicts(), "each result's verdict in both analyses")
    return long_listings
