"""Responses that a browser saves as a file."""

import mimetypes

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from comparisons.models import StoredFile


def attachment(name: str, data: bytes) -> HttpResponse:
    """Always saved and never shown, so that an uploaded page cannot run as one of ours."""
    kind = mimetypes.guess_type(name)[0] or ""
    harmless = (
        kind in ("application/pdf", "application/zip", "application/json", "text/csv")
        or "officedocument" in kind
    )
    response = HttpResponse(data, content_type=kind if harmless else "application/octet-stream")
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response


def stored(file: StoredFile | None) -> HttpResponse:
    if not file:
        raise Http404
    return attachment(file.name, bytes(file.data))
