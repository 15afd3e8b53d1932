"""What is done to the results before they are set against each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from analysis.arrays import Floats, Integers, Mask
from analysis.comparison import artefact
from analysis.comparison.grid import Gridded, onto_grid
from analysis.comparison.inputs import PPM, Measurement, Point, Settings, are_numbers
from analysis.comparison.pressure import PressureCorrection, pressure_correction
from analysis.comparison.slopes import Slopes
from analysis.errors import AnalysisError


@dataclass(frozen=True, kw_only=True)
class Corrected:
    """Steps 1, 2 and 4, which treat each participant by itself."""

    data: Gridded
    u: Floats
    corrections: tuple[PressureCorrection | None, ...]
    slopes: Slopes | None
    allowance: artefact.Allowance | None = None  # `data` and `u` have it in them


@dataclass(frozen=True, kw_only=True)
class Prepared:
    """All measurements after steps 1, 2 and 4. Neither exclusion nor method changes these."""

    measurements: Sequence[Measurement]  # the results first, then the pilot's monitoring
    results: int
    measured: Corrected  # with a row for each of them

    @classmethod
    def of(cls, measurements: Sequence[Measurement], results: int, settings: Settings) -> Self:
        loop = _loop_numbers(measurements, results, settings)
        model, measured = settings.artefact, correct(measurements, settings)
        if len(measurements) > results and not (model and model.needs_repeats):
            raise AnalysisError(
                f"{measurements[results].name} is a monitoring measurement, which only the drift "
                "and the instability from scatter use."
            )
        measured = replace(measured, data=replace(measured.data, loop=loop))
        return cls(measurements=measurements, results=results, measured=measured)

    @classmethod
    def as_corrected(cls, data: Gridded, u: Floats, slopes: Slopes | None = None) -> Self:
        """For results that have had all their corrections, the artefact's included."""
        measured = Corrected(data=data, u=u, corrections=(None,) * len(u), slopes=slopes)
        return cls(measurements=(), results=len(u), measured=measured)

    def corrected(self, included: Mask, dropped: Mask | None, settings: Settings) -> Corrected:
        """The results alone, with drift and instability allowed for."""
        model, measured, count = settings.artefact, self.measured, self.results
        if not (self.measurements and model and (model.drift or model.is_unstable)):
            return measured
        now = replace(measured.data, included=np.vstack([included, measured.data.included[count:]]))
        found = artefact.allow_for_artefact(
            self.measurements, now, measured.u, measured.slopes, settings, model, dropped=dropped
        )
        arrays = ("correction", "u", "u_drift", "u_instability", "u_in_slope")
        by_row = {name: getattr(found, name) for name in arrays}
        found = replace(
            found, **{name: rows[:count] for name, rows in by_row.items() if rows is not None}
        )
        data = measured.data.first(count)
        return Corrected(
            data=replace(
                data,
                value=data.value + found.correction,
                u_drift=found.u_drift if model.drift else None,
                u_in_slope=found.u_in_slope,
            ),
            u=found.u,
            corrections=measured.corrections[:count],
            slopes=measured.slopes and measured.slopes.first(count),
            allowance=found,
        )


def prepare(measurements: Sequence[Measurement], count: int, settings: Settings) -> Corrected:
    """The first `count` are the results, and any others the pilot's monitoring."""
    prepared = Prepared.of(measurements, count, settings)
    return prepared.corrected(prepared.measured.data.included[:count], None, settings)


def _loop_numbers(
    measurements: Sequence[Measurement], count: int, settings: Settings
) -> Integers | None:
    for one in measurements:
        if one.loop not in (settings.loops or (None,)):
            raise AnalysisError(
                f"{one.name} is in the loop “{one.loop}”, which is not among those linked.",
                participant=one.name,
            )
    if not settings.loops:
        return None
    results = measurements[:count]
    joined, laboratories = set(settings.loops[:1]), set[str]()
    for loop in settings.loops:
        if not any(one.loop == loop and np.any(one.included) for one in results):
            raise AnalysisError(f"The loop “{loop}” has no result that is included.")
        laboratories |= {one.laboratory or one.name for one in results if one.loop in joined}
        joined |= {str(one.loop) for one in results if (one.laboratory or one.name) in laboratories}
    if apart := [loop for loop in settings.loops if loop not in joined]:
        raise AnalysisError(
            f"No laboratory links the loop “{apart[0]}” to “{settings.loops[0]}”. A linking "
            "laboratory has a result in both, under one name."
        )
    return np.array([settings.loops.index(str(one.loop)) for one in measurements])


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
