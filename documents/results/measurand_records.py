"""A series of separate measurands, as a series of single values for each of them."""

from collections.abc import Mapping, Sequence
from typing import Any

from documents.protocol.file import protocol_from
from documents.protocol.single_values import single_value_content
from documents.results.dossier import Dossier, Record, SeriesRecord


def is_separate(content: Mapping[str, Any]) -> bool:
    """Of a series' stored protocol."""
    return bool(content.get("analysis", {}).get("points") == "separate")


def single_value_protocols(content: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    protocol, found = protocol_from(content), {}
    for name in protocol.measurand_names():
        own = single_value_content(protocol.as_json(), protocol.measurand(name))
        found[name] = {key: value for key, value in own.items() if value}
    return found


def records_for(name: str, records: Sequence[Record]) -> list[Record]:
    found = []
    for record in records:
        data = record.data_set()
        if name in data.points:
            own = data.single_value(data.points.index(name))
            changes = {"figures": own.figures(), "measured_on": own.date}
            found.append(record.model_copy(update=changes))
    return found


def with_single_values(dossier: Dossier) -> Dossier:
    """For a report that sets results against the pilot's measurements. It has no analyses."""
    series: list[SeriesRecord] = []
    for whole in dossier.series:
        if not is_separate(whole.protocol):
            series.append(whole)
            continue
        budgeted: set[str] = set()  # a budget is for the whole submission, so it is shown once
        for name, protocol in single_value_protocols(whole.protocol).items():
            records = [
                one.model_copy(update={"budget": [], "budget_file": ""})
                if one.name in budgeted
                else one
                for one in records_for(name, whole.records)
            ]
            budgeted |= {one.name for one in records}
            series.append(
                SeriesRecord(
                    name=name if len(dossier.series) == 1 else f"{whole.name}, {name}",
                    protocol=protocol,
                    records=records,
                    monitoring=records_for(name, whole.monitoring),
                    pilot_measurements=records_for(name, whole.pilot_measurements),
                )
            )
    return dossier.model_copy(update={"series": series})
