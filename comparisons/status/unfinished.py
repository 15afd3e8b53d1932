"""The previews that are worth a reminder."""

from django.db.models import QuerySet

from comparisons.models import Upload


def unfinished(uploads: QuerySet[Upload]) -> list[Upload]:
    """Of several attempts at the same thing only the last counts, and only while it is open."""
    latest: dict[object, Upload] = {}
    for one in uploads.select_related("series", "file").defer("file__data").order_by("-pk"):
        latest.setdefault((one.series_id, one.participant_id, one.kind), one)
    return [one for one in latest.values() if not one.closed_at]
