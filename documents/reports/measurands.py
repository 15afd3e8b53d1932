"""The report's sections on separate measurands: one for each."""

from dataclasses import replace

from documents.formatting.listing import Listing, Number
from documents.formatting.rounding import plain
from documents.protocol.file import protocol_from
from documents.reports.opening import doubtful_results, open_results
from documents.reports.structure import Report
from documents.results.dossier import SeriesRecord
from documents.results.model import Result
from documents.sections.conclusion import conclude
from documents.sections.drift_test import drift_sentences
from documents.sections.outline import measurand_sections, of_measurand
from documents.sections.result_listings import reference_values

_PRINTED_PAIRS = 5


def describe_measurands(
    report: Report, series: SeriesRecord, result: Result, reasons: list[str], *, named: bool
) -> None:
    """`reasons` are those for the submissions that are excluded as a whole."""
    conclusion = conclude(result)
    open_results(report, series, conclusion, named=named)
    report.table(reference_values(result))
    if conclusion.exclusions or reasons:
        report.subsection("Exclusions from the reference values")
        report.bullets([*conclusion.exclusions, *reasons])
    if result.warnings:
        report.subsection("To bear in mind")
        report.bullets(result.warnings)
    for j, label, alone in result.single_values():
        report.section(f"{series.name}: {label}" if named else label)
        _describe_one(report, series, result, j, alone)


def _describe_one(
    report: Report, series: SeriesRecord, result: Result, j: int, alone: Result
) -> None:
    measurand, conclusion = result.measurands[j], conclude(alone)
    own = protocol_from(series.protocol).measurand(measurand.label)
    facts = [own.description.rstrip(".")] if own.description else []
    if own.nominal is not None:
        facts.append(f"The nominal value L is {plain(own.nominal)}")
    report.say(" ".join(f"{fact}." for fact in facts))
    report.say(f"{conclusion.reference} {conclusion.consistency}")
    report.bullets(doubtful_results(conclusion))
    report.say(" ".join(conclusion.exclusions))
    report.bullets([f"{one.participant}: {one.reason}" for one in measurand.excluded])
    report.bullets(_confirmations(report, series, measurand.label, alone))
    report.say(" ".join(drift_sentences(alone)))
    for section in measurand_sections(alone):
        # With a section for each measurand, the pairs get a few lines and no figure.
        is_pairs = section.key == "bilateral"
        if not is_pairs:
            report.figures([of_measurand(one, j, measurand.label) for one in section.figures])
        for listing in section.listings:
            named = of_measurand(listing, j, measurand.label)
            if is_pairs:
                report.table(_furthest_first(named), printed_rows=_PRINTED_PAIRS)
            else:
                report.table(named)


def _confirmations(report: Report, series: SeriesRecord, label: str, alone: Result) -> list[str]:
    given = {one.participant: one.reason for one in series.confirmations if one.label == label}
    sentences = []
    for step in alone.exclusions:
        if reason := given.get(step.participant) or series.confirmation:
            sentences.append(f"The pilot confirmed the exclusion of {step.participant}: {reason}")
        elif report.identifier:
            sentences.append(f"The pilot has not confirmed the exclusion of {step.participant}.")
    return sentences


def _furthest_first(pairs: Listing) -> Listing:
    column = pairs.header.index("E_N")
    rows = sorted(pairs.rows, key=lambda row: -_size(row[column]))
    return replace(
        pairs, rows=rows, note=f"{pairs.note} The pairs with the largest |E_N| are first."
    )


def _size(item: object) -> float:
    return abs(item.value or 0.0) if isinstance(item, Number) else 0.0
