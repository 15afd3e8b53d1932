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
from tests.documents.tables.reading import read


def random_case(dice):
    names, points = "ABCDE"[: dice.randint(1, 5)], range(dice.choice([1, 1, 3, 14]))
    scale, method = dice.choice([1, 1e-12, 1e12]), dice.choice(get_args(Method))
    table = "lab,point,value,u,dof,included\n" + "".join(
        f"{name},{point},{dice.choice([0, dice.gauss(0, 4)]) * scale!r},"
        f"{dice.choice([1, 1, 0.01, 30]) * scale!r},"
        f"{dice.choice(['', 1, 9])},{dice.random() < 0.8}\n"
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
@pytest.mark.exhaustive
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
