"""The column of points: numbers in the protocol's unit, or the names of measurands."""

from analysis.comparison import Point
from documents import limits
from documents.errors import Question, quoted
from documents.protocol.measurands import name_key
from documents.tables.block_numbers import BlockNumbers
from documents.tables.measurands import Names
from documents.tables.names import tidy_name
from documents.tables.numbers import why_not_a_number
from documents.tables.sheet import shown
from documents.units import is_unit


def read_points(source: BlockNumbers) -> list[Point]:
    if "point" not in source.cells:
        return [None] * len(source.rows)
    if not _points_are_numbers(source):
        return _labels(source)
    numbers, own = source.numbers("point", "point")
    default = source.block.columns["point"].heading.unit
    source.units.point = source.units.point or default or next(iter(own.values()), None)
    points: list[Point] = []
    for position, number in enumerate(numbers):
        change = source.conversion("point", position, own, default, source.units.point)
        if number is not None and change and (change.shift or change.factor != 1):
            # 1/60 has no last digit, yet 60″ must land on the grid point 1′.
            number = float(f"{change.of_level(number):.13g}")
        points.append(None if number is None or change is None else number + 0.0)
    return points


def _points_are_numbers(source: BlockNumbers) -> bool:
    grid = source.options.grid
    if grid:
        return not isinstance(grid[0], str)
    if source.options.names or source.is_labelled:
        return False
    if all(isinstance(cell, float) for cell in source.cells["point"]):
        return True
    found = [source.reader.peek(cell) for cell in set(source.cells["point"]) - {""}]
    # Without a unit for points, "100 mm" is a gauge's name.
    numeric = [
        n
        for n in found
        if n and (not n.unit or n.form == "sexagesimal" or (source.units.point and is_unit(n.unit)))
    ]
    return len(numeric) * 2 >= len(found)


def _labels(source: BlockNumbers) -> list[Point]:
    names, index = Names(source.options), source.block.columns["point"].index
    what = "measurand" if source.options.names else "point"
    labels: list[Point] = []
    for cell, row in zip(source.cells["point"], source.rows, strict=True):
        spelling, label = tidy_name(cell), None
        if not spelling or not isinstance(cell, str | float):
            source.findings.problem(f"the {what} {why_not_a_number(cell)}", row, index)
        elif len(spelling) > limits.NAME_CHARACTERS:
            cause = f"the {what} has a name of more than {limits.NAME_CHARACTERS} characters."
            source.findings.problem(cause, row, index)
        elif not (label := names.find(spelling) or names.find(shown(cell))):
            cause = f"the {what} {names.why_unknown(spelling)}"
            question: Question | None = "matches" if source.options.names else None
            source.findings.problem(cause, row, index, question, spelling=spelling)
        elif name_key(label) != name_key(spelling):
            source.findings.assume(f"{quoted(spelling)} is read as {quoted(label)}.")
        labels.append(label)
    source.label_at = {p: str(label) for p, label in enumerate(labels) if label}
    return labels
