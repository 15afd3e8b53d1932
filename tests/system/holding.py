"""Holds a run in its middle for as long as a file exists, so that a fault can strike there."""

import time
from pathlib import Path

from documents.results import evaluation

HOLD = "hold"  # the file's name, in the installation's home


def hold_runs() -> None:
    """For a process of keycomp to call before it starts. The worker's heartbeat goes on."""
    evaluate = evaluation.evaluate

    def evaluate_with_a_pause(*arguments, progress, **options):
        def note_and_pause(done: int, total: int) -> None:
            progress(done, total)
            while Path(HOLD).exists():
                time.sleep(0.05)

        return evaluate(*arguments, progress=note_and_pause, **options)

    evaluation.evaluate = evaluate_with_a_pause
