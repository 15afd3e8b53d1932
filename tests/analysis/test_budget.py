"""Formulas and their propagation, against closed forms and the examples of JCGM 101."""

import math

import numpy as np
import pytest
from scipy import stats

from analysis.budget import Budget, Formula, Input, propagate, simulate, sweep
from analysis.budget.formula import FUNCTIONS
from analysis.errors import AnalysisError


def budget(model, correlations=(), formulas=None, **inputs):
    given = [
        Input(name=name, **dict(zip(("value", "u", "distribution", "dof"), figures, strict=False)))
        for name, figures in inputs.items()
    ]
    texts = {**(formulas or {}), "y": model}
    parsed = {name: Formula.parse(text) for name, text in texts.items()}
    return Budget(inputs=tuple(given), formulas=parsed, outputs=("y",), correlations=correlations)


def both(model, trials=400_000):
    linear = propagate(model)
    return linear.estimates["y"], simulate(model, linear, trials=trials).outputs["y"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_has_the_value_and_slope_of_pythons_own(name):
    x, second = (-0.4 if name == "abs" else 0.4), [-0.7] * (name == "atan2")
    plain = abs if name == "abs" else getattr(math, name)
    found = propagate(budget(f"{name}(x{', -0.7' * len(second)})", x=(x, 0.01))).estimates["y"]
    slope = (plain(x + 1e-6, *second) - plain(x - 1e-6, *second)) / 2e-6
    assert (found.value, found.sensitivities[0], found.u) == pytest.approx(
        (plain(x, *second), slope, abs(slope) * 0.01)
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^3^2", 512),
        ("-x**2", -9),
        ("1e-1×x − .3", 0),
        ("2*pi", math.tau),
        ("x/3/2", 0.5),
        ("x^0", 1),
    ],
)
def test_formulas_mean_what_a_calculator_means(text, value):
    assert propagate(budget(text, x=(3, 1))).estimates["y"].value == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("__import__('os').system('true')", "not plain mathematics"),
        ("x.real", "not plain mathematics"),
        ("x if x else 1", "not plain mathematics"),
        ("[x for x in x]", "not plain mathematics"),
        ("lambda: x", "not plain mathematics"),
        ("(x, x)", "not plain mathematics"),
        ("sqrt(*x)", "not plain mathematics"),
        ("sqrt(**x)", "not plain mathematics"),
        ("2 x", "write every product"),
        ("2(x)", "write every product"),
        ("", "not plain mathematics"),
        ("eval(x)", "not a known function"),
        ("ln(x)", "The nearest is log"),
        ("sin", "without brackets"),
        ("atan2(x)", "takes 2"),
        ("xx", "The nearest is “x”"),
        ("9**9**9", "too large"),
        ("9**9**9**9**9**9 * x", "too large"),
        ("1e999", "too large"),
        ("(" * 500 + "x" + ")" * 500, "brackets inside each other"),
        ("-" * 1900 + "x", "chains more than|not plain"),
        ("x" + "+x" * 900, "chains more than"),
        ("x" * 10**6, "longer than"),
        ("1 / (x - 3)", "divides by zero"),
        ("(-x) ** 0.5", "has none"),
        ("y + 1", "depends on itself"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_not_plain_mathematics_is_refused(text, words):
    with pytest.raises(AnalysisError, match=words):
        propagate(budget(text, x=(3, 1)))


def test_too_much_work_is_refused_before_it_starts():
    model = budget("a + b", formulas={"a": "x" + "*x" * 190, "b": "x" + "*x" * 190}, x=(1, 0.01))
    with pytest.raises(AnalysisError, match="can be simulated with 100 to"):
        simulate(model, propagate(model), trials=10**7)
    with pytest.raises(AnalysisError, match="too many points"):
        sweep(model, "x", [1.0] * 5000)


def test_welch_satterthwaite_and_the_coverage_factor():
    """GUM G.4.1: 0.25 %, 0.57 % and 0.82 % with 9, 4 and 14 degrees of freedom."""
    inputs = {"a": (1, 0.0025, "t", 9), "b": (1, 0.0057, "t", 4), "c": (1, 0.0082, "t", 14)}
    found = propagate(budget("a * b * c", **inputs)).estimates["y"]
    assert (round(found.u, 4), round(found.dof, 1)) == (0.0103, 19.0)
    assert found.k == pytest.approx(stats.t.ppf(0.975, math.floor(found.dof)))


@pytest.mark.parametrize("r", [-1, 0.6, 1])
def test_correlations_in_both_methods(r):
    linear, drawn = both(budget("a - b", (("a", "b", r),), a=(0, 3), b=(0, 4)))
    assert linear.u == pytest.approx(math.sqrt(25 - 24 * r))
    assert drawn.u == pytest.approx(linear.u, rel=0.005)
    assert drawn.validates_linear


def test_an_intermediate_keeps_its_correlation():
    linear, drawn = both(budget("s - a", formulas={"s": "a + b"}, a=(5, 3), b=(1, 0.5)))
    assert (linear.u, drawn.u) == pytest.approx((0.5, 0.5), rel=0.005)


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("normal", stats.norm()),
        ("t", stats.t(7)),
        ("rectangular", stats.uniform(-(3**0.5), 2 * 3**0.5)),
        ("triangular", stats.triang(0.5, -(6**0.5), 2 * 6**0.5)),
        ("arcsine", stats.arcsine(-(2**0.5), 2 * 2**0.5)),
    ],
)
def test_each_distribution_is_scipys(name, law):
    _, drawn = both(budget("x", x=(0, 1, name, 7 if name == "t" else math.inf)))
    assert [drawn.u, *drawn.interval] == pytest.approx([law.std(), *law.interval(0.95)], rel=0.01)
    assert drawn.validates_linear == (name in ("normal", "t"))


