"""Functions of 0.2.0 for the JSON document. New code uses the methods of `Result`."""

from documents.results.document import ResultDocument
from documents.results.model import Result


def by_loop(result: ResultDocument) -> list[tuple[str, ResultDocument]]:
    return [(name, own.to_dict()) for name, own in Result.from_dict(result).by_loop()]


def compared_points(result: ResultDocument) -> list[int]:
    return Result.from_dict(result).compared_points()
