import pytest
from django.core import mail

from comparisons import jobs


@pytest.fixture(autouse=True)
def no_broker(monkeypatch):
    """These tests do the worker's part themselves; tests/system has the real thing."""
    sent = []
    monkeypatch.setattr(jobs, "_send", lambda model, pk: sent.append((model, pk)))
    return sent


@pytest.fixture
def cached_sessions(settings):
    """For tests of thousands of requests, each of which would fetch the same session again."""
    settings.SESSION_ENGINE = "django.contrib.sessions.backends.cached_db"


@pytest.fixture
def outbox(db, monkeypatch):
    """Mail goes out on commit, which never comes within a test's transaction."""
    monkeypatch.setattr("django.db.transaction.on_commit", lambda action: action())
    return mail.outbox
