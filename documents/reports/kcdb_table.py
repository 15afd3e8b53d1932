"""The table of equivalence, as CSV at full precision."""

from documents.result import ResultDocument
from documents.result_listings import coverage_factor, expanded
from documents.rounding import per_unit
from documents.spreadsheet_text import csv_bytes


def equivalence_csv(result: ResultDocument) -> bytes:
    unit, reference = result["unit"], result["reference"]
    header = [
        "Laboratory",
        per_unit("Point", result["point_unit"]),
        *(per_unit(name, unit) for name in ("x", "u", "KCRV", "u(KCRV)", "D", "U")),
    ]
    rows = [
        [
            entry["name"],
            point,
            entry["value"][j],
            entry["u"][j],
            reference["value"][j],
            reference["u"][j],
            entry["d"][j],
            expanded(result, entry["u_d"][j]),
            coverage_factor(result),
            entry["en"][j],
            "yes" if entry["included"][j] else "no",
        ]
        for j, point in enumerate(result["points"])
        for entry in result["participants"]
        if entry["value"][j] is not None
    ]
    return csv_bytes([[*header, "k", "E_N", "In KCRV"], *rows])
