"""`keycomp closure`: angles from raw readings, without Django."""

import argparse
import sys

from documents.calculators.design import DESIGN, sheet_csv
from documents.errors import InputError, Problem
from keycomp.commands import tools
from keycomp.interface.calculations import CLOSURES

HAS_COMMANDS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(required=True, metavar="KIND")
    for name, tool in CLOSURES.items():
        if tool is not DESIGN:
            tools.add_tool(commands, name, tool)
    design = tools.add_tool(commands, "design", DESIGN, skip=("n", "m"))
    design.add_argument("n", type=int, metavar="N", help="the number of segments")
    design.add_argument("m", type=int, nargs="?", metavar="M", help="the comparisons in a block")
    design.add_argument("--sheet", action="store_true", help="print the readings to take, as CSV")


def run(arguments: argparse.Namespace) -> int:
    sheet = getattr(arguments, "sheet", False)
    if sheet and arguments.json:
        raise InputError(Problem("Choose --sheet or --json: each is all that is printed."))
    outcome = tools.calculate(arguments.tool, arguments)
    if not sheet:
        return tools.show(arguments.tool, outcome, arguments)
    sys.stdout.buffer.write(sheet_csv(outcome))
    return 0
