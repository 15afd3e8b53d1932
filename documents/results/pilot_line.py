"""The pilot's measurements of a single value and the line through them, with or without drift."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.comparison import Measurement
from analysis.comparison.drift import years_between
from analysis.comparison.repeats import weighted_line
from documents.protocol import Artefact
from documents.results.document import number


def pilot_lines(measured: Sequence[Measurement], artefact: Artefact | None) -> list[dict[str, Any]]:
    """One for each loop in which the pilot has measured on two or more dates."""
    lines = []
    for loop in dict.fromkeys(one.loop for one in measured):
        dated = [
            (one.date, one)
            for one in measured
            if one.loop == loop and one.date and (one.is_repeat or one.is_monitoring)
        ]
        if artefact and len({day for day, _ in dated}) > 1:
            lines.append({"loop": loop, **_line(sorted(dated, key=lambda pair: pair[0]), artefact)})
    return lines


def _line(dated: list[tuple[datetime.date, Measurement]], artefact: Artefact) -> dict[str, Any]:
    start, first = dated[0]
    years = np.array([years_between(start, day) for day, _ in dated])
    value = np.array([one.value for _, one in dated])
    beyond = np.array([[0.0] if one.remainder is None else one.remainder for _, one in dated])
    u = _varying(np.array([one.u for _, one in dated]), artefact)
    level, gain, _ = weighted_line(years, value - first.value + beyond, u)
    return {
        "repeats": [
            {"date": day.isoformat(), "value": value[row].tolist(), "u": u[row].tolist()}
            for row, (day, _) in enumerate(dated)
        ],
        "value": number((level + first.value).item()),
        "per_year": number((gain * (value - first.value + beyond)).sum()),
        "u_per_year": number(np.hypot.reduce(gain * u).item()),
    }


def _varying(stated: Floats, artefact: Artefact) -> Floats:
    """The part that the repeats do not share. A split that does not fit them is not used."""
    if artefact.u_repeat:
        return np.minimum(stated, artefact.u_repeat)
    shared = artefact.u_systematic or 0.0
    if (stated <= shared).any():
        return stated
    varying: Floats = stated * np.sqrt(1 - (shared / stated) ** 2)
    return varying
