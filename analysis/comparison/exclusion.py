"""Step 7: keep discrepant results out of the reference value, repeating steps 3 to 6."""

from dataclasses import dataclass

from analysis.arrays import Floats, Mask
from analysis.comparison.assessment import Assessment
from analysis.comparison.curve_rule import chance_limit, exclude_curves
from analysis.comparison.equivalence import Equivalence
from analysis.comparison.grid import Gridded
from analysis.comparison.inputs import Settings
from analysis.comparison.joint_fit import FEWEST_INCLUDED
from analysis.comparison.point_rules import exclude_at_points
from analysis.comparison.preparation import Prepared
from analysis.comparison.selection import Exclusion, RuleOutcome, Tie

__all__ = ["FEWEST_INCLUDED", "Exclusion", "Selection", "Tie", "chance_limit", "exclude", "select"]

# The warning that results of 0.1 and 0.2 have beside an exclusion by the rule "curve".
CURVE_RULE_CAVEAT = (
    "The “curve” rule takes errors to be independent between points. An honest laboratory with "
    "a scale error common to its points is excluded far more often than the significance level "
    "suggests, so read each exclusion beside the Monte Carlo test."
)


def exclude(first: Assessment) -> RuleOutcome:
    """Apply the settings' rule, after the exclusions that `first` has already."""
    if first.settings.exclusion == "curve":
        return exclude_curves(first)
    if first.settings.exclusion in ("point", "lcs"):
        return exclude_at_points(first)
    return RuleOutcome(assessment=first)


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The final evaluation and the steps that led to it."""

    equivalence: Equivalence
    included_for_offsets: Mask
    exclusions: tuple[Exclusion, ...] = ()
    warnings: tuple[str, ...] = ()
    ties: tuple[Tie, ...] = ()


def select(data: Gridded, u: Floats, settings: Settings) -> Selection:
    """`exclude`, for results that are corrected already and have the uncertainties `u`."""
    outcome = exclude(Assessment.as_given(Prepared.as_corrected(data, u), settings))
    return Selection(
        equivalence=outcome.assessment.against_reference,
        included_for_offsets=outcome.assessment.included,
        exclusions=outcome.exclusions,
        warnings=outcome.warnings,
        ties=outcome.ties,
    )
