"""The method's paragraphs on drift, instability and linking."""

from collections.abc import Sequence

from documents.formatting.rich_text import with_math
from documents.moved import keep_old_names
from documents.reports import sources
from documents.reports.notation import state
from documents.reports.structure import Report
from documents.results.model import Result
from documents.results.released_calls import accepts_documents


@accepts_documents
def describe_artefact(report: Report, results: Sequence[Result]) -> None:
    models = [result.settings.artefact for result in results if result.settings.artefact]
    if any(model.drift for model in models):
        _drift(report, results)
    scattered = any(model.instability_from_scatter for model in models)
    if scattered or any(model.u_instability for model in models):
        text = (
            "An uncertainty for the instability of the artefact is added in quadrature to that of "
            "each result, before the weights are formed."
        )
        if scattered:
            text += (
                " Where it is taken from the scatter of the pilot's repeated measurements, it is "
                "their standard deviation about their mean, or with drift about their line."
            )
        if any(one.drift and (one.u_instability or one.instability_from_scatter) for one in models):
            text += " With drift, it also makes the slope less certain."
        text += (
            " By keycomp's own rule, a result that would agree is inconclusive if the instability "
            "exceeds the uncertainty that the laboratory stated"
        )
        if not all(result.is_scalar for result in results):
            text += ", for a curve at half of its points or more"
        report.say(f"{text}.")


def _has_slope_from_all(result: Result) -> bool:
    """Whether too few of the pilot's repeats remain at some point."""
    for artefact in result.artefacts or ():
        counted = [repeat.counted for repeat in artefact.repeats if repeat.counted]
        slopes = artefact.drift.per_year if artefact.drift and counted else ()
        for slope, flags in zip(slopes, zip(*counted, strict=True), strict=False):
            if slope is not None and sum(flags) < 2:
                return True
    return False


def _drift(report: Report, results: Sequence[Result]) -> None:
    report.say(
        "The drift of the artefact is the slope of a weighted straight line through the pilot's "
        "repeated measurements. An error that is common to them does not enter the slope, and the "
        "pilot counts only once in the reference value. All results are referred to one date. The "
        "uncertainty of the slope enters that of each result, and makes any two results "
        "correlated:"
    )
    state(
        report,
        r"C_\mathrm{drift} = -b\, (t_i - t_0), \qquad V_{ij} = u^2(b)\, (t_i - t_0)\, (t_j - t_0)",
    )
    text = (
        "The pilot's own result is one of those measurements, and its correlation with the slope "
        "is taken into account too."
    )
    if any(map(_has_slope_from_all, results)):
        text += (
            " Where fewer than two of those measurements remain after exclusions, keycomp's own "
            "rule takes the slope from a line through all remaining measurements. Each included "
            "result is then correlated with the slope."
        )
    if not any(result.has_earlier_rules for result in results):
        text += (
            " By keycomp's own rule, the weights and the degrees of equivalence are formed at the "
            "mean date of the included results. Another reference date only moves all values along "
            "the line."
        )
    report.say(text)


@accepts_documents
def describe_links(report: Report, results: Sequence[Result]) -> None:
    if any(result.loops for result in results):
        report.say(
            "Linked loops have one reference value each. These are found together, by generalised "
            f"least squares {report.cite(sources.KRYSTEK_BOSSE)}. The two results of a laboratory "
            "that measured in two loops are correlated:"
        )
        state(
            report,
            r"\boldsymbol{x}_\mathrm{ref} = (X^\mathsf{T} V^{-1} X)^{-1} X^\mathsf{T} V^{-1} "
            r"\boldsymbol{x}, \qquad V_{ij} = r\, u_i\, u_j",
        )
        report.say(
            "Each result is compared with the reference value of its own loop, and is not "
            "corrected for the loop. χ² and the Birge ratio are of all loops together, with one "
            "degree of freedom fewer for each further loop."
        )
    if any(result.earlier for result in results):
        report.say(
            "The reference value of the earlier comparison stays as it is. The laboratories that "
            "took part in both comparisons carry it over to this artefact:"
        )
        state(report, r"x_\mathrm{link} = \sum_j h_j\, (x_j - G_j)")
        report.say(
            with_math(
                "Their shares are those of generalised least squares, with the stated correlation "
                "between a laboratory's results then and now. The linked degree of equivalence of "
                r"a result is its deviation from $x_\mathrm{link}$."
            )
        )
    if any(result.earlier and not result.has_earlier_rules for result in results):
        report.say(
            "By keycomp's own rule, a result that is excluded, or that disagrees in this "
            "comparison, does not carry the link while another can."
        )


keep_old_names(__name__)
