"""A what-if, and the PDF of four series, at 21 × 201 with the pressure correction.

It ends with the reports from the command line. With the folder of a clone of 0.2.0 as its argument,
it also times that version.
"""

import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.common import median_seconds, python_of, report, report_beside, simulated_table
from benchmarks.reports import time_the_command_line
from keycomp.server import migrate


def pdf_seconds_of(version: Path) -> float:
    """By its own benchmark, which has the same data."""
    command = [python_of(version), "-m", "benchmarks.site"]
    printed = subprocess.run(command, cwd=version, check=True, capture_output=True, text=True)
    return float(re.search(r"The PDF of four series +(\S+)", printed.stdout)[1])


def time_the_site(earlier: Path | None) -> None:
    # Imported here, because they need Django to be set up on the benchmark's own database.
    from django.contrib.auth.models import User
    from django.test import Client

    from comparisons import jobs
    from comparisons.actions import comparisons, imports, reports, series
    from comparisons.exporting.exports import build_export
    from comparisons.models import Export
    from documents.protocol.file import overridden
    from keycomp.examples.staging import analyse

    pilot = User.objects.create_user("pilot")
    comparison = comparisons.create_comparison(
        pilot, identifier="B", title="Simulated", pilot="L01", template="autocollimator"
    )
    first, second = comparison.series.all()
    series.remove_series(pilot, second)
    protocol = first.as_protocol()
    sites = {f"L{n:02}": {"elevation_m": 13, "distance_mm": 300} for n in range(1, 22)}
    for seed in range(4):
        one = (
            series.add_series(pilot, comparison, name=f"S{seed}", protocol=protocol)
            if seed
            else first
        )
        upload = imports.stage_table(pilot, one, file=("t.csv", simulated_table(seed=seed)))
        imports.import_table(pilot, upload, protocol=overridden(protocol, participants=sites))
        analyse(pilot, one)

    client = Client(HTTP_HOST="localhost", headers={"HX-Request": "true"})
    client.force_login(pilot)
    choices = {
        "included": list(first.submissions.values_list("pk", flat=True))[1:],
        "pressure": "on",
    }

    def what_if() -> None:
        assert "yes → no" in client.get(f"/series/{first.pk}/what-if/", choices).text

    def pdf() -> None:
        export = reports.start_export(pilot, comparison, format="pdf")
        jobs.perform(Export, export.pk, build_export)
        assert Export.objects.get(pk=export.pk).is_done

    report("A what-if, from request to reply", median_seconds(what_if, 9), "s", 0.2)
    seconds = median_seconds(pdf, 1)
    report("The PDF of four series", seconds, "s")
    report("  peak memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000, "MB", 1000)
    if earlier:
        report_beside(seconds, pdf_seconds_of(earlier), target=1 / 2)


if __name__ == "__main__":
    clone = Path(sys.argv[1]) if sys.argv[1:] else None
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(KEYCOMP_HOME=home, KEYCOMP_URL="", DATABASE_URL="", REDIS_URL="")
        migrate()
        time_the_site(clone)
    time_the_command_line(clone)
