"""A result in words: who agrees, who does not, and why."""

from collections import defaultdict
from dataclasses import dataclass

from analysis.comparison.method_options import BY_POINT
from documents.formatting.rounding import fixed, listed, point_text, rounded, uncertainty, with_unit
from documents.results.model import ParticipantResult, Result, known
from documents.results.released_calls import accepts_documents
from documents.sections import measurand_summary
from documents.sections.headline import by_chance, headline, next_step
from documents.sections.method_names import METHOD_NAMES as METHOD_NAMES

_GROUPS = {
    "disagrees": "Not in agreement",
    "inconclusive": "Inconclusive",
    "borderline": "Borderline",
    "agrees": "In agreement",
    "not assessed": "Not assessed",
}


@dataclass(frozen=True)
class Group:
    agreement: str
    title: str
    members: list[tuple[str, str]]  # name and reasons

    @property
    def names(self) -> str:
        return listed([name for name, _ in self.members])


@dataclass(frozen=True, kw_only=True)
class Conclusion:
    headline: str
    reference: str
    consistency: str
    groups: list[Group]
    exclusions: list[str]
    next_step: str = ""


@accepts_documents
def conclude(result: Result) -> Conclusion:
    members: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for participant in result.participants:
        verdict = participant.verdict
        members[verdict.agreement].append((participant.name, "; ".join(verdict.reasons)))
    groups = [Group(key, title, members[key]) for key, title in _GROUPS.items() if members[key]]
    if result.measurands:
        references = ["Each measurand is analysed by itself, and has its own reference value."]
        exclusions = measurand_summary.exclusions(result)
    else:
        references, exclusions = _references(result), _exclusions(result)
    consistency = consistency_test(result)
    is_assessed = len(members["not assessed"]) < len(result.participants)
    if is_assessed and not (result.has_earlier_rules or members["disagrees"]):
        consistency += f" {by_chance(result)}"  # otherwise the headline says it
    return Conclusion(
        headline=headline(result),
        reference=" ".join(references),
        consistency=consistency,
        groups=groups,
        exclusions=exclusions,
        next_step=next_step(result),
    )


@accepts_documents
def share_in_reference(entry: ParticipantResult) -> str:
    measured, counted = len(known(entry.value)), sum(entry.included)
    if counted == measured:
        return "yes"
    return f"{counted} of {measured}" if counted else "no"


def _references(result: Result) -> list[str]:
    references = []
    for loop, own in result.by_loop():
        sentence = _reference(own, linked=bool(loop))
        references.append(f"Loop “{loop}”: {sentence}" if loop else sentence)
        references += _allowances(own)
    return references


def _reference(result: Result, *, linked: bool) -> str:
    reference, unit = result.reference, result.unit
    method = "linked by least squares" if linked else METHOD_NAMES[reference.method]
    present = result.compared_points()
    basis = ", ".join([method, *_basis(result, present)])
    if result.is_scalar:
        value, u = reference.exact_value[0], reference.u[0]
        return (
            f"The reference value is {with_unit(rounded(value, u), unit)} with a standard "
            f"uncertainty of {with_unit(uncertainty(u), unit)} ({basis}).{_interval(result)}"
        )
    all_u = known(reference.u[j] for j in present)
    span = _span(with_unit(uncertainty(min(all_u)), unit), with_unit(uncertainty(max(all_u)), unit))
    return (
        f"There is a reference value at {len(present)} of {len(result.points)} points "
        f"({basis}), with a standard uncertainty of {span}."
    )


def _interval(result: Result) -> str:
    """Only where it is not simply a multiple of the Gaussian ± u."""
    reference, is_plain = result.reference, result.settings.analysis.u_reference == "stated"
    is_own = reference.method in BY_POINT and reference.method != "plain-median"
    if (is_plain and not is_own) or not (reference.low and reference.high):
        return ""
    # The ends have lost the digits that only `exact_value` keeps.
    if reference.value_digits:
        return ""
    low, high = (rounded(end[0], reference.u[0]) for end in (reference.low, reference.high))
    return f" Its 95 % interval is {low} to {with_unit(high, result.unit)}."


