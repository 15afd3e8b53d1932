"""`keycomp worker`: a Celery worker on REDIS_URL."""

import argparse
import os

from documents.errors import InputError, Problem
from keycomp.environment import start_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "It does one job at a time, on all cores. Start several for more."


def run(arguments: argparse.Namespace) -> int:
    if not os.environ.get("REDIS_URL"):
        raise InputError(
            Problem("REDIS_URL is not set. Without it, `keycomp serve` does the work itself.")
        )
    start_django()
    from keycomp.background import start_sweeper
    from keycomp.celery import app

    start_sweeper(is_worker=True)
    # The solo pool also runs on Windows, and NumPy's threads already use every core.
    options = ["--pool=solo", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", *options, f"--hostname=keycomp-{os.getpid()}@%h"])
    return 0
