"""Step 6: degrees of equivalence and E_N."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison.loops import LoopValues
from analysis.comparison.methods import standard_deviation
from analysis.comparison.reference import Reference, SeveralWeights


@dataclass(frozen=True, kw_only=True)
class EnSummary:
    """One participant's E_N over its points. A number that does not exist is NaN."""

    count: int
    above_1: int
    mean: float
    std: float
    minimum: float
    maximum: float

    @property
    def fraction_above_1(self) -> float:
        return self.above_1 / self.count if self.count else np.nan

    @property
    def largest(self) -> float:
        return max(abs(self.minimum), abs(self.maximum))


@dataclass(frozen=True, kw_only=True)
class Equivalence:
    """Corrected results set against the reference value that the included ones give."""

    value: Floats
    u: Floats
    included: Mask
    reference: Reference
    d: Floats
    u_d: Floats
    en: Floats
    interval: Floats | None = None  # lower and upper ends of each d, from some methods
    loops: LoopValues | None = None
    u_d_without_tau: Floats | None = None  # with random effects
    u_d_stated: Floats | None = None  # where u(d) has the scatter in it: from the stated u alone
    sigma: Floats | None = None  # the hierarchical models' root mean square of each result's σ
    # With `leave_one_out` and fixed weights: the shares in each result's own reference value.
    others: SeveralWeights | None = None
    dof: Floats | None = None  # ν(d), where degrees of freedom are stated
    k: Floats | None = None  # Student's t for that, where it takes the coverage factor's place

    @property
    def from_stated(self) -> "Equivalence":
        """With the u(d) and E_N that the stated uncertainties give."""
        if self.u_d_stated is None:
            return self
        return replace(self, u_d=self.u_d_stated, en=self.en * self.u_d / self.u_d_stated)

    @property
    def en_counts(self) -> Integers:
        counts: Integers = (~np.isnan(self.en)).sum(axis=1)
        return counts

    @property
    def u_from_scatter(self) -> Floats:
        """s/√n of the included values, which takes no account of their uncertainties."""
        n = self.reference.n * (self.loops is None)  # values of two artefacts have no one scatter
        s = standard_deviation(self.value, self.included)
        return np.where(n > 1, s / np.sqrt(np.maximum(n, 1)), np.nan)

    @cached_property
    def summaries(self) -> tuple[EnSummary, ...]:
        return tuple(summarise(row[~np.isnan(row)]) for row in self.en)


def degrees_of_equivalence(
    value: Floats,
    u: Floats,
    included: Mask,
    reference: Reference,
    u_d: Floats,
    coverage_factor: float,
) -> Equivalence:
    """Each result's deviation from the reference value, and its E_N.

    Parameters
    ----------
    value, u, included
        As for `weighted_mean`.
    reference, u_d
        What `estimate` has given for them.
    coverage_factor
        The factor k that expands u(d).

    Returns
    -------
    Equivalence
        E_N is NaN where u(d) is zero, as for the only result in a reference value.

    Notes
    -----
    d = x − x_ref, and E_N = d / (k u(d)). These are (6-13) and (6-16) of the final report on
    EURAMET.L-K3.2009.

    Examples
    --------
    >>> from analysis.comparison.methods import estimate
    >>> value, u = np.array([[1.0], [4.0]]), np.array([[1.0], [2.0]])
    >>> reference, u_d = estimate("weighted-mean", value, u, u > 0, significance=0.05)
    >>> found = degrees_of_equivalence(value, u, u > 0, reference, u_d, 2)
    >>> found.d.round(9).tolist(), found.en.round(2).tolist()
    ([[-0.6], [2.4]], [[-0.67], [0.67]])
    """
    d = reference.deviation
    en = np.divide(d, coverage_factor * u_d, out=np.full(d.shape, np.nan), where=u_d > 0)
    return Equivalence(
        value=value, u=u, included=included, reference=reference, d=d, u_d=u_d, en=en
    )


def exceeds_one(en: Floats) -> Mask:
    """|E_N| > 1, where an E_N that is 1 but for binary rounding is 1 in every unit."""
    return np.abs(en) > 1 + 1e-12


def summarise(en: Floats) -> EnSummary:
    if not len(en):
        return EnSummary(
            count=0, above_1=0, mean=np.nan, std=np.nan, minimum=np.nan, maximum=np.nan
        )
    return EnSummary(
        count=len(en),
        above_1=int(exceeds_one(en).sum()),
        mean=float(en.mean()),
        std=float(en.std(ddof=1)) if len(en) > 1 else np.nan,
        minimum=float(en.min()),
        maximum=float(en.max()),
    )