def test_jcgm_101s_sum_of_four_rectangular_inputs():
    """Its table 3 and annex E: the interval is ±3.88, where the linear one is ±3.92."""
    _, drawn = both(budget("a + b + c + d", **dict.fromkeys("abcd", (0, 1, "rectangular"))), 10**6)
    assert drawn.interval == pytest.approx((-3.88, 3.88), abs=0.015)


def test_jcgm_101s_comparison_loss():
    """Its section 9.4: the linear u is zero, and the truth an exponential distribution."""
    linear, drawn = both(budget("a**2 + b**2", a=(0, 0.005), b=(0, 0.005)))
    assert (linear.u, drawn.validates_linear) == (0, False)
    assert (drawn.mean, drawn.u) == pytest.approx((50e-6, 50e-6), rel=0.01)
    assert drawn.shortest_interval == pytest.approx((0, 150e-6), abs=1.5e-6)


@pytest.mark.parametrize("text", ["abs(x)", "sqrt(x**2)", "(x*x)^0.5"])
def test_a_singular_derivative_leaves_the_simulation(text):
    model = budget(text, x=(0, 1))
    linear, drawn = both(model)
    assert math.isnan(linear.u)
    assert "Use the Monte Carlo" in propagate(model).warnings[0]
    assert (drawn.u, drawn.validates_linear) == (pytest.approx((1 - 2 / np.pi) ** 0.5, 0.01), False)


def test_trials_without_a_number_are_counted_and_said():
    model = budget("sqrt(x)", x=(1, 1))
    found = simulate(model, propagate(model), trials=200_000)
    assert found.outputs["y"].trials / 200_000 == pytest.approx(stats.norm.cdf(1), abs=0.005)
    assert "gave no number" in found.warnings[0]


def test_a_sweep_gives_u_at_each_point():
    found = sweep(budget("a + b / x", a=(0, 3), b=(0, 4), x=(1, 0)), "x", [0.0, 1.0, 0.5])
    assert [one and one.u for one in found] == [None, 5, pytest.approx(73**0.5)]


def test_correlated_inputs_all_get_the_smallest_of_their_degrees_of_freedom():
    model = budget("a + b", (("a", "b", 0.5),), a=(0, 1, "normal", 4), b=(0, 1, "normal", 40))
    found = propagate(model)
    assert found.estimates["y"].dof == pytest.approx(4)
    assert "All are given the smallest, 4." in found.warnings[0]
