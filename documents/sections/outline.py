"""The order in which a result's figures and tables are shown, on its page and in reports."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from documents.figures import results as figures
from documents.figures.measurands import against_date, en_map
from documents.figures.model import Figure
from documents.formatting.listing import Listing
from documents.results.corrections import is_corrected
from documents.results.model import Result
from documents.results.released_calls import accepts_documents
from documents.sections.artefact import artefact_parts
from documents.sections.cross_checks import MOST_PARTICIPANTS, methods_side_by_side
from documents.sections.drift_test import drift_sentences
from documents.sections.links import earlier_parts, loop_values
from documents.sections.pairs import Pairs
from documents.sections.recommendation import recommendation_listing
from documents.sections.reported import corrections_by_curve, steps_listing
from documents.sections.result_listings import (
    FEW_POINTS,
    corrections,
    equivalence_at,
    main_listings,
    reference_values,
)

_Part = TypeVar("_Part", Figure, Listing)


@dataclass(frozen=True, kw_only=True)
class ResultSection:
    key: str
    title: str
    figures: list[Figure] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)


@accepts_documents
def result_sections(result: Result) -> list[ResultSection]:
    if result.measurands:
        return _of_measurands(result)
    return [*main_sections(result), *_cross_checks(result), *_corrections(result)]


def main_sections(result: Result) -> list[ResultSection]:
    """Of a single value or a curve: without the cross-checks and the reported values."""
    result = result.by_contribution()
    first = main_listings(result)[0]
    if result.is_scalar:
        graphs = [
            figures.graph_of_equivalence(result, 0),
            *_of_each_loop(result, lambda own: [figures.scalar_results(own)]),
        ]
        if result.pilot_lines and not result.artefacts and (dates := against_date(result)):
            graphs.append(
                replace(dates, caption=" ".join([dates.caption, *drift_sentences(result)]))
            )
        sections = [
            ResultSection(key="equivalence", title="Equivalence", figures=graphs, listings=[first])
        ]
    else:
        sections = [
            ResultSection(
                key="agreement",
                title="Agreement",
                figures=figures.consistency_figures(result),
                listings=[first],
            ),
            ResultSection(
                key="reference",
                title="Reference value",
                # The Birge ratio, which comes last, is one for all loops.
                figures=[
                    *_of_each_loop(result, lambda own: figures.reference_figures(own)[:-1]),
                    figures.reference_figures(result)[-1],
                ],
                listings=[reference_values(result)],
            ),
            ResultSection(
                key="curves", title="E_N at each point", figures=figures.en_curves(result)
            ),
        ]
        if len(result.points) <= FEW_POINTS:
            points = result.compared_points()
            sections.append(
                ResultSection(
                    key="equivalence",
                    title="Equivalence at each point",
                    figures=[figures.graph_of_equivalence(result, j) for j in points],
                    listings=[equivalence_at(result, j) for j in points],
                )
            )
    if result.loops:
        sections.append(ResultSection(key="loops", title="Loops", listings=[loop_values(result)]))
    for key, title, is_present, parts in (
        ("artefacts", "Changes of the artefact", result.artefacts, artefact_parts),
        ("earlier", "Link to the earlier comparison", result.earlier, earlier_parts),
    ):
        if is_present:
            drawn, listings = parts(result)
            sections.append(ResultSection(key=key, title=title, figures=drawn, listings=listings))
    return sections


def has_cross_checks(result: Result) -> bool:
    return 1 < len(result.participants) <= MOST_PARTICIPANTS


def _cross_checks(result: Result) -> list[ResultSection]:
    if not has_cross_checks(result):
        return []
    sections, pairs = [], Pairs(result)
    if not result.loops:  # loops are linked by one method only
        methods = [methods_side_by_side(result)]
        if result.recommendation:
            methods.append(recommendation_listing(result))
        sections.append(ResultSection(key="methods", title="Choice of method", listings=methods))
    listings = [pairs.listing()] if result.is_scalar else pairs.matrices()
    return [
        *sections,
        ResultSection(
            key="bilateral", title="In pairs", figures=[pairs.figure()], listings=listings
        ),
    ]


def _corrections(result: Result) -> list[ResultSection]:
    listings = [corrections(result)] if result.pressure_model else []
    if is_corrected(result) or (result.is_scalar and result.artefacts):
        listings.append(steps_listing(result) if result.is_scalar else corrections_by_curve(result))
    if not listings:
        return []
    return [ResultSection(key="corrections", title="Corrections", listings=listings)]


def measurand_sections(alone: Result) -> list[ResultSection]:
    return with_dates(alone, result_sections(alone))


def with_dates(alone: Result, sections: list[ResultSection]) -> list[ResultSection]:
    """For one of several measurands. The figure of dates stands in for two others."""
    dates = against_date(alone.by_contribution())
    if not dates:
        return sections
    replaced = ("dates", "results", "repeats")
    sections = [
        replace(one, figures=[f for f in one.figures if not f.key.startswith(replaced)])
        for one in sections
    ]
    return [ResultSection(key="dates", title="Results against date", figures=[dates]), *sections]


def _of_measurands(result: Result) -> list[ResultSection]:
    sections = [
        ResultSection(
            key="en", title="E_N", figures=[en_map(result)], listings=main_listings(result)
        ),
        ResultSection(
            key="reference", title="Reference values", listings=[reference_values(result)]
        ),
    ]
    for j, label, alone in result.single_values():
        own = measurand_sections(alone)
        sections.append(
            ResultSection(
                key=f"measurand-{j + 1}",
                title=label,
                figures=[of_measurand(one, j, label) for part in own for one in part.figures],
                listings=[of_measurand(one, j, label) for part in own for one in part.listings],
            )
        )
    return sections


def of_measurand(part: _Part, j: int, label: str) -> _Part:
    """With the measurand's name in its title, and its number in its key."""
    key = part.key.removesuffix("-1")
    return replace(part, key=f"{key}-{j + 1}", title=f"{part.title}: {label}")


def _of_each_loop(result: Result, draw: Callable[[Result], list[Figure]]) -> list[Figure]:
    return [
        replace(figure, key=f"{figure.key}-{n}", title=f"{figure.title}: {loop}")
        if loop
        else figure
        for n, (loop, own) in enumerate(result.by_loop(), 1)
        for figure in draw(own)
    ]
