"""The figures and tables of linked loops, and of the link to an earlier comparison."""

from dataclasses import replace

from documents.figures.model import Figure
from documents.figures.results import deviation_curve, graph_of_equivalence
from documents.formatting.listing import Item, Listing, e_n, given, measured, spread
from documents.formatting.rounding import listed, per_unit
from documents.results.document import ResultDocument
from documents.sections.result_listings import (
    FEW_POINTS,
    coverage_factor,
    equivalence_matrices,
    expanded,
    point_item,
)


def _pointed(result: ResultDocument) -> tuple[list[str], list[list[Item]]]:
    """The heading and the cells of a column of points, which a single value does without."""
    if result["points"] == [None]:
        return [], [[]]
    return [per_unit("Point", result["point_unit"])], [[point_item(p)] for p in result["points"]]


def loop_values(result: ResultDocument) -> Listing:
    heading, cells = _pointed(result)
    first, unit = result["loops"][0], result["unit"]
    loops_of: dict[str, set[str]] = {}
    for entry in result["participants"]:
        loops_of.setdefault(entry["laboratory"], set()).add(entry["loop"])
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
                loop["name"],
                *cell,
                given(loop["n"][j]),
                measured(loop["value"][j], loop["u"][j]),
                spread(loop["u"][j]),
                measured(None if loop is first else loop["from_first"][j], loop["u_from_first"][j]),
                spread(None if loop is first else loop["u_from_first"][j]),
            ]
            for j, cell in enumerate(cells)
            for loop in result["loops"]
        ],
        note=f"Δ is the difference from “{first['name']}”. The loops are linked by "
        f"{listed(linking)}, with r = {result['settings']['linking']['r']:g}.",
    )


def _carried_over(result: ResultDocument) -> tuple[ResultDocument, list[int]]:
    """The result with the earlier comparison's degrees of equivalence, and the linked points."""
    entries = [{**entry, **entry["earlier"]} for entry in result["participants"]]
    points = [j for j, value in enumerate(result["earlier"]["value"]) if value is not None]
    return {**result, "participants": entries}, points


def earlier_parts(result: ResultDocument) -> tuple[list[Figure], list[Listing]]:
    carried, points = _carried_over(result)
    if len(points) <= FEW_POINTS:
        graphs = (graph_of_equivalence(carried, j, by_inclusion=False) for j in points)
        figures = [replace(g, title=f"{g.title}, in {result['earlier']['name']}") for g in graphs]
    else:
        figures = [
            replace(deviation_curve(carried, row), title=entry["name"], small=True)
            for row, entry in enumerate(carried["participants"])
        ]
    return [replace(one, key=f"earlier-{one.key}") for one in figures], earlier_listings(result)


def earlier_listings(result: ResultDocument) -> list[Listing]:
    (carried, points), (heading, cells) = _carried_over(result), _pointed(result)
    link, settings, unit = result["earlier"], result["settings"]["earlier"], result["unit"]
    linking = list(dict.fromkeys(one["participant"] for one in settings["results"]))
    the_link = Listing(
        key="earlier-link",
        title=f"The link to {link['name']}",
        header=[*heading, *(per_unit(symbol, unit) for symbol in ("Value", "u(link)"))],
        rows=[
            [*cells[j], measured(link["value"][j], link["u_link"][j]), spread(link["u_link"][j])]
            for j in points
        ],
        note=f"The earlier reference value as carried over to this artefact by {listed(linking)}, "
        f"with r = {settings['r']:g}.",
    )
    if len(points) > FEW_POINTS:
        return [the_link] + [
            replace(one, key=f"earlier-{one.key}", title=f"{one.title}, in {link['name']}")
            for one in equivalence_matrices(carried)
        ]
    rows: list[list[Item]] = []
    for j in points:
        for entry in carried["participants"]:
            if (d := entry["d"][j]) is not None:
                wide = expanded(result, entry["u_d"][j])
                rows.append(
                    [entry["name"], *cells[j], measured(d, wide), spread(wide), e_n(entry["en"][j])]
                )
    return [
        the_link,
        Listing(
            key="earlier",
            title=f"Degrees of equivalence from the reference value of {link['name']}",
            header=["Participant", *heading, per_unit("D", unit), per_unit("U(D)", unit), "E_N"],
            rows=rows,
            note=f"k = {coverage_factor(result):g}. U(D) has the link's uncertainty in it, and "
            "that of the earlier reference value, which is unchanged.",
        ),
    ]
