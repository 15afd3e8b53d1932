"""Data sets and a protocol in, the result document out.

The command line, the worker and the archive check all come through `evaluate`.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from analysis.comparison import Measurement, analyse
from analysis.comparison.monte_carlo import Progress
from analysis.comparison.pressure import pressure_correction
from analysis.errors import AnalysisError
from documents.data_sets import DataSet
from documents.errors import MOST_PROBLEMS, InputError, Problem, quoted
from documents.protocol import MONITORING_CAVEAT, Participant, Protocol
from documents.result import ResultDocument, result_document


def evaluate(
    data_sets: Sequence[DataSet],
    protocol: Protocol,
    *,
    inputs: Sequence[Mapping[str, Any]] = (),
    warnings: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> ResultDocument:
    """`inputs` and `warnings` describe the files, and are recorded in the result."""
    names = result_names(data_sets)
    measured = measurements(data_sets, protocol)
    doubts = [*warnings, *_doubts(data_sets, measured, protocol)]
    try:
        result = analyse(measured, protocol.settings(), threads=threads, progress=progress)
    except AnalysisError as error:
        source = dict(zip(names, data_sets, strict=True)).get(error.participant or "")
        raise InputError(_problem(error, source)) from None
    return result_document(result, measured, data_sets, protocol, inputs=inputs, warnings=doubts)


def result_names(data_sets: Sequence[DataSet]) -> list[str]:
    """A participant's several results are told apart by their dates."""
    counts = Counter(data.participant for data in data_sets)
    first: dict[str, DataSet] = {}
    for data in data_sets:
        several = counts[data.participant] > 1
        name = f"{data.participant} ({data.date})" if several else data.participant
        if name in first or (several and not data.date):
            other = first.get(name) or next(
                d for d in data_sets if d.participant == data.participant and d is not data
            )
            cause = (
                f"{quoted(data.participant)} also has a result in {other.file}, {other.place}. "
                "A repeat needs a date of its own."
            )
            raise InputError(Problem(cause, data.file, data.place))
        first[name] = data
    return list(first)


def measurements(data_sets: Sequence[DataSet], protocol: Protocol) -> list[Measurement]:
    """The data sets with the protocol's conditions; all that lack any are reported at once."""
    model = protocol.pressure.as_model() if protocol.pressure else None
    found, problems = [], []
    for name, data in zip(result_names(data_sets), data_sets, strict=True):
        entry = protocol.participants.get(name) or protocol.participants.get(
            data.participant, Participant()
        )
        try:
            if model:
                pressure_correction(name, entry.conditions(), model)
            found.append(
                Measurement(
                    name=name,
                    points=data.points,
                    value=np.array(data.value, float),
                    u=np.array(data.u, float),
                    dof=np.array([dof or np.inf for dof in data.dof]),
                    included=np.array(data.included) & entry.included,
                    conditions=entry.conditions(),
                )
            )
        except AnalysisError as error:
            problems.append(_problem(error, data))
    if problems:
        raise InputError(*problems[:MOST_PROBLEMS])
    return found


def _problem(error: AnalysisError, source: DataSet | None) -> Problem:
    return Problem(str(error), source.file, source.place) if source else Problem(str(error))


def _doubts(
    data_sets: Sequence[DataSet], measured: Sequence[Measurement], protocol: Protocol
) -> list[str]:
    doubts = []
    known = {data.participant for data in data_sets} | {one.name for one in measured}
    spellings = {name.casefold(): name for name in known - set(protocol.participants)}
    for name in protocol.participants:
        if name not in known and name.casefold() in spellings:
            spelled = spellings[name.casefold()]
            raise InputError(
                Problem(
                    f"The protocol's {quoted(name)} is spelled {quoted(spelled)} in the results."
                )
            )
    if absent := [name for name in protocol.participants if name not in known]:
        doubts.append(f"The protocol names participants without a result: {', '.join(absent)}.")

    counting = Counter(
        data.participant
        for data, one in zip(data_sets, measured, strict=True)
        if np.any(one.included)
    )
    if several := [name for name, count in counting.items() if count > 1]:
        doubts.append(
            f"Several results of {', '.join(several)} count in the reference value, as if they "
            "were independent."
        )
    if protocol.pressure and protocol.pressure.sensitivity_from == "monitoring":
        doubts.append(MONITORING_CAVEAT)
    if not protocol.pressure and any(one.distance_mm for one in protocol.participants.values()):
        doubts.append("Distances are given, but the pressure correction is not switched on.")
    return doubts
