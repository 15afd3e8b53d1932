"""The order in which a result's figures and tables are shown, on its page and in reports."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from documents.figures import results as figures
from documents.figures.model import Figure
from documents.formatting.listing import Listing
from documents.results.model import (
    Result,
    accepts_documents,
)
from documents.sections.artefact import artefact_parts
from documents.sections.cross_checks import MOST_PARTICIPANTS, bilateral, methods_side_by_side
from documents.sections.links import earlier_parts, loop_values
from documents.sections.result_listings import (
    FEW_POINTS,
    equivalence_at,
    main_listings,
    reference_values,
)


@dataclass(frozen=True, kw_only=True)
class ResultSection:
    key: str
    title: str
    figures: list[Figure] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)


@accepts_documents
def result_sections(result: Result) -> list[ResultSection]:
    first, *corrections = main_listings(result)
    if result.is_scalar:
        graphs = [
            figures.graph_of_equivalence(result, 0),
            *_of_each_loop(result, lambda own: [figures.scalar_results(own)]),
        ]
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
    if 1 < len(result.participants) <= MOST_PARTICIPANTS:
        heat_map, pairs = bilateral(result)
        if not result.loops:  # loops are linked by one method only
            methods = [methods_side_by_side(result)]
            sections.append(
                ResultSection(key="methods", title="Choice of method", listings=methods)
            )
        sections.append(
            ResultSection(key="bilateral", title="In pairs", figures=[heat_map], listings=[pairs])
        )
    if corrections:
        sections.append(ResultSection(key="corrections", title="Corrections", listings=corrections))
    return sections


def _of_each_loop(result: Result, draw: Callable[[Result], list[Figure]]) -> list[Figure]:
    return [
        replace(figure, key=f"{figure.key}-{n}", title=f"{figure.title}: {loop}")
        if loop
        else figure
        for n, (loop, own) in enumerate(result.by_loop(), 1)
        for figure in draw(own)
    ]
