"""The report or archive of an analysis that was made without the site."""

import datetime
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from documents.moved import keep_old_names
from documents.protocol import Protocol
from documents.results.claims import without_claims
from documents.results.document import ResultDocument
from documents.results.dossier import Dossier, SeriesRecord
from documents.results.model import Result
from documents.tables import ReadOptions
from documents.tables.data_sets import Table
from keycomp.interface.files import write_whole


@dataclass(frozen=True)
class Source:
    data: bytes
    options: ReadOptions
    table: Table


def write_report(
    path: Path, sources: Sequence[Source], protocol: Protocol, result: ResultDocument
) -> list[str]:
    """Returns warnings about the file."""
    form, warnings = path.suffix.lower()[1:], list[str]()
    if form == "zip":
        content = _archive(sources, protocol, result)
    else:
        content, warnings = _report(protocol, result, form)
    write_whole(path, content)
    return warnings


def write_executive_report(path: Path, result: Result) -> list[str]:
    from documents.reports.executive import Assessed, executive_report
    from documents.reports.render import render

    protocol, entries = result.settings, result.settings.participants.items()
    actions = {name: one.corrective_action for name, one in entries if one.corrective_action}
    dossier = _dossier(protocol, result.to_dict())
    report = executive_report(dossier, [Assessed(dossier.title, result, actions)])
    content, warnings = render(report, path.suffix.lower()[1:])
    write_whole(path, content)
    return warnings


def _report(protocol: Protocol, result: ResultDocument, form: str) -> tuple[bytes, list[str]]:
    # Imported here, so that an analysis without a report does not wait for Matplotlib.
    from documents.reports.full import full_report
    from documents.reports.render import render

    return render(full_report(_dossier(protocol, result)), form)


def _dossier(protocol: Protocol, result: ResultDocument) -> Dossier:
    title, public = protocol.title or "Comparison", without_claims(result)
    return Dossier(
        title=title,
        edition="Working draft",
        dated=datetime.datetime.now().astimezone().date(),
        series=[SeriesRecord(name=title, protocol=public["settings"], result=public)],
    )


def _archive(sources: Sequence[Source], protocol: Protocol, result: ResultDocument) -> bytes:
    from documents.archive.analyses import analysis_parts, data_entry
    from documents.archive.package import file_path, pack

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


keep_old_names(__name__)
