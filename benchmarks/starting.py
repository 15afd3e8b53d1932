"""How long a newcomer waits: for the demo in a fresh clone, for an analysis, for the import.

It clones the last commit, and downloads the libraries again. With the folder of a clone of 0.2.0
as its argument, it times the analysis of the two versions in turn.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import ROOT, command_seconds, python_of, report, report_beside
from tests.processes import Installation, fetch, until

REPEATS = 21
TIMED_IMPORT = """
import time
start = time.perf_counter()
import keycomp
print(time.perf_counter() - start)
"""


def time_the_demo(clone: Path, scratch: Path) -> None:
    site = Installation(
        scratch / "home",
        [sys.executable, str(clone / "dev")],
        UV_CACHE_DIR=str(scratch / "uv-cache"),
        PIP_CACHE_DIR=str(scratch / "pip-cache"),
        BROWSER="true",  # a command that opens nothing
    )
    try:
        start = time.perf_counter()
        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        site.run("--version")
        installed = time.perf_counter()
        site.serve("demo")
        until(lambda: fetch(f"{site.url}/accounts/login/")[0] == 200, "the first page")
        end = time.perf_counter()
        assert fetch(f"{site.url}/manual/")[0] == 200
        helped = time.perf_counter()
    finally:
        site.stop()
    report("From a fresh clone to the demo's first page", end - start, "s", 40)
    report("  of which cloning and installing", installed - start, "s")
    report("The first page of the manual, which is built then", helped - end, "s")


def time_the_analysis(versions: list[Path]) -> None:
    arguments = ["analyse", str(ROOT / "tests/data/ccl-k1.csv")]
    own, *earlier = command_seconds(versions, arguments, REPEATS)
    report("keycomp analyse on nine rows", own, "s", 0.75)
    if earlier:
        report_beside(own, *earlier, target=1)
    own, *earlier = command_seconds(versions, [*arguments, "--json"], REPEATS)
    report("The same with --json, and so with the other methods", own, "s", 0.75)
    if earlier:
        report_beside(own, *earlier)


def time_the_import(clone: Path) -> None:
    command = [str(python_of(clone)), "-c", TIMED_IMPORT]
    times = [float(subprocess.check_output(command, cwd=clone)) for _ in range(REPEATS)]
    report("import keycomp", statistics.median(times), "s", 0.05)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        clone = scratch / "clone"
        time_the_demo(clone, scratch)
        time_the_analysis([clone, *map(Path, sys.argv[1:2])])
        time_the_import(clone)


if __name__ == "__main__":
    main()
