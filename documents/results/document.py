"""The result as a JSON document: what runs store, the API serves, and pages and reports show."""

import math
import platform
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.comparison import Measurement, Result
from analysis.comparison.artefact import Artefact
from documents.protocol import Protocol
from documents.tables.data_sets import DataSet
from documents.version import __version__

FORMAT = 1

# docs/result.md describes the keys.
ResultDocument = dict[str, Any]
Entry = dict[str, Any]  # one of its participants


def result_document(
    result: Result,
    measurements: Sequence[Measurement],
    data_sets: Sequence[DataSet],
    protocol: Protocol,
    *,
    inputs: Sequence[Mapping[str, Any]],
    warnings: Sequence[str],
) -> ResultDocument:
    reference = result.equivalence.reference
    tested, allowance = ~np.isnan(reference.chi2), result.corrected.allowance
    results = [
        pair for pair in zip(measurements, data_sets, strict=True) if not pair[0].is_monitoring
    ]
    return {
        "format": FORMAT,
        "title": protocol.title,
        "unit": protocol.unit,
        "point_unit": protocol.point_unit,
        "points": list(result.corrected.data.points),
        "warnings": [*warnings, *result.warnings],
        "reference": {
            "method": protocol.analysis.method,
            "value": numbers(reference.value),
            "u": numbers(reference.u),
            "n": reference.n.tolist(),
            "chi2": numbers(reference.chi2),
            "birge": numbers(reference.birge),
            "consistent": [
                not failed if made else None
                for made, failed in zip(
                    tested.tolist(), reference.inconsistent.tolist(), strict=True
                )
            ],
            "tau": numbers(reference.tau),
            "u_from_scatter": numbers(result.equivalence.u_from_scatter),
            "chi2_limit": numbers(reference.chi2_limit),
            "birge_limit": numbers(reference.birge_limit),
        },
        "exclusions": [asdict(step) for step in result.exclusions],
        "ties": [asdict(tie) for tie in result.ties],
        "participants": [
            _participant(result, row, measurement, data)
            for row, (measurement, data) in enumerate(results)
        ],
        "loops": _loops(result, protocol),
        "artefacts": [_artefact(one) for one in allowance.artefacts] if allowance else None,
        "earlier": _earlier(result, protocol),
        "pressure_model": asdict(protocol.pressure.as_model()) if protocol.pressure else None,
        "settings": protocol.as_json(),
        "seed": protocol.analysis.seed,
        "inputs": [dict(entry) for entry in inputs],
        "versions": dict(versions()),
    }


def numbers(array: Floats) -> list[float | None]:
    return [number if math.isfinite(number) else None for number in array.tolist()]


def number(figure: float) -> float | None:
    return float(figure) if math.isfinite(figure) else None


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy")}
    return {"keycomp": __version__, "python": platform.python_version(), **libraries}


def _participant(result: Result, row: int, measurement: Measurement, data: DataSet) -> Entry:
    final, gridded = result.equivalence, result.corrected.data
    summary, test, verdict = final.summaries[row], result.monte_carlo[row], result.verdicts[row]
    correction, allowance = result.corrected.corrections[row], result.corrected.allowance
    drifting, earlier = gridded.u_drift is not None, result.earlier
    return {
        "name": measurement.name,
        "laboratory": gridded.laboratory(row),
        "loop": measurement.loop,
        "date": data.date.isoformat() if data.date else None,
        "included": final.included[row].tolist(),
        "interpolated": gridded.interpolated[row].tolist(),
        "conditions": asdict(measurement.conditions),
        "pressure_difference_hpa": correction.pressure_difference_hpa if correction else None,
        "eta_ppm": correction.eta_ppm if correction else None,
        "u_eta_ppm": correction.u_eta_ppm if correction else None,
        "value": numbers(final.value[row]),
        "u": numbers(final.u[row]),
        "u_stated": numbers(gridded.u[row]),
        "drift_correction": numbers(allowance.correction[row]) if allowance and drifting else None,
        "u_drift": numbers(allowance.u_drift[row]) if allowance and drifting else None,
        "d": numbers(final.d[row]),
        "u_d": numbers(final.u_d[row]),
        "d_interval": None
        if final.interval is None
        else [numbers(end[row]) for end in final.interval],
        "en": numbers(final.en[row]),
        "inconclusive": None if result.inconclusive is None else result.inconclusive[row].tolist(),
        "earlier": earlier
        and {key: numbers(getattr(earlier, key)[row]) for key in ("d", "u_d", "en")},
        "en_count": summary.count,
        "en_mean": number(summary.mean),
        "en_std": number(summary.std),
        "en_min": number(summary.minimum),
        "en_max": number(summary.maximum),
        "en_fraction_above_1": number(summary.fraction_above_1),
        "monte_carlo": test
        and {
            "q": numbers(test.q),
            "level": test.level,
            "en_std_limit": number(test.en_std_limit),
            "fraction_limit": number(test.fraction_limit),
            "bonferroni": test.bonferroni,
        },
        "verdict": {"agreement": verdict.agreement, "reasons": list(verdict.reasons)},
    }


def _loops(result: Result, protocol: Protocol) -> list[dict[str, Any]] | None:
    if not (protocol.linking and (loops := result.equivalence.loops)):
        return None
    return [
        {
            "name": name,
            "value": numbers(loops.value[row]),
            "u": numbers(loops.u[row]),
            "n": loops.n[row].tolist(),
            "from_first": numbers(loops.value[row] - loops.value[0]),
            "u_from_first": numbers(loops.u_from_first[row]),
        }
        for row, name in enumerate(protocol.linking.names())
    ]


def _artefact(found: Artefact) -> dict[str, Any]:
    drift = found.drift
    return {
        "loop": found.loop,
        "repeats": [
            {"date": date.isoformat(), "value": numbers(value), "u": numbers(u)}
            for date, value, u in zip(found.dates, found.repeats, found.u_repeats, strict=True)
        ],
        "drift": drift
        and {
            "reference_date": drift.reference_date.isoformat(),
            "value": numbers(drift.level),
            "per_year": numbers(drift.per_year),
            "u_per_year": numbers(drift.u_per_year),
        },
        "u_instability": None if found.u_instability is None else numbers(found.u_instability),
    }


def _earlier(result: Result, protocol: Protocol) -> dict[str, Any] | None:
    if not (protocol.earlier and (link := result.earlier)):
        return None
    return {
        "name": protocol.earlier.name,
        "value": numbers(link.value),
        "u_link": numbers(link.u_link),
    }
