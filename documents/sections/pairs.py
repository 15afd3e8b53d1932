"""Bilateral degrees of equivalence: each result against each other one."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from analysis.arrays import Floats
from analysis.comparison.common_scale import on_common_scale
from analysis.comparison.equivalence import exceeds_one
from analysis.comparison.evaluate import compare
from analysis.comparison.student import student_factor
from documents.figures.model import Figure
from documents.formatting.listing import Item, Listing, e_n, measured, percent, spread
from documents.formatting.rounding import per_unit
from documents.results.model import Result, accepts_documents
from documents.results.restated import restated
from documents.sections.result_listings import point_item


@dataclass(frozen=True)
class _Pair:
    first: int
    second: int
    d: Floats
    u_d: Floats
    k: Floats


def _pairs(result: Result) -> Iterator[_Pair]:
    """d = x_p − x_q with its uncertainty, u²(d) = V_pp + V_qq − 2 V_pq."""
    data, u, settings = restated(result)
    scale = None
    if settings.dependence:
        final = compare(data, data.value, u, data.included, settings)
        scale = on_common_scale(data, final, settings)
    for p, q in combinations(range(len(u)), 2):
        d, u_d = data.value[p] - data.value[q], np.hypot(u[p], u[q])
        if scale:
            variance = scale.covariance[:, p, p] + scale.covariance[:, q, q]
            left = variance - 2 * scale.covariance[:, p, q]
            # Nothing is left of a pair that alone ties two loops together.
            left[left <= 1e-12 * variance] = np.nan
            d, u_d = scale.value[p] - scale.value[q], scale.unit * np.sqrt(left)
        k = np.full(d.shape, settings.coverage_factor)
        if settings.coverage == "student":
            # Welch-Satterthwaite (GUM G.4.1), but no fewer than either result has.
            dof = data.dof[[p, q]]
            inverse = ((data.u[[p, q]] / u_d) ** 4 / dof).sum(axis=0)
            effective = np.divide(1, inverse, out=np.full(d.shape, np.inf), where=inverse > 0)
            k = student_factor(np.maximum(effective, dof.min(axis=0)), settings.coverage_factor)
        yield _Pair(p, q, d, u_d, k)


@accepts_documents
def bilateral(result: Result) -> tuple[Figure, Listing]:
    names, scalar = [participant.name for participant in result.participants], result.is_scalar
    tau = np.array(result.reference.tau, float)
    with_tau = bool(tau.any()) and not result.has_earlier_rules
    heat: list[list[float | None]] = [[None] * len(names) for _ in names]
    rows: list[list[Item]] = []
    for pair in _pairs(result):
        p, q, wide = pair.first, pair.second, pair.k * pair.u_d
        size = np.abs(pair.d / wide)
        if np.isnan(size).all():
            continue
        j, share = int(np.nanargmax(size)), float(exceeds_one(size[~np.isnan(size)]).mean())
        heat[p][q] = heat[q][p] = float(size[j]) if scalar else 100 * share
        d, expanded = float(pair.d[j]), float(wide[j])
        row: list[Item] = [
            f"{names[p]} minus {names[q]}",
            measured(d, expanded),
            spread(expanded),
            e_n(d / expanded),
        ]
        if not scalar:
            row += [point_item(result.points[j]), percent(share)]
        if with_tau:
            widened = float(pair.k[j] * np.hypot(pair.u_d[j], np.sqrt(2) * tau[j]))
            row += [spread(widened), e_n(d / widened)]
        rows.append(row)

    header = ["Pair", per_unit("D", result.unit), per_unit("U(D)", result.unit), "E_N"]
    notes = [f"U(D) is for {result.coverage_text}."]
    if scalar:
        caption = "Darker is further apart. A pair agrees while |E_N| ≤ 1."
    else:
        caption = "Darker is further apart. The share of a pair's points with |E_N| > 1."
        header += [per_unit("Point", result.point_unit), "% with |E_N|\xa0>\xa01"]
        notes.append("The values are those at the point with the largest |E_N|.")
    if with_tau:
        header += [per_unit("U(D) with τ", result.unit), "E_N with τ"]
        notes.append("The last two columns have 2τ² added to u²(D).")
        caption += " τ is not included here."
    if result.loops:
        notes.append("Across loops, the difference of their reference values is taken out.")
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
        note=" ".join(notes),
    )
