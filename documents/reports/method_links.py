"""The method's paragraphs on drift, instability and linking."""

from collections.abc import Sequence

from documents.formatting.rounding import plain
from documents.reports.structure import Report
from documents.results.model import (
    Result,
    accepts_documents,
)


@accepts_documents
def describe_artefact(report: Report, results: Sequence[Result]) -> None:
    models = [result.settings.artefact for result in results if result.settings.artefact]
    if any(model.drift for model in models):
        report.say(
            "The drift b is the slope of a weighted line through the pilot's repeats. An error "
            "common to the repeats does not enter it. The pilot counts once in the reference "
            "value. Each result is referred from its date t to one date, and the slope's error "
            "makes any two results correlated:"
        )
        report.equation(
            "x ← x − b (t − t_{0}),    V_{pq} = u^{2}(b) (t_{p} − t_{0}) (t_{q} − t_{0})"
        )
        text = "The pilot's own result is one of the repeats, and its part in b is in V too."
        if not any(result.has_earlier_rules for result in results):
            text += (
                " The weights and the degrees of equivalence are formed at the mean date of the "
                "included results. Another reference date moves only the values along the line."
            )
        report.say(text)
    scattered = any(model.instability_from_scatter for model in models)
    if scattered or any(model.u_instability for model in models):
        text = (
            "The artefact's instability is added in quadrature to each result's uncertainty, once, "
            "before the weights are formed. Where it exceeds the stated uncertainty, |E_N| ≤ 1 is "
            "inconclusive."
        )
        if scattered:
            text += " From scatter, it is the repeats' standard deviation about their mean or line."
        report.say(text)


@accepts_documents
def describe_links(report: Report, results: Sequence[Result]) -> None:
    if any(result.loops for result in results):
        report.say(
            "Linked loops have a reference value each, found together by generalised least "
            "squares. X says which loop each result is in, and a linking laboratory's results "
            "have the covariance r times their two uncertainties. χ² loses one degree of freedom "
            "for each loop."
        )
        report.equation("x_{ref} = (X^{T}V^{−1}X)^{−1} X^{T}V^{−1}x")
    if any(result.earlier for result in results):
        report.say(
            "The earlier comparison's reference value stays as it is. Each linking laboratory l "
            "places it on this artefact by its result here and its degree of equivalence then. "
            "The shares a are those of least squares, with the correlation r between a "
            "laboratory's results then and now:"
        )
        report.equation("D_{p} = x_{p} − Σ a_{l} (x_{l} − D_{l})")


@accepts_documents
def stated_links(result: Result) -> dict[str, str]:
    settings, stated = result.settings, {}
    if artefact := settings.artefact:
        if artefact.pilot:
            stated["Repeats by"] = artefact.pilot
        for label, u in (
            ("Systematic part of a repeat's u", artefact.u_systematic),
            ("Varying part of a repeat's u", artefact.u_repeat),
            ("u(instability)", artefact.u_instability),
        ):
            if u is not None:
                stated[label] = plain(u)
    if settings.linking:
        stated["Correlation between loops"] = plain(settings.linking.r)
    if settings.earlier:
        stated["Correlation with the earlier comparison"] = plain(settings.earlier.r)
    return stated
