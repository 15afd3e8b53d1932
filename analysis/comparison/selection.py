"""What an exclusion rule gives: the final assessment, and the steps that led to it."""

from dataclasses import dataclass

from analysis.comparison.assessment import Assessment
from analysis.comparison.inputs import Point


@dataclass(frozen=True, kw_only=True)
class Exclusion:
    """One step of an automatic rule. `point` is None for a whole curve or a scalar.

    With drift, `participant` may be one of the pilot's monitoring measurements.
    """

    participant: str
    point: Point
    reason: str


@dataclass(frozen=True, kw_only=True)
class Tie:
    """Other subsets as large as the chosen one that pass too, each by those that it leaves out."""

    point: Point
    left_out: list[list[str]]
    complete: bool


@dataclass(frozen=True, kw_only=True)
class RuleOutcome:
    assessment: Assessment
    exclusions: tuple[Exclusion, ...] = ()
    warnings: tuple[str, ...] = ()
    ties: tuple[Tie, ...] = ()
