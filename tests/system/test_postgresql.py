"""The application's tests run on SQLite. Those where the database matters run again here."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "files", ["actions test_jobs.py exporting", "views/test_uploads.py api test_accounts.py"]
)
def test_on_postgresql(postgres, files):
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
            *(f"tests/comparisons/{name}" for name in files.split()),
        ],
        env={**environment, "KEYCOMP_TEST_DATABASE": postgres},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-5000:]
