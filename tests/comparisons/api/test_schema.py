"""The schema against the forms, and Schemathesis against the schema.

Set KEYCOMP_TEST_EXAMPLES, say to 50, for a wide search at several stages.
"""

import io
import json
import os
import re
from functools import cache

import hypothesis
import pytest
from django import forms
from django.contrib.auth.models import User
from django.core.management import call_command
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.urls import resolve

from comparisons import models as m
from comparisons.actions.accounts import create_token
from comparisons.operations import OPERATIONS
from tests.comparisons.test_access import RULES
from tests.comparisons.world import furnished

EXAMPLES = int(os.environ.get("KEYCOMP_TEST_EXAMPLES", 0))
FORMATS = {"which": "json", "form": "py"}


@cache
def document():
    """It is valid, and gives no warnings."""
    output = io.StringIO()
    call_command(
        "spectacular", "--fail-on-warn", "--validate", "--format", "openapi-json", stdout=output
    )
    return json.loads(output.getvalue())


def route_of(path):
    return resolve(re.sub(r"\{\w+\}", "1", path.replace("{form}", "py")))


def bodies(described):
    content = described.get("requestBody", {}).get("content", {})
    return {
        kind: document()["components"]["schemas"][body["schema"]["$ref"].rpartition("/")[2]]
        for kind, body in content.items()
    }


@pytest.mark.slow
def test_anybody_can_fetch_the_schema(client):
    assert client.get("/api/v1/schema/", HTTP_ACCEPT="application/json").json() == document()


def test_each_operations_body_is_its_form():
    checked = set()
    for path, methods in document()["paths"].items():
        view = route_of(path).func
        for method, described in methods.items():
            handler = getattr(view.cls, getattr(view, "actions", {}).get(method, method))
            if operation := getattr(handler, "operation", None):
                fields = (operation.api_form or operation.form).base_fields
                files = {name for name in fields if isinstance(fields[name], forms.FileField)}
                found = bodies(described)
                assert ("multipart/form-data" in found) == bool(fields), path
                for kind, body in found.items():
                    expected = set(fields) - (set() if kind == "multipart/form-data" else files)
                    assert set(body.get("properties", ())) == expected, path
                assert described["summary"] == operation.title
                checked.add(operation.route)
    assert checked >= set(OPERATIONS)


@pytest.mark.slow
def test_no_form_takes_more_than_the_schema_says(db):
    """The schema is made before a form knows what it acts on."""
    world, things = furnished(m.Stage.DRAFT_A, with_sensitivity_analysis=True)
    checked = 0
    for route, allowed, kind in RULES:
        if (operation := OPERATIONS.get(route)) and kind in things:
            user = world.pilot if "pilot" in allowed else world.users["B"]
            described = operation.api_form or operation.form
            fields = described(user=user, target=things[kind]).fields
            assert set(fields) <= set(described.base_fields), route
            checked += 1
    assert checked > 60


@pytest.mark.slow
def test_two_bodies_in_full():
    paths = document()["paths"]
    assert {"/api/v1/comparisons/", "/api/v1/runs/", "/api/v1/runs/{id}/result/"} <= set(paths)
    upload = bodies(paths["/api/v1/series/{id}/uploads/"]["post"])["multipart/form-data"]
    assert upload["properties"]["file"]["format"] == "binary"
    assert upload["properties"]["kind"]["enum"] == ["result", "monitoring"]
    adding = paths["/api/v1/comparisons/{id}/participants/"]["post"]
    assert bodies(adding)["application/json"]["required"] == ["name"]
    assert adding["parameters"][0]["schema"] == {"type": "integer"}
    assert set(adding["responses"]) == {"201", "4XX"}


@pytest.fixture
def application(db):
    """As Django's test client does, it leaves the test's transaction open."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.mark.slow
@pytest.mark.parametrize("stage", m.Stage.values if EXAMPLES else [m.Stage.DRAFT_A])
def test_schemathesis_finds_no_reply_that_the_schema_does_not_describe(application, stage):
    import schemathesis
    from schemathesis.checks import not_a_server_error
    from schemathesis.specs.openapi import checks as openapi

    checks = [
        not_a_server_error,
        openapi.status_code_conformance,
        openapi.content_type_conformance,
        openapi.response_schema_conformance,
    ]
    world, things = furnished(stage, with_sensitivity_analysis=True)
    owner = world.users["B"]
    things |= {"account": owner, "account-event": owner.events.first()}
    people = {"pilot": world.pilot, "owner": owner}
    people["administrator"] = User.objects.create_superuser("administrator")
    tokens = {role: create_token(user, name="T").secret for role, user in people.items()}
    schema = schemathesis.openapi.from_dict(document())
    schema.app, failures, successes = application, {}, set()

    def send(case, role):
        with transaction.atomic():
            reply = case.call(headers={"Authorization": f"Bearer {tokens[role]}"})
            transaction.set_rollback(True)
        if reply.status_code < 300:
            successes.add(case.operation.label)
        try:
            case.validate_response(reply, checks=checks)
        except BaseExceptionGroup as group:
            failures.setdefault(case.operation.label, f"{group.exceptions[0]}\n{case.body!r}"[:900])

    for operation in (found.ok() for found in schema.get_all_operations()):
        name = route_of(operation.path).view_name
        allowed, kind = next((who, kind) for route, who, kind in RULES if route == name)
        roles = [role for role in people if role in allowed]
        place = {one.name: FORMATS.get(one.name) for one in operation.path_parameters}
        if "id" in place:
            place["id"] = things[kind].pk if kind in things else 10**9
        for role in roles:
            send(operation.Case(path_parameters=place), role)
        if operation.body or (EXAMPLES and operation.query):
            for mode in schemathesis.GenerationMode if EXAMPLES else ["positive"]:
                cases = operation.as_strategy(schemathesis.GenerationMode(mode))
                for case in examples_of(cases):
                    case.path_parameters = place
                    if "/analyse/" in operation.path and mode == "positive":
                        give_a_table(case)
                    send(case, roles[0])
    assert not failures, "\n\n".join(f"{label}: {text}" for label, text in failures.items())
    assert len(successes) > 80  # so the replies were not all refusals
    assert "POST /api/v1/analyse/" in successes


def give_a_table(case):
    """No random text is a table, so the other fields would never be reached."""
    body = case.body if isinstance(case.body, dict) else {}
    case.body = {name: value for name, value in body.items() if name not in ("table", "file")}
    case.body["example"] = "pcb"
    if isinstance(options := body.get("options"), dict):
        options.pop("trials", None)  # they could take minutes


def examples_of(strategy):
    found = []

    @hypothesis.settings(
        max_examples=EXAMPLES or 3,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(strategy)
    def collect(example):
        found.append(example)

    collect()
    return found
