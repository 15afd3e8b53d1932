"""Changes to the measurands' tables in a stored protocol. Each gives a new one."""

from collections.abc import Collection, Mapping
from typing import Any

from documents.protocol.measurands import DESCRIPTIVE

Content = dict[str, Any]
Tables = dict[str, dict[str, Any]]


def labels_of(protocol: Mapping[str, Any]) -> list[str]:
    return list(protocol.get("grid", {}).get("points", []))


def with_settings(protocol: Content, label: str, **settings: Any) -> Content:
    """A setting that is None or empty is removed."""
    tables = protocol.get("measurands", {})
    table = {**tables.get(label, {}), **settings}
    kept = {key: value for key, value in table.items() if value not in (None, "", {}, [])}
    return {**protocol, "measurands": {**tables, label: kept}}


def analysis_settings(tables: Tables) -> Tables:
    """Without all that changes no number, so that such a change needs no new run."""
    found = {
        label: {key: value for key, value in table.items() if key not in DESCRIPTIVE}
        for label, table in tables.items()
    }
    return {label: table for label, table in found.items() if table}


def drifts(protocol: Mapping[str, Any], label: str) -> bool:
    common = protocol.get("artefact", {}).get("drift", False)
    return bool(protocol.get("measurands", {}).get(label, {}).get("drift", common))


def with_drift(protocol: Content, label: str, drift: bool) -> Content:
    is_common = drift == protocol.get("artefact", {}).get("drift", False)
    protocol = with_settings(protocol, label, drift=None if is_common else drift)
    return protocol if drift else with_settings(protocol, label, reference_date=None)


def with_drift_of(protocol: Content, drifting: Collection[str]) -> Content:
    for label in labels_of(protocol):
        if drifts(protocol, label) != (label in drifting):
            protocol = with_drift(protocol, label, label in drifting)
    return protocol


def exclusions(protocol: Mapping[str, Any], label: str) -> dict[str, str]:
    return dict(protocol.get("measurands", {}).get(label, {}).get("exclude", {}))


def with_only_excluded(
    protocol: Content, excluded: Collection[tuple[str, str]], reason: str
) -> Content:
    for label in labels_of(protocol):
        before = exclusions(protocol, label)
        now = {name: before.get(name, reason) for own, name in excluded if own == label}
        if now != before:
            protocol = with_settings(protocol, label, exclude=now)
    return protocol


def with_exclusions_of(tables: Tables, names: Collection[str]) -> Tables:
    """Without the exclusions of results that have been withdrawn since."""
    protocol: Content = {"measurands": tables}
    for label, table in tables.items():
        if not table.get("exclude", {}).keys() <= set(names):
            kept = {name: why for name, why in table["exclude"].items() if name in names}
            protocol = with_settings(protocol, label, exclude=kept)
    return dict(protocol["measurands"])


def with_laboratory_renamed(protocol: Content, old: str, new: str) -> Content:
    def renamed(name: str) -> str:
        return new + name.removeprefix(old) if name == old or name.startswith(f"{old} (") else name

    for label, table in protocol.get("measurands", {}).items():
        changes: dict[str, Any] = {
            key: renamed(table[key]) for key in ("pilot", "reference_participant") if key in table
        }
        changes["exclude"] = {
            renamed(name): why for name, why in exclusions(protocol, label).items()
        }
        protocol = with_settings(protocol, label, **changes)
    return protocol
