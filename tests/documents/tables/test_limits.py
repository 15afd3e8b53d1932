"""benchmarks/reading.py measures how long these refusals take."""

import pytest

from tests.documents.tables.oversized import OVERSIZED
from tests.documents.tables.reading import read, refusal


@pytest.mark.parametrize("name", OVERSIZED)
@pytest.mark.slow
def test_past_a_limit(name):
    make, words = OVERSIZED[name]
    assert words in str(refusal(make()))


@pytest.mark.slow
def test_the_most_participants_and_points():
    many = "lab,value,u\n" + "".join(f"L{n},{n},1\n" for n in range(500))
    assert read(many).data_sets[-1].value == (499,)
    long = "point,value,u\n" + "".join(f"{n},{n},1\n" for n in range(50_000))
    assert read(long).data_sets[0].value == tuple(range(50_000))
