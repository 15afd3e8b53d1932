"""Results and archives that were saved earlier."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from analysis.comparison.monte_carlo import Progress
from documents.archive import verify as archive_check
from documents.archive.package import LARGEST_BYTES
from documents.errors import InputError, Problem
from documents.protocol.file import validated
from documents.results import model
from documents.results.document import FORMAT
from keycomp.interface.arguments import require_callable
from keycomp.interface.files import FileName, file_name, read_file
from keycomp.interface.result import Result

_NO_RESULT = "this is not the result of an analysis, as `keycomp analyse --json` prints it."


def load_result(source: FileName | Mapping[str, Any]) -> Result:
    """Open a stored result of this or an earlier release. Nothing is recomputed.

    Parameters
    ----------
    source : path or mapping
        The JSON of `keycomp analyse --json`, of the REST API or of `Result.to_dict`.

    Returns
    -------
    Result

    Raises
    ------
    InputError
        If it cannot be read, or is not a whole result.

    Examples
    --------
    >>> import keycomp
    >>> stored = keycomp.analyse(value=[1, 3], u=[2, 2]).to_dict()
    >>> keycomp.load_result(stored).reference.value
    2.0
    """
    name = "" if isinstance(source, Mapping) else file_name(source, "The result")
    document = source if isinstance(source, Mapping) else _read_json(name)
    if not isinstance(document, Mapping) or "participants" not in document:
        raise InputError(Problem(_NO_RESULT, name))
    if str(document.get("format", FORMAT)) != str(FORMAT):
        cause = "this release cannot read the format of this result. Update keycomp."
        raise InputError(Problem(cause, name))
    details = validated(model.Result, dict(document), file=name, what="result")
    if not (details.participants and details.points):
        raise InputError(Problem(_NO_RESULT, name))
    if not _has_all_points(details, len(details.points)):
        raise InputError(Problem("a list of numbers does not have an entry for each point.", name))
    return Result(details)


def _read_json(name: str) -> Any:
    try:
        return json.loads(read_file(name, LARGEST_BYTES))
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError(Problem(_NO_RESULT, name)) from None


def _has_all_points(part: object, count: int) -> bool:
    """Whether each list of numbers or flags in it has that length."""
    if isinstance(part, model.Measurand):
        alone = part.result and validated(model.Result, part.result, what="result")
        return _has_all_points(alone, 1)
    if isinstance(part, BaseModel):
        return all(_has_all_points(value, count) for _, value in part)
    if not isinstance(part, tuple):
        return True
    if part and isinstance(part[0], float | int | None):
        return len(part) == count
    return all(_has_all_points(item, count) for item in part)


def verify(archive: FileName, *, progress: Progress | None = None) -> archive_check.Verification:
    """Check an archive's files against their hashes, and recompute its analyses from them.

    Parameters
    ----------
    archive : path
        A zip file from the site or from `Result.report`.
    progress : callable, optional
        It is called with the number of Monte Carlo trials done, and their total.

    Returns
    -------
    Verification
        `agrees` says whether all is in order, and `differences` has a sentence for each that was
        found. `analyses` names what was recomputed. For an earlier release's archive, `notes` names
        verdicts that today's rules would word otherwise, and corrections that may explain a
        difference.

    Raises
    ------
    InputError
        If the file is not an archive. A difference raises no error.

    Notes
    -----
    docs/archive.md states how closely the numbers must agree.

    Examples
    --------
    >>> import keycomp, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     warnings = keycomp.analyse(value=[1, 3], u=[2, 2]).report(f"{folder}/archive.zip")
    ...     keycomp.verify(f"{folder}/archive.zip").agrees
    True
    """
    require_callable(progress)
    name = file_name(archive, "The archive")
    return archive_check.verify(read_file(name, LARGEST_BYTES), name, progress)
