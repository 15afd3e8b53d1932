"""Puts codes in place of laboratories' names, for a report that goes to other readers."""

import re
from collections.abc import Mapping
from typing import Any

from documents.results.dossier import Dossier

# Keys whose text is, or begins with, a laboratory's name; and keys with prose that may hold one.
_NAMES = {
    "name", "participant", "reference_participant", "left_out", "between", "laboratory", "pilot",
    "loop",
}  # fmt: skip
_PROSE = {
    "warnings", "reason", "reasons", "outcome", "why_excluded", "remarks", "confirmation", "text",
    "decisions", "introduction", "artefact", "instructions", "conclusions", "source",
    "reference_standard", "added_optics",
}  # fmt: skip
_FILES = {"file", "budget_file"}


def coded(dossier: Dossier, codes: Mapping[str, str]) -> Dossier:
    """`codes` has each laboratory's name, and its full name too. Who took part is still listed."""
    by_length = sorted(codes, key=len, reverse=True)
    leading = re.compile(f"^(?:{'|'.join(map(re.escape, by_length))})(?=$| \\()")
    # A single letter in prose is more likely the A of "Draft A".
    words = "|".join(re.escape(name) for name in by_length if len(name) > 1) or "(?!)"
    anywhere = re.compile(rf"(?<![A-Za-z0-9])(?:{words})(?![A-Za-z0-9])")

    def in_prose(text: str) -> str:
        return anywhere.sub(lambda found: codes[found[0]], text)

    def in_name(text: str) -> str:
        found = leading.match(text)
        return codes[found[0]] + in_prose(text[found.end() :]) if found else text

    def walk(node: Any, key: str = "") -> Any:
        if isinstance(node, dict) and key == "participants":  # a protocol's table of them
            return dict(sorted((in_name(name), entry) for name, entry in node.items()))
        if isinstance(node, dict):
            return {name: walk(value, name) for name, value in node.items()}
        if isinstance(node, list):
            items = [walk(item, "" if isinstance(item, dict) else key) for item in node]
            if key in ("participants", "records", "inputs"):  # their order would tell
                items.sort(key=lambda item: item.get("name") or item.get("participant"))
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
    named = {"laboratories": laboratories, "pilot": dossier.pilot}
    return Dossier.model_validate({**content, **named, "coded": True})
