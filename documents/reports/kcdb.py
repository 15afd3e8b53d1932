"""Tables and graphs of equivalence, as the BIPM's key comparison database shows them."""

import io
import zipfile
from dataclasses import replace

from analysis.comparison.monte_carlo import Progress
from documents.figures.fonts import Fonts
from documents.figures.paper import drawn
from documents.figures.results import deviation_curve, graph_of_equivalence
from documents.formatting.spreadsheet_text import csv_bytes
from documents.reports.kcdb_table import equivalence_csv, linked_points, with_linked_equivalence
from documents.reports.structure import Report, counted
from documents.results.model import Result
from documents.sections.en_table import en_listings
from documents.sections.result_listings import FEW_POINTS

_Files = dict[str, tuple[str, bytes]]  # each under its path, with its title


def as_kcdb(report: Report, fonts: Fonts, progress: Progress | None = None) -> bytes:
    """A folder for each series. A curve gets a graph for each laboratory, and at five points."""
    output, results = io.BytesIO(), list(report.typed_results().items())
    index: list[list[str]] = [["File", "Series", "Content"]]
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as package:
        for number, (name, result) in enumerate(counted(results, progress), 1):
            files = _of_measurands(result, fonts) if result.measurands else _files(result, fonts)
            for file, (title, data) in files.items():
                package.writestr(f"series-{number}/{file}", data)
                index.append([f"series-{number}/{file}", name, title])
        package.writestr(
            "index.csv",
            csv_bytes(
                [
                    *index,
                    ["", "", report.running_head],
                    *(["", "", text] for text in report.notices),
                ]
            ),
        )
    return output.getvalue()


def _files(result: Result, fonts: Fonts) -> _Files:
    points, csv = result.compared_points(), equivalence_csv(result)
    result, linked = with_linked_equivalence(result), linked_points(result)
    figures = []
    if len(points) > FEW_POINTS:
        points = [points[round(n * (len(points) - 1) / 4)] for n in range(5)]
        figures = [deviation_curve(result, row) for row in range(len(result.participants))]
    files = {"equivalence.csv": ("Degrees of equivalence", csv)}
    graphs = [graph_of_equivalence(result, j, by_inclusion=j not in linked) for j in points]
    if result.earlier and linked:
        against = f", against {result.earlier.name}"
        figures = [replace(one, title=f"{one.title}{against} where linked") for one in figures]
        graphs = [
            replace(graph, title=graph.title + against) if j in linked else graph
            for j, graph in zip(points, graphs, strict=True)
        ]
    for figure in graphs + figures:
        files[f"{figure.key}.svg"] = (
            figure.title,
            drawn([figure], "svg", fonts, outlined=True),
        )
    return files


def _of_measurands(result: Result, fonts: Fonts) -> _Files:
    """The table of E_N, all degrees of equivalence, and a folder for each measurand."""
    (table,) = en_listings(result, across=None)
    files = {
        "en.csv": (table.title, csv_bytes([table.header, *table.values()])),
        "equivalence.csv": ("Degrees of equivalence", equivalence_csv(result)),
    }
    for j, label, alone in result.single_values():
        at_its_point = alone.model_copy(update={"points": (label,)})
        for file, (title, data) in _files(at_its_point, fonts).items():
            named = title if label in title else f"{title}: {label}"
            files[f"measurand-{j + 1}/{file.replace('-1.', '.')}"] = named, data
    return files
