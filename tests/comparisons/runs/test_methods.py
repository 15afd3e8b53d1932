"""The consensus methods on the site give what `keycomp.analyse` gives for the same results."""

import pytest
from django.urls import reverse

import keycomp
from comparisons import models as m
from comparisons.actions import runs
from comparisons.forms.series import SeriesForm
from tests.comparisons.world import World

pytestmark = pytest.mark.django_db

RESULTS = {"lab": [*"PABC"], "value": [0, 1.5, -1, 6], "u": [1, 2, 0.5, 1], "dof": [9, 50, 4, 20]}
CHOICES = [
    {"method": "cut-off"},
    {"method": "plain-median"},
    {"method": "weighted-median", "draws": 1000},
    {"method": "linear-pool", "pool_weights": {"A": 3}},
    {"method": "hierarchical-gauss", "tau_prior_scale": 0.5, "leave_one_out": True},
    {"method": "hierarchical-laplace", "sigma_prior_scale": 4},
    {"method": "mean", "u_reference": "scatter"},
    {"method": "dersimonian-laird", "u_reference": "knapp-hartung"},
]
OF_WHAT_IFS = ("method", "leave_one_out", "u_reference")


@pytest.fixture
def world():
    world = World("ABC")
    for name, value, u, dof in zip(*RESULTS.values(), strict=True):
        world.submit(name, f"value,u,dof\n{value},{u},{dof}")
    return world


def numbers(document):
    reference = [document["reference"][key][0] for key in ("value", "u", "low", "high")]
    by_name = sorted(document["participants"], key=lambda one: one["name"])
    return [*reference, *(one["u_d"][0] for one in by_name)]


def expected(**options):
    return pytest.approx(numbers(keycomp.analyse(RESULTS, trials=0, **options).to_dict()))


def what_if_page(world, count=None, **choices):
    included = [one.pk for one in m.Submission.objects.all()[:count]]
    address = reverse("what-if", args=[world.series.pk])
    return world.client("P").get(address, {"included": included, **choices}).text


@pytest.mark.slow
def test_each_is_a_setting_of_the_series(world):
    client, form = world.client("P"), SeriesForm(user=world.pilot, target=world.series)
    shown = {field.name: field.value() for field in form if field.value() not in (None, False)}
    for options in CHOICES:
        typed = options | ({"pool_weights": "A; 3"} if "pool_weights" in options else {})
        typed = {f"analysis__{key}": value for key, value in (typed | {"recommend": True}).items()}
        client.post(reverse("series-edit", args=[world.series.pk]), shown | typed)
        world.series.refresh_from_db()
        run = world.analyse()
        document = client.get(f"/api/v1/runs/{run.pk}/result/").json()
        assert numbers(document) == expected(**options), options
    assert "decision tree, keycomp recommends the" in client.get(run.get_absolute_url()).text


@pytest.mark.slow
def test_each_can_be_tried_and_leaves_the_options_of_the_series_method_behind(world):
    world.settings(analysis={"method": "linear-pool", "pool_weights": {"A": 3}})
    client, address = world.client("P"), reverse("api:series-what-if", args=[world.series.pk])
    for options in [*CHOICES, {"method": "hierarchical-skew"}]:
        tried = {key: value for key, value in options.items() if key in OF_WHAT_IFS}
        reply = client.post(address, tried, content_type="application/json")
        assert reply.status_code == 200, reply.text
        kept = options if options["method"] == "linear-pool" else tried
        assert numbers(reply.json()) == expected(**kept), options


def test_the_what_if_page_has_them(world):
    assert "The reference value is 1.6\xa0nm" in what_if_page(world, method="linear-pool")
    assert "needs at least 3 included results" in what_if_page(world, 2, method="plain-median")


def test_a_what_if_that_would_hold_up_the_server_is_left_to_a_run():
    world = World("ABCDEFG", point_unit="nm")
    for name in world.labs:
        world.submit(name, "point,value,u,dof\n" + "".join(f"{j},0,1,5\n" for j in range(201)))
    slow = {"method": "hierarchical-laplace", "leave_one_out": True}
    assert "too long to show at once" in what_if_page(world, **slow)
    assert runs.keep_what_if(world.pilot, world.series, reason="Why", analysis=slow).pk
    assert "both sides show" not in what_if_page(world, method="mean")
    world.settings(analysis=slow)
    assert "both sides show the what-if" in what_if_page(world, method="mean")
