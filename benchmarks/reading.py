"""How reading grows with a file's size, and what it costs to refuse one past the limits."""

import csv
import io
import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

from benchmarks.common import median_seconds, report, simulated_table
from documents.tables import read_table
from tests.documents.protocol.oversized import OVERSIZED_TOML
from tests.documents.tables.oversized import OVERSIZED
from tests.documents.tables.workbooks import xlsx

# VmHWM is this process's own peak. ru_maxrss would inherit that of the benchmark.
_COMMAND = """
import re, sys, time
start = time.perf_counter()
from keycomp.cli import main
status = main(["analyse", "--trials", "0", *sys.argv[1:]])
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(status, time.perf_counter() - start, int(peak) / 1000)
"""


def as_xlsx(table: bytes) -> bytes:
    header, *rows = csv.reader(io.StringIO(table.decode()))
    return xlsx({"S": [header, *([name, *map(float, rest)] for name, *rest in rows)]})


def growth() -> None:
    for form, convert in (("CSV", bytes), ("XLSX", as_xlsx)):
        for size in ((21, 201), (210, 201), (21, 2010)):
            read = partial(read_table, convert(simulated_table(*size)), "table")
            report(f"{form}, {size[0]} × {size[1]}", median_seconds(read, 3), "s")
            tracemalloc.start()
            read()
            report("  peak allocation", tracemalloc.get_traced_memory()[1] / 1e6, "MB")
            tracemalloc.stop()


def command(name: str, status: int, *arguments: object) -> None:
    done = subprocess.run(
        [sys.executable, "-c", _COMMAND, *map(str, arguments)], capture_output=True, text=True
    )
    found, seconds, megabytes = map(float, done.stdout.split()[-3:])
    assert found == status, done.stderr
    report(name, seconds, "s", 2 if status else None)
    report("  peak memory", megabytes, "MB", 500 if status else None)


def limits(folder: Path) -> None:
    file, protocol = folder / "file", folder / "protocol.toml"
    for name, (make, _) in OVERSIZED.items():
        file.write_bytes(make())
        command(f"Refusing {name}", 2, file)
    protocol.write_text("[grid]\nstart = 0\nstop = 1000\nstep = 1e-12")
    command("Refusing a grid with a tiny step", 2, file, "--protocol", protocol)
    for name, (make_toml, _) in OVERSIZED_TOML.items():
        protocol.write_text(make_toml())
        command(f"Refusing a protocol with {name}", 2, file, "--protocol", protocol)
    file.write_bytes(simulated_table(200, 4400))
    command(f"Reading and analysing {file.stat().st_size / 1e6:.0f} MB, 200 × 4400", 0, file)


if __name__ == "__main__":
    growth()
    with tempfile.TemporaryDirectory() as temporary:
        limits(Path(temporary))
