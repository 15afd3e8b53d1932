"""Series that are analysed together. A series names the others in its protocol."""

from comparisons.models import Series
from documents.units import same_unit


def linked_names(series: Series) -> list[str]:
    return list(series.protocol.get("linking", {}).get("series", []))


def linked_series(series: Series) -> list[Series]:
    if not (names := linked_names(series)):
        return []
    found = Series.objects.filter(comparison=series.comparison_id, name__in=names)
    return sorted(found, key=lambda other: names.index(other.name))


def broken_link(series: Series) -> str | None:
    """Why the series cannot be linked as its protocol says, if it cannot."""
    others = {other.name: other for other in linked_series(series)}
    for name in linked_names(series):
        if name not in others or name == series.name:
            return f"“{series}” is linked to “{name}”, which must be another of the series."
        if linked_names(others[name]):
            return f"“{name}” is a loop of “{series}”, so it can have no links of its own."
        if series.has_measurands and _units(series) != _units(series) | _units(others[name]):
            return f"“{series}” needs all measurands of its loop “{name}”, in the same units."
        for key in ("unit", "point_unit"):
            own, theirs = series.protocol.get(key, ""), others[name].protocol.get(key, "")
            if own != theirs and not (own and theirs and same_unit(own, theirs)):
                return f"“{series}” is linked to “{name}”, so both need the same units."
    return None


def _units(series: Series) -> dict[str, str | None]:
    protocol = series.as_protocol()
    return {label: protocol.measurand(label).unit for label in series.labels}


def follow_renaming(series: Series, old_name: str) -> None:
    for other in Series.objects.filter(comparison=series.comparison_id):
        if old_name in (names := linked_names(other)):
            names[names.index(old_name)] = series.name
            other.protocol["linking"]["series"] = names
            other.save(update_fields=["protocol"])
