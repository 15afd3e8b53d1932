"""`keycomp instrument`: the retroreflectometer's and the laser ball bar's calculations."""

import argparse

from documents.calculators import retroreflectometer
from documents.calculators.ball_bar import BALL_BAR
from documents.calculators.trilateration import TRILATERATION
from keycomp.commands import tools

HAS_COMMANDS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(required=True, metavar="KIND")
    for tool in (*retroreflectometer.TOOLS, TRILATERATION, BALL_BAR):
        tools.add_tool(commands, tool.kind, tool)


def run(arguments: argparse.Namespace) -> int:
    return tools.show(arguments.tool, tools.calculate(arguments.tool, arguments), arguments)
