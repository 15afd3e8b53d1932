"""What a run of a series is given, and how to tell when that has moved on."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from analysis.comparison.monte_carlo import Progress
from comparisons.models import Revision, Series, Submission
from documents.conditions import numeric_conditions
from documents.evaluation import evaluate
from documents.protocol_file import protocol_from
from documents.result import ResultDocument


def with_current(submissions: QuerySet[Submission]) -> QuerySet[Submission]:
    """With what lists and fingerprints need, in one query and without the bulk."""
    related = submissions.select_related("participant", "current__file")
    return related.defer("current__figures", "current__file__data", "current__notes")


def standing(submissions: Iterable[Submission]) -> list[tuple[Submission, Revision]]:
    return [(one, one.current) for one in submissions if one.current and one.stands]


@dataclass(frozen=True)
class RunInputs:
    """A whole protocol, and for each data set its name and revision."""

    protocol: dict[str, Any]
    entries: list[dict[str, Any]]

    @classmethod
    def of(cls, series: Series, submissions: Iterable[Submission] | None = None) -> "RunInputs":
        if submissions is None:
            submissions = with_current(series.submissions.all())
        participants, entries = {}, []
        for submission, revision in standing(submissions):
            if submission.is_result:
                name = str(submission)
                participants[name] = {
                    **numeric_conditions(revision.conditions),
                    "included": submission.in_reference,
                }
                entries.append(
                    {
                        "name": name,
                        "submission": submission.pk,
                        "revision": revision.pk,
                        "number": revision.number,
                        "submitted_at": revision.created_at.isoformat(),
                        "file": revision.file.name,
                        "sha256": revision.file.sha256,
                    }
                )
        return cls({**series.protocol, "title": series.name, "participants": participants}, entries)

    def varied(
        self,
        *,
        included: Collection[int] | None = None,
        analysis: Mapping[str, Any] = {},
        pressure: bool | None = None,
    ) -> "RunInputs":
        """With other settings, and with only the submissions `included` in the reference value."""
        protocol = {**self.protocol, "analysis": {**self.protocol["analysis"], **analysis}}
        if pressure is not None and pressure != ("pressure" in protocol):
            protocol.pop("pressure", None)
            if pressure:
                protocol["pressure"] = protocol_from({"pressure": {}}).as_json()["pressure"]
        protocol["analysis"] = {
            key: value for key, value in protocol["analysis"].items() if value is not None
        }
        if analysis.get("method", "median") != "median" and not analysis.get("bootstrap"):
            protocol["analysis"].pop("draws", None)  # they belong to the method that is left
        if included is not None:
            protocol["participants"] = {
                entry["name"]: {
                    **self.protocol["participants"][entry["name"]],
                    "included": entry["submission"] in included,
                }
                for entry in self.entries
            }
        return RunInputs(protocol, self.entries)

    @property
    def fingerprint(self) -> str:
        """Free of row numbers, so that it is the same after an archive is imported elsewhere."""
        protocol = {key: value for key, value in self.protocol.items() if key not in _NO_EFFECT}
        # The time tells apart two uploads of one file that were read in different ways.
        revisions = [(e["name"], e["sha256"], e["submitted_at"]) for e in self.entries]
        # PostgreSQL gives 1e16 back as a whole number.
        plain = json.loads(json.dumps([protocol, revisions]), parse_int=float)
        return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()

    def revisions(self) -> list[tuple[dict[str, Any], Revision]]:
        found = Revision.objects.in_bulk([entry["revision"] for entry in self.entries])
        return [(entry, found[entry["revision"]]) for entry in self.entries]

    def evaluate(
        self, *, threads: int | None = None, progress: Progress | None = None
    ) -> ResultDocument:
        return evaluate(
            [revision.data_set(entry["name"]) for entry, revision in self.revisions()],
            protocol_from(self.protocol),
            inputs=[
                {
                    "participant": e["name"],
                    "revision": e["number"],
                    "file": e["file"],
                    "sha256": e["sha256"],
                }
                for e in self.entries
            ],
            threads=threads,
            progress=progress,
        )


_NO_EFFECT = ("title", "typical_u", "typical_value")
