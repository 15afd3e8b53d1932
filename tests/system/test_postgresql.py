"""The application's tests run on SQLite. Those where the database matters run again here."""

import os
import subprocess
import sys
from pathlib import Path

FILES = ["actions", "api", "exporting", "test_accounts.py", "test_jobs.py", "views/test_uploads.py"]


def test_on_postgresql(postgres):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST_")}
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-q",
            "-p",
            "no:cacheprovider",
            "-k",
            "not schema and not (odd_value and draft)",  # neither adds anything on PostgreSQL
            *(f"tests/comparisons/{name}" for name in FILES),
        ],
        env={**environment, "KEYCOMP_TEST_DATABASE": postgres},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-5000:]
