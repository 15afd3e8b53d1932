"""The standard errors of simulated figures. Trials run along the last axis."""

import numpy as np

from analysis.arrays import Floats


def se_of_mean(drawn: Floats) -> Floats:
    error: Floats = drawn.std(axis=-1, ddof=1) / np.sqrt(drawn.shape[-1])
    return error


def se_of_deviation(drawn: Floats) -> Floats:
    """Of the standard deviation s, for any distribution: that of the variance, over 2 s."""
    squares = (drawn - drawn.mean(axis=-1, keepdims=True)) ** 2
    s = np.sqrt(squares.mean(axis=-1))
    return se_of_mean(squares) / np.where(s > 0, 2 * s, 1.0)
