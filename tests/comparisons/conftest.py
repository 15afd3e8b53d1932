from copy import copy
from functools import cache

import pytest
from django.contrib.auth.backends import ModelBackend
from django.core import mail

from comparisons import jobs


@pytest.fixture(autouse=True)
def no_broker(monkeypatch):
    """These tests do the worker's part themselves; tests/system has the real thing."""
    sent = []
    monkeypatch.setattr(jobs, "_send", lambda model, pk: sent.append((model, pk)))
    return sent


@pytest.fixture
def cached_sign_in(settings, monkeypatch):
    """For tests of thousands of requests, each of which would fetch the same session and user."""
    settings.SESSION_ENGINE = "django.contrib.sessions.backends.cached_db"
    fetched = cache(ModelBackend().get_user)
    monkeypatch.setattr(ModelBackend, "get_user", lambda backend, pk: copy(fetched(pk)))


@pytest.fixture
def outbox(db, monkeypatch):
    """Mail goes out on commit, which never comes within a test's transaction."""
    monkeypatch.setattr("django.db.transaction.on_commit", lambda action: action())
    return mail.outbox
