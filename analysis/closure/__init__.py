"""Angles from circle closure: the segments of a circle add up to 360°, so none needs a standard.

"Estler" is W. T. Estler, J. Res. NIST 103 (1998) 141. "Reeve" is C. P. Reeve, "The calibration of
indexing tables by subdivision", NBSIR 75-750 (1975). Segments are counted from 0 here.
"""

from analysis.closure.estler import autocollimator_u, dual_closure, simple_closure
from analysis.closure.subdivision import KnownInterval, subdivide

__all__ = ["KnownInterval", "autocollimator_u", "dual_closure", "simple_closure", "subdivide"]
