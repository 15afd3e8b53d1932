"""tests/releases/test_interface.py checks that each old name is there. These check how."""

import subprocess
import sys
from importlib import import_module

import pytest

from documents.moved import MODULES


@pytest.mark.parametrize("old", [*MODULES, "documents.workbench.budget"])
def test_an_old_path_gives_the_module_itself_and_not_a_copy(old):
    module = import_module(old)
    assert module.__name__ != old
    assert module is sys.modules[module.__spec__.name]


@pytest.mark.slow
def test_old_modules_are_attributes_of_their_packages_without_an_import():
    program = (
        "import documents.tables\n"
        "print(documents.rounding.__name__, documents.tables.limits.__name__)\n"
        "from documents import fonts\n"
        "print(fonts.__name__)\n"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.split() == [
        "documents.formatting.rounding",
        "documents.limits",
        "documents.figures.fonts",
    ]


def test_what_never_existed_is_reported_under_the_name_that_was_asked_for():
    with pytest.raises(ModuleNotFoundError, match=r"documents\.workbench\.nothing"):
        import_module("documents.workbench.nothing")
    assert not hasattr(import_module("documents"), "nothing")
