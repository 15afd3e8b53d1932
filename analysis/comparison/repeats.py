"""The pilot's repeated measurements: what they share with the results, and a line through them."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison.correlated import SINGULAR, require_room
from analysis.comparison.grid import Gridded
from analysis.comparison.inputs import ArtefactModel
from analysis.errors import AnalysisError

DAYS_PER_YEAR = 365.25


@dataclass(frozen=True, kw_only=True)
class Repeats:
    """Arrays have a row for each measurement: the results first, then the pilot's monitoring."""

    results: int  # how many of the rows are results
    loop: Integers
    is_repeat: Mask  # for each row
    counted: Mask  # the values that the slope is found from
    u_varying: Floats  # the part of a repeat's stated u that it does not share with the others
    u_instability: Floats

    def pilot(self, loop: int) -> int | None:
        """The row of the repeat that is also a result."""
        rows = np.flatnonzero((self.is_repeat & (self.loop == loop))[: self.results])
        return int(rows[0]) if len(rows) else None


def varying_part(data: Gridded, rows: list[int], model: ArtefactModel) -> Floats:
    """An error that all repeats share moves the line up or down, and leaves its slope alone."""
    stated = data.u[rows]
    part = model.u_repeat or model.u_systematic or 0.0
    too_large = part > stated if model.u_repeat else part >= stated
    for row, column in np.argwhere(too_large)[:1]:
        name = data.names[rows[row]]
        raise AnalysisError(
            f"{'u_repeat' if model.u_repeat else 'u_systematic'} is a part of each repeat's "
            f"uncertainty, but {part:g} leaves no room in the {stated[row, column]:g} of {name}.",
            participant=name,
        )
    if model.u_repeat:
        return np.where(np.isnan(stated), np.nan, part)
    varying: Floats = stated * np.sqrt(1 - (part / stated) ** 2)
    return varying


def as_measured(
    repeats: Repeats, u_stated: Floats, declared: Floats, u_added: Floats
) -> tuple[Floats, Floats]:
    """Every measurement's uncertainty before the drift is corrected, and their correlations.

    A monitoring measurement has the systematic error of the pilot's result, and its own varying
    one. `declared` is the correlation matrix of the results' stated uncertainties, and `u_added`
    is independent. There is a matrix for each point, and zeros stand for missing values.
    """
    count, rows = repeats.results, np.arange(len(u_stated))
    require_room(*u_stated.shape)
    present, unit = ~np.isnan(u_stated), np.nanmax(u_stated[:count])
    stated = np.nan_to_num(u_stated / unit)
    varying = np.nan_to_num(repeats.u_varying / unit)
    added = np.nan_to_num(u_added / unit)

    # `carrier` is the result whose systematic error a row has.
    carrier, has_carrier = rows.copy(), rows < count
    for row in rows[count:]:
        pilot = repeats.pilot(repeats.loop[row])
        carrier[row], has_carrier[row] = pilot or 0, pilot is not None
    carried = (stated[carrier] * has_carrier[:, None] * present).T
    systematic = np.maximum(stated**2 - varying**2, 0)[carrier].T * (carried > 0)
    same_carrier = carrier[:, None] == carrier
    shared = np.sqrt(systematic[:, :, None] * systematic[:, None, :])
    own = np.eye(len(rows)) * (varying**2 + added**2 + ~present).T[:, None, :]
    u = np.sqrt(systematic + np.einsum("jpp->jp", own))

    def correlations(part: Floats) -> Floats:
        between = declared[np.ix_(carrier, carrier)] * part[:, :, None] * part[:, None, :]
        covariance = np.where(same_carrier, shared, between) + own
        matrices: Floats = covariance / (u[:, :, None] * u[:, None, :])
        return matrices

    correlation = correlations(carried)
    if np.count_nonzero(declared) > count:
        # The pilot's systematic error carries its correlations with other results. If it is too
        # small for that, they are spread over the systematic and the varying part in proportion.
        impossible = np.linalg.eigvalsh(correlation)[:, 0] < SINGULAR
        in_proportion = np.where(rows < count, carried, systematic / np.where(carried, carried, 1))
        correlation[impossible] = correlations(in_proportion)[impossible]
    return unit * u.T * present, correlation


def weighted_line(years: Floats, y: Floats, u: Floats) -> tuple[Floats, Floats, Floats]:
    """Weighted least squares at each point.

    Returns the line at year zero, each repeat's coefficient in the slope, and the residuals.
    """
    present = ~np.isnan(y)
    weight = _relative_weights(u, present)
    total = np.where(present.any(axis=0), weight.sum(axis=0), np.nan)
    centre, mean = weight.T @ years / total, np.nansum(weight * y, axis=0) / total
    lever = years[:, None] - centre
    spread = (weight * lever**2).sum(axis=0)
    # Repeats of one date alone give no slope, whatever rounding leaves of their spread.
    spread[~(spread > total * (0.01 / DAYS_PER_YEAR) ** 2)] = np.nan
    gain = weight * lever / spread
    slope = np.where(present, gain * (y - mean), 0.0).sum(axis=0) + 0 * spread
    return mean - slope * centre, gain, y - mean - slope * lever


def _relative_weights(u: Floats, present: Mask) -> Floats:
    counted = np.where(present, u, np.inf)
    smallest = np.where(present.any(axis=0), counted.min(axis=0), 1.0)
    weight: Floats = (smallest / counted) ** 2
    return weight


def scatter(years: Floats, repeats: Floats, u: Floats, *, sloped: bool) -> Floats:
    """The repeats' standard deviation about their line, or about their mean."""
    count: Integers = (~np.isnan(repeats)).sum(axis=0)
    if sloped:
        residual = weighted_line(years, repeats, u)[2]
    else:
        residual = repeats - np.nansum(repeats, axis=0) / np.maximum(count, 1)
    dof = np.maximum(count - 1 - sloped, 1)
    s: Floats = np.hypot.reduce(np.nan_to_num(residual), axis=0) / np.sqrt(dof)
    return s


def dates_counted(years: Floats, counted: Mask) -> Integers:
    """On how many different dates the counted values lie, in each column."""
    on_date = np.unique(years)[:, None] == years
    dates: Integers = (on_date @ counted).sum(axis=0)
    return dates
