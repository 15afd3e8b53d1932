"""`keycomp.analyse`: from files or columns to a result."""

import math
import os
from collections.abc import Generator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from analysis.comparison.monte_carlo import Progress
from documents import limits
from documents.errors import InputError, Problem, with_numbers
from documents.protocol import Protocol
from documents.protocol.file import overridden, protocol_from, read_protocol, validated
from documents.protocol.report import ReportTexts
from documents.results import model
from documents.results.evaluation import evaluate
from documents.tables import ReadOptions, read_table
from documents.tables.data_sets import Table
from documents.tables.names import look_alikes
from keycomp.interface import arguments
from keycomp.interface.files import FileName, file_name, read_file
from keycomp.interface.reading import ANSWERS, Reading
from keycomp.interface.result import Result
from keycomp.interface.study import Origin, Source


def analyse(
    data: Any = None,
    *more_data: Any,
    protocol: FileName | Mapping[str, Any] | Protocol | None = None,
    value: ArrayLike | None = None,
    u: ArrayLike | None = None,
    participants: Sequence[str] | None = None,
    points: ArrayLike | None = None,
    unit: str | None = None,
    point_unit: str | None = None,
    k: float | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    column_units: Mapping[str | int, str] | None = None,
    relative: bool | None = None,
    ignore_columns: Sequence[str | int] | None = None,
    ignore_rows: Sequence[str | int] | None = None,
    read_rows: Sequence[str | int] | None = None,
    u_per_point: float | None = None,
    with_other_methods: bool = True,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Analyse a comparison: its reference value, degrees of equivalence and verdicts.

    Parameters
    ----------
    data, *more_data : path, data frame, mapping of columns, or a list of these
        The participants' results, with the headings of docs/files.md. Give `data` or `value`.
    protocol : path or mapping, optional
        The units, grid, settings and measuring conditions, as in docs/protocol.md, and the
        report's texts, as in docs/writing.md.
    value : array_like, optional
        One value for each participant, or one row for each participant and one column for each
        point. NaN in both `value` and `u` marks a point that was not measured.
    u : array_like or float, optional
        Standard uncertainties, in the shape of `value`. A single number holds for all values,
        also for `data` that has no uncertainties.
    participants : sequence of str, optional
        The names for the rows of `value`. The default is P1, P2, …
    points : array_like or {"separate", "curve"}, optional
        The numbers or labels for the columns of `value`. The default is 1, 2, … A word says
        whether the points are separate measurands, as labels are by default, or one curve.
    unit, point_unit : str, optional
        The units of the result, in place of the protocol's. Data in another unit is converted.
    k : float, optional
        The coverage factor of a column of uncertainties whose heading does not state it.
    decimal : {"comma", "dot"}, optional
        The decimal mark, if a file does not show what 1,234 means.
    date_order : {"dmy", "mdy"}, optional
        The order of day and month, if a file does not show it.
    encoding, sheet : str, optional
        The code page of a text file; the sheet of a workbook, or "*" for all sheets.
    columns : mapping, optional
        The heading or number of a column for each role, as in ``{"value": 3}``.
    column_units : mapping, optional
        The unit of a column, by its heading, number or role, as in ``{"u": "nm"}``.
    relative : bool, optional
        Whether the uncertainties are relative to the values.
    ignore_columns : list, optional
        The headings or numbers of columns that do not matter.
    ignore_rows, read_rows : list, optional
        The numbers of lines that do not matter; and of results that have a mark or look like a
        summary. With several files, each is written as ``"a.csv:5"``.
    u_per_point : float, optional
        With a single `u`, the uncertainty becomes √(u² + (u_per_point · point)²).
    with_other_methods : bool, optional
        Whether to find the reference value and the verdicts under the other methods too. Without
        them the analysis is quicker and has the same numbers, but it cannot write the full report.
    progress : callable, optional
        It is called with the number of Monte Carlo trials done, and their total.
    **options
        Any key of the protocol's table [analysis], such as `method`, `exclusion`, `trials` and
        `seed`. It overrides the protocol, unless it is None.

    Returns
    -------
    Result
        Its numbers are floats for a single value, and otherwise arrays with an entry for each
        point.

    Raises
    ------
    InputError
        If the data, the protocol or an option cannot be used. The message lists each problem.

    Notes
    -----
    By default the reference value is the weighted mean of the included results [1]::

        x_ref = Σ (x / u²) / Σ (1 / u²),    u²(x_ref) = 1 / Σ (1 / u²)

    The degree of equivalence of an included result, and its E_N, are::

        d = x − x_ref,    u²(d) = u² − u²(x_ref),    E_N = d / (k u(d))

    Here k is the option `coverage_factor`. docs/method.md describes the other methods.

    References
    ----------
    [1] R. D. Geckeler, A. Just et al., final report on key comparison EURAMET.L-K3.2009 (2018).

    Examples
    --------
    >>> import keycomp
    >>> result = keycomp.analyse(value=[15, 30, 18], u=[9, 10, 13], participants=["A", "B", "C"])
    >>> round(result.reference.value, 2), round(result.reference.u, 2)
    (20.94, 5.95)
    >>> round(result.participants["B"].en, 2)
    0.56

    Curves give arrays:

    >>> curves = keycomp.analyse(value=[[1, 2], [3, 6]], u=1, points=[10, 20], method="mean")
    >>> curves.reference.value
    array([2., 4.])
    """
    arguments.require_callable(progress)
    if not isinstance(arguments.plain(with_other_methods), bool):
        raise InputError(Problem("“with_other_methods” must be True or False."))
    if isinstance(points, str) and points in ("separate", "curve"):
        options, points = {**options, "points": points}, None
    stated_u, u_column = (None, u) if arguments.is_column(u) else (u, None)
    tables = _tables([data, *more_data], value, u_column, participants, points)
    answers = arguments.chosen(
        k=k,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        sheet=sheet,
        columns=columns,
        column_units=column_units,
        relative=relative,
        ignore_columns=ignore_columns,
        ignore_rows=ignore_rows,
        read_rows=read_rows,
        u=stated_u,
        u_per_point=u_per_point,
    )
    reading = validated(Reading, answers, what="call")
    given, folder = _protocol(protocol)
    settings = _settings(given, options, arguments.chosen(unit=unit, point_unit=point_unit))
    sources, read_options = _read(tables, reading, reading.read_options(settings))
    settings = overridden(settings, unit=read_options.unit, point_unit=read_options.point_unit)
    document = evaluate(
        [data_set for source in sources for data_set in source.table.data_sets],
        settings,
        inputs=[_described(source) for source in sources],
        warnings=[
            *(text for source in sources for text in _warnings(source, settings.unit)),
            *_alike_between(sources),
        ],
        progress=progress,
        with_other_methods=with_other_methods,
    )
    origin = Origin(tuple(sources), given.report or ReportTexts(), folder, with_other_methods)
    return Result(model.Result.from_dict(document), origin)


def _tables(data: list[Any], value: Any, u: Any, participants: Any, points: Any) -> list[Any]:
    tables: list[Any] = []
    for given in data:
        if isinstance(given, list | tuple | Generator | map):
            tables.extend(given)
        elif given is not None:
            tables.append(given)
    if bool(tables) == (value is not None):
        raise InputError(Problem("Give either files or tables of results, or “value” and “u”."))
    if not tables:
        return [arguments.columns_of(value=value, u=u, participants=participants, points=points)]
    for table in tables:
        arguments.require_table(table)
    if any(given is not None for given in (u, participants, points)):
        raise InputError(
            Problem("“participants”, “points” and a list for “u” can only be used with “value”.")
        )
    return tables


def _protocol(given: Any) -> tuple[Protocol, Path]:
    """With the folder that the names of files in it start from."""
    if isinstance(given, Mapping):
        return protocol_from(arguments.plain(given)), Path().absolute()
    if given is None or isinstance(given, Protocol):
        return given or Protocol(), Path().absolute()
    name = file_name(given, "The protocol")
    return read_protocol(read_file(name, limits.FILE_BYTES), name), Path(name).absolute().parent


def _settings(protocol: Protocol, options: dict[str, Any], units: dict[str, Any]) -> Protocol:
    changes = arguments.chosen(**options)
    if str(changes.get("method", "participant")) != "participant":
        changes.setdefault("reference_participant", None)  # the protocol's goes with its method
    return overridden(protocol, analysis=changes, **units)


def _read(
    tables: list[Any], reading: Reading, options: ReadOptions
) -> tuple[list[Source], ReadOptions]:
    """Returns the options too, with the units that were found."""
    sources: list[Source] = []
    problems: list[Problem] = []
    files = [arguments.COLUMNS if arguments.is_table(one) else os.fsdecode(one) for one in tables]
    for given, file in zip(tables, files, strict=True):
        options = reading.for_file(options, file, files)
        try:
            name, content = arguments.table_content(given, limits.FILE_BYTES)
            table = read_table(content, name, options)
        except InputError as error:
            problems += error.problems
            continue
        if arguments.is_table(given):
            table = _without_separator(table)
        sources.append(Source(content, options, table))
        # Without a protocol, the first unit that a file names holds for all.
        options = replace(options, unit=table.unit, point_unit=table.point_unit)
    if problems:
        refusal = InputError(*problems)
        answers = [with_numbers(ANSWERS[one.question], one) for one in problems if one.question]
        for answer in dict.fromkeys(answers):
            refusal.add_note(answer)
        raise refusal
    return sources, options


def _without_separator(table: Table) -> Table:
    """The user gave columns, and knows of no separator between them."""
    kept = [text for text in table.assumptions if not text.startswith("Columns are separated")]
    return replace(table, assumptions=tuple(kept))


def _described(source: Source) -> dict[str, Any]:
    table = source.table
    return {
        "file": Path(table.file).name,
        "sha256": table.sha256,
        "assumptions": list(table.assumptions),
    }


def _warnings(source: Source, unit: str | None) -> list[str]:
    texts = list(source.table.warnings)
    if unit and not source.table.unit:
        texts.append(f"Its values have no unit, and are taken to be in {unit}.")
    if source.table.file == arguments.COLUMNS and _has_lost_digits(source.table):
        texts.append(
            "A float holds only about 16 digits, which is too few for these uncertainties. Give "
            "the values as text, or as deviations from a nominal value."
        )
    return [f"{Path(source.table.file).name}: {text}" for text in texts]


def _alike_between(sources: list[Source]) -> list[str]:
    """Each file has warned of the names that look alike within it."""
    said = {text for source in sources for text in source.table.warnings}
    names = [data.participant for source in sources for data in source.table.data_sets]
    return [text for text in look_alikes(names) if text not in said]


def _has_lost_digits(table: Table) -> bool:
    """Whether all long values are those of floats, and the last digit of one matters."""
    long = [
        (Decimal(digits), value, u)
        for data in table.data_sets
        for digits, value, u in zip(data.digits or (), data.value, data.u, strict=False)
    ]
    are_floats = all(digits == Decimal(repr(value)) for digits, value, _ in long)
    return are_floats and any(math.ulp(value) > u / 100 for _, value, u in long)
