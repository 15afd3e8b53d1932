"""The degrees of equivalence that enter the KCDB, and their table as CSV at full precision.

A comparison that is linked to an earlier one enters the KCDB with its linked degrees of
equivalence. At a point without a sound link, it has its own.
"""

from dataclasses import dataclass
from decimal import Decimal

from documents.formatting.rounding import per_unit
from documents.formatting.spreadsheet_text import csv_bytes
from documents.results.corrections import is_corrected, steps_of
from documents.results.model import Numbers, ParticipantResult, Result
from documents.results.released_calls import accepts_documents

_Cell = str | Decimal | float | None


def linked_points(result: Result) -> set[int]:
    link = result.earlier
    if not link:
        return set()
    sound = link.gives_verdict or [value is not None for value in link.value]
    return {j for j, is_sound in enumerate(sound) if is_sound}


def with_linked_equivalence(result: Result) -> Result:
    """With the linked D, u(D), E_N and k in place of its own, where it has them.

    A result is `included` only where it has a part in the reference value.
    """
    result, linked = result.by_contribution(), linked_points(result)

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


@dataclass(frozen=True)
class Against:
    """The reference value that a result's D is taken from."""

    value: Decimal | float | None
    u: float | None
    counts: bool  # whether the result is in it
    whose: str


def reference_for(loop: Result, one: ParticipantResult, j: int, is_linked: bool) -> Against:
    """`loop` and `one` come from `with_linked_equivalence`."""
    if not (loop.earlier and is_linked):
        reference = loop.reference
        return Against(reference.exact_value[j], reference.u[j], one.included[j], "this comparison")
    # The earlier reference value as carried over to the artefact that this result is of.
    x, d, value = one.exact_value[j], one.d[j], None
    if x is not None and d is not None:
        value = x - Decimal(repr(d)) if isinstance(x, Decimal) else x - d
    return Against(value, loop.earlier.u_link[j], False, loop.earlier.name)


@accepts_documents
def equivalence_csv(result: Result) -> bytes:
    """x is after all corrections. If there are any, the last column has x before them."""
    with_reported = is_corrected(result)
    before = [per_unit("x before corrections", result.unit)] if with_reported else []
    if not result.measurands:
        rows = [[*row, x] if with_reported else row for row, x in _rows(result)]
        return csv_bytes([[*_header(result), *before], *rows])
    rows = []
    for j, _, alone in result.single_values():
        for (name, _, *cells), x in _rows(alone):
            if result.earlier and not alone.earlier:
                cells.append("this comparison")
            row = [name, result.points[j], *cells, alone.unit]
            rows.append([*row, x] if with_reported else row)
    return csv_bytes([[*_header(result), "Unit", *before], *rows])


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


def _rows(result: Result) -> list[tuple[list[_Cell], _Cell]]:
    """Each with its value before the corrections."""
    linked, loops = linked_points(result), with_linked_equivalence(result).by_loop()
    uncorrected = {one.name: steps_of(result, one).uncorrected for one in result.participants}
    return [
        (_row(own, participant, j, is_linked=j in linked), uncorrected[participant.name][j])
        for j in range(len(result.points))
        for _, own in loops
        for participant in own.participants
        if participant.value[j] is not None
    ]


def _row(loop: Result, participant: ParticipantResult, j: int, *, is_linked: bool) -> list[_Cell]:
    against = reference_for(loop, participant, j, is_linked)
    row: list[_Cell] = [
        participant.name,
        loop.points[j],
        participant.exact_value[j],
        participant.u[j],
        against.value,
        against.u,
        participant.d[j],
        loop.expanded_u_d(participant, j),
        loop.k_of(participant, j),
        participant.en[j],
        "yes" if against.counts else "no",
    ]
    return [*row, against.whose] if loop.earlier else row
