"""The eight steps in their order, for curves, labelled points and scalars alike."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Floats
from analysis.comparison.equivalence import Equivalence
from analysis.comparison.evaluate import leaving_one_out
from analysis.comparison.exclusion import Exclusion, Selection, Tie, select
from analysis.comparison.grid import Gridded, onto_grid
from analysis.comparison.inputs import FIXED_WEIGHTS, PPM, Measurement, Point, Settings, are_numbers
from analysis.comparison.monte_carlo import MonteCarloTest, Progress, monte_carlo_tests
from analysis.comparison.offsets import DisconnectedCurves
from analysis.comparison.pressure import PressureCorrection, pressure_correction
from analysis.comparison.trials import Slopes
from analysis.comparison.verdict import Verdict, judge, trials_to_decide
from analysis.errors import AnalysisError

_NOT_SIMULATED = (
    "The Monte Carlo test was not run: it is for independent results with fixed weights."
)


@dataclass(frozen=True, kw_only=True)
class Corrected:
    """Steps 1, 2 and 4, which treat each participant by itself."""

    data: Gridded
    u: Floats
    corrections: tuple[PressureCorrection | None, ...]
    slopes: Slopes | None


@dataclass(frozen=True, kw_only=True)
class Result:
    """Everything an analysis finds. Tuples have an entry for each participant, in input order."""

    corrected: Corrected
    equivalence: Equivalence
    exclusions: tuple[Exclusion, ...]
    ties: tuple[Tie, ...]
    monte_carlo: tuple[MonteCarloTest | None, ...]
    verdicts: tuple[Verdict, ...]
    warnings: tuple[str, ...]


def analyse(
    measurements: Sequence[Measurement],
    settings: Settings,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Analyse a comparison.

    >>> labs = [Measurement(name=name, points=(None,), value=np.array([x]), u=np.array([1.0]))
    ...         for name, x in [("A", 10.0), ("B", 11.0), ("C", 13.5)]]
    >>> result = analyse(labs, Settings(trials=0))
    >>> result.equivalence.reference.value.item()
    11.5
    >>> [verdict.agreement for verdict in result.verdicts]
    ['agrees', 'agrees', 'disagrees']
    """
    if not measurements:
        raise AnalysisError("There are no results to analyse.")
    for name, count in Counter(m.name for m in measurements).items():
        if count > 1:
            raise AnalysisError(f"{name} appears {count} times.", participant=name)

    try:
        with np.errstate(over="raise"):
            common = _common_value(measurements)
            corrected = correct(
                [replace(m, value=m.value - common) for m in measurements], settings
            )
            if not corrected.data.included.any():
                raise AnalysisError("Every result is excluded, so there is no reference value.")
            selection = select(corrected.data, corrected.u, settings)
            offset_warnings = _offset_warnings(corrected, selection, settings)
    except FloatingPointError:
        raise AnalysisError(
            "The values and uncertainties differ by too many powers of ten to compute with. "
            "Check their units and exponents."
        ) from None

    tests: tuple[MonteCarloTest | None, ...] = (None,) * len(measurements)
    simulated = settings.method in FIXED_WEIGHTS and not settings.correlations
    if settings.trials and simulated:
        tests = monte_carlo_tests(
            corrected.data,
            selection,
            corrected.slopes,
            settings,
            threads=threads,
            progress=progress,
        )
    final = selection.equivalence
    if settings.leave_one_out:  # with fixed weights E_N stays as it is, so the test holds too
        final = leaving_one_out(corrected.data, final, settings)
    return Result(
        corrected=replace(
            corrected, data=replace(corrected.data, value=corrected.data.value + common)
        ),
        equivalence=_shifted(final, common) if settings.offset == "none" else final,
        exclusions=selection.exclusions,
        ties=selection.ties,
        monte_carlo=tests,
        verdicts=_verdicts(final, tests, settings),
        warnings=(
            *_resolution_warnings(measurements),
            *corrected.data.warnings,
            *offset_warnings,
            *selection.warnings,
            *_trial_warnings(tests, settings),
            *[_NOT_SIMULATED] * bool(settings.trials and not simulated),
        ),
    )


