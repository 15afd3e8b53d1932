"""Each closed-form or root-finding method at 21 × 201, and `lcs` at 40 × 201."""

from functools import partial
from typing import get_args

import numpy as np

from analysis.comparison import Measurement, Settings, analyse
from analysis.comparison.inputs import Method
from analysis.comparison.methods import estimate
from benchmarks.common import median_seconds, report

if __name__ == "__main__":
    random = np.random.default_rng(0)
    u = random.uniform(0.5, 2, (40, 201))
    x = random.normal(0, 3 * u)  # inconsistent at every point, which is the slow case
    for method in [name for name in get_args(Method) if name != "median"]:
        one = partial(estimate, method, x[:21], u[:21], u[:21] > 0, significance=0.05, row=0)
        report(method, 1000 * median_seconds(one, 21), "ms", 20)
    points = tuple(map(float, range(201)))
    labs = [Measurement(name=f"L{p}", points=points, value=x[p], u=u[p]) for p in range(40)]
    report(
        "lcs",
        median_seconds(partial(analyse, labs, Settings(exclusion="lcs", trials=0)), 3),
        "s",
        5,
    )
