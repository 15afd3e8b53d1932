"""Seeded: any choices on any small, ragged data give a whole report or a refusal in words."""

import json
import random
import re
from typing import get_args

import pytest

from analysis.comparison.inputs import ExclusionRule, Method
from documents.errors import InputError
from documents.protocol.file import protocol_from
from documents.reports.full import full_report
from documents.reports.web_page import body_html
from documents.results.dossier import Dossier, SeriesRecord
from documents.results.evaluation import evaluate
from documents.sections.summary import summary_text
from tests.documents.reports.cases import month, report_of, table_of
from tests.documents.tables.reading import read


def random_case(dice):
    names, points = "ABCDE"[: dice.randint(1, 5)], range(dice.choice([1, 1, 3, 14]))
    scale, method = dice.choice([1, 1e-12, 1e12]), dice.choice(get_args(Method))
    dofs = ["", 1, 9]
    if method == "hierarchical-skew":  # a fit takes seconds with many values or with dof = 1
        names, points, dofs = names[:3], points[:2], ["", "", 9]
    table = "lab,point,value,u,dof,included\n" + "".join(
        f"{name},{point},{dice.choice([0, dice.gauss(0, 4)]) * scale!r},"
        f"{dice.choice([1, 1, 0.01, 30]) * scale!r},"
        f"{dice.choice(dofs)},{dice.random() < 0.8}\n"
        for name in names
        for point in dice.sample(points, dice.randint(1, len(points)))
    )
    analysis = {
        "method": method,
        "reference_participant": "A" if method == "participant" else None,
        "exclusion": dice.choice(["none", *get_args(ExclusionRule)]),
        "offset": dice.choice(["none"] * 4 + ["mean", "fit"]),
        "leave_one_out": dice.random() < 0.3,
        "bootstrap": method in ("dersimonian-laird", "mandel-paule") and dice.random() < 0.3,
        "trials": dice.choice([0, 500]),
    }
    analysis["draws"] = 1000 if method == "median" or analysis["bootstrap"] else None
    correlations = [{"between": ["A", "B"], "r": dice.uniform(-0.9, 0.9)}] * (dice.random() < 0.25)
    return table, {"analysis": analysis, "correlations": correlations}


@pytest.mark.parametrize("block", range(6))
@pytest.mark.slow
def test_random_protocols(block):
    reported = 0
    for seed in range(60 * block, 60 * (block + 1)):
        table, content = random_case(random.Random(seed))
        try:
            result = evaluate(read(table).data_sets, protocol_from(content), threads=1)
        except InputError:
            continue
        result = json.loads(json.dumps(result, allow_nan=False))
        series = SeriesRecord(name="S", protocol=result["settings"], result=result)
        report = full_report(Dossier(title="T", edition="E", dated="2024-01-01", series=[series]))
        assert not re.search(r"\b(nan|inf|None)\b", summary_text(result) + body_html(report)), seed
        reported += 1
    assert reported > 15


def dated_case(dice):
    """With drift, instability, loops or a link, for each kind of result."""
    points = dice.choice([[None], [None], ["p", "q"], range(3), range(13)])
    turns = [(name, 2 * n) for n, name in enumerate("ABCDE"[: dice.choice([2, 3, 5])])]
    turns += [("A", 13), ("G", 15), ("A", 20)]
    wild = dice.choice("ABZ")
    rows = [
        (
            name,
            *([] if point is None else [point]),
            dice.gauss(8 * (name == wild), 1),
            1,
            month(when),
        )
        for name, when in turns
        for point in points
    ]
    artefact = dice.choice(
        [{}, {"drift": True}, {"u_instability": 1.2}, {"instability_from_scatter": True}]
    )
    content = {
        "artefact": {"pilot": "A", **artefact},
        "analysis": {
            "method": dice.choice(["weighted-mean"] * 3 + ["mean"]),
            "exclusion": dice.choice(["none", *get_args(ExclusionRule)]),
            "recommend": dice.random() < 0.3,
        },
    }
    if dice.random() < 0.25:
        loops = [{"name": "Old"}, {"name": "New", "starts_on": "2021-01-01"}]
        content["linking"] = {"r": 0.5, "loops": loops}
    if points == [None] and dice.random() < 0.4:
        then = [{"participant": "A", "d": 1, "u": 1, "u_reference": 0.3}]
        content["earlier"] = {"name": "K1", "r": 0.5, "results": then}
    header = "lab,value,u,date" if points == [None] else "lab,point,value,u,date"
    return table_of(header, rows), content


@pytest.mark.slow
def test_random_circulations_give_whole_reports_without_hints_for_the_operator():
    reported = 0
    for seed in range(40):
        try:
            report = report_of(*dated_case(random.Random(seed)))
        except InputError:
            continue
        text = " ".join(report.texts())
        assert not re.search(r"\b(nan|inf|None|honest|u_repeat|u_systematic)\b", text), seed
        assert not re.search(r"\. (Ask|Check|Choose|Give|Set|Switch|Try|Use) ", text), seed
        reported += 1
    assert reported > 25
