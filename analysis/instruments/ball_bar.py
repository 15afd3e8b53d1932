"""The length error of a laser ball bar: Canning, sections 3 and 4. All is in SI units.

CS1 has its origin in the left ball and its x axis along the laser. CS2 is at the bearing that
holds the inner tube, and CS3 in the right ball. Arrays have an entry for each trial.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import constants

from analysis.arrays import Floats
from analysis.errors import AnalysisError

_LARGEST_BEND = 0.05  # rad; the error matrices in (3) are for small angles


@dataclass(frozen=True, kw_only=True)
class Tube:
    outer_diameter: float
    inner_diameter: float

    def __post_init__(self) -> None:
        if not 0 <= self.inner_diameter < self.outer_diameter:
            raise AnalysisError("A tube's wall must be thinner than its radius.")

    @property
    def area(self) -> float:
        return math.pi / 4 * (self.outer_diameter**2 - self.inner_diameter**2)

    @property
    def second_moment(self) -> float:
        return math.pi / 64 * (self.outer_diameter**4 - self.inner_diameter**4)


@dataclass(frozen=True, kw_only=True)
class BallBar:
    # Assumptions: the paper gives none of these.
    tubes: tuple[Tube, ...] = (
        Tube(outer_diameter=0.032, inner_diameter=0.028),
        Tube(outer_diameter=0.020, inner_diameter=0.016),
        Tube(outer_diameter=0.012, inner_diameter=0.009),
    )
    outer_length: float = 0.250  # La
    middle_travel: float = 0.230  # Lb runs from 0 to this
    inner_shortest: float = 0.050  # Lc runs from this ...
    inner_travel: float = 0.230  # ... by this
    modulus: float = 200e9
    density: float = 7850.0
    socket_spacing: float = 0.320  # L12 and L23 of the fixture
    # The paper's ± ranges are taken as two standard deviations, as it does itself in section 4.2.
    u_middle_rotation: float = 123e-6 / 2  # table 1
    u_inner_rotation: float = 57e-6 / 2
    u_middle_straightness: float = 5e-6 / 2
    u_inner_straightness: float = 2.5e-6 / 2
    bearing_play: float = 0.35e-3  # 3.1.3
    u_cosine: float = 262e-6  # 3.1.4
    unsensed_length: float = 19.6e-3  # 3.1.6
    u_unsensed: float = 0.147e-6
    u_interferometer: float = 0.125e-6  # 3.1.7
    u_socket_offset: float = 0.125e-3  # 4.2
    base_expansion: float = 12e-6  # 4.3, per kelvin
    base_temperature_range: float = 1.0

    def __post_init__(self) -> None:
        if not (self.reaches(self.socket_spacing) and self.reaches(2 * self.socket_spacing)):
            raise AnalysisError(
                "To be initialised, the bar must span the fixture's socket spacing once and twice."
            )

    def require_possible(self) -> None:
        """Refuses a bar that could not be built, or that the model's small angles do not fit."""
        if any(
            inner.outer_diameter > outer.inner_diameter + 1e-12
            for outer, inner in pairwise(self.tubes)
        ):
            raise AnalysisError("Each tube must fit inside the bore of the one before it.")
        if max(self.middle_travel, self.inner_travel) > self.outer_length:
            raise AnalysisError(
                "A tube's travel cannot exceed the outer section, into which it is pushed."
            )
        if self.unsensed_length >= self.shortest:
            raise AnalysisError("The unsensed length must be less than the bar's shortest length.")
        if 10 * self.u_socket_offset > self.socket_spacing:
            raise AnalysisError("The sockets' offset must be much less than their spacing.")
        spans = (self.outer_length, self.middle_travel, self.inner_shortest + self.inner_travel)
        outer, middle, inner = np.array(spans)[:, None]
        if sum(bend.item() for bend, _ in sag(self, (outer, middle, inner))) > _LARGEST_BEND:
            raise AnalysisError(
                f"This bar would bend by more than {_LARGEST_BEND} rad under its own weight. Check "
                "the units of its dimensions, modulus and density."
            )

    @property
    def shortest(self) -> float:
        return self.outer_length + self.inner_shortest

    @property
    def longest(self) -> float:
        return self.shortest + self.middle_travel + self.inner_travel

    def reaches(self, length: float) -> bool:
        return self.shortest - 1e-12 <= length <= self.longest + 1e-12


