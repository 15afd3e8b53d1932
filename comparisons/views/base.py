"""What the pages share."""

import mimetypes
from typing import Any

from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header

from comparisons import access
from comparisons.models import Comparison, Participant, Stage, StoredFile


class Request(HttpRequest):
    """Of somebody who has signed in."""

    user: User


def page(
    request: HttpRequest, template: str, comparison: Comparison | None, **context: Any
) -> HttpResponse:
    """Within a comparison, `me` is the viewer's laboratory."""
    if comparison and "me" not in context:
        context["me"] = access.laboratory_of(request.user, comparison)
    return render(request, template, {"comparison": comparison, "stages": Stage.choices, **context})


def pilot_of(user: User, comparison: Comparison) -> Participant:
    own = access.laboratory_of(user, comparison)
    if not own or not own.is_pilot:
        raise Http404
    return own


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
