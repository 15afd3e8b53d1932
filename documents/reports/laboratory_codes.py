"""Puts codes in place of laboratories' names, for a report that goes to other readers."""

import json
import re
from collections.abc import Mapping
from typing import Any

from analysis.comparison.wording import named
from documents.results.combining import reworded
from documents.results.dossier import Dossier

# Keys whose text is, or begins with, a laboratory's name; and keys with prose that may hold one.
_NAMES = {
    "name", "participant", "reference_participant", "left_out", "between", "laboratory", "pilot",
    "loop",
}  # fmt: skip
_PROSE = {
    "warnings", "reason", "reasons", "outcome", "why_excluded", "remarks", "confirmation", "text",
    "decisions", "introduction", "artefact", "instructions", "conclusions", "source",
    "reference_standard", "added_optics", "instrument",
}  # fmt: skip
_QUOTED_NAMES = re.compile("(“[^“”]*”(?:, “[^“”]*”)*(?: and “[^“”]*”)?)")
_FILES = {"file", "budget_file"}


def coded(dossier: Dossier, codes: Mapping[str, str]) -> Dossier:
    """`codes` has each laboratory's name, and its full name too. Who took part is still listed."""
    by_length = sorted(codes, key=len, reverse=True)
    leading = re.compile(f"^(?:{'|'.join(map(re.escape, by_length))})(?=$| \\()")
    # A single letter in prose is more likely the A of "Draft A".
    words = "|".join(re.escape(name) for name in by_length if len(name) > 1) or "(?!)"
    anywhere = re.compile(rf"(?<![A-Za-z0-9])(?:{words})(?![A-Za-z0-9])")

    def in_prose(text: str) -> str:
        parts = _QUOTED_NAMES.split(text)  # every second one is a list of quoted words
        return "".join(in_quotes(part) if n % 2 else in_words(part) for n, part in enumerate(parts))

    def in_words(text: str) -> str:
        return anywhere.sub(lambda found: codes[found[0]], text)

    def in_quotes(text: str) -> str:
        """The analysis quotes names, even of one letter, and sorts them. That order would tell."""
        quoted = re.findall("“([^”]*)”", text)
        if all(leading.match(word) for word in quoted):
            return named(map(in_name, quoted))
        return in_words(text)

    def in_name(text: str) -> str:
        found = leading.match(text)
        return codes[found[0]] + in_words(text[found.end() :]) if found else text

    def walk(node: Any, key: str = "") -> Any:
        if isinstance(node, dict) and key == "participants":  # a protocol's table of them
            return dict(sorted((in_name(name), walk(entry)) for name, entry in node.items()))
        if isinstance(node, dict) and key == "exclude":
            return dict(sorted((in_name(name), in_prose(why)) for name, why in node.items()))
        if isinstance(node, dict) and key == "measurands":  # their names are no keys of ours
            return {name: walk(table) for name, table in node.items()}
        if isinstance(node, dict) and key == "result" and "measurands" in node:
            # A code in place of a word in a measurand's name would show whose code it is.
            return reworded({name: walk(value, name) for name, value in node.items()})
        if isinstance(node, dict):
            return {name: walk(value, name) for name, value in node.items()}
        if isinstance(node, list):
            items = [walk(item, "" if isinstance(item, dict) else key) for item in node]
            if key in ("participants", "records", "inputs", "excluded", "confirmations"):
                # Their order would tell.
                items.sort(key=lambda item: item.get("name") or item.get("participant"))
            if key == "exclusions" and any("best subset" in one["reason"] for one in items):
                items.sort(key=lambda one: (str(one["point"]), one["participant"]))
            if key == "left_out":
                items.sort()
            return items
        if not isinstance(node, str) or not node:
            return node
        if key in _NAMES:
            return in_name(node)
        if key in _PROSE:
            return in_prose(node)
        return "withheld" if key in _FILES else node

    content = walk(dossier.model_dump(mode="json", exclude={"laboratories"}))
    laboratories = sorted(dossier.laboratories, key=lambda laboratory: laboratory.name)
    uncoded = {"laboratories": laboratories, "pilot": dossier.pilot}
    return Dossier.model_validate({**content, **uncoded, "coded": True})


def without_stray_names(stored: str) -> str:
    """An issued report's JSON, as its readers may get it.

    With drift or loops, 0.2.0 left each laboratory's real name beside its code in the settings of
    a coded report. What is stored stays as it is.
    """
    content, has_changed = json.loads(stored), False
    for series in content["series"] if content.get("coded") else ():
        settings = (series.get("result") or {}).get("settings", {})
        for name, entry in settings.get("participants", {}).items():
            code = name.partition(" (")[0]
            if entry.get("laboratory", code) != code:
                entry["laboratory"], has_changed = code, True
    return json.dumps(content, ensure_ascii=False) if has_changed else stored
