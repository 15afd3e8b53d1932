"""A ball bar's errors carried through trilateration: Canning, section 5. All is in SI units."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.errors import AnalysisError
from analysis.instruments.ball_bar import (
    BallBar,
    draw_misalignment,
    initialise,
    reading_noise,
    unsensed,
)
from analysis.instruments.trilateration import Position, drawn_points, edges_of, position


@dataclass(frozen=True)
class _SetUp:
    misalignment: Floats
    error: Floats  # of the initialisation
    noise: Floats  # the part of that error whose expectation is zero
    unsensed: Floats  # in the fixture


class Session:
    """Simulated set-ups of one bar on one level base, one for each trial.

    The paper draws each edge by itself. With `shared`, one initialisation, one alignment and one
    temperature of the base serve all six edges, as they do in one measuring session.
    """

    def __init__(
        self, bar: BallBar, base: Floats, *, trials: int, seed: int = 0, shared: bool = False
    ) -> None:
        if not all(map(bar.reaches, base)):
            raise AnalysisError(
                f"The bar reaches from {1000 * bar.shortest:g} mm to {1000 * bar.longest:g} mm, "
                "so it cannot measure this base."
            )
        self.bar, self.base, self.trials, self.seed = bar, base, trials, seed
        random = np.random.default_rng([seed, 0])
        made = [self._set_up(random) for _ in range(1 if shared else 6)]
        self.set_ups = [made[edge % len(made)] for edge in range(6)]
        self.initialisation = made[0].error
        reach = bar.base_temperature_range * bar.base_expansion
        growth = random.uniform(-reach, reach, (1 if shared else 3, trials))  # 4.3
        measured = np.stack([self._edge(3 + k, base[k], 0.0, random) for k in range(3)], axis=1)
        self._base = measured + base[:, None] * growth
        self.base_errors = self._base[0]

    def _set_up(self, random: np.random.Generator) -> _SetUp:
        misalignment = draw_misalignment(self.bar, random, self.trials)
        error, noise = initialise(self.bar, misalignment, random)
        at_start = unsensed(self.bar, self.bar.socket_spacing, 0, misalignment, random)
        return _SetUp(misalignment, error, noise, at_start)

    def _edge(
        self, edge: int, length: float, elevation: float, random: np.random.Generator
    ) -> Floats:
        """Two rows: the error, and the part of it whose expectation is zero."""
        start = self.set_ups[edge]
        change = unsensed(self.bar, length, elevation, start.misalignment, random) - start.unsensed
        noise = reading_noise(self.bar, random, self.trials)
        return np.array([start.error + change + noise, start.noise + noise])

    def edge_error(
        self, edge: int, length: float, elevation: float, random: np.random.Generator
    ) -> Floats:
        """The true length minus the one that the bar shows: (5) and (7)."""
        error: Floats = self._edge(edge, length, elevation, random)[0]
        return error

    def length_error(self, length: float, elevation: float) -> Floats:
        return self.edge_error(0, length, elevation, np.random.default_rng([self.seed, 1]))

    def reaches(self, point: Floats) -> bool:
        return all(map(self.bar.reaches, edges_of(point, self.base)[:3]))

    def _edges(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """The six lengths, their errors and their noise. Each point has the same random numbers."""
        edges, random = edges_of(point, self.base), np.random.default_rng([self.seed, 2])
        legs = [
            self._edge(k, edges[k], math.asin(min(point[2] / edges[k], 1)), random)
            for k in range(3)
        ]
        errors, noise = np.concatenate([np.stack(legs, axis=1), self._base], axis=1)
        return edges, errors, noise

    def at(self, point: Floats) -> Position | None:
        """None out of the bar's reach."""
        if not self.reaches(point):
            return None
        edges, errors, noise = self._edges(point)
        return position(edges, errors, noise=noise)

    def position_errors(self, point: Floats) -> Floats:
        """The true x, y and z minus those that the bar shows, in each trial."""
        edges, errors, _ = self._edges(point)
        return drawn_points(edges, errors)[0] - point[:, None]

    def map(
        self, points: Sequence[Floats], progress: Callable[[int, int], None] | None = None
    ) -> list[Position | None]:
        found = []
        for point in points:
            found.append(self.at(point))
            if progress:
                progress(len(found), len(points))
        return found
