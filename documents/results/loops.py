"""A result with linked loops, seen one loop at a time."""

from documents.results.document import ResultDocument


def by_loop(result: ResultDocument) -> list[tuple[str, ResultDocument]]:
    """Each loop's name, and a result with only its participants and its reference value."""
    return [
        (
            loop["name"],
            {
                **result,
                "reference": {**result["reference"], **{k: loop[k] for k in ("value", "u", "n")}},
                "participants": [e for e in result["participants"] if e["loop"] == loop["name"]],
                "artefacts": [a for a in result["artefacts"] or [] if a["loop"] == loop["name"]],
                "loops": None,
            },
        )
        for loop in result.get("loops") or []
    ] or [("", result)]


def compared_points(result: ResultDocument) -> list[int]:
    """The columns that have a reference value."""
    references = [own["reference"]["value"] for _, own in by_loop(result)]
    return [j for j, at in enumerate(zip(*references, strict=True)) if set(at) != {None}]
