"""The sensitivity analyses that a protocol asks for."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, get_args

from analysis.comparison.method_options import Method, carried_over
from documents.errors import InputError, Problem, quoted
from documents.protocol import Protocol
from documents.protocol.file import protocol_from
from documents.protocol.report import Variation
from documents.results.evaluation import evaluate
from documents.results.model import Result
from documents.tables.data_sets import DataSet

_TABLES = {"analysis", "artefact", "participants", "measurands"}


def varied_result(
    main: Result, data_sets: list[DataSet], variation: Variation, *, with_other_methods: bool = True
) -> Result:
    with _naming(variation):
        names = {one.name for one in main.participants} | {one.participant for one in data_sets}
        protocol = _varied(main.settings, variation, names)
        inputs = [one.model_dump(exclude_unset=True) for one in main.inputs]
        document = evaluate(
            data_sets,
            protocol,
            inputs=inputs,
            with_other_methods=with_other_methods,
            with_claims=False,
        )
        return Result.from_dict(document)


@contextmanager
def _naming(variation: Variation) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        what = f"In the sensitivity analysis {quoted(variation.title, 150)}"
        problems = (replace(one, cause=f"{what}: {one.cause}") for one in error.problems)
        raise InputError(*problems) from None


def _varied(main: Protocol, variation: Variation, names: Collection[str]) -> Protocol:
    content = main.as_json()
    method: Any = variation.analysis.get("method")
    if method in get_args(Method):
        content["analysis"] = carried_over(content["analysis"], method)
    if variation.artefact.get("drift") is False:
        content.get("artefact", {}).pop("reference_date", None)
    for name in (*variation.exclude, *variation.participants):
        if name not in names:
            raise InputError(Problem(f"there is no participant {quoted(name)}."))
    entries = content["participants"]
    for name in variation.exclude:
        # "A (2024-03-01)" is one result of A. Its table, if it has one, takes the place of A's.
        entries.setdefault(name, entries.get(name.rpartition(" (")[0], {}))
        for key in entries:
            if key == name or key.startswith(f"{name} ("):
                entries[key] = {**entries[key], "included": False}
    content = _merged(content, variation.model_dump(include=_TABLES, exclude_defaults=True))
    if variation.pressure:
        content.setdefault("pressure", {})
    elif variation.pressure is False:
        content.pop("pressure", None)
    protocol = protocol_from(content)
    if protocol.as_json() == main.as_json():
        raise InputError(Problem("its settings are the same as those of the main analysis."))
    return protocol


def _merged(content: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """An empty table empties the one that it stands for, as in `exclude = {}`."""
    merged = dict(content)
    for key, change in changes.items():
        is_table = isinstance(change, dict) and isinstance(content.get(key), dict)
        merged[key] = _merged(content[key], change) if is_table and change else change
    return merged
