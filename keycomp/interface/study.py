"""An analysis that was made without the site, with all that a report of it needs."""

import datetime
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from documents.errors import InputError, Problem, quoted
from documents.protocol.report import ReportTexts
from documents.results.claims import without_claims
from documents.results.dossier import Dossier, Laboratory, SeriesRecord
from documents.results.file_records import series_from_files
from documents.results.model import Result
from documents.results.writings import SensitivityAnalysis
from documents.tables import ReadOptions
from documents.tables.data_sets import DataSet, Table
from keycomp.interface.variations import varied_result


@dataclass(frozen=True)
class Source:
    data: bytes
    options: ReadOptions
    table: Table


@dataclass(frozen=True)
class Origin:
    """What a result was made from. A result that was loaded has none of it."""

    sources: tuple[Source, ...] = ()
    texts: ReportTexts = field(default_factory=ReportTexts)
    folder: Path = Path()  # of the protocol, where the files of `texts` are
    with_other_methods: bool = True

    @property
    def data_sets(self) -> list[DataSet]:
        return [data for source in self.sources for data in source.table.data_sets]

    @property
    def files(self) -> list[str]:
        return [source.table.file for source in self.sources]


@dataclass(frozen=True)
class Study:
    result: Result
    origin: Origin

    @property
    def title(self) -> str:
        return self.result.settings.title or "Comparison"

    @cached_property
    def sensitivity(self) -> dict[str, Result]:
        origin = self.origin
        return {
            one.title: varied_result(
                self.result, origin.data_sets, one, with_other_methods=origin.with_other_methods
            )
            for one in origin.texts.sensitivity_analyses
        }

    @cached_property
    def measured(self) -> list[SeriesRecord]:
        """The results and the pilot's measurements, by loop."""
        if not self.origin.sources:
            return []
        return series_from_files(
            self.title, self.origin.data_sets, self.result.settings, self.origin.texts.pilot
        )

    def require_pilot(self, what: str) -> None:
        if not self.origin.sources:
            cause = f"{what} needs the original files, which a loaded result does not have."
        elif not any(series.pilot_measurements for series in self.measured):
            cause = (
                f"{what} needs measurements of the pilot. Name the pilot in the protocol, as "
                'pilot = "NAME" under [artefact].'
            )
        else:
            return
        raise InputError(Problem(cause))

    def cover(self, series: list[SeriesRecord]) -> Dossier:
        """Without the pilot's own texts."""
        texts, pilot = self.origin.texts, self._pilot()
        full_name = texts.laboratories[pilot].full_name if pilot in texts.laboratories else ""
        return Dossier(
            identifier=texts.identifier,
            title=self.title,
            edition=texts.edition,
            confidential=texts.confidential,
            dated=datetime.datetime.now().astimezone().date(),
            pilot=full_name or pilot,
            data_note=texts.data_note,
            from_files=True,
            with_appendix=texts.appendix,
            laboratories=self._laboratories(pilot),
            series=series,
        )

    def dossier(self, own_texts: dict[str, Any]) -> Dossier:
        public = without_claims(self.result.to_dict())
        series = [SeriesRecord(name=self.title, protocol=public["settings"])]
        if any(len(loop.pilot_measurements) > 1 for loop in self.measured):
            # As on the site, each loop is a series and the first has the result, with its values.
            host = self.measured[0].name
            series = [
                loop.model_copy(update={"records": [], "analysed_in": host if number else ""})
                for number, loop in enumerate(self.measured)
            ]
        analyses = []
        for one in self.origin.texts.sensitivity_analyses:
            varied = self.sensitivity[one.title].to_dict()
            analyses.append(
                SensitivityAnalysis(
                    title=one.title, comment=one.comment, protocol=varied["settings"], result=varied
                )
            )
        series[0] = series[0].model_copy(
            update={"result": public, "sensitivity_analyses": analyses}
        )
        return self.cover(series).model_copy(update=own_texts)

    def _pilot(self) -> str:
        artefact = self.result.settings.artefact
        return (artefact.pilot if artefact else None) or self.origin.texts.pilot or ""

    def _laboratories(self, pilot: str) -> list[Laboratory]:
        """All of them, if the protocol describes any."""
        described = self.origin.texts.laboratories
        if not described:
            return []
        names = [one.laboratory or one.name for one in self.result.participants]
        for name in described:
            # A slip in a name would leave a laboratory in the KCDB's files unnoticed.
            if name not in (*names, pilot):
                raise InputError(
                    Problem(f"[report.laboratories] has {quoted(name)}, which has no result.")
                )
        return [
            Laboratory(
                name=name,
                full_name=described[name].full_name if name in described else "",
                is_pilot=name == pilot,
                is_signatory=described[name].signatory if name in described else True,
            )
            for name in dict.fromkeys([*names, *described])
        ]
