"""Makes this version's fixtures, once for each release: ./dev python -m tests.releases.make

All figures in them are simulated. A fixture that has been released is never made again.
"""

import gzip
import os
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from documents.version import __version__
from keycomp.server import migrate


def comparisons():
    """One of each kind of record, and curves with corrections and a simulation."""
    from benchmarks.common import simulated_table
    from comparisons import jobs
    from comparisons.actions import imports, reports
    from comparisons.exporting.exports import build_export
    from comparisons.models import Export, Stage
    from documents.protocol.file import protocol_from
    from tests.comparisons.world import World, furnished

    final, _ = furnished(Stage.FINAL)
    curves = World("", suffix="2", pressure={}, analysis={"offset": "fit", "trials": 20_000})
    sites = {f"L0{n}": {"elevation_m": 300 * n, "distance_mm": 300} for n in range(1, 5)}
    upload = imports.stage_table(
        curves.pilot, curves.series, file=("t.csv", simulated_table(4, 15))
    )
    imports.import_table(curves.pilot, upload, protocol=protocol_from({"participants": sites}))
    assert curves.analyse().is_done
    for name, world in (("final", final), ("curves", curves)):
        export = reports.start_export(world.pilot, world.comparison, format="archive")
        jobs.perform(Export, export.pk, build_export)
        yield name, bytes(Export.objects.get(pk=export.pk).file.data)


if __name__ == "__main__":
    folder = Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parent / __version__)
    folder.mkdir()
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(KEYCOMP_HOME=home, KEYCOMP_URL="", DATABASE_URL="", REDIS_URL="")
        migrate()
        for name, archive in comparisons():
            (folder / f"{name}.zip").write_bytes(archive)
        with closing(sqlite3.connect(f"{home}/keycomp.sqlite3")) as database:
            database.execute("VACUUM INTO ?", [f"{home}/copy"])
        (folder / "keycomp.sqlite3.gz").write_bytes(gzip.compress(Path(home, "copy").read_bytes()))
