"""A budget's result as sentences, figures and tables."""

import math
from dataclasses import replace

from documents.calculators.tool import Outcome, Presentation
from documents.figures.model import GREY, RED, Figure, Trace
from documents.formatting.listing import (
    Item,
    Listing,
    Number,
    fixed,
    given,
    measured,
    percent,
    spread,
)
from documents.formatting.rounding import NOTHING, per_unit, rounded, uncertainty, with_unit

_MOST_BARS = 20


def present_budget(outcome: Outcome) -> Presentation:
    unit, outputs = outcome["unit"], outcome["outputs"]
    figures, listings = [], [_results(outcome)]
    for n, output in enumerate(outputs):
        drawn = [_contributions(output, unit)] if output["u"] else []
        drawn += [_histogram(output, unit)] if output["monte_carlo"] else []
        figures += [replace(figure, key=f"{figure.key}-{n}") for figure in drawn]
        listings.append(_budget(output, unit, correlated=bool(outcome["correlations"])))
    if outcome["sweep"] and outcome["sweep"]["points"]:
        figure, listing = _sweep(outcome)
        figures, listings = [*figures, figure], [*listings, listing]
    return Presentation(
        headline=" ".join(_headline(output, unit) for output in outputs[:3]),
        figures=figures,
        listings=[*listings, *_model(outcome)],
    )


def _headline(output: Outcome, unit: str | None) -> str:
    drawn, u = output["monte_carlo"], output["u"]
    value = rounded(output["value"], drawn["u"] if drawn and not u else u)
    sentence = f"{output['name']} = {with_unit(value, unit)}"
    if u is not None:
        standard, wide = (with_unit(uncertainty(output[key]), unit) for key in "uU")
        sentence += f", with u = {standard} and U = {wide} (k = {output['k']:.3g})"
    if not drawn or drawn["validates_linear"]:
        return f"{sentence}." + " Monte Carlo confirms it." * bool(drawn)
    low, high = (with_unit(rounded(end, drawn["u"]), unit) for end in drawn["interval"])
    return (
        f"{sentence}. Monte Carlo {'does not confirm this, and ' * (u is not None)}gives "
        f"u = {with_unit(uncertainty(drawn['u']), unit)} and the interval {low} to {high}."
    )


def _dof(dof: float | None) -> Number:
    return (
        Number(None, "∞")
        if dof is None
        else Number(dof, f"{dof:.3g}" if dof < 1000 else f"{dof:.0f}")
    )


def _results(outcome: Outcome) -> Listing:
    rows: list[list[Item]] = []
    for output in outcome["outputs"]:
        value, u, wide, name = output["value"], output["u"], output["U"], output["name"]
        coverage = percent(output["coverage"])
        if u is not None:
            ends = [measured(value + sign * wide, u) for sign in (-1, 1)]
            rows.append(
                [name, "law of propagation", measured(value, u), spread(u), *ends, coverage]
            )
        if drawn := output["monte_carlo"]:
            ends = [measured(end, drawn["u"]) for end in drawn["interval"]]
            figures = [measured(drawn["mean"], drawn["u"]), spread(drawn["u"]), *ends]
            rows.append([name, "Monte Carlo", *figures, coverage])
    drawn = outcome["monte_carlo"]
    return Listing(
        key="results",
        title="Result",
        header=[
            "Quantity",
            "By",
            *(per_unit(name, outcome["unit"]) for name in ("Value", "u", "From", "To")),
            "Coverage / %",
        ],
        rows=rows,
        note=f"{drawn['trials']:,} trials, seed {drawn['seed']}. The linear result is confirmed if "
        f"the intervals' ends agree within {uncertainty(drawn['tolerance'])}."
        if drawn
        else "",
    )


def _budget(output: Outcome, unit: str | None, *, correlated: bool) -> Listing:
    total, inputs = output["u"], output["inputs"]
    columns: dict[str, list[Item]] = {
        "Input": [one["name"] for one in inputs],
        "Description": [one["description"] or "" for one in inputs],
        "Value": [
            measured(one["value"], one["u"]) if one["u"] else given(one["value"]) for one in inputs
        ],
        "u": [spread(one["u"]) for one in inputs],
        "Unit": [one["unit"] or "" for one in inputs],
        "Distribution": [one["distribution"] for one in inputs],
        "ν": [_dof(one["dof"]) for one in inputs],
        "Sensitivity": [
            Number(c, NOTHING if c is None else f"{c:.5g}".replace("-", "−"))
            for c in (one["sensitivity"] for one in inputs)
        ],
        per_unit("Contribution", unit): [spread(one["contribution"]) for one in inputs],
        "Share / %": [percent((i["contribution"] / total) ** 2 if total else None) for i in inputs],
    }
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    combined: dict[str, Item] = {
        "Input": f"Combined: {output['name']}",
        "Value": measured(output["value"], total),
        "Unit": unit or "",
        "ν": _dof(output["dof"]),
        per_unit("Contribution", unit): spread(total),
    }
    return Listing(
        key="budget",
        title=f"Uncertainty budget of {output['name']}",
        header=list(columns),
        rows=[
            *map(list, zip(*columns.values(), strict=True)),
            [combined.get(c, "") for c in columns],
        ],
        note="ν is the degrees of freedom, combined by Welch-Satterthwaite."
        + " With correlations the shares need not add up to 100 %." * correlated,
    )


