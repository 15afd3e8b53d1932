"""Whether today's release would compute an earlier release's calculation differently.

The stored result is never changed. It is computed again, and the two are compared.
"""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from documents.calculators.outcomes import AnyOutcome
from documents.calculators.tool import Files, Outcome, Tool
from documents.errors import InputError
from documents.version import __version__

_TOLERANCE = 1e-7  # relative; another machine or library rounds differently
# Not figures, or figures that are only drawn or are within their sampling error.
_NOT_COMPARED = {"versions", "options", "warnings", "monte_carlo", "spectra", "mean_error_um"}
_AGAIN = "To get today's result, change the inputs and calculate again."


def is_earlier(outcome: Outcome) -> bool:
    return AnyOutcome.model_validate(outcome).versions.get("keycomp") != __version__


def _is_number(node: Any) -> bool:
    return isinstance(node, int | float) and not isinstance(node, bool)


def _largest(nodes: Iterable[Any]) -> float:
    return float(max((abs(one) for one in nodes if _is_number(one)), default=0.0))


def _differences(old: Any, new: Any, rounding: float = 0.0) -> Iterator[bool]:
    """Keys that were added since, and wording, do not count.

    A zero among larger numbers is zero only to their `rounding`.
    """
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for key in old.keys() - _NOT_COMPARED:
            yield from _differences(old[key], new.get(key), 1e-14 * _largest(old.values()))
    elif isinstance(old, list) and isinstance(new, list):
        yield len(old) != len(new)
        rounding = max(rounding, _TOLERANCE * _largest(old))
        for one, other in zip(old, new, strict=False):
            yield from _differences(one, other, rounding)
    elif _is_number(old) and _is_number(new):
        yield not math.isclose(old, new, rel_tol=_TOLERANCE, abs_tol=rounding)
    elif not isinstance(old, str):
        yield old != new


def recheck(tool: Tool, outcome: Outcome, files: Files) -> str:
    """What to tell the reader of a stored result. It is empty if nothing would change."""
    if not is_earlier(outcome):
        return ""
    stored = AnyOutcome.model_validate(outcome)
    start = f"This result is shown as keycomp {stored.versions.get('keycomp')} computed it."
    options = {key: value for key, value in stored.options.items() if value is not None}
    try:
        if tool.kind == "ball-bar":  # too slow to run while a page waits
            tool.require_sound(options, files)
            if "se_mean_um" in outcome["initialisation"]:
                return ""
            return (
                f"{start} Today's release would compute the mean errors differently: these are "
                f"mostly sampling noise. The uncertainties still hold. {_AGAIN}"
            )
        is_budget = tool.kind == "budget"  # its simulation is left out, for the same reason
        today = json.loads(
            json.dumps(tool.run(options | ({"trials": 0} if is_budget else {}), files))
        )
    except InputError as error:
        return f"{start} Today's release would refuse its inputs: {error}"
    # A warning may have been reworded, so only a longer list shows that there is a new one.
    added = []
    if len(today["warnings"]) > len(stored.warnings):
        added = [one for one in today["warnings"] if one not in stored.warnings]
    warns = f" It would warn: {' '.join(added)}" if added else ""
    if any(_differences(outcome, today)) or today.get("unit") != stored.unit:
        headline = tool.present(today).headline
        result = "" if headline == tool.present(outcome).headline else f" It finds: {headline}"
        return f"{start} Today's release would compute it differently.{result}{warns} {_AGAIN}"
    return f"{start} Today's release gives the same numbers.{warns}" if added else ""
