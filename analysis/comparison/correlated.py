"""Steps 5 and 6 for results that are correlated between participants."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.comparison.inputs import Correlation
from analysis.comparison.reference import Reference
from analysis.errors import AnalysisError

_MOST_ENTRIES = 30_000_000


def correlation_matrix(names: Sequence[str], correlations: Sequence[Correlation]) -> Floats:
    matrix, seen = np.eye(len(names)), set()
    for first, second, r in correlations:
        for name in (first, second):
            if name not in names:
                raise AnalysisError(f"A correlation names {name}, who has no result.")
        if first == second or frozenset((first, second)) in seen:
            raise AnalysisError(f"The correlation of {first} with {second} is given already.")
        seen.add(frozenset((first, second)))
        p, q = names.index(first), names.index(second)
        matrix[p, q] = matrix[q, p] = r
    if np.linalg.eigvalsh(matrix)[0] < 1e-10:
        raise AnalysisError(
            "These correlations cannot all hold: their matrix is not positive definite."
        )
    return matrix


def with_correlations(
    independent: Reference,
    value: Floats,
    u: Floats,
    u_stated: Floats,
    included: Mask,
    matrix: Floats,
    *,
    optimal: bool,
) -> tuple[Reference, Floats]:
    """Generalised least squares if `optimal`, and otherwise the shares that `independent` has.

    The coefficients are of the stated uncertainties: what step 4 adds is not correlated by them.
    """
    if matrix.size * u.shape[1] > _MOST_ENTRIES:
        raise AnalysisError("There are too many participants and points for correlations.")
    identity, part = np.eye(len(u)), np.nan_to_num(u_stated / u).T
    full = np.where(identity > 0, 1.0, matrix * part[:, :, None] * part[:, None, :])
    counted = np.where(included.T[:, :, None] & included.T[:, None, :], full, identity)
    unit = np.where(included, u, np.inf).min(axis=0)
    relative = np.nan_to_num(u / unit)

    def solved(columns: Floats) -> Floats:
        return np.linalg.solve(counted, columns.T[:, :, None])[:, :, 0].T

    inverse = np.where(included, unit, 0.0) / np.where(included, u, 1.0)
    weight = inverse * solved(inverse)  # V⁻¹1
    best = replace(
        independent.weights, share=weight / np.where(independent.n > 0, weight.sum(axis=0), 1)
    )
    residual = np.nan_to_num(value)
    best.subtract_mean(residual)
    z = np.where(included, residual / u, 0.0)
    chi2 = np.where(independent.n > 1, (z * solved(z)).sum(axis=0), np.nan)

    weights = best if optimal else independent.weights
    deviation, exists = np.nan_to_num(value), ~np.isnan(independent.value)
    mean = weights.subtract_mean(deviation)
    deviation[np.isnan(value) | ~exists] = np.nan
    covariance = relative * np.einsum("jpq,qj->pj", full, relative * weights.share)  # V a
    variance = np.where(exists, (weights.share * covariance).sum(axis=0), np.nan)
    u_d = unit * np.sqrt(np.maximum((u / unit) ** 2 + variance - 2 * covariance, 0))
    reference = replace(
        independent,
        value=np.where(exists, mean, np.nan),
        u=unit * np.sqrt(variance),
        chi2=chi2,
        birge=np.sqrt(chi2 / np.maximum(independent.n - 1, 1)),
        deviation=deviation,
        weights=weights,
    )
    is_the_reference = (weights.share != 0) & ((weights.share != 0).sum(axis=0) == 1)
    return reference, np.where(is_the_reference, 0.0, u_d)
