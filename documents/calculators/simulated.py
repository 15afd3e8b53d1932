"""Simulated figures, printed only to the digits that their trials give them."""

from documents.formatting.listing import Number, spread
from documents.formatting.rounding import fixed

_MOST_DECIMALS = 4  # of a micrometre


def _decimals(standard_error: float) -> int:
    """The place of its first digit, once it is rounded to that one."""
    if not standard_error:
        return _MOST_DECIMALS
    return min(-int(f"{standard_error:.0e}".partition("e")[2]), _MOST_DECIMALS)


def simulated(value: float, standard_error: float | None) -> Number:
    """A result of release 0.2 has no standard error, and is printed as it was then.

    >>> simulated(0.1834, 0.031).text, simulated(21.37, 0.96).text, simulated(1234, 38).text
    ('0.18 ± 0.03', '21 ± 1', '1230 ± 40')
    """
    if standard_error is None:
        return spread(value)
    decimals = _decimals(standard_error)
    # Where the digits are cut short, the last one shown is still uncertain.
    shown = (value, max(standard_error, 10.0**-decimals) if standard_error else 0.0)
    return Number(value, " ± ".join(fixed(round(x, decimals), max(decimals, 0)) for x in shown))
