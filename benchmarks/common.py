"""What the benchmarks share. Run one as `./dev python -m benchmarks.NAME`."""

import statistics
import time
from collections.abc import Callable

import numpy as np


def median_seconds(action: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def report(what: str, figure: float, unit: str, target: float | None = None) -> None:
    verdict = "" if target is None else f"  ({'meets' if figure < target else 'MISSES'} {target:g})"
    print(f"{what:<58}{figure:10.3f} {unit}{verdict}", flush=True)


def simulated_table(participants: int = 21, points: int = 201, seed: int = 0) -> bytes:
    """Laboratories whose stated uncertainties are correct, at whole numbers around zero."""
    random, lines = np.random.default_rng(seed), ["participant,point,value,u"]
    for number in range(participants):
        u = 0.01 + 0.005 * (number % 21)
        for point, value in enumerate(random.normal(0, u, points), -(points // 2)):
            lines.append(f"L{number + 1:02},{10 * point},{value:.5f},{u:.3f}")
    return "\n".join(lines).encode()
