"""What the commands that work on files share."""

import argparse
import json
import math
import sys
import time
from typing import Any

from documents.moved import keep_old_names


def print_json(document: Any) -> None:
    print(json.dumps(document, allow_nan=False))


def print_warnings(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"keycomp: {warning}", file=sys.stderr)


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError("must be a number above zero")
    return float(text)


class TerminalProgress:
    """Shows the trials done and the time left, unless standard error is a file or a pipe."""

    def __init__(self, counted: str = "trials") -> None:
        self.start, self.counted = time.monotonic(), counted

    def __call__(self, done: int, total: int) -> None:
        if sys.stderr.isatty():
            left = (time.monotonic() - self.start) * (total - done) / done
            line = (
                f"{done:,} of {total:,} {self.counted}, {left:.0f} s left" if done < total else ""
            )
            print(f"\r{line:<60}\r", end="", file=sys.stderr, flush=True)


keep_old_names(__name__)
