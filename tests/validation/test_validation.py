"""keycomp reproduces the published numbers, and docs/validation.md shows today's."""

import pytest

from tests.validation.checks import printed
from tests.validation.page import PAGE, SECTIONS, checks, updated

pytestmark = pytest.mark.xdist_group("validation")  # so that each number is computed once


@pytest.mark.slow
@pytest.mark.parametrize(
    "source", [one for own in SECTIONS.values() for one in own], ids=lambda one: one.__name__
)
def test_the_published_numbers_are_reproduced(source):
    assert [one for check in checks(source) for one in check.figures if not one.misfit <= 1] == []


def test_the_page_is_up_to_date():
    """It counts the numbers too, so that a row of the data cannot go missing."""
    text = PAGE.read_text("utf-8")
    assert updated(text) == text, "Run ./dev python -m tests.validation.page"


def test_a_number_must_round_to_the_published_one():
    misfits = [printed("x", "2.50", ours).misfit <= 1 for ours in (2.494, 2.496, 2.504, 2.506)]
    assert misfits == [False, True, True, False]
