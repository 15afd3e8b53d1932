"""What the reader needs for separate measurands: their names, units and nominal values."""

import difflib
from typing import Any

from documents.errors import quoted
from documents.protocol import Protocol
from documents.protocol.measurands import name_key
from documents.protocol.single_values import in_unit
from documents.tables.options import ReadOptions

# With separate measurands, a column with one of these headings holds their names.
HEADINGS = ("measurand", "artefact", "artifact", "analyte", "element", "quantity", "weight")
NOT_MEASURAND = "-"  # a match that says: leave this row out


def protocol_options(protocol: Protocol) -> dict[str, Any]:
    """The keys of `ReadOptions` that the protocol gives besides its units and grid, as JSON."""
    participants = {name: entry.included for name, entry in protocol.participants.items()}
    if reference := protocol.analysis.reference_participant:
        participants.setdefault(reference, True)
    has_drift = bool(protocol.artefact and protocol.artefact.drift)
    return {"participants": participants, "has_drift": has_drift, **measurand_options(protocol)}


def measurand_options(protocol: Protocol) -> dict[str, Any]:
    """The keys of `ReadOptions` that the protocol's measurands give, as JSON."""
    if not protocol.is_separate:
        return {}
    tables = {name: protocol.measurand(name) for name in protocol.measurand_names()}
    aliases = {alias: name for name, own in tables.items() for alias in own.aliases or ()}
    return {
        "names": aliases | {name: name for name in tables},
        "units": {name: own.unit for name, own in tables.items() if own.unit},
        "nominals": {name: own.nominal for name, own in tables.items() if own.nominal is not None},
    }


class Names:
    """Finds the label that a spelling stands for."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        own = {str(point): str(point) for point in options.grid or ()}
        matches = {
            spelling: name
            for spelling, name in options.matches.items()
            if name == NOT_MEASURAND or name in options.names
        }
        self.exact = {**matches, **options.names, **own}
        self.loose = {name_key(spelling): name for spelling, name in self.exact.items()}

    def find(self, spelling: str) -> str | None:
        """Without a grid, a spelling that is not known is a label of its own."""
        found = self.exact.get(spelling) or self.loose.get(name_key(spelling))
        return found or (None if self.options.grid else spelling)

    def why_unknown(self, spelling: str) -> str:
        labels = [str(point) for point in self.options.grid or ()]
        known = ", ".join(map(quoted, labels[:6]))
        if len(labels) > 6:
            known += "…"
        cause = f"{quoted(spelling)} is not one of the protocol's: {known}."
        if self.options.names and (close := difflib.get_close_matches(spelling, labels, n=1)):
            cause += f" The nearest is {quoted(close[0])}."
        return cause


def stated_terms(options: ReadOptions, name: str, common_unit: str | None) -> tuple[float, float]:
    """a and b · L of Q[a, b L], in the measurand's unit. Raises ValueError with the cause."""
    a, b = options.stated_u or 0.0, options.stated_u_per_point or 0.0
    if b and name not in options.nominals:
        raise ValueError("Q[a, b L] needs a nominal value, and the protocol gives none")
    unit = options.units.get(name)
    second = b * options.nominals.get(name, 0.0)
    return in_unit(a, common_unit, unit), in_unit(second, common_unit, unit)
