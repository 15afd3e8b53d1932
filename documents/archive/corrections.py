"""The faults of earlier releases whose correction changes numbers, and where each could act."""

from collections.abc import Sequence
from decimal import Decimal

from documents.protocol import Protocol
from documents.tables.data_sets import DataSet

READING = (
    "Unless the file was altered, that is a correction since keycomp 0.2: a unit, a factor or a "
    "flag in a title, a footnote, another column, a cell's format or a certificate's entry is no "
    "longer passed over."
)
LONG_VALUES = (
    "the differences come from a correction since keycomp 0.2.0. Values with more than 16 digits "
    "are now read exactly."
)


def lost_digits(analysed: DataSet, read_today: DataSet) -> str | None:
    """The first value that 0.1 or 0.2 rounded by more than a hundredth of its uncertainty."""
    for digits, value, u in zip(read_today.digits or (), analysed.value, analysed.u, strict=False):
        if abs(Decimal(digits) - Decimal(value)) > u / 100:
            return f"analysed as {Decimal(value):.20g}, but its file holds {digits}."
    return None


def corrections_that_apply(
    protocol: Protocol, data_sets: Sequence[DataSet], *, has_exclusions: bool
) -> list[str]:
    """For a result of 0.1 or 0.2. `has_exclusions` is whether a rule has acted, then or now."""
    analysis, artefact, found = protocol.analysis, protocol.artefact, []
    drift = bool(artefact and artefact.drift)
    has_flags = any(any(data.included) and not all(data.included) for data in data_sets)
    if has_exclusions and analysis.exclusion == "curve":
        found.append("The “curve” rule now excludes a curve only if the curve test confirms it.")
    if has_exclusions and analysis.exclusion == "point":
        found.append(
            "The “point” rule now excludes the measurement whose absence lowers χ² most, and no "
            "longer the one with the largest |E_N|."
        )
    if analysis.offset != "none" and (has_flags or has_exclusions):
        found.append("A value that is not included, or that a rule drops, now moves no offset.")
    if artefact and artefact.needs_repeats and has_flags:
        found.append("A value of the pilot that is not included no longer counts as a repeat.")
    if artefact and drift and (artefact.reference_date or has_exclusions):
        found.append(
            "With drift, the weights are now formed at the mean date of the results that are "
            "included in the end, and reference_date moves only the reference value."
        )
    if protocol.earlier:
        found.append("A result that is excluded or disagrees no longer carries the link.")
    if analysis.method == "median":
        found.append(
            "A result that is the median in nearly all draws no longer has the sampling error of "
            "the draws in its D."
        )
    return found
