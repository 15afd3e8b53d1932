"""Step 3: remove each curve's arbitrary zero (report, section 6.1)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison.inputs import Offset
from analysis.comparison.reference import SeveralWeights, Weights, weigh
from analysis.errors import AnalysisError

# Shifts each row in place, in one table or a stack of simulated ones, with zeros in empty cells.
OffsetRemover = Callable[[Floats], None]


class DisconnectedCurves(AnalysisError):
    """Shared points do not tie all the curves together, so their offsets are undetermined."""


@dataclass(frozen=True, kw_only=True)
class Matching:
    """Sets curves to the reference curve, which in turn depends on their offsets.

    Each row has one equation for the offsets. Its right-hand side is a sum over the points of
    the row's deviations from the weighted mean, or of that mean itself.
    """

    weights: Weights | SeveralWeights
    of_deviations: Floats
    of_reference: Floats
    solution: Floats


@dataclass(frozen=True, kw_only=True)
class Offsets:
    """The offsets as a linear function of the values. It never depends on the values."""

    average: Floats  # each value's share in its curve's own average, where that is the offset
    matching: Matching | None = None

    def __call__(self, values: Floats) -> None:
        """An `OffsetRemover`."""
        if self.matching:
            offsets = self.solved(self.terms(values).sum(axis=-1, keepdims=True))
        else:
            offsets = np.vecdot(self.average.astype(values.dtype), values)[..., None]
        values -= offsets.astype(values.dtype)

    def terms(self, values: Floats) -> Floats:
        """What each value adds to the right-hand side of its row's equation."""
        terms = self.average.astype(values.dtype) * values
        if self.matching:
            deviations = values.copy()
            reference = self.matching.weights.subtract_mean(deviations)
            if isinstance(self.matching.weights, Weights):
                reference = reference[..., None, :]
            terms += self.matching.of_deviations.astype(values.dtype) * deviations
            terms += self.matching.of_reference.astype(values.dtype) * reference
        return terms

    def solved(self, sides: Floats) -> Floats:
        """The offsets for each column of right-hand sides."""
        return self.matching.solution @ sides if self.matching else sides

    def reordered(self, rows: Integers, columns: Integers) -> "Offsets":
        cells = np.ix_(rows, columns)
        matching = self.matching and Matching(
            weights=self.matching.weights.reordered(rows, columns),
            of_deviations=self.matching.of_deviations[cells],
            of_reference=self.matching.of_reference[cells],
            solution=self.matching.solution[np.ix_(rows, rows)],
        )
        return Offsets(average=self.average[cells], matching=matching)

    def removed_from(self, value: Floats) -> Floats:
        """The measured curves without their offsets."""
        counts = self.average > 0
        if self.matching:
            counts |= self.matching.of_deviations > 0
        counts |= ~np.isnan(value) & ~counts.any(axis=1, keepdims=True)
        # Taking out the bulk of a large offset first keeps the digits of what remains.
        first = value[np.arange(len(value)), counts.argmax(axis=1)]
        shifted = np.nan_to_num(value - first[:, None])
        self(shifted)
        return np.where(np.isnan(value), np.nan, shifted)


def find_offsets(
    rule: Offset,
    names: Sequence[str],
    u: Floats,
    included: Mask,
    *,
    flagged: Mask | None = None,
    loop: Integers | None = None,
) -> Offsets | None:
    """The offsets under `rule`. A value that is flagged or not included moves none.

    "mean" takes a curve's own average. If some of its values are not included, that average is
    no longer comparable, and the curve is set to the reference curve on the others instead.
    "fit" does that for all curves, with weights: it minimises Σ (x_pj − o_p − r_j)² / u_pj² over
    the offsets o and the reference curve r. An excluded curve follows the others and moves none.
    """
    if rule == "none":
        return None
    present = ~np.isnan(u)
    _require_two_points(rule, names, present)
    loop = np.zeros(len(u), int) if loop is None else loop
    same_loop = loop[:, None] == loop
    counts = np.any(included, axis=1)
    has_reference = same_loop @ included
    usable = _usable(
        present, included, flagged, has_reference, same_loop @ (present & counts[:, None])
    )
    fitted = usable & has_reference

    matched = np.any(fitted, axis=1)
    if rule == "mean":
        is_whole = (usable == present).all(axis=1)
        matched &= ~is_whole
    average = ~matched[:, None] * usable / usable.sum(axis=1, keepdims=True)
    if rule == "mean" and not matched.any():
        return Offsets(average=average)

    linked = (included.astype(float) @ included.T) * same_loop
    group = _groups(linked > 0)
    if rule == "fit":
        _require_connected(names, group, loop, counts, matched)
    own_u = np.where(fitted & matched[:, None], u if rule == "fit" else 1.0, np.inf)
    smallest = np.where(matched, own_u.min(axis=1), 1.0)
    own = (smallest[:, None] / own_u) ** 2
    own[matched] /= own[matched].sum(axis=1, keepdims=True)
    return Offsets(average=average, matching=_matching(own, u, included, loop, group))


