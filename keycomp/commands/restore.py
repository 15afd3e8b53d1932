"""`keycomp restore`: a backup into an empty database, of either kind."""

import argparse
from pathlib import Path

from documents.formatting.rounding import count_of
from keycomp import server


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="made by `keycomp backup`; - for standard input"
    )


def run(arguments: argparse.Namespace) -> int:
    server.migrate()
    from keycomp.backups import restore

    count = restore(arguments.file)
    print(f"Restored {count_of(count, 'comparison')} and all accounts.")
    return 0
