"""The error of interpolating a curve linearly between two measured points."""

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.comparison.grid import Gridded
from analysis.comparison.reference import weigh


def interpolation_errors(measured: Gridded, value: Floats, u: Floats, included: Mask) -> Floats:
    """½ |f″| (x − x₁)(x₂ − x) for each row of `measured`, and zero where nothing is interpolated.

    f″ is from the weighted mean of the other included results of the loop. `value`, `u` and
    `included` are those of the results, after the offsets.
    """
    errors = np.zeros(measured.value.shape)
    if measured.gap_product is None or not measured.gap_product.any():
        return errors
    points, loop = np.array(measured.points, float), measured.loop_numbers
    for row in np.flatnonzero(measured.gap_product.any(axis=1)):
        is_other = (loop[: len(value)] == loop[row]) & (np.arange(len(value)) != row)
        others = included & is_other[:, None]
        known = others.any(axis=0)
        if known.sum() < 3:
            continue
        x, mean = points[known], weigh(u, others).subtract_mean(np.nan_to_num(value))[known]
        half_curvature = np.abs(np.diff(np.diff(mean) / np.diff(x))) / (x[2:] - x[:-2])
        # Beyond the first and last second difference, np.interp keeps their values.
        errors[row] = np.interp(points, x[1:-1], half_curvature) * measured.gap_product[row]
    return errors
