"""The order in which a result's figures and tables are shown, on its page and in reports."""

from dataclasses import dataclass, field

from documents.cross_checks import MOST_PARTICIPANTS, bilateral, methods_side_by_side
from documents.figures import results as figures
from documents.figures.model import Figure
from documents.listing import Listing
from documents.result import ResultDocument
from documents.result_listings import (
    FEW_POINTS,
    equivalence_at,
    is_scalar,
    main_listings,
    reference_values,
)


@dataclass(frozen=True, kw_only=True)
class ResultSection:
    key: str
    title: str
    figures: list[Figure] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)


def result_sections(result: ResultDocument) -> list[ResultSection]:
    first, *corrections = main_listings(result)
    if is_scalar(result):
        graphs = [figures.graph_of_equivalence(result, 0), figures.scalar_results(result)]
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
                figures=figures.reference_figures(result),
                listings=[reference_values(result)],
            ),
            ResultSection(
                key="curves", title="E_N at each point", figures=figures.en_curves(result)
            ),
        ]
        if len(result["points"]) <= FEW_POINTS:
            points = [
                j for j, value in enumerate(result["reference"]["value"]) if value is not None
            ]
            sections.append(
                ResultSection(
                    key="equivalence",
                    title="Equivalence at each point",
                    figures=[figures.graph_of_equivalence(result, j) for j in points],
                    listings=[equivalence_at(result, j) for j in points],
                )
            )
    if 1 < len(result["participants"]) <= MOST_PARTICIPANTS:
        heat_map, pairs = bilateral(result)
        sections += [
            ResultSection(
                key="methods", title="Choice of method", listings=[methods_side_by_side(result)]
            ),
            ResultSection(key="bilateral", title="In pairs", figures=[heat_map], listings=[pairs]),
        ]
    if corrections:
        sections.append(ResultSection(key="corrections", title="Corrections", listings=corrections))
    return sections
