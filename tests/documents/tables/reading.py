"""Shorthand for the reader's tests."""

import pytest

from documents.errors import InputError
from documents.tables import ReadOptions, read_table

CLEAN = [("A", -10, 0.0015, 0.05), ("A", 10, -0.25, 0.06), ("B", -10, 1.5, 0.2)]


def read(content, name="results.csv", **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(data, name, ReadOptions(**options))


def figures(content, name="results.csv", **options):
    return [
        (data.participant, *entry)
        for data in read(content, name, **options).data_sets
        for entry in zip(data.points, data.value, data.u, strict=True)
    ]


def refusal(content, name="results.csv", **options):
    with pytest.raises(InputError) as raised:
        read(content, name, **options)
    assert {problem.file for problem in raised.value.problems} == {name}
    return raised.value
