"""Data sets and a protocol in, the result document out.

The command line, the worker and the archive check all come through `evaluate`.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.comparison import Measurement, analyse
from analysis.comparison.inputs import Sampler
from analysis.comparison.monte_carlo import Progress
from analysis.comparison.other_methods import other_methods
from analysis.comparison.pressure import pressure_correction
from analysis.errors import AnalysisError
from documents.errors import MOST_PROBLEMS, InputError, Problem, quoted
from documents.protocol import MONITORING_CAVEAT, Protocol
from documents.results.document import ResultDocument, result_document
from documents.results.roles import result_names, roles
from documents.tables.data_sets import DataSet

__all__ = ["evaluate", "measurements", "result_names"]


def evaluate(
    data_sets: Sequence[DataSet],
    protocol: Protocol,
    *,
    inputs: Sequence[Mapping[str, Any]] = (),
    warnings: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
    sampler: Sampler = "quantiles",
    with_other_methods: bool = True,
) -> ResultDocument:
    """`inputs` and `warnings` describe the files, and are recorded in the result."""
    measured = measurements(data_sets, protocol)
    doubts = [*warnings, *_doubts(data_sets, measured, protocol)]
    try:
        settings = replace(protocol.settings(), sampler=sampler)
        result = analyse(measured, settings, threads=threads, progress=progress)
        others = other_methods(result) if with_other_methods else []
    except AnalysisError as error:
        source = {one.name: data for one, data in zip(measured, data_sets, strict=True)}.get(
            error.participant or ""
        )
        raise InputError(_problem(error, source)) from None
    found = result_document(
        result, measured, data_sets, protocol, inputs=inputs, warnings=doubts, other_methods=others
    )
    return {**found, "sampler": sampler}


def measurements(data_sets: Sequence[DataSet], protocol: Protocol) -> list[Measurement]:
    """The data sets with the protocol's conditions; all that lack any are reported at once."""
    model = protocol.pressure.as_model() if protocol.pressure else None
    found, problems = [], []
    for role, data in zip(roles(data_sets, protocol), data_sets, strict=True):
        name, entry = role.name, role.entry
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
                    flagged=~np.array(data.included) & any(data.included),
                    remainder=_remainder(data),
                    conditions=entry.conditions(),
                    date=data.date,
                    loop=role.loop,
                    laboratory=role.laboratory,
                    is_repeat=role.is_repeat,
                    is_monitoring=role.is_monitoring,
                )
            )
        except AnalysisError as error:
            problems.append(_problem(error, data))
    if problems:
        raise InputError(*problems[:MOST_PROBLEMS])
    return found


def _remainder(data: DataSet) -> Floats | None:
    if not data.digits:
        return None
    pairs = zip(data.digits, data.value, strict=True)
    return np.array([float(Decimal(digits) - Decimal(value)) for digits, value in pairs])


def _problem(error: AnalysisError, source: DataSet | None) -> Problem:
    return Problem(str(error), source.file, source.place) if source else Problem(str(error))


def _doubts(
    data_sets: Sequence[DataSet], measured: Sequence[Measurement], protocol: Protocol
) -> list[str]:
    doubts = []
    known = {data.participant for data in data_sets} | {r.key for r in roles(data_sets, protocol)}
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
        (data.participant, one.loop)
        for data, one in zip(data_sets, measured, strict=True)
        if np.any(one.included) and not one.is_monitoring
    )
    if several := [name for (name, _), count in counting.items() if count > 1]:
        doubts.append(
            f"Several results of {', '.join(several)} count in the reference value, as if they "
            "were independent."
        )
    if protocol.pressure and protocol.pressure.sensitivity_from == "monitoring":
        doubts.append(MONITORING_CAVEAT)
    if not protocol.pressure and any(one.distance_mm for one in protocol.participants.values()):
        doubts.append("Distances are given, but the pressure correction is not switched on.")
    return doubts
