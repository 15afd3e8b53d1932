"""A result in words: who agrees, who does not, and why."""

from collections import defaultdict
from dataclasses import dataclass

from documents.formatting.rounding import fixed, listed, point_text, rounded, uncertainty, with_unit
from documents.results.document import Entry, ResultDocument
from documents.results.loops import by_loop

METHOD_NAMES = {
    "weighted-mean": "weighted mean",
    "mean": "arithmetic mean",
    "participant": "one participant's value",
    "median": "median",
    "dersimonian-laird": "DerSimonian-Laird",
    "mandel-paule": "Mandel-Paule",
    "power-moderated": "power-moderated mean",
}
_GROUPS = {
    "disagrees": "Not in agreement",
    "borderline": "Borderline",
    "inconclusive": "Inconclusive",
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


def conclude(result: ResultDocument) -> Conclusion:
    members = defaultdict(list)
    for entry in result["participants"]:
        members[entry["verdict"]["agreement"]].append(
            (entry["name"], "; ".join(entry["verdict"]["reasons"]))
        )
    groups = [Group(key, title, members[key]) for key, title in _GROUPS.items() if members[key]]
    return Conclusion(
        headline=_headline({group.agreement: group for group in groups}),
        reference=" ".join(
            f"Loop “{loop}”: " * bool(loop) + _reference(own, linked=bool(loop)) + _allowances(own)
            for loop, own in by_loop(result)
        ),
        consistency=_consistency(result),
        groups=groups,
        exclusions=_exclusions(result),
    )


def share_in_reference(entry: Entry) -> str:
    measured = sum(value is not None for value in entry["value"])
    counted = sum(entry["included"])
    return "yes" if counted == measured else f"{counted} of {measured}" if counted else "no"


def _headline(groups: dict[str, Group]) -> str:
    counts = {key: len(group.members) for key, group in groups.items() if key != "not assessed"}
    total, agreeing = sum(counts.values()), counts.get("agrees", 0)
    if not total:
        return "No result can be compared with another."
    if agreeing == total:
        subject = {1: "The one result assessed agrees", 2: "Both results agree"}
        return f"{subject.get(total, f'All {total} results agree')} with the reference value."
    sentences = [
        f"{agreeing} of {total} results agree{'s' * (agreeing == 1)} with the reference value."
    ]
    for key, one, several in (
        ("disagrees", "does not", "do not"),
        ("borderline", "is borderline", "are borderline"),
        ("inconclusive", "is inconclusive", "are inconclusive"),
    ):
        if count := counts.get(key):
            who = groups[key].names if count <= 6 else str(count)
            sentences.append(f"{who} {one if count == 1 else several}.")
    return " ".join(sentences)


def _reference(result: ResultDocument, *, linked: bool) -> str:
    reference, unit = result["reference"], result["unit"]
    method = "linked by least squares" if linked else METHOD_NAMES[reference["method"]]
    present = [j for j, value in enumerate(reference["value"]) if value is not None]
    counts = [reference["n"][j] for j in present]
    of = _span(str(min(counts)), str(max(counts))) + " result" + "s" * (max(counts) > 1)
    if reference["method"] == "participant":
        of = result["settings"]["analysis"]["reference_participant"]
    elif tau := max(reference["tau"]):
        of += f", τ {'=' if len(present) == 1 else 'up to'} {with_unit(uncertainty(tau), unit)}"
    elif reference["method"] == "mean" and len(result["points"]) == 1 and counts[0] > 1:
        of += f", s/√n = {with_unit(uncertainty(reference['u_from_scatter'][0]), unit)}"
    if len(result["points"]) == 1:
        value, u = reference["value"][0], reference["u"][0]
        return (
            f"The reference value is {with_unit(rounded(value, u), unit)} with a standard "
            f"uncertainty of {with_unit(uncertainty(u), unit)} ({method}, {of})."
        )
    u = [reference["u"][j] for j in present]
    span = _span(with_unit(uncertainty(min(u)), unit), with_unit(uncertainty(max(u)), unit))
    return (
        f"There is a reference value at {len(present)} of {len(result['points'])} points "
        f"({method}, {of}), with a standard uncertainty of {span}."
    )


def _allowances(result: ResultDocument) -> str:
    sentences = ""
    for artefact in result.get("artefacts") or []:
        if drift := artefact["drift"]:
            sentences += f" The results are corrected for drift, to {drift['reference_date']}."
        if u := artefact["u_instability"]:
            size = f"{'up to ' * (len(set(u)) > 1)}{with_unit(uncertainty(max(u)), result['unit'])}"
            sentences += f" Each result's uncertainty has {size} added for instability."
    return sentences


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def _consistency(result: ResultDocument) -> str:
    reference = result["reference"]
    tests = [passed for passed in reference["consistent"] if passed is not None]
    if not tests:
        return "No two included results share a point, so their consistency cannot be tested."
    if len(result["points"]) == 1:
        return (
            f"The included results {'pass' if tests[0] else 'fail'} the χ² test: χ² = "
            f"{fixed(reference['chi2'][0], 2)} against a limit of "
            f"{fixed(reference['chi2_limit'][0], 2)}, Birge ratio "
            f"{fixed(reference['birge'][0], 2)}."
        )
    if all(tests):
        return f"The included results pass the χ² test at all {len(tests)} points."
    chance = result["settings"]["analysis"]["significance"] * len(tests)
    return (
        f"The included results fail the χ² test at {tests.count(False)} of {len(tests)} points; "
        f"chance alone would give {chance:.{0 if chance >= 3 else 1}f} on average."
    )


def _exclusions(result: ResultDocument) -> list[str]:
    steps = defaultdict(list)
    for step in result["exclusions"]:
        steps[step["participant"]].append(step)
    rule = result["settings"]["analysis"]["exclusion"]
    sentences = []
    beforehand = [
        entry["name"]
        for entry in result["participants"]
        if not any(entry["included"]) and entry["name"] not in steps
    ]
    if beforehand:
        sentences.append(f"Kept out of the reference value from the start: {listed(beforehand)}.")
    for name, own in steps.items():
        start = f"The “{rule}” rule keeps {name} out of the reference value"
        if len(own) > 1:
            sentences.append(f"{start} at {len(own)} points.")
        else:
            at = point_text(own[0]["point"], result["point_unit"])
            sentences.append(f"{start}{f' at {at}' if at else ''}: {own[0]['reason']}.")
    return sentences
