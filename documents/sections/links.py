"""The figures and tables of linked loops, and of the link to an earlier comparison."""

from dataclasses import replace

from documents.figures.model import Figure
from documents.figures.results import deviation_curve, graph_of_equivalence
from documents.formatting.listing import Item, Listing, e_n, given, measured, spread
from documents.formatting.rounding import listed, per_unit
from documents.results.model import Result, known
from documents.results.released_calls import accepts_documents
from documents.sections.result_listings import FEW_POINTS, equivalence_matrices, point_item


def _pointed(result: Result) -> tuple[list[str], list[list[Item]]]:
    """The heading and the cells of a column of points, which a single value does without."""
    if not result.has_points:
        return [], [[]]
    return [per_unit("Point", result.point_unit)], [[point_item(p)] for p in result.points]


@accepts_documents
def loop_values(result: Result) -> Listing:
    assert result.loops
    assert result.settings.linking
    heading, cells = _pointed(result)
    first, unit = result.loops[0], result.unit
    loops_of: dict[str, set[str | None]] = {}
    for participant in result.participants:
        loops_of.setdefault(participant.laboratory or participant.name, set()).add(participant.loop)
    linking = [name for name, loops in loops_of.items() if len(loops) > 1]
    return Listing(
        key="loops",
        title="Reference value of each loop",
        header=[
            "Loop",
            *heading,
            "Results",
            *(per_unit(name, unit) for name in ("KCRV", "u(KCRV)", "Δ", "u(Δ)")),
        ],
        rows=[
            [
                loop.name,
                *cell,
                given(loop.n[j]),
                measured(loop.exact_value[j], loop.u[j]),
                spread(loop.u[j]),
                measured(None if loop is first else loop.from_first[j], loop.u_from_first[j]),
                spread(None if loop is first else loop.u_from_first[j]),
            ]
            for j, cell in enumerate(cells)
            for loop in result.loops
        ],
        note=f"Δ is the KCRV minus that of “{first.name}”. The loops are linked by "
        f"{listed(linking)}. A laboratory's results in two loops have the correlation "
        f"{result.settings.linking.r:g}.",
    )


def _carried_over(result: Result) -> tuple[Result, list[int]]:
    """The result with the earlier comparison's degrees of equivalence, and the linked points."""
    assert result.earlier
    participants = tuple(
        one.model_copy(update={"d": link.d, "u_d": link.u_d, "en": link.en, "k": link.k})
        for one in result.participants
        if (link := one.earlier)
    )
    points = [j for j, value in enumerate(result.earlier.value) if value is not None]
    return result.model_copy(update={"participants": participants}), points


@accepts_documents
def earlier_parts(result: Result) -> tuple[list[Figure], list[Listing]]:
    assert result.earlier
    carried, points = _carried_over(result)
    if len(points) <= FEW_POINTS:
        graphs = (graph_of_equivalence(carried, j, by_inclusion=False) for j in points)
        figures = [replace(g, title=f"{g.title}, in {result.earlier.name}") for g in graphs]
    else:
        figures = [
            replace(deviation_curve(carried, row), title=participant.name, small=True)
            for row, participant in enumerate(carried.participants)
        ]
    return [replace(one, key=f"earlier-{one.key}") for one in figures], earlier_listings(result)


def _no_verdict(result: Result) -> str:
    link = result.earlier
    if not link or link.gives_verdict is None:
        return ""
    if sum(link.gives_verdict) == len(known(link.value)):
        return ""
    return " Where the linking results are excluded or disagree, these values give no verdict."


@accepts_documents
def earlier_listings(result: Result) -> list[Listing]:
    assert result.earlier
    assert result.settings.earlier
    carried, points = _carried_over(result)
    heading, cells = _pointed(result)
    link, settings, unit = result.earlier, result.settings.earlier, result.unit
    linking = [
        one.name for one in result.participants if one.earlier and any(one.earlier.carries or ())
    ]
    linking = linking or list(dict.fromkeys(one.participant for one in settings.results))
    the_link = Listing(
        key="earlier-link",
        title=f"The link to {link.name}",
        header=[*heading, *(per_unit(symbol, unit) for symbol in ("Earlier KCRV", "u(link)"))],
        rows=[
            [*cells[j], measured(link.value[j], link.u_link[j]), spread(link.u_link[j])]
            for j in points
        ],
        note=f"The earlier reference value as carried over to this artefact by {listed(linking)}. "
        f"The correlation between a laboratory's results then and now is {settings.r:g}.",
    )
    if len(points) > FEW_POINTS:
        return [the_link] + [
            replace(one, key=f"earlier-{one.key}", title=f"{one.title}, in {link.name}")
            for one in equivalence_matrices(carried)
        ]
    rows: list[list[Item]] = []
    for j in points:
        for participant in carried.participants:
            if (d := participant.d[j]) is not None:
                wide = result.expanded_u_d(participant, j)
                rows.append(
                    [
                        participant.name,
                        *cells[j],
                        measured(d, wide),
                        spread(wide),
                        e_n(participant.en[j]),
                    ]
                )
    return [
        the_link,
        Listing(
            key="earlier",
            title=f"Degrees of equivalence from the reference value of {link.name}",
            header=["Participant", *heading, per_unit("D", unit), per_unit("U(D)", unit), "E_N"],
            rows=rows,
            note=f"U(D) is for {result.coverage_text}. It includes the uncertainty of the link and "
            f"that of the earlier reference value, which is unchanged.{_no_verdict(result)}",
        ),
    ]
