"""Whatever figures a tool is given, it answers or refuses in words."""

import json

import numpy as np
import pytest

from documents.calculators.budget import BUDGET
from documents.calculators.tools import TOOLS
from documents.errors import InputError
from documents.figures.screen import plotly_json
from tests.workbench.test_workbench import FIELDS

EXTREMES = (0, -1, 1, 2.5, 90, 9999, 1e-300, 1e-9, 1e12, 1e300)


def answers(tool, options, files):
    try:
        outcome = tool.run(options, files)
    except InputError:
        return False
    shown = tool.present(outcome)
    json.dumps([outcome, *map(plotly_json, shown.figures)], allow_nan=False)
    assert "nan" not in f"{shown.headline} {[one.texts() for one in shown.listings]}".replace(
        "inance", ""
    )
    return True


def files_of(kind):
    texts = {key[:-5]: text for key, text in FIELDS[kind].items() if key.endswith("_text")}
    return {role: ("file", text.encode()) for role, text in texts.items()}


@pytest.mark.parametrize("kind", [kind for kind in TOOLS if kind != "spectral-mismatch"])
@pytest.mark.slow
def test_extreme_options(kind):
    usual = {key: value for key, value in FIELDS[kind].items() if not key.endswith("_text")}
    keys = [key for key in TOOLS[kind].options.model_fields if key not in ("trials", "seed")]
    # The map is slow, and its small figures matter little.
    extremes = (0, 9999) if kind == "ball-bar" else EXTREMES
    assert answers(TOOLS[kind], usual, files_of(kind))
    for key in keys:
        for figure in extremes:
            answers(TOOLS[kind], {**usual, key: figure}, files_of(kind))


@pytest.mark.parametrize(
    "kind", ["simple-closure", "dual-closure", "subdivision", "spectral-mismatch"]
)
def test_extreme_readings(kind):
    usual = {key: value for key, value in FIELDS[kind].items() if not key.endswith("_text")}
    answered = 0
    for figure in EXTREMES:
        for every in (1, 2):
            files = {}
            for role, (name, data) in files_of(kind).items():
                lines = data.decode().replace(";", ",").strip().split("\n")
                for n in range(len(lines) - 1, 0, -every):
                    lines[n] = f"{lines[n].rpartition(',')[0]},{figure}"
                files[role] = name, "\n".join(lines).encode()
            answered += answers(TOOLS[kind], usual, files)
    assert answered >= 10


@pytest.mark.slow
def test_random_budgets():
    random, answered = np.random.default_rng(0), 0

    figures = [0, 1, -1, 0.3, 1e-69, 1e69], [0, 0.1, 0.1, 1e-69, 1e69], [1, 3, np.inf]

    def formula(depth):
        if not depth or random.random() < 0.2:
            return random.choice(["a", "b", "a", "b", "0", "2", "0.5", "pi"])
        shapes = ["({}+{})", "({}-{})", "{}*{}", "{}/{}", "({})^({})", "atan2({},{})", "-{}"]
        shapes += [f"{name}({{}})" for name in ("sqrt", "exp", "log", "abs", "tan", "acos")]
        return random.choice(shapes).format(formula(depth - 1), formula(depth - 1))

    for _ in range(400):
        inputs = "".join(
            f"inputs.{name} = {{value = {value}, u = {u}, dof = {dof}}}\n"
            for name in "ab"
            for value, u, dof in [map(random.choice, figures)]
        )
        more = random.choice(
            [
                "",
                'correlations = [{between = ["a", "b"], r = 1}]',
                'sweep = {input = "a", points = [0, 1]}',
            ]
        )
        text = f'model = "{formula(3)}"\ntrials = 200\n{inputs}{more}'
        try:
            answered += answers(BUDGET, {}, {"budget": ("b", text.encode())})
        except Exception as error:
            raise AssertionError(text) from error
    assert answered > 150
