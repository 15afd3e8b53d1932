"""A saved calculation. Changing its inputs makes a new one."""

import base64
import json

from django.conf import settings
from django.db import models
from django.urls import reverse

from comparisons.models import Job, Participant
from documents.calculators.tool import Files, Outcome, Tool
from documents.calculators.tools import TOOLS


class Calculation(Job):
    kind = models.CharField(max_length=40)
    name = models.CharField(max_length=200)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    # Its members see the calculation. Without one, only the owner does.
    laboratory = models.ForeignKey(
        Participant, models.PROTECT, null=True, blank=True, related_name="+"
    )
    options = models.JSONField()
    stored_files = models.JSONField()  # a list of role, name and content in base 64
    result = models.TextField(blank=True)  # as text, like a run's
    headline = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("calculation", args=[self.pk])

    @property
    def tool(self) -> Tool:
        return TOOLS[self.kind]

    @property
    def files(self) -> Files:
        return {role: (name, base64.b64decode(data)) for role, name, data in self.stored_files}

    def outcome(self) -> Outcome:
        return dict(json.loads(self.result))


def as_stored(files: Files) -> list[list[str]]:
    return [[role, name, base64.b64encode(data).decode()] for role, (name, data) in files.items()]


def finished_columns(tool: Tool, outcome: Outcome) -> dict[str, str]:
    return {
        "result": json.dumps(outcome, allow_nan=False, separators=(",", ":")),
        "headline": tool.present(outcome).headline,
    }
