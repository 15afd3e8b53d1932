"""One known table in random mixes of styles is read rightly or asked about, and never wrongly."""

import pytest

from documents.errors import InputError
from tests.documents.tables.reading import read
from tests.documents.tables.styles import written


def outcome(seed):
    file = written(seed)
    table, problems = None, ()
    try:
        table = read(file.content, **file.options)
    except InputError as error:
        problems = error.problems
    if not table:
        questions = {problem.question for problem in problems}
        # Some random numbers have two readings, such as 1,421.
        assert file.may_ask or questions == {"decimal_mark"}, (seed, file.styles, problems)
        assert questions - {None}, (seed, file.styles, problems)
        return "asked"
    found = {
        (data.participant, point): (value, u, included)
        for data in table.data_sets
        for point, value, u, included in zip(
            data.points, data.value, data.u, data.included, strict=True
        )
    }
    assert found.keys() == file.expected.keys(), (seed, file.styles)
    for key, figures in found.items():
        assert figures == pytest.approx(file.expected[key], rel=1e-12), (seed, file.styles, key)
    return "read"


@pytest.mark.parametrize("block", range(4))
@pytest.mark.slow
def test_random_styles(block):
    outcomes = [outcome(seed) for seed in range(150 * block, 150 * (block + 1))]
    assert 0 < outcomes.count("asked") < 40
