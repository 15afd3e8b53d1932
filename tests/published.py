"""Loads tests/data with the standard library, so that these figures bypass keycomp's reader."""

import csv
from pathlib import Path

import numpy as np

from analysis.comparison import Conditions, Measurement

DATA = Path(__file__).parent / "data"


def rows(name):
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def scalar(name, value, u, included=True):
    return curve(name, [None], [value], u, included=included)


def curve(name, points, value, u, included=True, **conditions):
    points = tuple(p if p is None or isinstance(p, str) else float(p) for p in points)
    return Measurement(
        name=name,
        points=points,
        value=np.broadcast_to(np.array(value, float), len(points)).copy(),
        u=np.broadcast_to(np.array(u, float), len(points)).copy(),
        included=included,
        conditions=Conditions(**conditions),
    )


def scalars(name):
    return [
        scalar(row["participant"], float(row["value"]), float(row["u"]), row["included"] == "true")
        for row in rows(name)
    ]
