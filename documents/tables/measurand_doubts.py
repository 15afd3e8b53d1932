"""Second thoughts about each measurand's value, from the protocol alone."""

from contextlib import suppress

from documents.errors import quoted
from documents.formatting.rounding import with_unit
from documents.protocol import Protocol
from documents.protocol.single_values import in_unit
from documents.tables.data_sets import DataSet
from documents.units import UnitError

SUSPICIOUS_FACTOR = 30
# A measurand's own typical value is a rough value, and not only an order of magnitude.
_FAR_FACTOR, _FAR_IN_U = 3, 10


def measurand_doubts(data: DataSet, protocol: Protocol) -> list[str]:
    found = []
    for point, value, u in zip(data.points, data.value, data.u, strict=True):
        name = str(point)
        own, unit = protocol.measurand(name), protocol.unit_of(name)
        typical_u = own.typical_u or _common(protocol.typical_u, protocol, name)
        if own.typical_value:
            typical: float | None = own.typical_value
            is_near = 1 / _FAR_FACTOR < value / own.typical_value < _FAR_FACTOR
            is_far = not is_near and abs(value - own.typical_value) > _FAR_IN_U * u
        else:
            typical = _common(protocol.typical_value, protocol, name)
            is_far = bool(typical and abs(value) > SUSPICIOUS_FACTOR * abs(typical))
        if typical and is_far:
            found.append(_doubt("value", name, value, typical, unit))
        elif typical_u and not 1 / SUSPICIOUS_FACTOR < u / typical_u < SUSPICIOUS_FACTOR:
            found.append(_doubt("uncertainty", name, u, typical_u, unit))
    return found


def _common(size: float | None, protocol: Protocol, name: str) -> float | None:
    with suppress(UnitError):
        return size and in_unit(size, protocol.unit, protocol.measurand(name).unit)
    return None


def _doubt(what: str, name: str, found: float, typical: float, unit: str | None) -> str:
    return (
        f"The {what} for {quoted(name)} is {with_unit(f'{found:.3g}', unit)}, where the protocol "
        f"expects about {with_unit(f'{typical:.3g}', unit)}. Please check it and its unit."
    )
