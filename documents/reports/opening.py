"""How the results of a series begin, for curves and separate measurands alike."""

from documents.reports.structure import Report
from documents.results.dossier import SeriesRecord
from documents.sections.conclusion import Conclusion


def doubtful_results(conclusion: Conclusion) -> list[str]:
    return [
        f"{name} ({group.title.lower()}): {why}."
        for group in conclusion.groups
        if group.agreement != "agrees"
        for name, why in group.members
    ]


def open_results(
    report: Report, series: SeriesRecord, conclusion: Conclusion, *, named: bool
) -> None:
    report.section(f"Results: {series.name}" if named else "Results")
    report.say(conclusion.headline, strong=True)
    report.bullets(doubtful_results(conclusion))
    report.say(f"{conclusion.reference} {conclusion.consistency}")
    report.say(" ".join(series.remarks))
