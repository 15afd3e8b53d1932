"""The settings of one measurand, as those of a single-value comparison of it alone."""

from typing import Any

from documents.errors import quoted
from documents.protocol.measurands import Measurand
from documents.units import UnitError, conversion

Content = dict[str, Any]  # a protocol as JSON

_OF_ARTEFACT = (
    "pilot", "drift", "reference_date", "u_systematic", "u_repeat", "u_instability",
    "instability_from_scatter",
)  # fmt: skip
# A measurand that sets one key of a pair does not inherit the other.
_ALTERNATIVES = (("u_systematic", "u_repeat"), ("u_instability", "instability_from_scatter"))
_SIZES = ("u_systematic", "u_repeat", "u_instability")


def in_unit(size: float, common_unit: str | None, own_unit: str | None) -> float:
    """A number that is given once for all measurands, in the unit of one. Raises UnitError."""
    if not (common_unit and own_unit):
        return size
    return conversion(common_unit, own_unit).of_difference(size)


def single_value_content(common: Content, own: Measurand) -> Content:
    """Its unit, analysis and artefact. Raises ValueError with the end of a sentence."""
    return {
        "unit": own.unit or common.get("unit"),
        "analysis": _analysis(common["analysis"], own),
        "artefact": _artefact(common, own) or None,
    }


def _analysis(common: Content, own: Measurand) -> Content:
    analysis = {key: value for key, value in common.items() if key != "points"}
    if own.method and own.method != analysis["method"]:
        # These belong to the method that is left.
        for key in ("reference_participant", "bootstrap", "draws"):
            analysis.pop(key, None)
        if own.method == "participant":
            analysis |= {"exclusion": "none", "leave_one_out": False}
    chosen = {"method", "reference_participant", "exclusion"}
    return analysis | own.model_dump(include=chosen, exclude_none=True)


def _artefact(common: Content, own: Measurand) -> Content:
    inherited = dict(common.get("artefact") or {})
    chosen = own.model_dump(include=set(_OF_ARTEFACT), exclude_none=True)
    for pair in _ALTERNATIVES:
        for key, other in (pair, pair[::-1]):
            if chosen.get(key, False) is not False:
                inherited.pop(other, None)
    for key in _SIZES:
        if key in inherited and key not in chosen:
            try:
                inherited[key] = in_unit(inherited[key], common.get("unit"), own.unit)
            except UnitError as error:
                raise ValueError(f"needs its own {quoted(key)}, because {error}") from None
    if not (inherited | chosen).get("drift"):
        inherited.pop("reference_date", None)
    artefact = inherited | chosen
    if not artefact.get("u_instability"):
        artefact.pop("u_instability", None)
    return {key: value for key, value in artefact.items() if value is not False}
