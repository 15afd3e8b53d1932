"""What a result can write: its reports, its archive, and the stability of the artefact."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from analysis.comparison.monte_carlo import Progress
from documents.errors import InputError, Problem
from documents.formatting.listing import Listing
from documents.results import model
from documents.sections.summary import for_terminal, listing_text, wrapped
from keycomp.interface import report_files
from keycomp.interface.files import DOCUMENTS, SUFFIXES, FileName, file_name, require_writable
from keycomp.interface.study import Origin, Study


@dataclass(frozen=True)
class Stability:
    """The pilot's measurements against each other. `print` gives the table.

    Attributes
    ----------
    headline : str
        Whether the artefact has changed, in words. With loops it has a sentence for each.
    has_changed : bool
    differences : list of dict
        Each difference and the drift, under the headings of the report's table.
    """

    headline: str
    has_changed: bool
    differences: list[dict[str, Any]]
    _listings: Sequence[Listing] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `keycomp analyse --json --stability` prints under the key "stability"."""
        return {
            "headline": self.headline,
            "has_changed": self.has_changed,
            "differences": self.differences,
        }

    def __str__(self) -> str:
        return for_terminal(
            "\n\n".join([wrapped(self.headline), *map(listing_text, self._listings)])
        )


@dataclass(frozen=True, repr=False, eq=False)
class Reporting:
    details: model.Result
    _origin: Origin = field(default_factory=Origin)

    @cached_property
    def _study(self) -> Study:
        return Study(self.details, self._origin)

    def _target(self, path: FileName, suffixes: Sequence[str]) -> Path:
        target = Path(file_name(path, "The report"))
        require_writable(target, self._origin.files, suffixes)
        return target

    def _require_other_methods(self, target: Path) -> None:
        if not self._origin.with_other_methods:
            cause = (
                "this file needs the outcome of the other methods. Analyse the data again, and set "
                "with_other_methods=True."
            )
            raise InputError(Problem(cause, str(target)))

    def report(
        self, path: FileName, *, appendix: bool | None = None, progress: Progress | None = None
    ) -> list[str]:
        """Write a report or an archive, with the texts of the protocol's table [report].

        Parameters
        ----------
        path : path
            Its ending chooses the format: .pdf, .docx, .html or .xlsx, or .zip for an archive.
        appendix : bool, optional
            Whether to print the long tables of numbers. A workbook always has them.
        progress : callable, optional
            It is called with the work done, and its total.

        Returns
        -------
        list of str
            Warnings about the file, such as a missing font or a formula that cannot be set.

        Raises
        ------
        InputError
            If the file cannot be written, if it is one of the inputs, if a file or a sensitivity
            analysis of [report] cannot be used, or if the other methods were left out.
        """
        target = self._target(path, SUFFIXES)
        self._require_other_methods(target)
        if target.suffix.lower() == ".zip" and not self._origin.sources:
            cause = "an archive needs the original files, which a loaded result does not have."
            raise InputError(Problem(cause, str(target)))
        return report_files.write_full_report(
            target, self._study, appendix=appendix, progress=progress
        )

    def kcdb_files(self, path: FileName, *, progress: Progress | None = None) -> list[str]:
        """Write the rounded tables, the graphs and the abstract for the KCDB, as one .zip.

        It reports progress, returns warnings and raises errors as `report` does.
        """
        return report_files.write_kcdb_files(self._target(path, [".zip"]), self._study, progress)

    def short_report(
        self, path: FileName, participant: str, *, progress: Progress | None = None
    ) -> list[str]:
        """Write a report on one laboratory against the pilot's measurements before and after it.

        Parameters
        ----------
        path : path
            Its ending chooses the format: .pdf, .docx, .html or .xlsx.
        participant : str
            The laboratory. The report has nothing of the others: see docs/short-report.md.
        progress : callable, optional
            It is called with the work done, and its total.

        Returns
        -------
        list of str
            Warnings about the file, such as a missing font.

        Raises
        ------
        InputError
            If the file cannot be written, if the protocol names no pilot, or if the
            measurements have no dates.
        """
        target = self._target(path, DOCUMENTS)
        return report_files.write_short_report(target, self._study, str(participant), progress)

    def executive_report(self, path: FileName, *, progress: Progress | None = None) -> list[str]:
        """Write the confidential report on each laboratory's claimed capabilities.

        Parameters
        ----------
        path : path
            Its ending chooses the format: .pdf, .docx, .html or .xlsx.
        progress : callable, optional
            It is called with the work done, and its total.

        Returns
        -------
        list of str
            Warnings about the file, such as a missing font.

        Raises
        ------
        InputError
            If the file cannot be written, or if the result has nothing to say about claims.
        """
        target = self._target(path, DOCUMENTS)
        if not self.details.participants[0].cmc_smallest:
            cause = "an executive report needs separate measurands, or a single value with claims."
            raise InputError(Problem(cause, str(target)))
        return report_files.write_executive_report(target, self._study, progress)

    def stability(self) -> Stability:
        """Set the pilot's measurements against each other, as the report's section does.

        Returns
        -------
        Stability

        Raises
        ------
        InputError
            If the protocol names no pilot, or if the result was loaded.

        Examples
        --------
        >>> import keycomp
        >>> data = {
        ...     "participant": ["P", "A", "P"], "value": [0, 1, 9], "u": [1, 1, 1],
        ...     "date": ["2024-01-01", "2024-02-01", "2024-03-01"],
        ... }
        >>> keycomp.analyse(data, protocol={"artefact": {"pilot": "P"}}).stability().has_changed
        True
        """
        from documents.sections.stability import stability  # it takes a while, and is rarely needed

        self._study.require_pilot("The stability")
        loops, headlines, differences = self._study.measured, [], []
        found = [stability(loop.pilot_measurements, loop.protocol) for loop in loops]
        for loop, one in zip(loops, found, strict=True):
            where = {"Loop": loop.name} if len(loops) > 1 else {}
            headlines.append(f"{loop.name}: {one.headline}" if where else one.headline)
            differences += [
                where | dict(zip(listing.header, row, strict=True))
                for listing in one.listings
                for row in listing.values()
            ]
        listings = [listing for one in found for listing in one.listings]
        has_changed = any(one.has_changed for one in found)
        return Stability(" ".join(headlines), has_changed, differences, listings)
