"""The exclusions that a rule proposes for separate measurands, and which are confirmed."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from comparisons.models import Confirmation, Run
from documents.results.document import ResultDocument


@dataclass(frozen=True, kw_only=True)
class Proposal:
    measurand: str
    result: str
    why: str
    digest: str
    confirmation: str  # the pilot's reason, once there is one


def proposals(run: Run, document: ResultDocument | None = None) -> list[Proposal]:
    """`document` is the run's, if the caller has it at hand."""
    if not (run.is_done and run.proposes_exclusions):
        return []
    reasons = dict(run.series.confirmed_proposals.values_list("digest", "reason"))
    of_all = Confirmation.objects.filter(run=run).first()
    found = []
    for measurand in (document or run.document()).get("measurands", []):
        for step in measurand["result"]["exclusions"] if measurand["result"] else ():
            digest = _digest(measurand, step)
            found.append(
                Proposal(
                    measurand=measurand["label"],
                    result=step["participant"],
                    why=step["reason"],
                    digest=digest,
                    confirmation=reasons.get(digest) or (of_all.reason if of_all else ""),
                )
            )
    return found


def is_confirmed(run: Run) -> bool:
    """Whether nothing that its rule proposes waits for the pilot."""
    if Confirmation.objects.filter(run=run).exists():
        return True
    one_by_one = proposals(run) if run.series.has_measurands else []
    return bool(one_by_one) and all(one.confirmation for one in one_by_one)


def _digest(measurand: dict[str, Any], step: dict[str, Any]) -> str:
    """The numbers are rounded, since another processor may differ in the last bit."""
    figures = sorted(
        f"{one['value'][0]:.12g} {one['u'][0]:.12g} {one['included'][0]}"
        for one in measurand["result"]["participants"]
    )
    basis = [measurand["label"], step["participant"], step["reason"], figures]
    return hashlib.sha256(json.dumps(basis).encode()).hexdigest()