def correct(measurements: Sequence[Measurement], settings: Settings) -> Corrected:
    """Correct for elevation, place on the grid, and add the pressure uncertainty."""
    corrections: tuple[PressureCorrection, ...] = ()
    if settings.pressure:
        corrections = tuple(
            pressure_correction(m.name, m.conditions, settings.pressure) for m in measurements
        )
        measurements = [
            replace(
                m, value=m.value - p.eta_ppm * PPM * _lever(m.name, m.points, settings)
            )  # (5-3)
            for m, p in zip(measurements, corrections, strict=True)
        ]
    data = onto_grid(measurements, grid=settings.grid, tolerance=settings.grid_tolerance)

    u, slopes = data.u, None
    u_scale = np.array([m.conditions.u_scale_ppm or 0.0 for m in measurements])
    if corrections or u_scale.any():
        lever = _lever(data.names[int(u_scale.argmax())], data.points, settings)
        _require_scale_within_u(data, np.abs(np.outer(u_scale * PPM, lever)))
        slopes = Slopes(
            lever=lever, u_scale_ppm=u_scale, model=settings.pressure, corrections=corrections
        )
        if corrections:
            u = np.hypot(u, np.outer([p.u_eta_ppm * PPM for p in corrections], lever))
    return Corrected(
        data=data, u=u, corrections=corrections or (None,) * len(measurements), slopes=slopes
    )


def _lever(name: str, points: tuple[Point, ...], settings: Settings) -> Floats:
    """The points in the unit of the values."""
    if not are_numbers(points):
        raise AnalysisError(
            f"{name}: a pressure correction or scale uncertainty is proportional to the point, "
            "so every point must be a number.",
            participant=name,
        )
    lever: Floats = np.array(points, float) * settings.point_scale
    return lever


def _require_scale_within_u(data: Gridded, u_from_scale: Floats) -> None:
    for row, column in np.argwhere(u_from_scale > data.u * (1 + 1e-9))[:1]:
        raise AnalysisError(
            f"{data.names[row]}: u_scale_ppm is a part of the stated uncertainty, but at "
            f"{data.points[column]:g} it gives {u_from_scale[row, column]:.3g}, more than the "
            f"whole of {data.u[row, column]:.3g}.",
            participant=data.names[row],
        )


def _common_value(measurements: Sequence[Measurement]) -> float:
    """A value to take out first, so that corrections and interpolation do not round against it.

    Subtraction is exact between numbers within a factor of two (Sterbenz's lemma).
    """
    values = np.concatenate([m.value for m in measurements])
    low, high = float(values.min()), float(values.max())
    return low if high <= 2 * low or low >= 2 * high else 0.0


def _shifted(final: Equivalence, common: float) -> Equivalence:
    reference = replace(final.reference, value=final.reference.value + common)
    return replace(final, value=final.value + common, reference=reference)


def _verdicts(
    final: Equivalence, tests: Sequence[MonteCarloTest | None], settings: Settings
) -> tuple[Verdict, ...]:
    return tuple(
        judge(summary, test, participants=len(tests), settings=settings)
        for summary, test in zip(final.summaries, tests, strict=True)
    )


def _offset_warnings(corrected: Corrected, selection: Selection, settings: Settings) -> list[str]:
    """A curve's own average depends on the range it covers, which can change a verdict."""
    if settings.offset != "mean" or settings.correlations:
        return []
    try:
        fitted = select(corrected.data, corrected.u, replace(settings, offset="fit"))
    except DisconnectedCurves:
        return []

    def outcomes(final: Equivalence) -> list[tuple[bool, bool]]:
        verdicts = _verdicts(final, [None] * len(final.en), settings)
        return [
            (verdict.agreement == "disagrees", bool(included.any()))
            for verdict, included in zip(verdicts, final.included, strict=True)
        ]

    both = zip(outcomes(selection.equivalence), outcomes(fitted.equivalence), strict=True)
    changed = [name for name, (a, b) in zip(corrected.data.names, both, strict=True) if a != b]
    if not changed:
        return []
    return [
        f"The offset “fit” would give a different verdict for {', '.join(changed)}. The offset "
        "“mean” is biased when curves cover different ranges."
    ]


def _resolution_warnings(measurements: Sequence[Measurement]) -> list[str]:
    coarse = [m.name for m in measurements if (np.spacing(np.abs(m.value)) > m.u / 100).any()]
    if not coarse:
        return []
    return [
        f"The values of {', '.join(coarse)} are so large against their uncertainties that digits "
        "beyond the 16th matter, and those are not kept. Give deviations from a nominal value."
    ]


def _trial_warnings(tests: Sequence[MonteCarloTest | None], settings: Settings) -> list[str]:
    needed = max((trials_to_decide(test.level) for test in tests if test), default=0)
    if settings.trials >= needed:
        return []
    return [
        f"{settings.trials:,} trials are too few for the Bonferroni test to reject every "
        f"participant that it should. Use at least {needed:,}."
    ]
