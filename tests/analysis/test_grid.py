"""Step 2, against figures that can be worked out by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.comparison.grid import onto_grid
from analysis.errors import AnalysisError
from tests.published import curve, scalar

GRID = (0.0, 10.0, 20.0, 30.0, 40.0)
NAN = np.nan


def placed(points, value, u=1, grid=GRID):
    return onto_grid([curve("A", points, value, u)], grid=grid, tolerance=0.01)


def test_a_sparse_curve_counts_no_more_often_than_it_was_measured():
    assert_allclose(placed([0, 40], [1, 5]).value[0], [1, NAN, NAN, NAN, 5])


def test_a_point_within_one_percent_of_a_step_is_taken_as_it_is():
    data = placed([0.1, 10.2, 19.9], [1, 2.01, 3])
    assert_allclose(data.value[0], [1, 1.99, 3, NAN, NAN])
    assert data.interpolated[0].tolist() == [False, True, False, False, False]


def test_value_and_uncertainty_are_interpolated_but_never_extrapolated():
    data = placed([2, 12, 22, 28], [2, 12, 22, 28], u=[1, 2, 3, 4])
    assert_allclose(data.value[0], [NAN, 10, 20, NAN, NAN])
    assert_allclose(data.u[0], [NAN, 1.8, 2.8, NAN, NAN])


def test_a_tie_goes_to_the_lower_point_also_in_decimal_steps():
    data = placed([0.0, 0.15, 0.4], [0, 15, 40], grid=(0.0, 0.1, 0.2, 0.3, 0.4))
    assert_allclose(data.value[0], [0, 10, NAN, NAN, 40])


def test_labels_keep_their_order_of_first_appearance():
    labs = [curve("A", ["b", "a"], [1, 2], 1), curve("B", ["c", "a", "b"], [3, 4, 5], 1)]
    data = onto_grid(labs, grid=None, tolerance=0.01)
    assert data.points == ("b", "a", "c")
    assert_allclose(data.value, [[1, 2, NAN], [5, 4, 3]])


def test_points_that_hardly_overlap_get_a_warning():
    labs = [curve("A", [0, 1, 2], 0, 1), curve("B", [0, 1.01, 2.01], 0, 1)]
    assert "hardly overlap" in onto_grid(labs, grid=None, tolerance=0.01).warnings[0]


def test_a_curve_that_misses_the_grid_is_refused():
    with pytest.raises(AnalysisError, match="no value on the grid"):
        placed([100, 200], 0)


def test_a_scalar_does_not_mix_with_curves():
    with pytest.raises(AnalysisError, match="B gives a value without a point"):
        onto_grid([curve("A", [0, 1], 0, 1), scalar("B", 0, 1)], grid=None, tolerance=0.01)
