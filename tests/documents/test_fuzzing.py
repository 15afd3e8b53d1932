"""Seeded damage to each format that keycomp parses itself gives a result or a message."""

import random
import re
from contextlib import suppress

import pytest

from analysis.budget import Formula
from analysis.errors import AnalysisError
from documents.calculators.budget import BUDGET
from documents.calculators.budget_chain import example, with_sources
from documents.errors import InputError
from documents.protocol.file import read_protocol
from documents.tables import ReadOptions, glimpse, read_table
from tests.documents.tables.styles import written
from tests.documents.tables.test_every_cell import QUESTIONS, SAME_AS_PLAIN
from tests.documents.tables.test_exchange_formats import NCB, certificate, curve
from tests.documents.tables.workbooks import edited, ods
from tests.published import DATA

PIECES = [
    *"\n\t,;\"'()[]{}<>/\\=.*#±%°′″×^-+ 019ekuU²",
    *("", "", "", "nan", "inf", "1e999", "1e-999", "9" * 30, "k=0", "u(x)", "value", "mm", "°C"),
    *("10^99", "ppt", "(0)", " in ", "\n\n", "KCRV", "Lab", "0", "31/02/2021", "yes", "٣"),
]
ANSWERS = [
    {}, {}, {"unit": "nm"}, {"coverage_factor": 2}, {"relative": True}, {"relative": False},
    {"read_rows": [2, 3]}, {"ignore_rows": [1]}, {"ignore_columns": ["2"]}, {"stated_u": 1},
    {"columns": {"point": "1+2"}}, {"columns": {"value": "2"}}, {"column_units": {"u": "%"}},
    {"grid": ("Pb", "Cd")}, {"decimal_mark": ","}, {"sheet": "*"},
]  # fmt: skip
TEXTS = [*SAME_AS_PLAIN, *(content for content, _, _ in QUESTIONS)]
TEXTS += [path.read_text("utf-8") for path in sorted((DATA / "ordinary-files").glob("*.?sv"))]
CERTIFICATES = [path.read_text() for path in sorted((DATA / "certificates").glob("*.xml"))]
BOOK = ods({"S": [["Lab", "value", "u"], ["A", 1.5, "0,5 nm"], ["B", 2, 0.25]]})


def damaged(text, dice, tokens=r"\w+|\W"):
    parts = re.findall(tokens, text, re.S)
    for _ in range(dice.randint(1, 3)):
        at = dice.randrange(len(parts))
        parts[at : at + dice.randint(0, 1)] = [
            dice.choice([dice.choice(PIECES), dice.choice(parts)])
        ]
    return "".join(parts)


def damaged_xml(text, dice):
    """Mostly in its content, so that it stays well formed."""
    contents = list(re.finditer(r'(?<=>)[^<]+|(?<==")[^"]{1,12}(?=")', text))
    one = dice.choice(contents)
    if dice.random() < 0.3:
        return damaged(text, dice, r"<[^>]*>|[^<]+")
    return text[: one.start()] + damaged(one[0], dice) + text[one.end() :]


def table(content, dice):
    options = ReadOptions(**dice.choice(ANSWERS))
    content = content.encode() if isinstance(content, str) else content
    glimpse(content, options)
    assert all(u > 0 for data in read_table(content, "f", options).data_sets for u in data.u)


def text_table(dice):
    text = dice.choice(TEXTS)
    with suppress(UnicodeError):
        text = dice.choice([text, text, written(dice.randrange(10**6)).content.decode()])
    table(damaged(dice.choice([text, text, text.replace(",", " ")]), dice), dice)


def budget(dice):
    text = damaged(example("gum-h1")[1].decode().replace('"K"', '"mK"'), dice)
    BUDGET.run({"trials": 0}, with_sources("b", text.encode(), example))


PARSERS = {
    "text": text_table,
    "ods": lambda dice: table(
        edited(BOOK, "content.xml", lambda xml: damaged_xml(xml.decode(), dice).encode()), dice
    ),
    "certificate": lambda dice: table(
        damaged_xml(dice.choice([*CERTIFICATES, certificate(curve())]), dice), dice
    ),
    "ncb": lambda dice: table(damaged(NCB, dice), dice),
    "formula": lambda dice: Formula.parse(damaged("a * sin(b + 1e-3) ^ 2 / atan2(c, -pi)", dice)),
    "budget": budget,
    "protocol": lambda dice: read_protocol(
        damaged((DATA / "curves/protocol.toml").read_text("utf-8"), dice).encode(), "p"
    ),
}


def is_accepted(parser, seed):
    try:
        PARSERS[parser](random.Random(seed))
    except (InputError, AnalysisError):
        return False
    return True


@pytest.mark.parametrize("parser", PARSERS)
@pytest.mark.slow
def test_damage_never_gives_a_traceback(parser):
    assert {is_accepted(parser, seed) for seed in range(150)} == {True, False}
