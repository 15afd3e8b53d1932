"""A value that is taken off all results first, so that no step rounds against it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.comparison.inputs import Measurement
from analysis.comparison.wording import named


def common_value(measurements: Sequence[Measurement]) -> float:
    """Zero, unless the included values are within a factor of two of each other.

    Subtraction between such numbers is exact (Sterbenz's lemma).
    """
    values = np.concatenate(
        [one.value[np.broadcast_to(one.included, len(one.value))] for one in measurements]
    )
    if not len(values):
        return 0.0
    low, high = float(values.min()), float(values.max())
    return low if high <= 2 * low or low >= 2 * high else 0.0


def without_common(measurement: Measurement, common: float) -> Measurement:
    value = measurement.value - common
    if measurement.remainder is not None:
        value = value + measurement.remainder
    return replace(measurement, value=value, remainder=None)


def resolution_warnings(measurements: Sequence[Measurement], common: float) -> list[str]:
    coarse = []
    for one in measurements:
        held = one.value if one.remainder is None else one.value - common
        if (np.spacing(np.abs(held)) > one.u / 100).any():
            coarse.append(one.name)
    if not coarse:
        return []
    return [
        f"The values of {named(coarse)} are so large against their uncertainties that digits "
        "beyond the 16th matter, and those are not kept. Give deviations from a nominal value."
    ]
