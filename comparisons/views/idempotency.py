"""Lets a form that is sent twice, by a double click or a reload, take effect once."""

import hashlib
import secrets
from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User

from comparisons.models import SentForm


def first_time(
    user: User, path: str, token: str | None, text: str, given: Mapping[str, Any]
) -> tuple[SentForm, bool]:
    """Call in the action's transaction: a second sending then waits for the first to end.

    The content counts too, so that going back and changing the form sends something new.
    """
    digest = hashlib.sha256(repr((user.pk, path, token or secrets.token_hex(), text)).encode())
    for value in given.values():
        if isinstance(value, tuple):  # a file's name and content
            digest.update(value[1])
    return SentForm.objects.get_or_create(digest=digest.hexdigest())
