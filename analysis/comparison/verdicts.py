"""Who agrees with the reference value: each result's verdict, by the rules that apply to it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Mask
from analysis.comparison.assessment import Assessment
from analysis.comparison.curve_test import CurveTest, CurveTests
from analysis.comparison.curve_verdicts import CurveVerdicts
from analysis.comparison.earlier import EarlierLink, link_to_earlier
from analysis.comparison.equivalence import exceeds_one, summarise
from analysis.comparison.monte_carlo import MonteCarloTest
from analysis.comparison.student import as_gaussian, student_factor
from analysis.comparison.value_verdicts import ConsistentSubsets, ValueVerdicts, despite_few_dof
from analysis.comparison.verdict import (
    NOT_ASSESSED,
    Verdict,
    by_en,
    despite_instability,
    passed,
    rejection,
)


@dataclass(frozen=True, kw_only=True)
class Judgement:
    verdicts: tuple[Verdict, ...]
    swamped: Mask | None  # where |E_N| ≤ 1, but the instability exceeds the stated u
    subsets: ConsistentSubsets | None  # for a single value whose χ² test fails
    curve_tests: CurveTests
    link: EarlierLink | None


def disagreeing(verdicts: Sequence[Verdict]) -> Mask:
    return np.array([verdict.agreement == "disagrees" for verdict in verdicts])


def judge_results(assessment: Assessment, simulated: Sequence[MonteCarloTest | None]) -> Judgement:
    """A curve with only one point is a single value. The verdicts decide who carries a link."""
    final, allowance = assessment.equivalence, assessment.corrected.allowance
    curves, values = CurveVerdicts(CurveTests(assessment), simulated), dict[int, ValueVerdicts]()
    verdicts = []
    for row, en in enumerate(final.summaries):
        compared = np.flatnonzero(~np.isnan(final.en[row] if en.count else final.d[row]))
        if en.count > 1:
            verdicts.append(curves.of(row))
        elif len(compared):
            j = int(compared[0])
            verdicts.append(values.setdefault(j, ValueVerdicts(assessment, j)).of(row))
        else:
            verdicts.append(NOT_ASSESSED)

    swamped = None
    if allowance:
        swamped = (allowance.u_instability > assessment.data.u) & ~np.isnan(final.en)
        swamped &= ~exceeds_one(final.en)
        counts = swamped.sum(axis=1).tolist()
        verdicts = list(map(despite_instability, verdicts, final.summaries, counts))
    link, settings = None, assessment.settings
    if settings.earlier:
        link = link_to_earlier(
            assessment.data, final, settings, settings.earlier, disagreeing=disagreeing(verdicts)
        )
        verdicts = list(_with_link(verdicts, link, assessment))
    is_single = len(assessment.data.points) == 1 and 0 in values
    return Judgement(
        verdicts=tuple(verdicts),
        swamped=swamped,
        subsets=values[0].subsets if is_single else None,
        curve_tests=curves.tests,
        link=link,
    )


def _with_link(
    verdicts: Sequence[Verdict], link: EarlierLink, assessment: Assessment
) -> tuple[Verdict, ...]:
    """The worse of each result's verdicts here and by its linked degree of equivalence."""
    assert assessment.settings.earlier
    name, combined = assessment.settings.earlier.name, []
    for row, own in enumerate(verdicts):
        linked = _by_link(link, row, assessment)
        if linked.is_worse_than(own):
            first, *others = linked.reasons
            reasons = (f"against the reference value of {name}, {first}", *others)
            if own is not NOT_ASSESSED:
                reasons += (f"within this comparison, {own.reasons[0]}", *own.reasons[1:])
            own = Verdict(linked.agreement, reasons)
        combined.append(own)
    return tuple(combined)


def _by_link(link: EarlierLink, row: int, assessment: Assessment) -> Verdict:
    settings = assessment.settings
    assert link.gives_verdict is not None
    assert link.carriers is not None
    at = link.gives_verdict & ~np.isnan(link.en[row])
    en, z = summarise(link.en[row, at]), link.d[row, at] / link.u_d[row, at]
    dof = np.full(len(z), np.inf) if link.dof is None else link.dof[row, at]
    if not en.count:
        return NOT_ASSESSED
    if en.count == 1:
        verdict = by_en(en.largest, bool(en.above_1))
        with_t = abs(z[0]) / student_factor(dof, settings.coverage_factor)[0]
        return despite_few_dof(verdict, with_t, dof[0]) if en.above_1 else verdict

    level = settings.significance
    rejected = rejection(CurveTest.of(z[None]), 0, en, level)
    if not rejected:
        return passed(en, None, settings)
    # The linked u(D) is of independent values. What offsets or interpolation add to this result
    # or to a linking one is allowed for by the largest of their factors.
    involved = link.carriers | (np.arange(len(link.d)) == row)[:, None]
    widening = np.where(involved, assessment.guard_widening, 1.0).max(axis=0, initial=1.0)[at]
    if CurveTest.of(as_gaussian(z / widening, dof)[None]).rejects(level)[0]:
        return rejected
    reason = (
        "it passes, however, once offsets, interpolation and degrees of freedom are allowed for"
    )
    return rejected.becomes("borderline", reason)
