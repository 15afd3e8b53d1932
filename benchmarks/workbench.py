"""The closure C(360, 12), a million trials of a ten-input budget, and hostile formulas."""

from contextlib import suppress
from functools import partial

import numpy as np

from analysis.closure import subdivide
from benchmarks.common import median_seconds, report
from documents.calculators.budget import BUDGET
from documents.errors import InputError

_SHAPES = ("normal", "rectangular", "triangular", "arcsine", "normal")
_INPUTS = "".join(
    f'inputs.x{n} = {{value = {n + 1}, u = 0.01, distribution = "{_SHAPES[n % 5]}"}}\n'
    for n in range(10)
)
_HOSTILE = ("9**9**9", "(" * 900 + "x0" + ")" * 900, "-" * 1990 + "x0", "x0+" * 10**5 + "1")


def budget(model: str) -> None:
    BUDGET.run({"trials": 10**6}, {"budget": ("b.toml", f'model = "{model}"\n{_INPUTS}'.encode())})


def refused(model: str) -> None:
    with suppress(InputError):
        budget(model)
        raise AssertionError("it was accepted")


if __name__ == "__main__":
    readings = list(np.random.default_rng(0).normal(size=(360, 13)))
    report(
        "C(360, 12), with its blunder test", median_seconds(lambda: subdivide([readings])), "s", 2
    )
    model = "x0 * x1 / x2 + sqrt(x3^2 + x4^2) * cos(x5) - exp(x6 / x7) + log(x8 * x9)"
    report("10⁶ trials of ten inputs", median_seconds(partial(budget, model)), "s", 1)
    slowest = max(median_seconds(partial(refused, text)) for text in _HOSTILE)
    report("Refusing a hostile formula, at most", slowest, "s", 1)
