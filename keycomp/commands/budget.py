"""`keycomp budget`: an uncertainty budget from a TOML file, without Django."""

import argparse

from documents.calculators.budget import BUDGET
from documents.calculators.budget_chain import EXAMPLES, example
from documents.errors import InputError, Problem
from keycomp.commands import tools
from keycomp.interface.calculations import budget_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE.toml", help="the model and its inputs")
    parser.add_argument("--example", metavar="NAME", help="print a built-in budget")
    tools.add_options(parser, BUDGET)
    parser.epilog = f"The examples are: {', '.join(EXAMPLES)}."


def run(arguments: argparse.Namespace) -> int:
    if bool(arguments.file) == bool(arguments.example):
        raise InputError(Problem("Give a budget's file, or --example NAME to print one."))
    if arguments.example:
        print(example(arguments.example)[1].decode(), end="")
        return 0
    files = budget_files(arguments.file)
    return tools.show(BUDGET, tools.calculate(BUDGET, arguments, files), arguments)
