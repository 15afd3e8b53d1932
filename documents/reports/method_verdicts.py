"""The method's paragraphs on exclusion and verdicts, for the rules that judged each result."""

from collections.abc import Sequence

from analysis.comparison.inputs import FIXED_WEIGHTS, RANDOM_EFFECTS
from documents.reports.structure import Report
from documents.results.model import Result

_LCS = (
    "The “lcs” rule keeps, at each point, the largest subset that passes the χ² test. Of several, "
    "it keeps the one with the smallest χ², and if no pair passes, the best pair."
)
_COUNT = (
    "The “curve” rule counts each included participant's points with |E_N| > 1. The limit is the "
    "binomial quantile at the significance level divided by the number of included participants."
)
_EXCLUSIONS = {
    "lcs": _LCS,
    "curve": f"{_COUNT} Of those above the limit that the curve test also rejects at that level, "
    "the one with the largest count is excluded, and the analysis is repeated. Two always remain.",
    "point": "While the χ² test fails at a point, the “point” rule excludes the result whose "
    "absence lowers χ² most. Two always remain.",
}
_EARLIER_EXCLUSIONS = {
    "lcs": _LCS,
    "curve": f"{_COUNT} Of those above the limit, the one with the largest count is excluded, and "
    "the analysis is repeated. Two always remain.",
    "point": "While the χ² test fails at a point, the “point” rule excludes the result with the "
    "largest |E_N|. Two always remain.",
}


def describe_verdicts(report: Report, results: Sequence[Result]) -> None:
    earlier = [result for result in results if result.has_earlier_rules]
    current = [result for result in results if not result.has_earlier_rules]
    _exclusion(report, current)
    if any(result.is_simulated for result in results):
        report.say(
            "The Monte Carlo test simulates laboratories whose stated uncertainties are correct, "
            "and analyses them in the same way as the real ones. At each point, q is the share of "
            "trials with a larger |E_N| than the one observed. With N points and the significance "
            "level a, the Bonferroni test rejects a participant if anywhere"
        )
        report.equation("q ≤ a / N")
    _single_values(report, [result for result in current if result.is_scalar])
    _curves(report, [result for result in current if not result.is_scalar])
    if any(result.has_verdict_by_link for result in current):
        report.say(
            "With a link to an earlier comparison, the verdict is the worse of those in this "
            "comparison and by the linked degree of equivalence."
        )
    if earlier and current:
        report.say("Some series were analysed by an earlier version of keycomp, as follows.")
    _earlier_rules(report, earlier)


def _exclusion(report: Report, results: Sequence[Result]) -> None:
    rules = {result.settings.analysis.exclusion for result in results}
    sentences = [text for rule, text in _EXCLUSIONS.items() if rule in rules]
    at_points = [one for one in results if one.settings.analysis.exclusion in ("point", "lcs")]
    if any(one.settings.artefact and one.settings.artefact.drift for one in at_points):
        sentences.append(
            "With drift, that χ² is of one line through all results and the pilot's repeats, and a "
            "repeat can be excluded too."
        )
    if any(result.settings.analysis.offset != "none" for result in at_points):
        sentences.append("After each exclusion the offsets are found again, without that value.")
    report.say(" ".join(sentences))


def _single_values(report: Report, results: Sequence[Result]) -> None:
    methods = {result.reference.method for result in results}
    sentences = []
    if methods - {"median"}:
        sentences.append("A single value agrees if |E_N| ≤ 1, and otherwise disagrees.")
    if "median" in methods:
        sentences.append(
            "With the median, a value agrees if its shortest interval of D holds zero."
        )
    if any(result.proposed_subset for result in results):
        sentences.append(
            "Where the χ² test fails, an outlier may have pulled the reference value. A result "
            "with |E_N| > 1 then disagrees only if it also disagrees with each largest consistent "
            "subset whose χ² is within 2 of the best, and if these hold more than half of the "
            "results. If it does not, or if only the subsets speak against a result, that result "
            "is inconclusive."
        )
    if methods & set(RANDOM_EFFECTS):
        sentences.append(
            "With random effects, an outlier enlarges τ and so hides itself. A result therefore "
            "also disagrees if its deviation from the other results alone exceeds Student's t for "
            "n − 2 degrees of freedom, at the significance level divided by n. It is inconclusive "
            "if it agrees only because of τ, or if the χ² test fails and τ exceeds its uncertainty."
        )
    if any(result.participants[0].dof for result in results):
        sentences.append(
            "A result that would disagree, but passes with Student's t for the stated degrees of "
            "freedom, is borderline."
        )
    report.say(" ".join(sentences))


def _curves(report: Report, results: Sequence[Result]) -> None:
    if not results:
        return
    methods = {result.reference.method for result in results}
    sentences = [
        "A curve exceeds |E_N| = 1 at some points by chance. It disagrees if the curve test "
        "rejects it. Let z be D over its standard uncertainty, with all known errors, and q the "
        "probability of a larger |z|. At the significance level a, the test rejects a curve of N "
        "points if any q is at most a/N, or if the mean of z² exceeds the 1 − a quantile of χ² "
        "with one degree of freedom."
    ]
    if methods & set(FIXED_WEIGHTS):
        sentences.append("Here q is computed exactly, and does not depend on a simulation.")
    if methods & set(RANDOM_EFFECTS):
        sentences.append("With random effects, z is found against the other results alone.")
    if any(result.settings.analysis.offset != "none" for result in results):
        sentences.append(
            "With an offset, the test must also reject if all errors are common to a curve's "
            "points or are scale errors, and for unequal ranges also with fitted offsets."
        )
    if any(result.participants[0].dof for result in results):
        sentences.append("It must also reject with Student's t for the stated degrees of freedom.")
    sentences.append(
        "A curve is borderline if the test rejects it under only some of these assumptions, or if "
        "its count of |E_N| > 1 or the standard deviation of E_N exceeds its limit. It is "
        "inconclusive if it would pass without the most discrepant curves in the reference value. "
        "These rules are keycomp's own."
    )
    report.say(" ".join(sentences))


def _earlier_rules(report: Report, results: Sequence[Result]) -> None:
    """Those of 0.1 and 0.2."""
    rules = {result.settings.analysis.exclusion for result in results}
    report.say(" ".join(text for rule, text in _EARLIER_EXCLUSIONS.items() if rule in rules))
    if not all(result.is_scalar for result in results):
        report.say(
            "A single value agrees if |E_N| ≤ 1. A curve disagrees if the Bonferroni test rejects "
            "it, or if its count of |E_N| > 1 exceeds the binomial quantile at the significance "
            "level divided by the number of participants. It is borderline if that count or the "
            "standard deviation of E_N exceeds its limit at the significance level itself."
        )
