"""Loops with an artefact each, linked by the laboratories that measured in more than one.

Generalised least squares with one reference value for each loop, as in M. Krystek and H. Bosse,
"A Bayesian approach to the linking of key comparisons", arXiv:1501.07134 (2015).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison.correlated import among
from analysis.comparison.reference import Reference, weigh


@dataclass(frozen=True, kw_only=True)
class LoopValues:
    """A row for each loop. `share[j, l, p]` is result p's share in loop l's value at point j."""

    value: Floats
    u: Floats
    n: Integers
    u_from_first: Floats  # of the difference from the first loop's value
    share: Floats


def link_loops(
    independent: Reference,
    value: Floats,
    u: Floats,
    included: Mask,
    correlation: Floats,
    loop: Integers,
    *,
    significance: float,
) -> tuple[Reference, Floats, LoopValues]:
    """A reference value for each loop, from all results together.

    Parameters
    ----------
    independent
        The plain weighted mean of the same results.
    value, u, included, significance
        As for `weighted_mean`.
    correlation
        The results' correlation matrix at each point.
    loop
        The number of each result's loop, from 0.

    Returns
    -------
    Reference
        The first loop's value, with the χ² of all results.
    ndarray
        u(d) of each result, from the value of its own loop.
    LoopValues

    Notes
    -----
    The values are (XᵀV⁻¹X)⁻¹XᵀV⁻¹x, where X says which loop each result is in.

    Examples
    --------
    The second and the third result are one laboratory's. It lies 1 above the first loop's value:

    >>> from analysis.comparison.reference import weighted_mean
    >>> value, u = np.array([[0.0], [2.0], [50.0]]), np.ones((3, 1))
    >>> r = np.array([[[1, 0, 0], [0, 1, 0.5], [0, 0.5, 1]]])
    >>> plain = weighted_mean(value, u, u > 0, significance=0.05)
    >>> *_, loops = link_loops(plain, value, u, u > 0, r, np.array([0, 0, 1]), significance=0.05)
    >>> loops.value.round(9).tolist()
    [[1.0], [49.5]]
    """
    design = loop[:, None] == np.arange(loop.max() + 1)
    n = design.T.astype(int) @ included
    exists = n > 0
    # Each loop's own weighted mean is taken out first, so that no digits are lost against it.
    plain = np.array(
        [weigh(u, included & own[:, None]).subtract_mean(np.nan_to_num(value)) for own in design.T]
    )
    residual = np.nan_to_num(value - plain[loop])

    unit = np.where(included.any(axis=0), np.where(included, u, np.inf).min(axis=0), 1.0)
    relative = np.nan_to_num(u / unit).T
    inverse = (np.where(included, unit, 0.0) / np.where(included, u, 1.0)).T
    counted = among(correlation, included.T)
    weighted = inverse[:, :, None] * np.linalg.solve(counted, inverse[:, :, None] * design)  # V⁻¹X
    normal = design.T @ weighted + np.eye(len(n)) * ~exists.T[:, :, None]
    covariance = np.linalg.inv(normal)
    share = covariance @ weighted.swapaxes(1, 2)

    shift = np.einsum("jlp,pj->lj", share, residual)
    deviation = np.where(np.isnan(value) | ~exists[loop], np.nan, residual - shift[loop])
    variance = np.where(exists, np.einsum("jll->lj", covariance), np.nan)
    with_own = relative * np.einsum("jpq,jq,jpq->jp", correlation, relative, share[:, loop])
    left = (u / unit) ** 2 + variance[loop] - 2 * with_own.T
    # A result that is its loop's reference value leaves nothing but rounding.
    u_d = unit * np.sqrt(np.where(left < 1e-13 * (u / unit) ** 2, 0.0, left))

    z = np.where(included, deviation / u, 0.0).T
    dof = included.sum(axis=0) - exists.sum(axis=0)
    dof = np.where(dof > 0, dof, np.nan)
    chi2 = (z * np.linalg.solve(counted, z[:, :, None])[:, :, 0]).sum(axis=1) + 0 * dof
    limit = chdtri(dof, significance)
    apart = variance + variance[0] - 2 * covariance[:, 0].T
    loops = LoopValues(
        value=np.where(exists, plain + shift, np.nan),
        u=unit * np.sqrt(variance),
        n=n,
        u_from_first=unit * np.sqrt(np.maximum(apart, 0)),
        share=share,
    )
    reference = replace(
        independent,
        value=loops.value[0],
        u=loops.u[0],
        chi2=chi2,
        chi2_limit=limit,
        birge=np.sqrt(chi2 / dof),
        birge_limit=np.sqrt(limit / dof),
        deviation=deviation,
    )
    return reference, u_d, loops
