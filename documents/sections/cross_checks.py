"""A result's values set against each other in pairs, and against every kind of reference value."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from analysis.arrays import Floats
from analysis.comparison import Settings
from analysis.comparison.common_scale import on_common_scale
from analysis.comparison.equivalence import exceeds_one
from analysis.comparison.evaluate import compare
from analysis.comparison.grid import Gridded
from analysis.comparison.inputs import FIXED_WEIGHTS, Method
from analysis.comparison.verdict import judge
from documents.errors import InputError, Problem
from documents.figures.model import Figure
from documents.formatting.listing import Item, Listing, e_n, measured, percent, spread
from documents.formatting.rounding import listed, per_unit
from documents.results.document import number
from documents.results.model import (
    Numbers,
    Result,
    accepts_documents,
)
from documents.sections.conclusion import METHOD_NAMES
from documents.sections.result_listings import FEW_POINTS, point_item

MOST_PARTICIPANTS = 60
_SUITS: dict[Method, str] = {
    "weighted-mean": "Consistent results.",
    "mean": "Uncertainties too doubtful to weight by.",
    "participant": "One laboratory with a far better standard.",
    "median": "A few results that may be far out.",
    "dersimonian-laird": "Scatter that the uncertainties do not explain.",
    "mandel-paule": "The same, also where the uncertainties differ widely.",
    "power-moderated": "Uncertainties that are only partly credible.",
}


def _matrix(rows: Iterable[Numbers | None]) -> Floats:
    """With NaN in the gaps."""
    return np.array(list(rows), float)


def _restated(result: Result) -> tuple[Gridded, Floats, Settings]:
    """The results after all corrections, their uncertainties, and the settings of step 5."""
    participants, settings = result.participants, result.settings.settings()
    u = _matrix(one.u for one in participants)
    loops = [settings.loops.index(one.loop) for one in participants if one.loop in settings.loops]
    data = Gridded(
        names=tuple(one.name for one in participants),
        points=result.points,
        value=_matrix(one.value for one in participants),
        u=_matrix(one.u_stated for one in participants),
        dof=np.full(u.shape, np.inf),
        included=np.array([one.included for one in participants]),
        interpolated=np.zeros(u.shape, bool),
        warnings=(),
        laboratories=tuple(one.laboratory or one.name for one in participants),
        loop=np.array(loops) if loops else None,
        u_drift=_matrix(one.u_drift for one in participants) if participants[0].u_drift else None,
    )
    plain = replace(settings, offset="none", exclusion="none", leave_one_out=False)
    return data, u, plain


def _differences(result: Result) -> Iterator[tuple[int, int, Floats, Floats]]:
    """d = x_p − x_q with its uncertainty, u²(d) = V_pp + V_qq − 2 V_pq."""
    data, u, settings = _restated(result)
    pairs = combinations(range(len(u)), 2)
    if not settings.dependence:
        yield from ((p, q, data.value[p] - data.value[q], np.hypot(u[p], u[q])) for p, q in pairs)
        return
    scale = on_common_scale(data, compare(data, data.value, u, data.included, settings), settings)
    for p, q in pairs:
        variance = scale.covariance[:, p, p] + scale.covariance[:, q, q]
        left = variance - 2 * scale.covariance[:, p, q]
        # Nothing is left of a pair that alone ties two loops together.
        left[left <= 1e-12 * variance] = np.nan
        yield p, q, scale.value[p] - scale.value[q], scale.unit * np.sqrt(left)


@accepts_documents
def bilateral(result: Result) -> tuple[Figure, Listing]:
    names = [participant.name for participant in result.participants]
    k, scalar = result.coverage_factor, result.is_scalar
    heat: list[list[float | None]] = [[None] * len(names) for _ in names]
    rows: list[list[Item]] = []
    for p, q, d, u_d in _differences(result):
        wide = k * u_d
        size = np.abs(d / wide)
        if np.isnan(size).all():
            continue
        j, share = int(np.nanargmax(size)), float(exceeds_one(size[~np.isnan(size)]).mean())
        heat[p][q] = heat[q][p] = float(size[j]) if scalar else 100 * share
        row: list[Item] = [
            f"{names[p]} less {names[q]}",
            measured(float(d[j]), float(wide[j])),
            spread(float(wide[j])),
            e_n(float(d[j] / wide[j])),
        ]
        rows.append(row if scalar else [*row, point_item(result.points[j]), percent(share)])
    header = ["Pair", per_unit("D", result.unit), per_unit("U(D)", result.unit), "E_N"]
    note = f"k = {k:g}."
    if scalar:
        caption = "Darker is further apart. A pair agrees while |E_N| ≤ 1."
    else:
        caption = "Darker is further apart. The share of a pair's points with |E_N| > 1."
        header += [per_unit("Point", result.point_unit), "% with |E_N|\xa0>\xa01"]
        note += " The figures are those at the point with the largest |E_N|."
    if result.loops:
        note += " Across loops, the difference of their reference values is taken out."
    figure = Figure(
        key="bilateral",
        title="Participants against each other",
        caption=caption,
        y_label="|E_N|" if scalar else "Share / %",
        categories=names,
        heat=heat,
        y_range=(0, 2 if scalar else 50),
    )
    return figure, Listing(
        key="bilateral",
        title="Bilateral degrees of equivalence",
        header=header,
        rows=rows,
        note=note,
    )


@accepts_documents
def methods_side_by_side(result: Result) -> Listing:
    """With the same corrections and inclusion, and without the simulation or any option."""
    data, u, chosen = _restated(result)
    names = data.names
    methods = [
        method
        for method in (FIXED_WEIGHTS if chosen.dependence else _SUITS)
        if (method != "participant" or chosen.method == method)
        and (method != "median" or chosen.method == method or len(result.points) <= FEW_POINTS)
    ]
    rows: list[list[Item]] = []
    outcomes = []
    for method in methods:
        settings = replace(
            chosen,
            method=method,
            reference_participant=chosen.reference_participant if method == "participant" else None,
            draws=chosen.draws if method == chosen.method == "median" else None,
            bootstrap=False,
        )
        found = compare(data, data.value, u, data.included, settings)
        verdicts = [
            judge(one, None, participants=len(names), settings=settings).agreement
            for one in found.summaries
        ]
        outcomes.append(
            {name for name, verdict in zip(names, verdicts, strict=True) if verdict == "disagrees"}
        )
        largest = number(float(np.nanmax(found.reference.u)))
        numbers = [spread(largest)]
        if result.is_scalar:
            numbers.insert(0, measured(number(found.reference.value[0]), largest))
        title = METHOD_NAMES[method]
        rows.append(
            [
                title[0].upper() + title[1:],
                *numbers,
                listed([n for n in names if n in outcomes[-1]]) or "nobody",
                _SUITS[method],
            ]
        )
    depending = [name for name in names if len({name in outcome for outcome in outcomes}) > 1]
    columns = ["KCRV", "u(KCRV)"] if result.is_scalar else ["Largest u(KCRV)"]
    return Listing(
        key="methods",
        title="The methods side by side",
        header=[
            "Method",
            *(per_unit(name, result.unit) for name in columns),
            "Not in agreement",
            "Suits",
        ],
        rows=rows,
        note=(
            f"The verdict depends on the method for {listed(depending)}."
            if depending
            else "No verdict depends on the method."
        )
        + " All have the same inclusion, and are judged without the Monte Carlo test.",
    )


@accepts_documents
def cross_checks(result: Result) -> list[Listing]:
    """Both tables, for the command line and the API. Loops are linked by one method only."""
    if not 1 < len(result.participants) <= MOST_PARTICIPANTS:
        raise InputError(Problem(f"The cross-checks take 2 to {MOST_PARTICIPANTS} results."))
    pairs = bilateral(result)[1]
    return [pairs] if result.loops else [methods_side_by_side(result), pairs]
