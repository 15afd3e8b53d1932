import bz2
import json
from itertools import product

import pytest
from django.urls import reverse, reverse_lazy
from rest_framework.exceptions import ValidationError

from comparisons import models as m
from comparisons.api.operations import _as_typed
from comparisons.operations import OPERATIONS
from keycomp.cli import main
from tests.comparisons.test_access import RULES, address
from tests.comparisons.world import World, furnished, work
from tests.published import DATA

pytestmark = pytest.mark.django_db


def send(client, path, method="post", **fields):
    return getattr(client, method)(f"/api/v1/{path}", fields, content_type="application/json")


def test_the_result_is_that_of_the_command_line(capsys):
    world = World("", analysis={"trials": 100_000})
    client = world.client("P")
    with (DATA / "ccl-k1.csv").open("rb") as file:
        upload = client.post(f"/api/v1/series/{world.series.pk}/tables/", {"file": file}).json()
    assert len(upload["preview"]["data_sets"]) == 9
    assert send(client, f"uploads/{upload['id']}/import/").status_code == 200
    reply = send(client, "runs/", series=world.series.pk)
    assert (reply.status_code, reply.json()["status"]) == (202, "queued")
    work()
    served = client.get(f"/api/v1/runs/{reply.json()['id']}/result/").json()
    main(["analyse", str(DATA / "ccl-k1.csv"), "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert list(served) == list(printed)
    for key in ("points", "reference", "exclusions", "participants", "warnings"):
        assert served[key] == printed[key]


def test_a_patch_changes_only_what_it_names():
    world = World()
    reply = send(
        world.client("P"), f"comparisons/{world.comparison.pk}/", "patch", title="New"
    ).json()
    assert (reply["title"], reply["identifier"], reply["instructions"]) == (
        "New",
        "K1",
        world.comparison.instructions,
    )


def test_errors_name_field_and_cause():
    world = World()
    client, series = world.client("P"), f"series/{world.series.pk}/"
    assert send(client, "comparisons/", title="T", pilot="P", unit="g").json()["errors"] == [
        {"field": "identifier", "cause": "This field is required."}
    ]
    assert send(client, "comparisons/", titel="T").json()["errors"][0]["field"] == "titel"
    error = send(
        client, series, "patch", protocol={"unit": "nm", "analysis": {"trails": 1}}
    ).json()["errors"][0]
    assert (error["field"], "“trials”" in error["cause"]) == ("protocol", True)
    assert send(client, f"comparisons/{world.comparison.pk}/start/").status_code == 409
    assert client.get("/api/v1/runs/?series=x").json()["errors"][0]["field"] == "series"
    for path in ("/api/v1/nothing/", "/api/v1/runs/7/", f"/api/v1/runs/{10**30}/"):
        assert client.get(path).json()["detail"] == "Not found."


def test_a_body_over_the_limit_is_refused_even_if_compressed(settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    client, url = World().client("P"), reverse("api:comparison-list")
    small = json.dumps({"identifier": "K2", "title": "T", "pilot": "P", "unit": "g"}).encode()
    large = small + b" " * 1000
    assert client.generic("POST", url, large, "application/json").status_code == 400
    compressed = "application/json; charset=bz2_codec"
    assert client.generic("POST", url, bz2.compress(large), compressed).status_code == 400
    assert client.generic("POST", url, small, "application/json").status_code == 201


def test_lists_are_paged():
    world = World([f"L{n}" for n in range(60)])
    first = world.client("P").get("/api/v1/audit-entries/").json()
    assert len(first["results"]) == 100
    assert len(world.client("P").get(first["next"]).json()["results"]) == first["count"] - 100


ODD_VALUES = [
    *(None, True, -1, 1e308, 10**30),
    *("\0", "\ud800", "x" * 400, "9999-12-31"),
    *([[]], [10**30], {"a": 1}),
]


def reaches_the_form(field, value):
    try:
        _as_typed("name", field, value)
    except ValidationError:
        return False
    return True


@pytest.mark.parametrize("stage", [m.Stage.MEASURING, m.Stage.DRAFT_A])
@pytest.mark.slow
def test_no_odd_value_in_any_field_gives_a_server_error(cached_sign_in, stage):
    world, things = furnished(stage, with_sensitivity_analysis=True)
    clients, tried = {"pilot": world.client("P"), "owner": world.client("B")}, 0
    refused_by_type = set()  # before any form sees them, so one field of each type is enough
    for operation in OPERATIONS.values():
        _, allowed, kind = next(rule for rule in RULES if rule[0] == operation.route)
        client = next((clients[role] for role in clients if role in allowed), None)
        if not client or (kind and kind not in things):
            continue
        if kind in (None, "token", "account") and stage != m.Stage.MEASURING:
            continue  # these belong to no comparison, so one stage is enough
        edits = operation.name == "edit"
        name = (
            f"{kind}-detail"
            if edits
            else operation.route
            if kind
            else f"{operation.name.removesuffix('s')}-list"
        )
        shown = client.get(address(operation.route, things.get(kind))).context.get("form")
        form = operation.api_form or operation.form
        fields = shown.fields if shown is not None and not operation.api_form else form.base_fields
        method, url = "PATCH" if edits else "POST", address(f"api:{name}", things.get(kind))
        for (key, field), odd in product(fields.items(), ODD_VALUES):
            if not reaches_the_form(field, odd):
                if (type(field), repr(odd)) in refused_by_type:
                    continue
                refused_by_type.add((type(field), repr(odd)))
            reply = client.generic(method, url, json.dumps({key: odd}), "application/json")
            assert reply.status_code < 500
            tried += 1
    assert tried > 500
    for body in (b"[]", b"{", b"null", b"[" * 100_000, b'{"title": NaN}'):
        assert (
            clients["pilot"]
            .generic("POST", reverse("api:comparison-list"), body, "application/json")
            .status_code
            == 400
        )


@pytest.mark.parametrize(
    ("path", "name"),
    [("/api/v1/comparisons/", "Results"), (reverse_lazy("new-comparisons"), "Main measurement")],
    ids=["api", "page"],
)
def test_a_program_finds_the_only_series_under_its_released_name(path, name):
    fields = {"identifier": "K2", "title": "T", "pilot": "P", "template": "curve", "unit": "nm"}
    World("").client("P").post(path, fields)
    assert m.Series.objects.get(comparison__identifier="K2").name == name
