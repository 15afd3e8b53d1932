"""One analysis in an archive: its protocol, its figures with their origin, and its result."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from documents.archive.package import as_json
from documents.protocol import Protocol
from documents.protocol.file import write_protocol
from documents.results.document import ResultDocument
from documents.tables.data_sets import DataSet


def data_entry(
    data: DataSet, *, path: str, position: int, reading: Mapping[str, Any]
) -> dict[str, Any]:
    """`data` is the file's data set at `position`, when it is read with the options `reading`."""
    return {
        "participant": data.participant,
        "date": data.date.isoformat() if data.date else None,
        "file": path,
        "file_name": PurePath(data.file).name,
        "position": position,
        "reading": dict(reading),
        **data.figures(),
    }


def analysis_parts(
    number: int, protocol: Protocol, entries: Sequence[Mapping[str, Any]], result: ResultDocument
) -> dict[str, bytes]:
    return {
        f"analyses/{number}/protocol.toml": write_protocol(protocol).encode(),
        f"analyses/{number}/data.json": as_json(entries),
        f"analyses/{number}/result.json": as_json(result),
    }
