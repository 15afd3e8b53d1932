"""Finds our packages beside this one, even where the user has an `analysis.py` of their own.

Python looks in the script's folder first. It would run that file in place of our package.
"""

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder

_ROOT = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_claimed: set[str] = set()


class _Finder:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [_ROOT]) if name in _claimed else None


def claim(*packages: str) -> None:
    """From now on, importing one of these names gives our package."""
    for name in packages:
        if name in sys.modules:
            _require_ours(name)
    _claimed.update(packages)


def _require_ours(name: str) -> None:
    module = sys.modules[name]
    # A folder without __init__.py has a path, but no file.
    place = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), name)
    if os.path.realpath(place) != os.path.realpath(os.path.join(_ROOT, name, "__init__.py")):
        raise ImportError(
            f"keycomp has a package named “{name}”, but {place} is already imported under that "
            "name. Rename it, and start Python again."
        )


sys.meta_path.insert(0, _Finder())
