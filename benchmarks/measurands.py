"""30 laboratories with 50 measurands: the analysis, and a click on a cell of the table of E_N."""

import gc
import os
import tempfile
import time
from collections.abc import Callable
from itertools import count

import numpy as np

import keycomp
from benchmarks.common import median_seconds, report
from keycomp.server import migrate

LABORATORIES, MEASURANDS = 30, 50


def simulated_table() -> bytes:
    """Correct uncertainties, and a pilot that measures three times."""
    random, lines = np.random.default_rng(0), ["participant,measurand,value,u,date"]
    turns = [0, *range(1, 15), 0, *range(15, LABORATORIES), 0]
    for turn, number in enumerate(turns):
        u, day = 10 + number % 7, np.datetime64("2020-01-01") + 20 * turn
        for j, value in enumerate(random.normal(0, u, MEASURANDS), 1):
            lines.append(f"L{number + 1:02},block {j},{value:.1f},{u},{day}")
    return "\n".join(lines).encode()


def timed(what: str, action: Callable[[], object], target: float) -> None:
    action()
    gc.collect()
    gc.freeze()  # as the server does once it has loaded everything
    start, repeats = time.process_time(), 7
    report(what, median_seconds(action, repeats), "s", target)
    report("  in processor time", (time.process_time() - start) / repeats, "s")


def main(home: str) -> None:
    # Imported here, because they need Django to be set up on the benchmark's own database.
    from django.contrib.auth.models import User
    from django.test import Client

    from comparisons.actions import comparisons, imports
    from keycomp.examples.staging import analyse

    path = os.path.join(home, "results.csv")
    with open(path, "wb") as file:
        file.write(simulated_table())
    protocol = {"artefact": {"pilot": "L01"}}
    timed(
        "From the file to the result, without the simulation",
        lambda: keycomp.analyse(path, protocol=protocol, trials=0),
        1,
    )

    pilot = User.objects.create_user("pilot")
    comparison = comparisons.create_comparison(
        pilot, identifier="B", title="Simulated", pilot="L01", template="measurands", unit="nm"
    )
    series = comparison.series.get()
    upload = imports.stage_table(pilot, series, file=("t.csv", simulated_table()))
    imports.import_table(pilot, upload)
    analyse(pilot, series)
    client, numbers = Client(HTTP_HOST="localhost"), count(1)
    client.force_login(pilot)

    def click() -> None:
        cell = {"measurand": f"block {next(numbers)}", "result": "L07", "reason": "Damaged."}
        reply = client.post(f"/series/{series.pk}/exclude-result/", cell, follow=True)
        assert f"keeps L07 out of the reference value of {cell['measurand']}:" in reply.text

    timed("A click on a cell, from the request to the new page", click, 0.3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(KEYCOMP_HOME=folder, KEYCOMP_URL="", DATABASE_URL="", REDIS_URL="")
        migrate()
        main(folder)
