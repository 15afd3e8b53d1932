"""For a monitor or a container's health check. Neither reply says anything about the data."""

from collections.abc import Callable

from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, JsonResponse

from comparisons import jobs
from keycomp.celery import app


@login_not_required
def alive(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


@login_not_required
def ready(request: HttpRequest) -> JsonResponse:
    checks = {
        "database": _passes(_database),
        "broker": _passes(_broker),
        "workers": _passes(jobs.workers_on_duty),
    }
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)


def _passes(check: Callable[[], object]) -> bool:
    try:
        return bool(check())
    except Exception:  # whatever the cause, the answer is no
        return False


def _database() -> object:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
        return cursor.fetchone()


def _broker() -> object:
    with app.connection_for_write() as broker:
        return broker.ensure_connection(max_retries=0)
