"""Claimed capabilities and their status. These are for the laboratory itself and the pilot."""

from collections import Counter

from documents.formatting.listing import Item, Listing, Number, e_n
from documents.formatting.rounding import NOTHING, listed, rounded
from documents.results.model import ParticipantResult, Result
from documents.units import symbol

RULE_OF_THUMB = (
    "The status follows keycomp's rule of thumb, and is not the decision of a committee. U is "
    "twice the stated standard uncertainty. D and U(D) are taken against the reference value of "
    "the other results, with k = 2. The smallest claim that a result supports is U if |D| ≤ U(D), "
    "and otherwise √(U² + D² − U²(D)). A claim is contradicted if its square is smaller than "
    "U² + D² − U²(D). It is untested if it is neither supported nor contradicted, or if the "
    "result is inconclusive."
)
STATUSES = ("supported", "untested", "contradicted")


def has_claims(one: ParticipantResult) -> bool:
    return any(one.cmc_status or ())


def labels_of(result: Result) -> list[str]:
    return [one.label for one in result.measurands] or [result.title or "The value"]


def _size(size: float | None) -> Number:
    """Three digits, since a claim is often close to its limit."""
    return Number(size, rounded(size, size and size / 10))


def claims_listing(result: Result, one: ParticipantResult) -> Listing:
    nothing = (None,) * len(result.points)
    claims, smallest = one.cmc or nothing, one.cmc_smallest or nothing
    statuses, verdicts = one.cmc_status or nothing, one.verdicts or (one.verdict,)
    rows: list[list[Item]] = [
        [
            label,
            *(_size(2 * u), _size(claims[j]), _size(smallest[j])),
            symbol(result.unit_at(j)) or NOTHING,
            e_n(one.en[j]),
            verdicts[j].agreement,
            statuses[j] or "no claim",
        ]
        for j, label in enumerate(labels_of(result))
        if (u := one.u_stated[j]) is not None
    ]
    return Listing(
        key="claims",
        title=f"Claims of {one.name}",
        header=[
            "Measurand",
            "U",
            "Claim",
            "Smallest supported",
            "Unit",
            "E_N",
            "Verdict",
            "Status",
        ],
        rows=rows,
    )


def contradicted(result: Result, one: ParticipantResult) -> list[str]:
    pairs = zip(labels_of(result), one.cmc_status or (), strict=False)
    return [label for label, status in pairs if status == "contradicted"]


def needs_action(result: Result, one: ParticipantResult) -> bool:
    return one.verdict.agreement == "disagrees" or bool(contradicted(result, one))


def claims_overview(result: Result) -> Listing:
    rows: list[list[Item]] = []
    for one in result.participants:
        counts = Counter(map(str, one.cmc_status or ()))
        cells = [Number(counts[status], str(counts[status])) for status in STATUSES]
        if not has_claims(one):
            cells = [Number(None, NOTHING)] * len(STATUSES)
        where = listed(contradicted(result, one)) or NOTHING
        rows.append([one.name, one.verdict.agreement, *cells, where])
    return Listing(
        key="claims-overview",
        title="Claimed capabilities (confidential)",
        header=["Participant", "Verdict", *map(str.capitalize, STATUSES), "Contradicted for"],
        rows=rows,
        note="The numbers count claims. Their status follows keycomp's rule of thumb, and is not "
        "the decision of a committee.",
    )
