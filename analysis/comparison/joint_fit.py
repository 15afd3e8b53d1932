"""One least-squares fit to all correlated measurements at a point, whose χ² decides on exclusion.

It has a level for each loop. With drift it has a slope too, and a row for each of the pilot's
repeats. A *removal* takes one row out of the fit. There is one more kind: the pilot's result
leaves the reference value but stays a repeat, and the repeats get a level of their own. Without
that, a systematic error of the pilot, which all its repeats share, would be blamed on the others.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison.artefact import results_can_give_slope
from analysis.comparison.assessment import Assessment
from analysis.comparison.correlated import correlations_of, declared_correlations
from analysis.comparison.drift import has_own_level
from analysis.comparison.least_squares import Fit, least_squares
from analysis.comparison.reference import weigh
from analysis.comparison.repeats import as_measured, dates_counted

FEWEST_INCLUDED = 2


@dataclass(frozen=True, kw_only=True)
class JointFit:
    """The first axis counts the points. Removals are numbered by row, and then by loop.

    Methods take the numbers of some points, and for each of those a mask of its removals.
    """

    z: Floats  # the measurements, in units of their uncertainty
    correlation: Floats
    design: Floats
    own_levels: Floats  # a column of the design for each loop's repeats
    included: Mask  # before any of these removals; no monitoring is
    dropped: Mask
    counted: Mask  # as a repeat
    loop: Integers
    years: Floats
    pilots: tuple[int | None, ...]  # for each loop with drift, the row of the pilot's result
    needs_two_repeats: bool

    @classmethod
    def of(cls, assessment: Assessment) -> Self:
        corrected, repeats, settings = assessment.corrected, assessment.repeats, assessment.settings
        value, u, loop = assessment.value, corrected.u, corrected.data.loop_numbers
        years: Floats = np.zeros(len(u))
        pilots: tuple[int | None, ...] = ()
        if repeats:
            measured, loop = assessment.prepared.measured, repeats.loop
            assert assessment.deviation_map.drift
            years = assessment.deviation_map.drift.years
            from_pressure = measured.u * np.sqrt(1 - (measured.data.u / measured.u) ** 2)
            u, correlation = as_measured(
                repeats,
                measured.data.u,
                declared_correlations(corrected.data, settings),
                np.hypot(from_pressure, repeats.u_instability),
            )
            value = np.vstack([value, _monitoring(assessment)])
            pilots = tuple(repeats.pilot(number) for number in range(loop.max() + 1))
        else:
            correlation = correlations_of(corrected.data, u, settings)

        included = np.zeros(u.shape, bool)
        included[: len(assessment.included)] = assessment.included
        counted = repeats.counted if repeats else np.zeros(u.shape, bool)
        in_loop = loop[:, None] == np.arange(loop.max() + 1)
        # Any multiple of the design can be taken off, and each loop's mean keeps the digits.
        used = included | counted
        u = np.where(used, u, np.inf)
        means = [
            weigh(u, used & own[:, None]).subtract_mean(np.nan_to_num(value)) for own in in_loop.T
        ]
        unit = np.where(used.any(axis=0), u.min(axis=0), 1.0)
        inverse = (unit / u).T[:, :, None]
        columns = np.hstack([in_loop, in_loop * years[:, None]]) if repeats else in_loop
        return cls(
            z=(np.nan_to_num(value - np.array(means)[loop]) / u).T,
            correlation=correlation,
            design=inverse * columns,
            own_levels=(inverse * in_loop * counted.T[:, :, None])[:, :, : len(pilots)],
            included=included.T,
            dropped=assessment.dropped[: len(u)].T,
            counted=counted.T,
            loop=loop,
            years=years,
            pilots=pilots,
            needs_two_repeats=bool(repeats) and not results_can_give_slope(settings),
        )

    @property
    def removals(self) -> int:
        return len(self.loop) + len(self.pilots)

    def row_of(self, removal: int) -> int:
        rows = len(self.loop)
        return removal if removal < rows else self.pilots[removal - rows] or 0

    def after(self, points: Integers, removed: Mask) -> tuple[Mask, Mask]:
        """Which rows are then included, and which dropped."""
        rows = removed[:, : len(self.loop)]
        included = self.included[points] & ~rows
        for number, pilot in enumerate(self.pilots):
            if pilot is not None:
                included[:, pilot] &= ~removed[:, len(self.loop) + number]
        return included, self.dropped[points] | rows

    def fit(self, points: Integers, removed: Mask) -> Fit:
        included, dropped = self.after(points, removed)
        counted = self.counted[points] & ~dropped
        free = np.ones((len(points), len(self.pilots)), bool)
        for number, pilot in enumerate(self.pilots):
            if pilot is not None:
                repeats = counted[:, self.loop == number].sum(axis=1)
                free[:, number] = has_own_level(included[:, pilot], dropped[:, pilot], repeats)
        levels = self.own_levels[points] * free[:, None, :]
        design = np.concatenate([self.design[points], levels], axis=2)
        return least_squares(self.correlation[points], design, included | counted)

    def lower_bound(self, point: int, removed: Mask, rows: Integers) -> Floats:
        """χ² of these rows alone, for each mask of removals. Further rows can only raise it."""
        points = np.full(len(removed), point)
        included, dropped = self.after(points, removed)
        kept = (included | (self.counted[point] & ~dropped))[:, rows]
        free = np.ones((len(points), len(self.pilots)), bool)
        for number, pilot in enumerate(self.pilots):
            if pilot is not None and pilot in rows:
                free[:, number] = ~included[:, pilot]
        levels = self.own_levels[point, rows] * free[:, None, :]
        design = np.concatenate([self.design[points[:, None], rows], levels], axis=2)
        correlation = self.correlation[point][np.ix_(rows, rows)]
        return least_squares(correlation, design, kept).chi2(self.z[point, rows])

    def open_removals(self, points: Integers, removed: Mask) -> Mask:
        """The removals that would change something."""
        included, dropped = self.after(points, removed)
        levels = np.zeros((len(points), len(self.pilots)), bool)
        for number, pilot in enumerate(self.pilots):
            if pilot is not None:
                levels[:, number] = included[:, pilot]
        return np.hstack([included | (self.counted[points] & ~dropped), levels])

    def decreases(self, points: Integers, removed: Mask, fit: Fit) -> Floats:
        """How far each further removal would lower the χ² of `fit`."""
        rows = np.broadcast_to(np.eye(len(self.loop)), (len(points), *self.correlation.shape[1:]))
        directions = np.concatenate([rows, self.own_levels[points]], axis=2)
        return fit.decrease(self.z[points], directions) * self.open_removals(points, removed)

    def leaves_enough(self, points: Integers, removed: Mask) -> Mask:
        """Whether each loop keeps two results, and two dates of repeats where those are needed."""
        included, dropped = self.after(points, removed)
        enough = np.ones(len(points), bool)
        for number in range(self.loop.max() + 1):
            own = self.loop == number
            before = self.included[points][:, own].sum(axis=1)
            enough &= included[:, own].sum(axis=1) >= np.minimum(before, FEWEST_INCLUDED)
            if self.needs_two_repeats:
                counted = self.counted[points][:, own]
                dates = dates_counted(self.years[own], (counted & ~dropped[:, own]).T)
                enough &= (dates >= 2) | ~(counted & dropped[:, own]).any(axis=1)
        return enough


def _monitoring(assessment: Assessment) -> Floats:
    """The monitoring measurements, corrected like the results and with the pilot's zero."""
    drift, repeats = assessment.deviation_map.drift, assessment.repeats
    assert drift
    assert repeats
    measured = assessment.prepared.measured.data.value
    centred = np.nan_to_num(measured) - drift.zeros(np.nan_to_num(measured))
    corrected = np.where(np.isnan(measured), np.nan, centred + drift.corrections(centred))
    if assessment.offsets:
        for number in range(repeats.loop.max() + 1):
            # Without a result of the pilot, the repeats have a level of their own anyway.
            if (pilot := repeats.pilot(number)) is not None:
                corrected[repeats.loop == number] += np.nanmedian(
                    assessment.value[pilot] - corrected[pilot]
                )
    return corrected[repeats.results :]
