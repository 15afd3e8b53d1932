"""The figures and tables of drift and instability."""

import datetime
from typing import Any

from analysis.comparison.artefact import DAYS_PER_YEAR
from documents.figures.axis import PointAxis
from documents.figures.model import GREY, Figure, Level, Trace, with_bars
from documents.formatting.listing import Item, Listing, measured, spread
from documents.formatting.rounding import NOTHING, per_unit, point_text
from documents.results.document import ResultDocument
from documents.results.loops import by_loop
from documents.sections.result_listings import is_scalar, point_item

Artefact = dict[str, Any]  # one of the result's `artefacts`


def artefact_parts(result: ResultDocument) -> tuple[list[Figure], list[Listing]]:
    figures, listings = [], []
    for number, (loop, own) in enumerate(by_loop(result), 1):
        for artefact in own.get("artefacts") or []:
            of = f": {loop}" * bool(loop)
            figures += _figures(own, artefact, number, of)
            listings.append(_found(own, artefact, of))
            if artefact["drift"]:
                listings.append(_corrections(own, artefact, of))
    return figures, listings


def _rate_unit(result: ResultDocument) -> str:
    return f"{result['unit'] or 1}/a"


def _years(date: str, since: str) -> float:
    elapsed = datetime.date.fromisoformat(date) - datetime.date.fromisoformat(since)
    return elapsed.days / DAYS_PER_YEAR


def _figures(result: ResultDocument, artefact: Artefact, number: int, of: str) -> list[Figure]:
    drift, repeats = artefact["drift"], artefact["repeats"]
    if not repeats:
        return []
    axis, figures = PointAxis(result["points"], result["point_unit"]), []
    if drift:
        sizes = [
            -1 if b is None else abs(b) / u
            for b, u in zip(drift["per_year"], drift["u_per_year"], strict=True)
        ]
    else:
        sizes = artefact["u_instability"]
    j = sizes.index(max(sizes))
    start = repeats[0]["date"]
    years = [_years(one["date"], start) for one in repeats]
    traces = [
        with_bars(
            years, [r["value"][j] for r in repeats], [r["u"][j] for r in repeats], name="repeats"
        )
    ]
    if drift:
        ends, zero = [years[0], years[-1]], _years(drift["reference_date"], start)
        line = [drift["value"][j] + drift["per_year"][j] * (end - zero) for end in ends]
        traces.append(Trace(kind="line", name="weighted line", x=ends, y=line, colour=GREY))
    at = point_text(result["points"][j], result["point_unit"])
    figures.append(
        Figure(
            key=f"repeats-{number}",
            title=f"The pilot's repeats{f' at {at}' * bool(at)}{of}",
            caption="Bars are the part of the standard uncertainty that varies between repeats."
            + " This is the point that changes most." * (not is_scalar(result)),
            x_label=f"Years since {start}",
            y_label=per_unit("Value", result["unit"]),
            traces=traces,
        )
    )
    if drift and not is_scalar(result):
        figures.append(
            axis.figure(
                key=f"drift-{number}",
                title=f"Drift at each point{of}",
                caption="Per year (a), with its standard uncertainty.",
                y_label=per_unit("Drift", _rate_unit(result)),
                traces=axis.with_uncertainty(
                    drift["per_year"], drift["u_per_year"], name="drift", of_band="± u"
                ),
                levels=[Level(0, dashed=False)],
            )
        )
    return figures


def _found(result: ResultDocument, artefact: Artefact, of: str) -> Listing:
    drift, u_instability = artefact["drift"], artefact["u_instability"]
    columns: dict[str, list[Item]] = {
        per_unit("Point", result["point_unit"]): [
            NOTHING if point is None else point_item(point) for point in result["points"]
        ]
    }
    notes = []
    if drift:
        rate, u = drift["per_year"], drift["u_per_year"]
        columns[per_unit("Drift", _rate_unit(result))] = list(map(measured, rate, u))
        columns[per_unit("u(drift)", _rate_unit(result))] = list(map(spread, u))
        notes.append(
            f"The drift per year (a) is from {len(artefact['repeats'])} repeats. Every result is "
            f"referred to {drift['reference_date']}."
        )
    if u_instability:
        columns[per_unit("u(instability)", result["unit"])] = list(map(spread, u_instability))
        notes.append(
            "The instability is added in quadrature to each result's u before the weights are "
            "formed, and nowhere else."
        )
    if result["points"] == [None]:
        columns.pop(next(iter(columns)))
    what = " and ".join(["drift"] * bool(drift) + ["instability"] * bool(u_instability))
    return Listing(
        key="artefact",
        title=f"{what.capitalize()} of the artefact{of}",
        header=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
        note=" ".join(notes),
    )


def _corrections(result: ResultDocument, artefact: Artefact, of: str) -> Listing:
    rows: list[list[Item]] = []
    for entry in result["participants"]:
        pairs = zip(entry["drift_correction"], entry["u_drift"], strict=True)
        step, u = max(((c, abs(u)) for c, u in pairs if c is not None), key=lambda p: abs(p[0]))
        rows.append([entry["name"], entry["date"], measured(step, u), spread(u)])
    return Listing(
        key="drift-corrections",
        title=f"Corrections for drift{of}",
        header=[
            "Participant",
            "Measured",
            *(per_unit(name, result["unit"]) for name in ("Correction", "u from the slope")),
        ],
        rows=rows,
        note=f"Added to each value to refer it to {artefact['drift']['reference_date']}."
        + " These are the largest over the points." * (not is_scalar(result)),
    )
