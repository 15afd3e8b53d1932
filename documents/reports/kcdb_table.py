"""The table of equivalence, as CSV at full precision."""

from documents.formatting.rounding import per_unit
from documents.formatting.spreadsheet_text import csv_bytes
from documents.results.document import ResultDocument
from documents.results.loops import by_loop
from documents.sections.result_listings import coverage_factor, expanded


def equivalence_csv(result: ResultDocument) -> bytes:
    unit = result["unit"]
    header = [
        "Laboratory",
        per_unit("Point", result["point_unit"]),
        *(per_unit(name, unit) for name in ("x", "u", "KCRV", "u(KCRV)", "D", "U")),
    ]
    loops = by_loop(result)
    rows = [
        [
            entry["name"],
            point,
            entry["value"][j],
            entry["u"][j],
            own["reference"]["value"][j],
            own["reference"]["u"][j],
            entry["d"][j],
            expanded(result, entry["u_d"][j]),
            coverage_factor(result),
            entry["en"][j],
            "yes" if entry["included"][j] else "no",
        ]
        for j, point in enumerate(result["points"])
        for _, own in loops
        for entry in own["participants"]
        if entry["value"][j] is not None
    ]
    return csv_bytes([[*header, "k", "E_N", "In KCRV"], *rows])
