"""What a series of separate measurands keeps besides its protocol."""

from django.db import models
from django.urls import reverse

from comparisons.models.base import Immutable
from comparisons.models.comparison import Comparison, Participant, Series
from documents.protocol import Capability


class Claim(models.Model):
    """A laboratory's claimed capability, Q[a, b L] with k = 2. Only it and the pilot see this."""

    series = models.ForeignKey(Series, models.CASCADE, related_name="claims")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="claims")
    a = models.FloatField(default=0)
    b = models.FloatField(default=0)
    corrective_action = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["series", "participant"], name="one_claim_each")
        ]

    def __str__(self) -> str:
        return f"Claim of {self.participant}"

    def get_absolute_url(self) -> str:
        return reverse("claims", args=[self.participant_id])

    @property
    def comparison(self) -> Comparison:
        return self.series.comparison

    @property
    def capability(self) -> Capability | None:
        return Capability(a=self.a, b=self.b) if self.a or self.b else None


class ConfirmedProposal(Immutable):
    """The pilot's assent to one exclusion that a rule proposes for one measurand."""

    series = models.ForeignKey(Series, models.PROTECT, related_name="confirmed_proposals")
    # Of the proposal and the figures that it rests on. It holds for any run that has the same.
    digest = models.CharField(max_length=64)
    reason = models.TextField()
    author = models.CharField(max_length=400)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["series", "digest"], name="a_proposal_is_confirmed_once"
            )
        ]

    def __str__(self) -> str:
        return f"Confirmed proposal in {self.series}"
