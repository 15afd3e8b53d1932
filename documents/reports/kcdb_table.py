"""The table of equivalence, as CSV at full precision."""

from documents.formatting.rounding import per_unit
from documents.formatting.spreadsheet_text import csv_bytes
from documents.results.model import (
    Result,
    accepts_documents,
)


@accepts_documents
def equivalence_csv(result: Result) -> bytes:
    unit = result.unit
    header = [
        "Laboratory",
        per_unit("Point", result.point_unit),
        *(per_unit(name, unit) for name in ("x", "u", "KCRV", "u(KCRV)", "D", "U")),
    ]
    loops = result.by_loop()
    rows = [
        [
            participant.name,
            point,
            participant.value[j],
            participant.u[j],
            own.reference.value[j],
            own.reference.u[j],
            participant.d[j],
            result.expanded(participant.u_d[j]),
            result.coverage_factor,
            participant.en[j],
            "yes" if participant.included[j] else "no",
        ]
        for j, point in enumerate(result.points)
        for _, own in loops
        for participant in own.participants
        if participant.value[j] is not None
    ]
    return csv_bytes([[*header, "k", "E_N", "In KCRV"], *rows])
