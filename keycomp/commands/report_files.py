"""What `keycomp analyse --report` writes."""

import datetime
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from documents.archive.analyses import analysis_parts, data_entry
from documents.archive.package import file_path, pack
from documents.errors import InputError, Problem
from documents.protocol import Protocol
from documents.results.document import ResultDocument
from documents.results.dossier import Dossier, SeriesRecord
from documents.tables import ReadOptions
from documents.tables.data_sets import Table

SUFFIXES = (".html", ".pdf", ".docx", ".xlsx", ".zip")


@dataclass(frozen=True)
class Source:
    data: bytes
    options: ReadOptions
    table: Table


def require_writable(path: Path, inputs: Sequence[str], suffixes: Sequence[str] = SUFFIXES) -> None:
    """Checked before the analysis, which may take a while."""
    cause = None
    if path.suffix.lower() not in suffixes:
        cause = f"a report's name must end in one of {', '.join(suffixes)}."
    elif not path.parent.is_dir():
        cause = "its folder does not exist."
    elif path.resolve() in {Path(name).resolve() for name in inputs}:
        cause = "the report would overwrite this input."
    if cause:
        raise InputError(Problem(cause, str(path)))


def write_report(
    path: Path, sources: Sequence[Source], protocol: Protocol, result: ResultDocument
) -> list[str]:
    """Returns warnings about the file."""
    form, warnings = path.suffix.lower()[1:], list[str]()
    if form == "zip":
        content = _archive(sources, protocol, result)
    else:
        # Imported here, so that an analysis without a report does not wait for Matplotlib.
        from documents.reports.full import full_report
        from documents.reports.render import render

        content, warnings = render(full_report(_dossier(protocol, result)), form)
    write_whole(path, content)
    return warnings


def write_whole(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(Problem(f"it cannot be written: {error.strerror}.", str(path))) from None


def _dossier(protocol: Protocol, result: ResultDocument) -> Dossier:
    title = protocol.title or "Comparison"
    return Dossier(
        title=title,
        edition="Working draft",
        dated=datetime.datetime.now().astimezone().date(),
        series=[SeriesRecord(name=title, protocol=protocol.as_json(), result=result)],
    )


def _archive(sources: Sequence[Source], protocol: Protocol, result: ResultDocument) -> bytes:
    parts, entries = {}, []
    for source in sources:
        path = file_path(Path(source.table.file).name, source.table.sha256)
        parts[path] = source.data
        reading = {key: value for key, value in asdict(source.options).items() if key != "grid"}
        entries += [
            data_entry(data, path=path, position=n, reading=reading)
            for n, data in enumerate(source.table.data_sets)
        ]
    return pack({**parts, **analysis_parts(1, protocol, entries, result)})
