"""What the benchmarks share. Run one as `./dev python -m benchmarks.NAME`."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]


def median_seconds(action: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def python_of(version: Path) -> Path:
    """Each version runs with the libraries that its own `./dev` has installed."""
    if version == ROOT:
        return Path(sys.executable)
    return version.absolute() / ".venv" / ("Scripts" if os.name == "nt" else "bin") / "python"


def command_seconds(versions: list[Path], arguments: list[str], repeats: int) -> list[float]:
    """The median for each clone. They take turns, because a computer's speed can vary."""

    def seconds(version: Path) -> float:
        command = [str(python_of(version)), "-m", "keycomp", *arguments]
        run = partial(subprocess.run, command, cwd=version, check=True, stdout=subprocess.DEVNULL)
        return median_seconds(run, 1)

    rounds = [list(map(seconds, versions)) for _ in range(repeats)]
    return list(map(statistics.median, zip(*rounds, strict=True)))


def report(what: str, figure: float, unit: str, target: float | None = None) -> None:
    verdict = "" if target is None else f"  ({'meets' if figure < target else 'MISSES'} {target:g})"
    print(f"{what:<58}{figure:10.3f} {unit}{verdict}", flush=True)


def report_beside(own: float, earlier: float, target: float | None = None) -> None:
    report("  with 0.2.0", earlier, "s")
    report("  as a share of that", own / earlier, "", target)


def simulated_table(participants: int = 21, points: int = 201, seed: int = 0) -> bytes:
    """Laboratories whose stated uncertainties are correct, at whole numbers around zero."""
    random, lines = np.random.default_rng(seed), ["participant,point,value,u"]
    for number in range(participants):
        u = 0.01 + 0.005 * (number % 21)
        for point, value in enumerate(random.normal(0, u, points), -(points // 2)):
            lines.append(f"L{number + 1:02},{10 * point},{value:.5f},{u:.3f}")
    return "\n".join(lines).encode()
