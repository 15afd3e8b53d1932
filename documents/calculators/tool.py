"""One kind of calculation, described once for the command line, the pages and the API."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from analysis.comparison.monte_carlo import Progress
from analysis.errors import AnalysisError
from documents.errors import InputError, Problem
from documents.figures.model import Figure
from documents.formatting.listing import Listing
from documents.moved import keep_old_names
from documents.protocol.file import validated
from documents.protocol.types import Section
from documents.results.document import versions

FORMAT = 1
FILE_BYTES = 5_000_000

Files = Mapping[str, tuple[str, bytes]]  # by its role, each file's name and content
Outcome = dict[str, Any]  # docs/workbench.md describes the keys


@dataclass(frozen=True, kw_only=True)
class Presentation:
    headline: str
    figures: list[Figure] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Tool:
    """The fields of `options` carry their labels and help. So does `files`, for each role.

    A tool with `check` takes long: `check` refuses at once whatever it can, and a worker computes.
    """

    kind: str
    title: str
    summary: str
    options: type[Section]
    files: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    optional_files: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # A heading and its explanation, by the option that it stands above.
    headings: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    compute: Callable[[Any, Files, Progress | None], Outcome]
    present: Callable[[Outcome], Presentation]
    check: Callable[[Any, Files], object] | None = None

    def run(
        self, options: Mapping[str, Any], files: Files, progress: Progress | None = None
    ) -> Outcome:
        chosen = validated(self.options, options, what="calculation")
        found = _reported(files, lambda: self.compute(chosen, files, progress))
        return {
            "format": FORMAT,
            "kind": self.kind,
            "warnings": [],
            **found,
            "options": chosen.model_dump(),
            "versions": dict(versions()),
        }

    def require_sound(self, options: Mapping[str, Any], files: Files) -> None:
        if check := self.check:
            chosen = validated(self.options, options, what="calculation")
            _reported(files, lambda: check(chosen, files))


def _reported(files: Files, work: Callable[[], Any]) -> Any:
    try:
        return work()
    except AnalysisError as error:
        names = [name for role, (name, _) in files.items() if role in ("readings", "budget")]
        raise InputError(Problem(str(error), "".join(names))) from None


keep_old_names(__name__)
