"""Units in budgets, against the values worked out by hand."""

import math

import pytest
import tomli_w

from documents.calculators.budget import BUDGET, estimates_at
from documents.calculators.budget_chain import EXAMPLES, example, with_sources
from documents.errors import InputError

INPUTS = {
    "L": (200, "mm"), "d": (140, "nm"), "f": (3, "µm"), "a": (30, "°"), "b": (36, "arcsec"),
    "e": (5, "ppm"), "p": (2, "%"), "alpha": (11.5, "ppm/°C"), "dt": (2, "K"), "m": (1, "kg"),
    "g": (2, None), "T": (300, "K"), "t": (20, "°C"), "n": (4, "counts"), "R": (2, "m"),
}  # fmt: skip


def files(model, unit, inputs, **more):
    content = {"model": model, "trials": 0, "inputs": inputs, **more}
    text = tomli_w.dumps(content | ({"unit": unit} if unit else {}))
    return with_sources("b.toml", text.encode(), None)


def worked_out(model, unit):
    inputs = {
        name: {"value": value, "u": 0.01} | ({"unit": own} if own else {})
        for name, (value, own) in INPUTS.items()
    }
    found = BUDGET.run({}, files(model, unit, inputs | {"c": {"value": 1e-6, "u": 0}}))
    return found, " ".join(text for text in found["warnings"] if "No formula uses" not in text)


@pytest.mark.parametrize(
    ("model", "unit", "value"),
    [
        ("L + d", "mm", 200.00014),
        ("L * g + d", "mm", 400.00014),
        ("d + L", "mm", 200.00014),
        ("L + d", "µm", 200000.14),
        ("L - d / 2 + f", "mm", 200.00293),
        ("L + d / 1e6 + f", "mm", 200.00314),
        ("sqrt(f^2 + d^2)", "µm", math.hypot(3, 0.14)),
        ("L * sin(a)", "mm", 100),
        ("L * sin(2 * a + b)", "mm", 200 * math.sin(math.radians(60.01))),
        ("L * cos(90 - a)", "mm", 100),
        ("R * b", "µm", 2e6 * math.radians(0.01)),
        ("atan(f / L)", "arcsec", 3600 * math.degrees(math.atan(1.5e-5))),
        ("atan2(L, R)", "°", math.degrees(math.atan(0.1))),
        ("L * (1 + e)", "mm", 200.001),
        ("L * (1 - p)", "mm", 196),
        ("L * (1 + alpha * dt)", "mm", 200.0046),
        ("L + L * alpha * dt", "mm", 200.0046),
        ("L * exp(p)", "mm", 200 * math.exp(0.02)),
        ("m / L^3", "g/cm3", 0.125),
    ],
)
def test_what_can_be_converted_is_converted_aloud(model, unit, value):
    found, said = worked_out(model, unit)
    assert found["value"] == pytest.approx(value, rel=1e-12)
    assert "is converted" in said
    assert "used as it is" not in said


@pytest.mark.parametrize(
    ("model", "unit", "value"),
    [
        ("L + d / 1e6", "mm", 200.00014),
        ("L * 1e6 + d", "nm", 200000140),
        ("L + 0.5 * d * 10^-6", "mm", 200.00007),
        ("L + (f + d / 1000) / 1000", "mm", 200.00314),
        ("f / 1e3 + d / 1e6", "mm", 0.00314),
        ("L + d * c", "mm", 200.00014),
        ("L * sin(radians(a))", "mm", 100),
        ("L * sin(a * pi / 180)", "mm", 100),
        ("L * sin(a * pi / 360)", "mm", 200 * math.sin(math.radians(15))),
        ("L * tan(b / 206265)", "mm", 200 * math.tan(36 / 206265)),
        ("L * sin(radians(b) / 3600)", "mm", 200 * math.sin(math.radians(0.01))),
        ("a + b / 3600", "°", 30.01),
        ("L * (1 + p / 100)", "mm", 204),
        ("L * (100 + p) / 100", "mm", 204),
        ("L * g + g", "mm", 402),
        ("t + dt", "°C", 22),
        ("T - 273.15", "°C", 26.85),
        ("20 * log10(L / L)", "dB", 0),
    ],
)
def test_a_budget_that_converts_by_hand_keeps_its_figures(model, unit, value):
    found, said = worked_out(model, unit)
    assert (found["value"], said) == (pytest.approx(value, rel=1e-12), "")


@pytest.mark.parametrize(
    ("model", "unit", "value", "words"),
    [
        ("L + m", "mm", 201, "m (kg) cannot be converted"),
        ("L + n", "mm", 204, "n (counts) cannot be converted"),
        ("L * L", "mm", 40000, "cannot be converted to mm"),
        ("sin(L)", None, math.sin(200), "L (mm) cannot be converted to radians"),
        ("L + d / 1000", "mm", 200.14, "d (nm) needs the factor 1e-06"),
        ("sin(radians(b))", None, math.sin(math.radians(36)), "b (arcsec) needs the factor"),
        ("L + g * d", "mm", 480, "g has no unit"),
        ("L * g + d", "µm", 540, "g has no unit"),
        ("d / L", None, 0.7, "ratio of different units"),
        ("T - t", "K", 280, "273.15"),
    ],
)
def test_anything_else_is_warned_of_by_name(model, unit, value, words):
    found, said = worked_out(model, unit)
    assert found["value"] == pytest.approx(value, rel=1e-12)
    assert words in said


def test_a_sensitivity_is_per_unit_of_its_input():
    found, _ = worked_out("L * sin(a) + d", "mm")
    sensitivities = {one["name"]: one["sensitivity"] for one in found["inputs"]}
    assert sensitivities["a"] == pytest.approx(200 * math.cos(math.pi / 6) * math.pi / 180)
    assert sensitivities["d"] == pytest.approx(1e-6)


def test_the_result_of_another_budget_is_converted():
    inputs = {"x": {"from": "example:gum-h1", "unit": "mm"}}
    assert BUDGET.run({}, files("x", "mm", inputs))["value"] == pytest.approx(50.000838, rel=1e-12)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_need_no_conversion(name):
    found = BUDGET.run({"trials": 0}, with_sources(*example(name), None))
    assert not [text for text in found["warnings"] if "In the formula" in text]


def test_a_relative_uncertainty_follows_the_sweep():
    budget = files("I", None, {"I": {"value": -2, "u_rel": 0.005}}, sweep={"input": "I"})
    assert BUDGET.run({}, budget)["u"] == pytest.approx(0.01)
    ((estimate, inputs),) = estimates_at(budget, [50])
    assert (estimate["u"], inputs[0]["contribution"]) == pytest.approx((0.25, 0.25))
    with pytest.raises(InputError, match="its value is 0"):
        files("I", None, {"I": {"value": 0, "u_rel": 0.005}})
