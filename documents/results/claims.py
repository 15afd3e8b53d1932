"""Claimed capabilities in a result, and the result without them.

A claim and its status are for that laboratory and the pilot. Whatever goes to other readers must
come through `without_claims`.
"""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from typing import Any

from analysis.comparison.capability import claim_status
from documents.errors import InputError, Problem, quoted
from documents.protocol import Capability, Protocol
from documents.protocol.single_values import in_unit
from documents.results.document import Entry, ResultDocument
from documents.units import UnitError

_CONFIDENTIAL = ("cmc", "cmc_status", "cmc_smallest", "cmc_least", "corrective_action")


def claim_for(capability: Capability, protocol: Protocol, measurand: str) -> float:
    """Q[a, b L] in the measurand's unit. A single value has an empty name."""
    own, what = protocol.measurand(measurand), quoted(measurand) if measurand else "a single value"
    if capability.b and own.nominal is None:
        cause = f"A claim with a factor b needs a nominal value, but there is none for {what}."
        raise InputError(Problem(cause))
    try:
        return in_unit(capability.at(own.nominal or 0.0), protocol.unit, own.unit)
    except UnitError as error:
        cause = f"A claim cannot hold for {what}, because {error}. Use a column “cmc” instead."
        raise InputError(Problem(cause)) from None


def with_claims(entry: Entry, claims: Sequence[float | None]) -> Entry:
    """A participant with its claim at each point, and the status of each."""
    verdicts = entry.get("verdicts") or [entry["verdict"]]
    statuses: list[str | None] = []
    for j, claim in enumerate(claims):
        if claim is None or entry["value"][j] is None:
            statuses.append(None)
        elif verdicts[j]["agreement"] == "inconclusive":
            statuses.append("untested")
        else:
            statuses.append(claim_status(claim, entry["cmc_smallest"][j], entry["cmc_least"][j]))
    return {**entry, "cmc": list(claims), "cmc_status": statuses}


def with_capabilities(
    document: ResultDocument,
    protocol: Protocol,
    capabilities: Mapping[str, Capability],
    *,
    strict: bool = True,
) -> ResultDocument:
    """`capabilities` has a formula under a result's name or its laboratory's.

    It holds for each value that has no claim of its own from a column `cmc`. A measurand
    that it does not fit is an error if `strict`, and otherwise has no claim.
    """
    names = [one["label"] for one in document.get("measurands", [])] or [""]
    participants = []
    for entry in document["participants"]:
        claims = list(entry.get("cmc") or [None] * len(names))
        capability = capabilities.get(entry["name"]) or capabilities.get(entry["laboratory"])
        for j, name in enumerate(names):
            if capability and claims[j] is None and entry["value"][j] is not None:
                with nullcontext() if strict else suppress(InputError):
                    claims[j] = claim_for(capability, protocol, name)
        participants.append(with_claims(entry, claims))
    return {**document, "participants": participants}


def without_claims(document: ResultDocument) -> ResultDocument:
    def public(entry: Mapping[str, Any]) -> Entry:
        return {key: value for key, value in entry.items() if key not in _CONFIDENTIAL}

    settings = document["settings"]
    entries = {name: public(entry) for name, entry in settings["participants"].items()}
    stripped = {
        **document,
        "participants": [public(entry) for entry in document["participants"]],
        "settings": {**settings, "participants": entries},
    }
    if "measurands" in document:
        stripped["measurands"] = [
            {**one, "result": one["result"] and without_claims(one["result"])}
            for one in document["measurands"]
        ]
    return stripped
