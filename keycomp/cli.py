"""The `keycomp` command."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from documents.errors import InputError, with_numbers
from documents.version import __version__
from keycomp.own_packages import claim

COMMANDS = {
    "analyse": "analyse a comparison from files, with no database",
    "verify": "recompute an archive, and say whether every number agrees",
    "closure": "reduce the readings of a circle closure, or design one",
    "budget": "work out an uncertainty budget",
    "instrument": "calculate for a retroreflectometer or a laser ball bar",
    "demo": "serve the site with example comparisons",
    "serve": "serve the site",
    "worker": "run analyses for a site, taking them from REDIS_URL",
    "backup": "copy the whole database into one file, also while the site runs",
    "restore": "fill an empty database from a backup",
    "manage": "run one of Django's management commands",
}
BAD_INPUT = 2


def main(argv: Sequence[str] | None = None) -> int:
    argv = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no χ or ″

    parser = argparse.ArgumentParser(
        prog="keycomp", description="Run and analyse interlaboratory key comparisons."
    )
    parser.add_argument("--version", action="version", version=f"keycomp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    parsers = {
        name: commands.add_parser(name, help=text, description=text)
        for name, text in COMMANDS.items()
    }
    if not argv or argv[0] not in COMMANDS:
        parser.parse_args(argv)  # prints the help, the version or the mistake, and exits
    claim("comparisons", "workbench", "quick_analysis")
    # NumPy and SciPy each start threads that wait busily, which slows the imports on few cores.
    # With this they sleep after 2²⁰ processor cycles. It changes no number.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    # Only the chosen command is imported: some load Django, which others must do without.
    command = _imported(f"keycomp.commands.{argv[0]}")
    try:
        if argv[0] == "manage":
            return int(command.run(argv[1:]))
        own = parsers[argv[0]]
        command.add_arguments(own)
        # argparse cannot mix options among the files where there are commands within the command.
        parse = own.parse_args if hasattr(command, "HAS_COMMANDS") else own.parse_intermixed_args
        return int(command.run(parse(argv[1:])))
    except InputError as error:
        _report(error)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python would otherwise complain once more, as it flushes the stream on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


_ANSWERS = {
    "coverage_factor": (
        "Give the column the heading “u” or “U (k=2)”, or give --k: 1 for standard uncertainties."
    ),
    "decimal_mark": "Give --decimal comma or --decimal dot.",
    "matches": "If it is another name for a measurand, add it to that measurand's aliases.",
    "rows": "To ignore it, give --ignore-row {row}. If it is a result, give --read-row {row}.",
    "ignore_columns": (
        "Give it a role, with --column ROLE={column}. If it has none, give "
        "--ignore-column {column}."
    ),
    "column_units": "State the column's unit, as in --column-unit u=nm or --column-unit value=nm.",
    "relative": "Give --relative or --no-relative.",
    "date_order": "Give --date-order dmy or --date-order mdy.",
    "columns": "Assign columns by heading or number, as in --column value=3.",
    "sheet": "Choose one with --sheet NAME, or all with --sheet '*'.",
    "stated_u": "See --column u=…, --u and --u-per-point.",
    "encoding": "If its encoding is another, give --encoding.",
}


def _imported(name: str) -> ModuleType:
    """Imports leave no garbage, so looking for it then and at the exit would waste time."""
    if name in sys.modules or not gc.isenabled():
        return import_module(name)
    gc.disable()
    try:
        return import_module(name)
    finally:
        gc.freeze()
        gc.enable()


def _report(error: InputError) -> None:
    for problem in error.problems:
        answer = with_numbers(_ANSWERS.get(problem.question or "", ""), problem)
        line = f"keycomp: {problem} {answer}".rstrip()
        print("".join(c if c.isprintable() else " " for c in line), file=sys.stderr)
