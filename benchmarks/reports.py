"""`keycomp analyse --report`, from its start to the PDF.

With the folder of a clone of 0.2.0 as its argument, it times the two versions in turn.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.common import ROOT, command_seconds, report, report_beside, simulated_table

REPEATS = 5


def report_seconds(versions: list[Path], table: Path) -> list[float]:
    return command_seconds(versions, ["analyse", str(table), "--report", f"{table}.pdf"], REPEATS)


def time_the_command_line(earlier: Path | None) -> None:
    versions = [ROOT, earlier] if earlier else [ROOT]
    with tempfile.TemporaryDirectory() as folder:
        single, curves = Path(folder, "single.csv"), Path(folder, "curves.csv")
        single.write_bytes((ROOT / "keycomp/examples/data/ccl-k1.csv").read_bytes())
        curves.write_bytes(simulated_table())
        times = report_seconds(versions, single)
        report("The PDF of a single value, from the command line", times[0], "s", 2)
        if earlier:
            report_beside(*times)
        times = report_seconds(versions, curves)
        report("The PDF of one series, with 100,000 trials", times[0], "s")
        if earlier:
            report_beside(*times, target=1 / 1.5)


if __name__ == "__main__":
    time_the_command_line(Path(sys.argv[1]) if sys.argv[1:] else None)
