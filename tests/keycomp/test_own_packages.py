"""`import keycomp` in the folder of a user who has modules with the names of our packages."""

import os
import subprocess
import sys

import pytest

import keycomp
from documents.version import __version__


@pytest.fixture
def python(tmp_path):
    for name in ("analysis", "documents", "comparisons", "workbench", "quick_analysis"):
        (tmp_path / f"{name}.py").write_text(f"print('own {name}')\n")
    environment = {**os.environ, "KEYCOMP_HOME": str(tmp_path / "home")}
    environment.pop("DJANGO_SETTINGS_MODULE", None)

    def run(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


@pytest.mark.slow
def test_the_import_loads_no_library_and_an_analysis_no_django(python):
    done = python(
        "-c",
        "import sys, keycomp\n"
        "print([name for name in ('numpy', 'pydantic', 'django') if name in sys.modules])\n"
        "print(keycomp.analyse(value=[1, 3], u=[2, 2], trials=0).reference.value)\n"
        "print([name for name in ('django', 'pandas', 'matplotlib') if name in sys.modules])\n"
        "import workbench\n",
    )
    assert done.stdout.splitlines() == ["[]", "2.0", "[]", "own workbench"], done.stderr


@pytest.mark.slow
def test_the_site_runs_none_of_the_users_files(python):
    done = python("-m", "keycomp", "manage", "check")
    assert (done.returncode, "own" in done.stdout) == (0, False), done.stderr


def test_a_module_that_was_imported_first_is_named(python, tmp_path):
    message = python("-c", "import analysis, keycomp").stderr.splitlines()[-1]
    assert str(tmp_path / "analysis.py") in message
    assert "Rename it" in message


def test_every_public_name_is_there():
    assert all(hasattr(keycomp, name) for name in keycomp.__all__)
    assert keycomp.__version__ == __version__
