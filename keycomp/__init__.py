"""Analyse interlaboratory key comparisons. docs/python.md describes this interface.

>>> import keycomp
>>> result = keycomp.analyse(value=[15, 30, 18], u=[9, 10, 13], participants=["A", "B", "C"])
>>> print(result.headline)  # doctest: +ELLIPSIS
The reference value is 20.9, with a standard uncertainty of 5.9. All 3 results agree with ...

The package also holds the command line, the site's settings and the examples.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from keycomp.own_packages import claim

claim("analysis", "documents")

# Each name is imported on first use, so that `import keycomp` does not wait for NumPy.
_MODULES = {
    "BudgetResult": "keycomp.interface.calculations",
    "ClosureResult": "keycomp.interface.calculations",
    "InputError": "documents.errors",
    "Result": "keycomp.interface.result",
    "Verification": "documents.archive.verify",
    "__version__": "documents.version",
    "analyse": "keycomp.interface.comparison",
    "budget": "keycomp.interface.calculations",
    "closure": "keycomp.interface.calculations",
    "load_result": "keycomp.interface.stored",
    "verify": "keycomp.interface.stored",
}
__all__ = [
    "BudgetResult",
    "ClosureResult",
    "InputError",
    "Result",
    "Verification",
    "__version__",
    "analyse",
    "budget",
    "closure",
    "load_result",
    "verify",
]

if TYPE_CHECKING:
    from documents.archive.verify import Verification
    from documents.errors import InputError
    from documents.version import __version__
    from keycomp.interface.calculations import BudgetResult, ClosureResult, budget, closure
    from keycomp.interface.comparison import analyse
    from keycomp.interface.result import Result
    from keycomp.interface.stored import load_result, verify
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'keycomp' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        return __all__
