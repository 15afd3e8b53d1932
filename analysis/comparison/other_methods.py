"""The same results, with the same corrections and inclusion, under each method."""

from dataclasses import dataclass, replace
from typing import get_args

from analysis.arrays import Floats
from analysis.comparison.inputs import FIXED_WEIGHTS, Method, Settings
from analysis.comparison.result import Result, published
from analysis.comparison.verdict import Agreement
from analysis.comparison.verdicts import judge_results

MOST_PARTICIPANTS = 60
_MOST_POINTS_FOR_MEDIAN = 12  # its draws take long on a curve
_MOST_PAIRS = 300_000  # results² × points


@dataclass(frozen=True, kw_only=True)
class MethodOutcome:
    method: Method
    value: Floats  # without the result's common value
    u: Floats
    agreements: tuple[Agreement, ...]


def comparable_methods(settings: Settings, points: int) -> list[Method]:
    """The chosen method, and the others that need no further choice and suit the settings."""
    if settings.loops:  # they are linked by one method only
        return []
    unsuited: set[Method] = {"participant"}
    if points > _MOST_POINTS_FOR_MEDIAN:
        unsuited.add("median")
    methods = FIXED_WEIGHTS if settings.dependence else get_args(Method)
    return [method for method in methods if method == settings.method or method not in unsuited]


def other_methods(result: Result) -> list[MethodOutcome]:
    """Judged by the same rules as `result`, but without the simulation."""
    chosen = result.assessment
    if not chosen or not 1 < len(result.verdicts) <= MOST_PARTICIPANTS:
        return []
    if len(result.verdicts) ** 2 * len(chosen.data.points) > _MOST_PAIRS:
        return []
    outcomes = []
    for method in comparable_methods(chosen.settings, len(chosen.data.points)):
        assessment, verdicts = chosen, result.verdicts
        if method != chosen.settings.method:
            assessment = replace(chosen, settings=chosen.settings.with_method(method))
            verdicts = judge_results(assessment, [None] * len(verdicts)).verdicts
        reference = published(assessment)[1].reference
        agreements = tuple(verdict.agreement for verdict in verdicts)
        outcomes.append(
            MethodOutcome(
                method=method, value=reference.value, u=reference.u, agreements=agreements
            )
        )
    return outcomes
