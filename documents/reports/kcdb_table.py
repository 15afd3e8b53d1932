"""The table of equivalence, as CSV at full precision.

A comparison that is linked to an earlier one enters the KCDB with its linked degrees of
equivalence. At a point without a sound link, it has its own.
"""

from decimal import Decimal

from documents.formatting.rounding import per_unit
from documents.formatting.spreadsheet_text import csv_bytes
from documents.results.model import Numbers, ParticipantResult, Result, accepts_documents


def linked_points(result: Result) -> set[int]:
    link = result.earlier
    if not link:
        return set()
    sound = link.gives_verdict or [value is not None for value in link.value]
    return {j for j, is_sound in enumerate(sound) if is_sound}


def with_linked_equivalence(result: Result) -> Result:
    """With the linked D, u(D), E_N and k in place of its own, where it has them."""
    linked = linked_points(result)

    def merged(own: Numbers, other: Numbers) -> Numbers:
        return tuple(other[j] if j in linked else own[j] for j in range(len(own)))

    def relinked(one: ParticipantResult) -> ParticipantResult:
        if not (link := one.earlier):
            return one
        changes = {
            "d": merged(one.d, link.d),
            "u_d": merged(one.u_d, link.u_d),
            "en": merged(one.en, link.en),
            "k": merged(one.k, link.k) if one.k and link.k else None,
        }
        return one.model_copy(update=changes)

    return result.model_copy(update={"participants": tuple(map(relinked, result.participants))})


@accepts_documents
def equivalence_csv(result: Result) -> bytes:
    if not result.measurands:
        return csv_bytes([_header(result), *_rows(result)])
    rows = []
    for j, _, alone in result.single_values():
        for name, _, *cells in _rows(alone):
            if result.earlier and not alone.earlier:
                cells.append("this comparison")
            rows.append([name, result.points[j], *cells, alone.unit])
    return csv_bytes([[*_header(result), "Unit"], *rows])


def _header(result: Result) -> list[str]:
    header = [
        "Laboratory",
        per_unit("Point", result.point_unit),
        *(per_unit(name, result.unit) for name in ("x", "u", "KCRV", "u(KCRV)", "D", "U")),
        *("k", "E_N", "In KCRV"),
    ]
    if result.earlier:
        header.append("KCRV of")
    return header


def _rows(result: Result) -> list[list[str | Decimal | float | None]]:
    linked, loops = linked_points(result), with_linked_equivalence(result).by_loop()
    return [
        _row(own, participant, j, is_linked=j in linked)
        for j in range(len(result.points))
        for _, own in loops
        for participant in own.participants
        if participant.value[j] is not None
    ]


def _row(
    loop: Result, participant: ParticipantResult, j: int, *, is_linked: bool
) -> list[str | Decimal | float | None]:
    x, d = participant.exact_value[j], participant.d[j]
    reference, u_reference = loop.reference.exact_value[j], loop.reference.u[j]
    counts, whose = participant.included[j], "this comparison"
    if loop.earlier and is_linked:
        # The earlier reference value as carried over to the artefact that this result is of.
        reference = None
        if x is not None and d is not None:
            reference = x - Decimal(repr(d)) if isinstance(x, Decimal) else x - d
        u_reference, counts, whose = loop.earlier.u_link[j], False, loop.earlier.name
    row: list[str | Decimal | float | None] = [
        participant.name,
        loop.points[j],
        x,
        participant.u[j],
        reference,
        u_reference,
        d,
        loop.expanded_u_d(participant, j),
        loop.k_of(participant, j),
        participant.en[j],
        "yes" if counts else "no",
    ]
    return [*row, whose] if loop.earlier else row