def _basis(result: Result, present: list[int]) -> list[str]:
    """What the reference value rests on: whose results or how many, and their scatter."""
    reference = result.reference
    if name := result.settings.analysis.reference_participant:
        return [name]
    counts = [reference.n[j] for j in present]
    span = _span(str(min(counts)), str(max(counts)))
    parts = [f"{span} results" if max(counts) > 1 else f"{span} result"]
    u_reference = result.settings.analysis.u_reference
    if u_reference != "stated":
        parts.append("u = s/√n" if u_reference == "scatter" else "u after Knapp and Hartung")
    if reference.u_cut_off and result.is_scalar:
        parts.append(f"cut-off {with_unit(uncertainty(reference.u_cut_off[0]), result.unit)}")
    if tau := max(known(reference.tau)):
        size = with_unit(uncertainty(tau), result.unit)
        name = "for the verdicts Mandel-Paule's τ" if reference.method == "linear-pool" else "τ"
        parts.append(f"{name} = {size}" if len(present) == 1 else f"{name} up to {size}")
    elif (
        reference.method == "mean"
        and u_reference == "stated"
        and result.is_scalar
        and counts[0] > 1
    ):
        parts.append(f"s/√n = {with_unit(uncertainty(reference.u_from_scatter[0]), result.unit)}")
    return parts


def _allowances(result: Result) -> list[str]:
    sentences = []
    for artefact in result.artefacts or ():
        if drift := artefact.drift:
            sentences.append(f"The results are corrected for drift, to {drift.reference_date}.")
        if u := known(artefact.u_instability or ()):
            size = with_unit(uncertainty(max(u)), result.unit)
            if len(set(u)) > 1:
                size = f"up to {size}"
            sentences.append(f"For instability, {size} is added in quadrature to each uncertainty.")
    return sentences


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def consistency_test(result: Result) -> str:
    if result.measurands:
        return measurand_summary.consistency(result)
    reference = result.reference
    tests = [passed for passed in reference.consistent if passed is not None]
    if not tests and result.is_scalar:
        return "Too few results are included to test their consistency."
    if not tests:
        return "No two included results share a point, so their consistency cannot be tested."
    if result.is_scalar:
        outcome = "pass" if tests[0] else "fail"
        return (
            f"The included results {outcome} the χ² test: χ² = "
            f"{fixed(reference.chi2[0], 2)} against a limit of "
            f"{fixed(reference.chi2_limit[0], 2)}, Birge ratio "
            f"{fixed(reference.birge[0], 2)}."
        )
    if len(tests) == 1:
        outcome = "pass" if tests[0] else "fail"
        return f"The included results {outcome} the χ² test at the only point that has two of them."
    if all(tests):
        where = "both points" if len(tests) == 2 else f"all {len(tests)} points"
        if len(tests) < len(result.points):
            where += " that have at least two of them"
        return f"The included results pass the χ² test at {where}."
    chance = result.settings.analysis.significance * len(tests)
    decimals = 0 if chance >= 3 else 1
    return (
        f"The included results fail the χ² test at {tests.count(False)} of {len(tests)} points; "
        f"chance alone would give {chance:.{decimals}f} on average."
    )


def _exclusions(result: Result) -> list[str]:
    steps = defaultdict(list)
    for step in result.exclusions:
        steps[step.participant].append(step)
    rule, results = result.settings.analysis.exclusion, {one.name for one in result.participants}
    sentences = []
    beforehand = [
        participant.name
        for participant in result.participants
        if not any(participant.included) and participant.name not in steps
    ]
    if beforehand:
        verb = "is" if len(beforehand) == 1 else "are"
        sentences.append(f"{listed(beforehand)} {verb} not included in the reference value.")
    for name, own in steps.items():
        kept_out = f"The “{rule}” rule keeps {name} out of the reference value"
        if name not in results:  # one of the pilot's monitoring measurements
            kept_out = f"The “{rule}” rule keeps {name} out of the line for the drift"
        if len(own) > 1:
            sentences.append(f"{kept_out} at {len(own)} points.")
        elif at := point_text(own[0].point, result.point_unit):
            sentences.append(f"{kept_out} at {at}: {own[0].reason}.")
        else:
            sentences.append(f"{kept_out}: {own[0].reason}.")
    return sentences
