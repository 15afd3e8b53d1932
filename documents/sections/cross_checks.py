"""A result set against every kind of reference value, and its values against each other."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from analysis.comparison.evaluate import compare
from analysis.comparison.method_options import BY_POINT
from analysis.comparison.other_methods import MOST_PARTICIPANTS, comparable_methods
from analysis.comparison.verdict import Agreement, judge
from documents.errors import InputError, Problem
from documents.formatting.listing import Item, Listing, measured, spread
from documents.formatting.rounding import NOTHING, listed, per_unit
from documents.results.document import numbers
from documents.results.model import OtherMethod, Result, known
from documents.results.released_calls import accepts_documents
from documents.results.restated import restated
from documents.sections.method_names import SUITS, method_in_sentence, method_title
from documents.sections.pairs import bilateral

__all__ = ["MOST_PARTICIPANTS", "bilateral", "cross_checks", "methods_side_by_side"]

_Outcome = tuple[OtherMethod, list[Agreement]]  # with each participant's verdict


@accepts_documents
def methods_side_by_side(result: Result) -> Listing:
    """With the same corrections and inclusion."""
    names = [participant.name for participant in result.participants]
    outcomes = _stored(result) or _by_en_alone(result)

    def judged(agreements: list[Agreement], wanted: Agreement) -> list[str]:
        return [name for name, one in zip(names, agreements, strict=True) if one == wanted]

    rows: list[list[Item]] = []
    for reference, agreements in outcomes:
        largest = max(known(reference.u))
        row: list[Item] = [method_title(reference.method)]
        if result.is_scalar:
            row.append(measured(reference.exact_value[0], largest))
        disagreeing = listed(judged(agreements, "disagrees")) or "nobody"
        row += [spread(largest), disagreeing, SUITS[reference.method]]
        if result.other_methods:
            row.append(listed(judged(agreements, "inconclusive")) or "nobody")
        rows.append(row)

    sets = [judged(agreements, "disagrees") for _, agreements in outcomes]
    depending = [name for name in names if len({name in one for one in sets}) > 1]
    note = "No method changes who disagrees."
    if depending:
        note = f"The method decides whether there is disagreement for {listed(depending)}."
    columns = ["KCRV", "u(KCRV)"] if result.is_scalar else ["Largest u(KCRV)"]
    header = [
        "Method",
        *(per_unit(one, result.unit) for one in columns),
        "Not in agreement",
        "Suits",
    ]
    if result.other_methods:
        header.append("Inconclusive")
        note += " All methods use the same results." + _left_out(result)
    else:
        which = "the other methods" if result.reference.method in BY_POINT else "they"
        note += f" All methods use the same results, and {which} are judged by E_N alone."
    note += " KCRV is the key comparison reference value."
    return Listing(
        key="methods", title="The methods side by side", header=header, rows=rows, note=note
    )


def _left_out(result: Result) -> str:
    shown = {one.method for one in result.other_methods}
    suited = comparable_methods(result.settings.settings(), len(result.points))
    missing = [method_in_sentence(method) for method in suited if method not in shown]
    text = ""
    if result.settings.settings().dependence:
        text = " Only methods that allow for correlations between the results are shown."
    if not missing:
        return text
    return (
        f"{text} Methods that would take long, or that give no answer for these results, are "
        f"left out: {listed(missing)}."
    )


def _stored(result: Result) -> list[_Outcome]:
    return [
        (one, [participant.other_verdicts[one.method] for participant in result.participants])
        for one in result.other_methods
    ]


def _by_en_alone(result: Result) -> list[_Outcome]:
    """For a result that has not stored the other methods, such as one of 0.2."""
    data, u, chosen = restated(result)
    methods = comparable_methods(chosen, len(result.points)) or [chosen.method]
    outcomes: list[_Outcome] = []
    if chosen.method in BY_POINT:
        own = OtherMethod(method=chosen.method, value=result.reference.value, u=result.reference.u)
        outcomes.append((own, [one.verdict.agreement for one in result.participants]))
    for method in methods:
        if method in BY_POINT:  # too slow for a table that is computed when it is shown
            continue
        settings = chosen.with_method(method)
        found = compare(data, data.value, u, data.included, settings)
        value = found.reference.value + np.nan_to_num(_common_value(result, data.value))
        reference = OtherMethod(method=method, value=numbers(value), u=numbers(found.reference.u))
        verdicts = [
            judge(en, None, participants=len(u), settings=settings) for en in found.summaries
        ]
        outcomes.append((reference, [verdict.agreement for verdict in verdicts]))
    return outcomes


def _common_value(result: Result, reduced: np.ndarray) -> np.ndarray:
    """What `restated` has taken off."""
    found: np.ndarray = np.array(result.participants[0].value, float) - reduced[0]
    return found


@accepts_documents
def cross_checks(result: Result) -> list[Listing]:
    """Both tables, for the command line and the API. Loops are linked by one method only."""
    if not 1 < len(result.participants) <= MOST_PARTICIPANTS:
        raise InputError(Problem(f"The cross-checks take 2 to {MOST_PARTICIPANTS} results."))
    if result.measurands:
        return _of_each_measurand(result)
    pairs = bilateral(result)[1]
    return [pairs] if result.loops else [methods_side_by_side(result), pairs]


def _of_each_measurand(result: Result) -> list[Listing]:
    """The measurands' tables one under the other. Columns that only some have are left blank."""
    parts: dict[str, list[tuple[str, str, Listing]]] = defaultdict(list)
    for _, label, alone in result.single_values():
        if len(alone.participants) > 1:
            for one in cross_checks(alone.model_copy(update={"unit": None})):
                parts[one.key].append((label, alone.unit or NOTHING, one))
    stacked = []
    for own in parts.values():
        header = list(dict.fromkeys(text for _, _, one in own for text in one.header))
        rows: list[list[Item]] = []
        for label, unit, one in own:
            cells = (dict(zip(one.header, row, strict=True)) for row in one.rows)
            rows += [[label, *(row.get(key, NOTHING) for key in header), unit] for row in cells]
        note = " ".join(f"{label}: {one.note}" for label, _, one in own)
        if len({one.note for _, _, one in own}) == 1:
            note = own[0][2].note
        stacked.append(
            replace(own[0][2], header=["Measurand", *header, "Unit"], rows=rows, note=note)
        )
    return stacked
