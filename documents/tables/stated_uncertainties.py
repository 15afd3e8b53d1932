"""Uncertainties from the user's formula, for a file that has none."""

import math
from collections.abc import Sequence

from analysis.comparison import Point
from documents.errors import quoted
from documents.tables.block_numbers import BlockNumbers, Numbers
from documents.tables.measurands import stated_terms


def stated_uncertainties(source: BlockNumbers, points: Sequence[Point]) -> Numbers:
    a, b = source.options.stated_u, source.options.stated_u_per_point
    if a is None and b is None:
        cause = "no column of uncertainties was recognised, and none is stated for the file."
        source.findings.problem(cause, source.header_row or 1, question="stated_u")
        return [None] * len(points)
    if source.options.names and "point" in source.cells:
        return _stated_for_measurands(source)
    if b and ("point" not in source.cells or any(isinstance(point, str) for point in points)):
        cause = "an uncertainty that grows with the point needs points that are numbers."
        source.findings.problem(cause, source.header_row or 1, question="stated_u")
        return [None] * len(points)
    k = source.options.coverage_factor or 1
    formula = f"√({a or 0:g}² + ({b:g} · point)²)" if b else f"{a or 0:g}"
    if k != 1:
        formula += f" / {k:g}"
    source.findings.assume(f"As stated, u = {formula} at every point.")
    numbers: Numbers = []
    for point, row in zip(points, source.rows, strict=True):
        u = math.hypot(a or 0, (b or 0) * point if isinstance(point, float) else 0) / k
        if not 0 < u < math.inf and (point is not None or "point" not in source.cells):
            cause = "the stated uncertainty is not a finite number above zero here."
            source.findings.problem(cause, row, question="stated_u")
        numbers.append(u)
    return numbers


def _stated_for_measurands(source: BlockNumbers) -> Numbers:
    a, b = source.options.stated_u or 0, source.options.stated_u_per_point or 0
    k = source.options.coverage_factor or 1
    source.findings.assume(
        f"As stated, the uncertainty is Q[{a:g}, {b:g} L] with k = {k:g}, where L is each "
        "measurand's nominal value."
    )
    numbers: Numbers = [None] * len(source.rows)
    for position, name in source.label_at.items():
        try:
            u = math.hypot(*stated_terms(source.options, name, source.units.value)) / k
            if not 0 < u < math.inf:
                raise ValueError("the stated uncertainty is not a finite number above zero")
            numbers[position] = u
        except ValueError as error:
            cause = f"for {quoted(name)}, {error}."
            source.findings.problem(cause, source.rows[position], question="stated_u")
    return numbers
