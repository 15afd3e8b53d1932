"""`keycomp analyse`: the whole analysis from files, without Django."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, get_args

from documents.errors import InputError, Problem
from documents.protocol import Analysis
from documents.protocol.explaining import explanation
from documents.protocol.ranges import choices_of
from documents.protocol.types import takes_text
from documents.sections.cross_checks import cross_checks
from documents.sections.summary import for_terminal, summary_text, wrapped
from documents.tables.options import Role
from keycomp.commands.files import (
    TerminalProgress,
    positive,
    print_json,
    print_warnings,
    report_progress,
)
from keycomp.interface.comparison import analyse
from keycomp.interface.files import DOCUMENTS, SUFFIXES, require_writable
from keycomp.interface.reading import DECIMAL_MARKS
from keycomp.interface.result import Result

# Each key of the protocol's [analysis] is a flag. The help shows its value as X, unless as these.
_METAVARS = {
    "method": "METHOD",
    "reference_participant": "NAME",
    "draws": "N",
    "trials": "N",
    "seed": "N",
    "pool_weights": "NAME=WEIGHT",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="results, as text, a spreadsheet, a file of the NIST Consensus Builder or a digital "
        "calibration certificate",
    )
    parser.add_argument(
        "--protocol", metavar="FILE.toml", help="take the units and settings from this file"
    )
    parser.add_argument(
        "--json", action="store_true", help="print the whole result as JSON, and no summary"
    )
    parser.add_argument(
        "--cross-checks",
        action="store_true",
        help="add the methods side by side, and the bilateral degrees of equivalence",
    )
    parser.add_argument(
        "--report",
        type=Path,
        metavar="OUT",
        help="write a report (.html, .pdf, .docx, .xlsx) or an archive (.zip)",
    )
    parser.add_argument(
        "--executive-report",
        type=Path,
        metavar="OUT",
        help="write the confidential report on claimed capabilities (.html, .pdf, .docx, .xlsx)",
    )
    parser.add_argument(
        "--short-report",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "OUT"),
        help="write a report on this laboratory against the pilot's measurements before and after; "
        "it can be repeated",
    )
    parser.add_argument(
        "--kcdb",
        type=Path,
        metavar="OUT.zip",
        help="write the tables and graphs for the key comparison database",
    )
    parser.add_argument(
        "--appendix",
        action=argparse.BooleanOptionalAction,
        help="whether the report prints the long tables of numbers, which the workbook always has",
    )
    parser.add_argument(
        "--stability",
        action="store_true",
        help="add the check of the pilot's measurements against each other",
    )

    _add_settings(parser)

    reading = parser.add_argument_group("for files that leave something open")
    reading.add_argument(
        "--k", type=positive, help="the coverage factor of uncertainties whose heading gives none"
    )
    reading.add_argument(
        "--decimal", choices=DECIMAL_MARKS, metavar="{comma,dot}", help="the decimal mark"
    )
    reading.add_argument(
        "--date-order",
        choices=("dmy", "mdy"),
        metavar="{dmy,mdy}",
        help="whether a date begins with the day or the month",
    )
    reading.add_argument("--encoding", help="the code page of a text file, such as cp1251")
    reading.add_argument(
        "--sheet", help="the sheet of a workbook, or the result of a certificate; * for all"
    )
    reading.add_argument(
        "--column",
        action="append",
        default=[],
        type=_assignment,
        metavar="ROLE=COLUMN",
        help=f"what a column holds, by its heading or number; the roles are "
        f"{', '.join(get_args(Role))}",
    )
    reading.add_argument(
        "--column-unit",
        action="append",
        default=[],
        type=_unit_of_column,
        metavar="COLUMN=UNIT",
        help="the unit of a column, by its heading, its number, or value, u or point",
    )
    reading.add_argument(
        "--relative",
        action=argparse.BooleanOptionalAction,
        help="whether the uncertainties are relative to the values",
    )
    for flag, metavar, text in (
        ("--ignore-column", "COLUMN", "a column that does not matter, by heading or number"),
        ("--ignore-row", "[FILE:]N", "a line or row that does not matter"),
        (
            "--read-row",
            "[FILE:]N",
            "a row that is a result, though it has a mark or looks like a summary",
        ),
    ):
        reading.add_argument(flag, action="append", default=[], metavar=metavar, help=text)
    reading.add_argument(
        "--u", type=positive, metavar="A", help="one standard uncertainty for all values"
    )
    reading.add_argument(
        "--u-per-point",
        type=positive,
        metavar="B",
        help="with --u, the uncertainty is √(A² + (B · point)²)",
    )


def _add_settings(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("settings that override the protocol")
    for name, field in Analysis.model_fields.items():
        key = f"analysis.{name}"
        kind: dict[str, Any] = {"metavar": _METAVARS.get(name, "X")}
        if field.annotation is bool:
            kind = {"action": argparse.BooleanOptionalAction}
        elif name == "pool_weights":
            kind |= {"action": "extend", "nargs": "+", "type": _weight}
        elif choices := choices_of(key):
            kind = {"choices": choices, "metavar": _METAVARS.get(name)}
        else:
            kind |= {"type": str if takes_text(field) else float}
        text = explanation(key).replace("%", "%%")
        group.add_argument(f"--{name.replace('_', '-')}", help=text, **kind)


def run(arguments: argparse.Namespace) -> int:
    outputs = _outputs(arguments)
    wants_cross_checks = getattr(arguments, "cross_checks", False)
    settings: dict[str, Any] = {
        name: getattr(arguments, name, None) for name in Analysis.model_fields
    }
    settings["pool_weights"] = dict(settings["pool_weights"] or ()) or None
    result = analyse(
        arguments.files,
        protocol=arguments.protocol or None,
        k=arguments.k,
        decimal=arguments.decimal,
        date_order=arguments.date_order,
        encoding=arguments.encoding or None,
        sheet=arguments.sheet,
        columns=dict(arguments.column),
        column_units=dict(getattr(arguments, "column_unit", [])),
        relative=getattr(arguments, "relative", None),
        ignore_columns=getattr(arguments, "ignore_column", None),
        ignore_rows=getattr(arguments, "ignore_row", None),
        read_rows=getattr(arguments, "read_row", None),
        u=arguments.u,
        u_per_point=arguments.u_per_point,
        # The summary does not show them, and they take longer than the analysis itself.
        with_other_methods=bool(outputs or arguments.json or wants_cross_checks),
        progress=TerminalProgress("steps"),
        **settings,
    )
    checks = cross_checks(result.details) if wants_cross_checks else []
    stability = result.stability() if getattr(arguments, "stability", False) else None
    for write in outputs:
        print_warnings(write(result))
    if arguments.json:
        more = {one.key: one.as_json() for one in checks}
        print_json(
            result.to_dict() | more | ({"stability": stability.to_dict()} if stability else {})
        )
        return 0
    parts = [summary_text(result.details, checks)]
    for title, varied in result.sensitivity_analyses.items():
        parts.append(for_terminal(wrapped(f"Sensitivity analysis “{title}”: {varied.headline}")))
    if stability:
        parts.append(str(stability))
    print("\n\n".join(parts))
    return 0


def _outputs(arguments: argparse.Namespace) -> list[Callable[[Result], list[str]]]:
    """What writes each file. The names are checked before the analysis, which may take a while."""
    given = vars(arguments)  # a program of 0.2.0 may lack the later flags
    wanted: list[tuple[Path | None, Sequence[str], Callable[..., list[str]]]] = [
        (arguments.report, SUFFIXES, partial(Result.report, appendix=given.get("appendix"))),
        (given.get("executive_report"), DOCUMENTS, Result.executive_report),
        (given.get("kcdb"), [".zip"], Result.kcdb_files),
        *(
            (Path(path), DOCUMENTS, partial(Result.short_report, participant=name))
            for name, path in given.get("short_report", [])
        ),
    ]
    outputs: dict[Path, Callable[[Result], list[str]]] = {}
    for path, suffixes, write in wanted:
        if path:
            require_writable(path, arguments.files, suffixes)
            if path.resolve() in outputs:
                raise InputError(Problem("the two reports need different names.", str(path)))
            outputs[path.resolve()] = partial(write, path=path, progress=report_progress)
    return list(outputs.values())


def _weight(text: str) -> tuple[str, float]:
    name, _, weight = text.rpartition("=")
    if not name:
        raise argparse.ArgumentTypeError("must be NAME=WEIGHT, as in PTB=2")
    return name, positive(weight)


def _unit_of_column(text: str) -> tuple[str, str]:
    column, _, unit = text.rpartition("=")
    if not (column and unit):
        raise argparse.ArgumentTypeError("must be COLUMN=UNIT, as in u=nm")
    return column, unit


def _assignment(text: str) -> tuple[str, str]:
    role, equals, column = text.partition("=")
    if not equals or role not in get_args(Role):
        raise argparse.ArgumentTypeError(
            f"must be ROLE=COLUMN, with one of {', '.join(get_args(Role))}"
        )
    return role, column
