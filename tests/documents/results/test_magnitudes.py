"""The warnings of sizes that suggest a wrong unit."""

import pytest

import keycomp
from tests.published import DATA

VALUES, U = [10.01, 10.03, 9.98, 10.0], [0.02, 0.03, 0.02, 0.04]


def warnings(value=VALUES, u=U, **options):
    result = keycomp.analyse(value=value, u=u, participants=list("ABCD"), trials=0, **options)
    return " ".join(text for text in result.warnings if "Check" in text or "Birge ratio" in text)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"value": [*VALUES[:3], 1e4], "u": [*U[:3], 40]}, "“D” is about 1,000 times larger"),
        ({"value": [0.01001, *VALUES[1:]]}, "“A” is about 1,000 times smaller"),
        ({"value": [-10.01, *VALUES[1:]]}, "“A” has the opposite sign"),
        ({"value": [19.01, *VALUES[1:]]}, "“A” is very far from the others"),
        ({"u": [2e-7, *U[1:]]}, "uncertainty of “A” is about 100,000 times smaller"),
        ({"u": [u / 1000 for u in U]}, "Birge ratio is above 30"),
        ({"u": [u * 1000 for u in U]}, "Birge ratio is below 0.01"),
    ],
)
def test_the_laboratory_and_the_cause_are_named(changes, words):
    assert words in warnings(**changes)


def test_one_measurand_in_a_wrong_unit_is_named():
    value = [[x, x, x] for x in VALUES]
    value[1][2] *= 1000
    said = warnings(value, [[u] * 3 for u in U], points=["Pb", "Cd", "Hg"])
    assert "Hg" in said
    assert "Pb" not in said
    assert "result of “B” is about 1,000 times larger" in said


@pytest.mark.parametrize("name", ["ccl-k1", "ccm-d-k1", "codata-g", "sir-co60", "jrc-o3"])
def test_real_comparisons_give_none(name):
    said = keycomp.analyse(DATA / f"{name}.csv", trials=0).warnings
    assert not [text for text in said if "than the others" in text or "no real" in text]
