"""A comparison of three separate measurands, and a way to post its forms."""

from django.urls import reverse

from tests.comparisons.world import World

TABLES = {"short": {"nominal": 1}, "long": {"nominal": 100}, "mass": {"unit": "mg"}}
VALUES = {"P": (0, 0, 5), "A": (1, -1, 5.5), "B": (-1, 30, 4.5), "C": (0.5, 1, 5)}


def rows(*values):
    return "measurand,value,u\n" + "\n".join(
        f"{n},{x},1" for n, x in zip(TABLES, values, strict=False)
    )


def post(world, route, target=None, by="P", **fields):
    url = reverse(route, args=[(target or world.series).pk])
    reply = world.client(by).post(url, fields, follow=True)
    world.series.refresh_from_db()
    return reply


def without_results():
    return World("ABC", measurands=TABLES, analysis={"trials": 0})


def with_results():
    world = without_results()
    for name, values in VALUES.items():
        world.submit(name, rows(*values))
    return world
