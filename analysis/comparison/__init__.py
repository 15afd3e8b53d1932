"""The analysis of a comparison, one module for each step of docs/method.md.

Equation numbers such as (6-7) are those of R. D. Geckeler, A. Just et al., "Angle comparison
using an autocollimator", final report on key comparison EURAMET.L-K3.2009 (2018).

Arrays have a row for each participant and a column for each point; NaN marks an empty cell.
"""

from analysis.comparison.inputs import Conditions, Measurement, Point, PressureModel, Settings
from analysis.comparison.pipeline import Result, analyse

__all__ = ["Conditions", "Measurement", "Point", "PressureModel", "Result", "Settings", "analyse"]
