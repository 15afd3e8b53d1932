"""q_exact from the error model, and a whole analysis without the simulation."""

from dataclasses import replace
from functools import partial

from analysis.comparison import Settings, analyse
from analysis.comparison.assessment import Assessment
from analysis.comparison.preparation import Prepared
from benchmarks.common import median_seconds, report
from benchmarks.monte_carlo import SETTINGS, laboratories


def q_exact(prepared: Prepared, settings: Settings) -> object:
    """With the offsets, the reference value and the error model that it needs."""
    return Assessment.as_given(prepared, settings).q_exact


def main() -> None:
    for offset in ("mean", "fit"):
        settings = replace(SETTINGS, offset=offset, trials=0)
        for points, target in ((201, 50), (2010, 500)):
            labs = laboratories(21, points)
            prepared = Prepared.of(labs, len(labs), settings)
            seconds = median_seconds(partial(q_exact, prepared, settings), 15)
            report(f"q_exact at 21 × {points}, offset {offset}", 1000 * seconds, "ms", target)
        seconds = median_seconds(partial(analyse, laboratories(), settings), 15)
        report(f"The analysis with its verdicts at 21 × 201, offset {offset}", 1000 * seconds, "ms")


if __name__ == "__main__":
    main()
