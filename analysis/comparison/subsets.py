"""The largest consistent subset at one point: Cox, Metrologia 44 (2007) 187."""

import numpy as np
from scipy.special import chdtri

from analysis.arrays import Floats, Mask

MOST_PARTICIPANTS = 100  # the search grows with their cube
MOST_LISTED = 20


def largest_consistent(x: Floats, u: Floats, significance: float) -> Mask:
    """The largest subset of independent results that passes the χ² test.

    Parameters
    ----------
    x, u
        The values and standard uncertainties at one point.
    significance
        The level of the test.

    Returns
    -------
    ndarray of bool
        Its members. Of several such subsets it is the one with the smallest χ², and if no pair
        passes, the best pair.

    Notes
    -----
    The best subset of each size is the nearest, in units of u, to some centre. That order changes
    only where two distances cross, so one centre between each two crossings is enough: M. G. Cox,
    Metrologia 44 (2007) 187.

    Examples
    --------
    >>> largest_consistent(np.array([0.0, 1.0, 9.0, -1.0]), np.ones(4), 0.05).tolist()
    [True, True, False, True]
    """
    x, u = (x - np.median(x)) / np.median(u), u / np.median(u)
    p, q = np.triu_indices(len(x), 1)
    gap, unequal = (x[q] - x[p]) * u[p], u[p] != u[q]
    crossings = np.concatenate(
        [x[p] + gap / (u[p] + u[q]), x[p][unequal] + gap[unequal] / (u[p] - u[q])[unequal], x]
    )
    crossings = np.unique(crossings.clip(x.min(), x.max()))
    centres = np.append((crossings[:-1] + crossings[1:]) / 2, crossings[0])
    orders = np.argsort(np.abs(x - centres[:, None]) / u, axis=1, kind="stable")

    # χ² of each order's first members, by West's update (Commun. ACM 22 (1979) 532).
    weight, chi2 = u**-2.0, np.zeros(orders.shape)
    total, mean = weight[orders[:, 0]], x[orders[:, 0]]
    for size in range(1, len(x)):
        added, step = weight[orders[:, size]], x[orders[:, size]] - mean
        share = added / (total + added)
        chi2[:, size] = chi2[:, size - 1] + total * share * step**2
        total, mean = total + added, mean + share * step
    passing = np.flatnonzero(chi2.min(axis=0)[1:] <= chdtri(np.arange(1, len(x)), significance))
    size = passing[-1] + 2 if len(passing) else 2
    return np.isin(np.arange(len(x)), orders[chi2[:, size - 1].argmin(), :size])


def rivals(
    x: Floats,
    u: Floats,
    best: Mask,
    significance: float,
    *,
    steps: int,
    largest_chi2: float = np.inf,
) -> tuple[list[Mask], bool]:
    """The other subsets of its size that pass, and whether the search saw them all in `steps`."""
    size = int(best.sum())
    limit = min(float(chdtri(size - 1, significance)), largest_chi2)
    x, u = (x - np.median(x[best])) / np.median(u), u / np.median(u)
    # Adding a member never lowers χ², so deciding on the far ones first ends most branches early.
    order = np.argsort(-np.abs(x) / u, kind="stable").tolist()
    values, weights = x.tolist(), (u**-2.0).tolist()
    found: list[Mask] = []
    branches: list[tuple[int, tuple[int, ...], float, float, float]] = [(0, (), 0.0, 0.0, 0.0)]
    while branches and steps and len(found) < MOST_LISTED:
        steps -= 1
        position, members, total, mean, chi2 = branches.pop()
        if len(members) == size:
            if not best[list(members)].all():
                found.append(np.isin(np.arange(len(x)), members))
            continue
        row = order[position]
        share, step = weights[row] / (total + weights[row]), values[row] - mean
        if (grown := chi2 + total * share * step * step) <= limit:
            branches.append(
                (position + 1, (*members, row), total + weights[row], mean + share * step, grown)
            )
        if len(x) - position > size - len(members):
            branches.append((position + 1, members, total, mean, chi2))
    return found, not branches
