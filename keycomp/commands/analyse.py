"""`keycomp analyse`: the whole analysis from files, without Django."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import Literal, get_args

from analysis.comparison.inputs import ExclusionRule, Method, Offset
from documents import limits
from documents.errors import InputError, Problem
from documents.protocol import Protocol
from documents.protocol.file import overridden, read_protocol
from documents.results.evaluation import evaluate
from documents.results.model import Result
from documents.sections.cross_checks import cross_checks
from documents.sections.summary import summary_text
from documents.tables import ReadOptions, read_table
from documents.tables.options import Role
from keycomp.commands.files import TerminalProgress, positive, print_json, read_file
from keycomp.commands.report_files import Source, require_writable, write_report

_MARKS: dict[str, Literal[",", "."]] = {"comma": ",", "dot": ".", ",": ",", ".": "."}
_OVERRIDES = (
    "method",
    "reference_participant",
    "leave_one_out",
    "bootstrap",
    "offset",
    "exclusion",
    "trials",
    "seed",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="results as text, XLSX, XLS, ODS, NCB or DCC"
    )
    parser.add_argument("--protocol", metavar="P.toml", help="units, grid, settings and conditions")
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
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

    analysis = parser.add_argument_group("settings that override the protocol")
    analysis.add_argument("--method", choices=get_args(Method), metavar="M", help="%(choices)s")
    analysis.add_argument("--reference-participant", metavar="NAME", help="for that method")
    for option in ("--leave-one-out", "--bootstrap"):
        analysis.add_argument(option, action=argparse.BooleanOptionalAction)
    analysis.add_argument("--offset", choices=get_args(Offset))
    analysis.add_argument("--exclusion", choices=get_args(ExclusionRule))
    analysis.add_argument("--trials", type=float, metavar="N", help="0 skips the simulation")
    analysis.add_argument("--seed", type=int, metavar="K")

    reading = parser.add_argument_group("for files that leave something open")
    reading.add_argument(
        "--k", type=positive, help="the coverage factor of a column such as a bare U"
    )
    reading.add_argument(
        "--decimal", choices=_MARKS, metavar="{comma,dot}", help="the decimal mark"
    )
    reading.add_argument("--date-order", choices=("dmy", "mdy"))
    reading.add_argument("--encoding", help="a code page such as cp1251")
    reading.add_argument("--sheet", help="a workbook's sheet or a certificate's result; * for all")
    reading.add_argument(
        "--column",
        action="append",
        default=[],
        type=_assignment,
        metavar="ROLE=COLUMN",
        help=f"a column by heading or number; the roles are {', '.join(get_args(Role))}",
    )
    reading.add_argument("--u", type=positive, metavar="A", help="one uncertainty for all points")
    reading.add_argument(
        "--u-per-point", type=positive, metavar="B", help="makes it sqrt(A^2 + (B * point)^2)"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.report:
        require_writable(arguments.report, arguments.files)
    protocol = Protocol()
    if arguments.protocol:
        protocol = read_protocol(
            read_file(arguments.protocol, limits.FILE_BYTES), arguments.protocol
        )
    changes = {
        key: value for key in _OVERRIDES if (value := getattr(arguments, key, None)) is not None
    }
    if arguments.method not in (None, "participant"):
        changes.setdefault("reference_participant", None)  # the protocol's goes with its method
    protocol = overridden(protocol, analysis=changes)
    sources, options = _read_tables(arguments, protocol)
    protocol = overridden(protocol, unit=options.unit, point_unit=options.point_unit)
    tables = [source.table for source in sources]
    if options.unit:
        assumed = (f"Its values have no unit, and are taken to be in {options.unit}.",)
        tables = [t if t.unit else replace(t, warnings=t.warnings + assumed) for t in tables]
    result = evaluate(
        [data for table in tables for data in table.data_sets],
        protocol,
        inputs=[
            {
                "file": Path(table.file).name,
                "sha256": table.sha256,
                "assumptions": list(table.assumptions),
            }
            for table in tables
        ],
        warnings=[
            f"{Path(table.file).name}: {text}" for table in tables for text in table.warnings
        ],
        progress=TerminalProgress(),
    )
    typed = Result.from_dict(result)
    checks = cross_checks(typed) if getattr(arguments, "cross_checks", False) else []
    if arguments.report:
        for warning in write_report(arguments.report, sources, protocol, result):
            print(f"keycomp: {warning}", file=sys.stderr)
    if arguments.json:
        print_json(result | {one.key: one.as_json() for one in checks})
    else:
        print(summary_text(typed, checks))
    return 0


def _assignment(text: str) -> tuple[str, str]:
    role, equals, column = text.partition("=")
    if not equals or role not in get_args(Role):
        raise argparse.ArgumentTypeError(
            f"must be ROLE=COLUMN, with one of {', '.join(get_args(Role))}"
        )
    return role, column


def _read_tables(
    arguments: argparse.Namespace, protocol: Protocol
) -> tuple[list[Source], ReadOptions]:
    options = ReadOptions(
        unit=protocol.unit,
        point_unit=protocol.point_unit,
        grid=protocol.grid_points(),
        coverage_factor=arguments.k,
        decimal_mark=_MARKS.get(arguments.decimal),
        date_order=arguments.date_order,
        encoding=arguments.encoding,
        sheet=arguments.sheet,
        columns=dict(arguments.column),
        stated_u=arguments.u,
        stated_u_per_point=arguments.u_per_point,
    )
    sources: list[Source] = []
    problems: list[Problem] = []
    for path in arguments.files:
        try:
            data = read_file(path, limits.FILE_BYTES)
            table = read_table(data, path, options)
        except InputError as error:
            problems += error.problems
            continue
        sources.append(Source(data, options, table))
        # Without a protocol, the first unit that a file names holds for all.
        options = replace(options, unit=table.unit, point_unit=table.point_unit)
    if problems:
        raise InputError(*problems)
    return sources, options