def _contributions(output: Outcome, unit: str | None) -> Figure:
    largest = sorted(output["inputs"], key=lambda one: -one["contribution"])[:_MOST_BARS]
    x = list(range(len(largest)))
    sizes = [one["contribution"] for one in largest]
    return Figure(
        key="contributions",
        title=f"Contributions to u({output['name']})",
        caption="Each input's uncertainty times its sensitivity, largest first.",
        y_label=per_unit("Contribution", unit),
        categories=[one["name"] for one in largest],
        traces=[Trace(kind="boxes", x=x, low=[0.0] * len(x), high=sizes)],
        from_zero=True,
    )


def _histogram(output: Outcome, unit: str | None) -> Figure:
    """About the linear value, since a plot's axis cannot show many digits."""
    drawn, value, u = output["monte_carlo"], output["value"], output["u"]
    edges, counts = drawn["histogram"]["edges"], drawn["histogram"]["counts"]
    width, top = edges[1] - edges[0], max(max(counts), 1)
    x = [edge + width / 2 - value for edge in edges[:-1]]
    traces = [Trace(kind="steps", name="trials", x=x, y=counts)]
    if u and u > width / 100:  # a narrower curve could not be seen
        scale = drawn["trials"] * width / (u * math.sqrt(2 * math.pi))
        normal = [scale * math.exp(-0.5 * min(abs(at / u), 40) ** 2) for at in x]
        traces.append(
            Trace(kind="line", name="linear, normal", x=x, y=normal, colour=GREY, dashed=True)
        )
    traces += [
        Trace(
            kind="line", name="interval" * (not n), x=[end - value] * 2, y=[0, top / 2], colour=RED
        )
        for n, end in enumerate(drawn["interval"])
    ]
    return Figure(
        key="histogram",
        title=f"Monte Carlo distribution of {output['name']}",
        caption="The outermost 0.1 % of the trials are not drawn.",
        x_label=per_unit(f"{output['name']} less its linear value", unit),
        y_label="Trials",
        traces=traces,
        from_zero=True,
    )


def _sweep(outcome: Outcome) -> tuple[Figure, Listing]:
    swept, unit = outcome["sweep"], outcome["unit"]
    along, title = per_unit(swept["input"], swept["unit"]), f"u({outcome['name']})"
    columns = zip(swept["points"], swept["value"], swept["u"], swept["U"], strict=True)
    return Figure(
        key="sweep",
        title=f"{title} against {swept['input']}",
        caption="By the law of propagation. A gap is a point where it does not apply.",
        x_label=along,
        y_label=per_unit(title, unit),
        traces=[Trace(kind="line", x=swept["points"], y=swept["u"])],
        from_zero=True,
    ), Listing(
        key="sweep",
        title=f"Sweep of {swept['input']}",
        header=[along, *(per_unit(name, unit) for name in (outcome["name"], "u", "U"))],
        rows=[[given(at), measured(y, u), spread(u), spread(wide)] for at, y, u, wide in columns],
    )


def _model(outcome: Outcome) -> list[Listing]:
    found = {one["name"]: one for one in (*outcome["intermediates"], *outcome["outputs"])}
    pairs: list[list[Item]] = [
        [" and ".join(one["between"]), given(one["r"])] for one in outcome["correlations"]
    ]
    names = [output["name"] for output in outcome["outputs"]]
    pairs += [
        [f"{names[q]} and {names[p]} (outputs)", fixed(row[q], 3)]
        for p, row in enumerate(outcome["output_correlation"])
        for q in range(p)
    ]
    return [
        Listing(
            key="model",
            title="Model",
            header=["Quantity", "Formula", "Value", "u"],
            rows=[
                [
                    name,
                    text,
                    measured(found[name]["value"], found[name]["u"]),
                    spread(found[name]["u"]),
                ]
                for name, text in outcome["formulas"].items()
            ],
        ),
        *[Listing(key="correlations", title="Correlations", header=["Between", "r"], rows=pairs)]
        * bool(pairs),
    ]
