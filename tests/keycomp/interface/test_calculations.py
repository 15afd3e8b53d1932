"""`keycomp.budget` and `keycomp.closure`."""

import json
import math
import re

import pandas
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import keycomp
from keycomp.cli import main

READINGS = {"segment": [1, 2, 3, 4], "difference / arcsec": [0.5, 0.1, -0.1, 0.3]}


def test_the_gauge_block_of_the_gum():
    found = keycomp.budget(example="gum-h1", trials=0)
    assert (round(found.u), math.floor(found.dof), round(found.k, 2)) == (32, 16, 2.92)
    assert pytest.approx(found.k * found.u) == found.U


def test_a_budget_is_what_the_command_prints(tmp_path, capsys):
    (tmp_path / "first.toml").write_text('model = "2 * a"\n[inputs.a]\nvalue = 1\nu = 0.5\n')
    (tmp_path / "b.toml").write_text('model = "x + 1"\n[inputs.x]\nfrom = "first.toml"\n')
    found = keycomp.budget(tmp_path / "b.toml", trials=0)
    assert (found.value, found.u, found.dof) == (3, 1, math.inf)
    main(["budget", str(tmp_path / "b.toml"), "--trials", "0", "--json"])
    assert json.loads(capsys.readouterr().out) == found.to_dict()
    chained = {"model": "x + 1", "inputs": {"x": {"from": str(tmp_path / "first.toml")}}}
    assert keycomp.budget(chained, trials=0).u == 1


def test_a_closure_from_a_frame(tmp_path):
    found = keycomp.closure("simple", pandas.DataFrame(READINGS), u0=0.1)
    assert_allclose(found.angles["a"].value, [0.3, -0.1, -0.3, 0.1])
    assert_allclose(found.to_frame()["Deviation / arcsec"], found.angles["a"].value)
    assert "<td>4</td>" in found._repr_html_()
    figure = found.plot("cumulative")
    assert figure.get_suptitle() == "Cumulative deviation"
    pyplot.close(figure)
    found.report(tmp_path / "closure.html")
    assert found.headline in (tmp_path / "closure.html").read_text()


def test_a_design_is_what_the_command_prints(capsys):
    main(["closure", "design", "12", "6", "--json"])
    assert json.loads(capsys.readouterr().out) == keycomp.closure("design", n=12, m=6).to_dict()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: keycomp.budget(), "Give either"),
        (lambda: keycomp.budget(3), "must be the name of a file"),
        (lambda: keycomp.budget(example="h9"), "There is no example"),
        (lambda: keycomp.budget(example="gum-h1", trails=0), "The nearest is “trials”"),
        (lambda: keycomp.budget({"model": "a", "inputs": {"a": object()}}), "must be a table"),
        (lambda: keycomp.closure("triple", READINGS), "must be one of simple"),
        (lambda: keycomp.closure("simple"), "must be the name of a file"),
        (lambda: keycomp.closure("simple", READINGS, u0="1"), "“u0” must be a number"),
        (lambda: keycomp.closure("design", READINGS, n=4), "takes no readings"),
    ],
)
def test_bad_input_is_refused_in_words(call, message):
    with pytest.raises(keycomp.InputError, match=re.escape(message)):
        call()


def test_a_partial_closure_of_a_known_interval_has_its_angles():
    blocks = {"block": [1, 1, 2, 2, 2, 3, 3], "reading": [0, 0.5, 0, 0.3, 0.6, 0, 0.1]}
    parent = {"parent_a": 0.4, "u_parent_a": 0.02, "parent_b": -0.2, "u_parent_b": 0.02}
    found = keycomp.closure("subdivide", {"series": [1] * 7, **blocks}, **parent)
    assert found.angles["a"].value == pytest.approx([0.3, 0.1])
    assert found.angles["b"].u_cumulative[-1] == pytest.approx(0.02)
