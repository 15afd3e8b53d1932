import pytest

from comparisons import models as m
from comparisons.actions import comparisons
from comparisons.api.resources import Resource
from comparisons.operations.base import RESOURCES, comparison_of
from tests.comparisons.world import World, furnished

pytestmark = pytest.mark.django_db
OF_NO_COMPARISON = {"tokens", "accounts", "account-events"}


def ids(client, plural, **query):
    reply = client.get(f"/api/v1/{plural}/", query).json()
    assert "warnings" not in reply, plural
    return {row["id"] for row in reply["results"]}


def owner_of(row):
    within = (row, getattr(row, "laboratory", None), getattr(row, "participant", None))
    return next(filter(None, map(comparison_of, within)), None)


@pytest.mark.slow
def test_every_list_is_narrowed_by_each_of_its_filters():
    world, _ = furnished(m.Stage.DRAFT_A)
    client = world.client("B")
    other = comparisons.create_comparison(
        world.users["B"], identifier="K2", title="T", pilot="B", template="single-value", unit="g"
    )
    clients, with_rows = [client, world.client("P")], set()
    for resource in Resource.__subclasses__():
        plural, filters = RESOURCES[resource.model][1], resource().all_filters()
        assert ("comparison" in filters) != (plural in OF_NO_COMPARISON), plural
        for client in clients:
            rows = resource.model._default_manager.filter(pk__in=ids(client, plural))
            for name in filters:
                assert ids(client, plural, **{name: 10**9}) == set(), (plural, name)
            for comparison in (world.comparison, other) if "comparison" in filters else ():
                # By the models' own properties, and not by the filter's column.
                expected = {row.pk for row in rows if owner_of(row) == comparison}
                assert ids(client, plural, comparison=comparison.pk) == expected, plural
                if expected:
                    with_rows.add(plural)
    assert {"revisions", "uploads", "invitations", "calculations", "requests"} <= with_rows


def test_filters_combine_and_can_be_repeated():
    world = World().submit_all()
    client, (a, b) = world.client("P"), (world.submission(name) for name in "AB")
    both = [a.participant_id, b.participant_id]
    assert ids(client, "revisions", participant=both) == {a.current_id, b.current_id}
    assert ids(client, "revisions", participant=both, submission=b.pk) == {b.current_id}


def test_a_parameter_without_effect_is_named():
    reply = World("").client("P").get("/api/v1/runs/?comparision=1").json()
    assert reply["warnings"] == [
        "“comparision” had no effect. This list takes: comparison, series, page."
    ]
