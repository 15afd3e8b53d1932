"""benchmarks/reading.py measures how long these refusals take."""

import pytest

from documents.errors import InputError
from documents.protocol.file import read_protocol
from tests.documents.protocol.oversized import OVERSIZED_TOML


@pytest.mark.slow
@pytest.mark.parametrize("name", OVERSIZED_TOML)
def test_past_a_limit(name):
    make, words = OVERSIZED_TOML[name]
    with pytest.raises(InputError, match=words):
        read_protocol(make().encode(), "p.toml")


def test_dots_in_text_and_comments_are_no_parts_of_a_key():
    dots = "a." * 30
    assert read_protocol(f'# {dots}\ntitle = "{dots}"'.encode(), "p.toml").title == dots
