"""A laboratory's claimed capability, and its corrective action."""

from typing import Any

from django.contrib.auth.models import User

from comparisons.actions.base import Refused, Scene, acting
from comparisons.models import Claim, Participant, Series, Stage
from documents.results.claims import claim_for


def state_claim(
    user: User,
    participant: Participant,
    *,
    series: Series,
    a: float | None = None,
    b: float | None = None,
    corrective_action: str = "",
) -> Claim:
    """Corrective actions often follow the final report, so this is possible at any stage."""
    with acting(user, participant, laboratory=participant.pk, stages=Stage.values) as scene:
        series.refresh_from_db()
        if series.comparison_id != participant.comparison_id or not series.has_measurands:
            raise Refused("Claims are for a series of separate measurands.", "series")
        fields = {"a": a or 0.0, "b": b or 0.0, "corrective_action": corrective_action}
        return store_claim(scene, participant, series, fields)


def store_claim(
    scene: Scene, participant: Participant, series: Series, fields: dict[str, Any]
) -> Claim:
    claim, _ = Claim.objects.get_or_create(series=series, participant=participant)
    summary = f"Stated the claim or the corrective action of {participant} for {series}."
    scene.change(claim, fields, "claim", summary, participant)
    if capability := claim.capability:
        protocol = series.as_protocol()
        for label in series.labels:
            claim_for(capability, protocol, label)  # refuses one that it does not fit
    return claim