def _groups(linked: Mask) -> Integers:
    """The same number for all rows that a chain of links joins."""
    # SciPy's graph module would add a twentieth of a second to every start of the command line.
    group = np.arange(len(linked))
    while True:
        lowest = np.minimum(group, np.where(linked, group, len(group)).min(axis=1))
        if (lowest == group).all():
            return group
        group = lowest


def _usable(
    present: Mask, included: Mask, flagged: Mask | None, has_reference: Mask, offered: Mask
) -> Mask:
    """The values that a curve's offset is taken from.

    `offered` marks the points that some included curve has measured. If all of them are flagged
    there, the point is in nobody's offset.
    """
    of_excluded = present & (has_reference | ~offered)
    if flagged is not None:
        of_excluded &= ~flagged
    of_excluded = np.where(of_excluded.any(axis=1, keepdims=True), of_excluded, present)
    return np.where(included.any(axis=1, keepdims=True), included, of_excluded)


def _matching(own: Floats, u: Floats, included: Mask, loop: Integers, group: Integers) -> Matching:
    """With the reference curve eliminated, a matched row's equation is (I − S Aᵀ) o = m.

    A holds the shares in the weighted mean, S (`own`) the row's own weights normalised to one,
    and m its S-average deviation from the weighted mean. `group` numbers the sets of curves that
    shared points join.
    """
    by_loop = [weigh(u, included & (loop == one)[:, None]) for one in range(loop.max() + 1)]
    share = sum((one.share for one in by_loop), np.zeros(u.shape))
    matched = np.any(own, axis=1)
    coupling = (own @ share.T) * (loop[:, None] == loop)
    np.fill_diagonal(coupling, 0.0)
    # A matched row sums to zero. Taking its diagonal from that avoids 1 − (nearly 1).
    equations = np.diag(np.where(matched, coupling.sum(axis=1), 1.0)) - coupling

    # If all curves of a group are matched, only the differences of their offsets are determined.
    # One equation is then replaced by the condition that the reference curve has zero average.
    own, of_reference = own.copy(), np.zeros(u.shape)
    for number in np.unique(group[included.any(axis=1)]):
        members = group == number
        if matched[members].all():
            row = np.where(members, share.sum(axis=1), -1).argmax()
            points = included[members].any(axis=0)
            own[row], of_reference[row] = 0.0, points / points.sum()
            equations[row] = members * (share @ of_reference[row])

    scale = np.diag(equations)
    several = SeveralWeights(share=np.array([one.share for one in by_loop]), chosen=loop)
    return Matching(
        weights=several if len(by_loop) > 1 else by_loop[0],
        of_deviations=own,
        of_reference=of_reference,
        solution=np.linalg.inv(equations / scale[:, None]) / scale,
    )


def _require_two_points(rule: Offset, names: Sequence[str], present: Mask) -> None:
    for name, count in zip(names, present.sum(axis=1), strict=True):
        if count < 2:
            raise AnalysisError(
                f"{name} has a single point, and the offset “{rule}” would erase its result. "
                "Use the offset “none”.",
                participant=name,
            )


def _require_connected(
    names: Sequence[str], group: Integers, loop: Integers, counts: Mask, matched: Mask
) -> None:
    adrift = ~matched
    for number in np.unique(loop[counts]):
        members = counts & (loop == number)
        adrift |= members & (group != np.bincount(group[members]).argmax())
    if adrift.any():
        apart = [name for name, flag in zip(names, adrift, strict=True) if flag]
        raise DisconnectedCurves(
            "The offset “fit” needs shared points that join all curves, but none join "
            f"{', '.join(apart)} to the other included participants.",
            participant=apart[0],
        )


def offset_remover(rule: Offset, names: Sequence[str], u: Floats, included: Mask) -> OffsetRemover:
    """`find_offsets`, as a function that does nothing for the rule "none"."""
    return find_offsets(rule, names, u, included) or (lambda values: None)


def without_offsets(
    rule: Offset, names: Sequence[str], value: Floats, u: Floats, included: Mask
) -> Floats:
    """The measured curves with their offsets removed.

    Parameters
    ----------
    rule
        "none", "mean" or "fit".
    names
        The participants, for the message if a curve's offset cannot be found.
    value, u, included
        As for `weighted_mean`.

    Returns
    -------
    ndarray
        Each curve minus its offset, in the shape of `value`.

    Notes
    -----
    "mean" subtracts each curve's own average, as in section 6.1 of the final report on
    EURAMET.L-K3.2009. "fit" minimises Σ (x_pj − o_p − r_j)² / u_pj² over the offsets o and a
    reference curve r of zero average. `find_offsets` says what happens to values that are not
    included.

    Examples
    --------
    >>> value, u = np.array([[1.0, 3.0, 8.0], [11.0, 12.0, 16.0]]), np.ones((2, 3))
    >>> without_offsets("mean", ["A", "B"], value, u, u > 0).round(9).tolist()
    [[-3.0, -1.0, 4.0], [-2.0, -1.0, 3.0]]
    """
    offsets = find_offsets(rule, names, u, included)
    return offsets.removed_from(value) if offsets else value
