"""`keycomp backup`: the whole database in one file."""

import argparse
from pathlib import Path

from documents.formatting.rounding import count_of
from keycomp.environment import start_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a new file")
    parser.epilog = "It holds every result, so keep it as secret as the database."


def run(arguments: argparse.Namespace) -> int:
    start_django()
    from keycomp.backups import back_up

    count = back_up(arguments.file)
    print(f"Saved {count_of(count, 'comparison')} and all accounts in {arguments.file}.")
    return 0