def sag(bar: BallBar, sections: tuple[Floats, Floats, Floats]) -> list[tuple[Floats, Floats]]:
    """For a level bar that rests on its balls: each section's bend, and its end's rise.

    Both are from the section's own start (3.1.1). They are the unit-load integrals of
    Castigliano's theorem, for which Simpson's rule is exact.
    """
    loads = [tube.area * bar.density * constants.g for tube in bar.tubes]
    starts = [0 * sections[0], sections[0], sections[0] + sections[1]]
    whole = starts[2] + sections[2]
    parts = list(zip(loads, starts, sections, strict=True))
    support = sum(load * span * (whole - start - span / 2) for load, start, span in parts) / whole

    def moment(x: Floats) -> Floats:
        total: Floats = support * x
        for load, start, span in parts:
            passed = np.clip(x - start, 0, span)
            total = total - load * passed * (x - start - passed / 2)
        return total

    found: list[tuple[Floats, Floats]] = []
    for tube, (_, start, span) in zip(bar.tubes, parts, strict=True):
        first, middle, last = (moment(start + share * span) for share in (0, 0.5, 1))
        unit = span / (6 * bar.modulus * tube.second_moment)
        found.append((unit * (first + 4 * middle + last), unit * span * (first + 2 * middle)))
    return found


def draw_misalignment(bar: BallBar, random: np.random.Generator, trials: int) -> Floats:
    """The angle between the laser and the motion, towards y and z (3.1.4)."""
    angle, direction = random.normal(0, bar.u_cosine, trials), random.uniform(-np.pi, np.pi, trials)
    return np.array([angle * np.cos(direction), angle * np.sin(direction)])


def _turned(vector: Floats, about_y: Floats, about_z: Floats) -> Floats:
    """By the upper left of the error matrices in (3)."""
    x, y, z = vector
    return np.array([x - about_z * y + about_y * z, y + about_z * x, z - about_y * x])


def unsensed(
    bar: BallBar,
    length: float,
    elevation: float,
    misalignment: Floats,
    random: np.random.Generator,
) -> Floats:
    """The distance between the balls less what the laser senses of it, in one pose: (2) to (5)."""
    trials, travel = misalignment.shape[1], max(length - bar.shortest, 0.0)
    least = max(travel - bar.inner_travel, 0.0)
    l_b = random.uniform(least, max(min(travel, bar.middle_travel), least), (trials,))
    l_a, zero = np.full(trials, bar.outer_length), np.zeros(trials)
    l_c, level = length - l_a - l_b, math.cos(elevation)
    (bend_a, rise_a), (bend_b, rise_b), (bend_c, rise_c) = sag(bar, (l_a, l_b, l_c))

    def joint(span: Floats, u_angle: float, u_line: float, bend: Floats, rise: Floats) -> Floats:
        """δy, δz, εy and εz: table 1, with the bearing's play and the sag."""
        about_y, about_z = random.normal(0, u_angle, (2, trials))
        about_z += level * bar.bearing_play
        aside = random.normal(0, u_line, (2, trials)) + np.array([about_z, about_y]) * span
        return np.array([aside[0] + level * rise, aside[1], about_y, about_z + level * bend])

    two = joint(
        l_b,
        bar.u_middle_rotation,
        bar.u_middle_straightness,
        bend_a + bend_b,
        rise_a + bend_a * l_b + rise_b,
    )
    three = joint(l_c, bar.u_inner_rotation, bar.u_inner_straightness, bend_c, rise_c)
    in_two = np.array([l_c, *(three[:2] + misalignment * travel)])
    ball = np.array([l_a + l_b, two[0], two[1]]) + _turned(in_two, two[2], two[3])
    apex = np.array([zero - bar.unsensed_length, zero, zero])
    sensed = ball + _turned(_turned(apex, three[2], three[3]), two[2], two[3])
    distance: Floats = np.linalg.norm(ball, axis=0) - sensed[0] - bar.unsensed_length
    return distance


def reading_noise(bar: BallBar, random: np.random.Generator, trials: int) -> Floats:
    """Of one displacement: the warming of the unsensed lengths, and the interferometer's own."""
    return random.normal(0, math.hypot(bar.u_unsensed, bar.u_interferometer), trials)


def initialisation_error(bar: BallBar, misalignment: Floats, random: np.random.Generator) -> Floats:
    """The true L0 less the one that the bar is set to: section 4.2 and (6)."""
    return initialise(bar, misalignment, random)[0]


def initialise(
    bar: BallBar, misalignment: Floats, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The error of initialisation, and the reading's noise that is a part of it."""
    spacing, trials = bar.socket_spacing, misalignment.shape[1]
    near, far = (unsensed(bar, n * spacing, 0.0, misalignment, random) for n in (1, 2))
    noise = reading_noise(bar, random, trials)
    moved = spacing + far - near + noise
    offset = random.normal(0, bar.u_socket_offset, trials)
    true: Floats = np.hypot(np.sqrt((spacing + moved) ** 2 - offset**2) - spacing, offset)
    return true - spacing, noise
