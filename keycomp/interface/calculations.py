"""`keycomp.budget` and `keycomp.closure`: the workbench's tools from Python."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import tomli_w

from analysis.arrays import Floats
from analysis.comparison.monte_carlo import Progress
from documents.calculators.angles import tables_of_series, whole_circles
from documents.calculators.budget import BUDGET
from documents.calculators.budget_chain import example as built_in_budget
from documents.calculators.budget_chain import with_sources
from documents.calculators.budget_file import BudgetFile
from documents.calculators.closure import DUAL, SIMPLE
from documents.calculators.design import DESIGN
from documents.calculators.outcomes import AnyOutcome, BudgetOutcome, Quantity
from documents.calculators.record import FORMATS, record
from documents.calculators.subdivision import SUBDIVISION
from documents.calculators.tool import FILE_BYTES, Files, Outcome, Tool
from documents.errors import InputError, Problem, quoted
from documents.protocol.file import validated
from documents.sections.summary import for_terminal, listing_text, wrapped
from keycomp.interface import arguments
from keycomp.interface.display import data_frame, figure_named, plotted, read_only
from keycomp.interface.files import FileName, file_name, require_writable, write_whole

if TYPE_CHECKING:
    import matplotlib.figure

CLOSURES = {"simple": SIMPLE, "dual": DUAL, "subdivide": SUBDIVISION, "design": DESIGN}
REPORT_SUFFIXES = tuple(f".{form}" for form in FORMATS)


@dataclass(frozen=True, repr=False, eq=False)
class Calculation:
    """What a tool has found. `print` gives its tables, and so does a notebook."""

    _tool: Tool
    _outcome: Outcome
    _files: Files

    @classmethod
    def compute(
        cls, tool: Tool, options: Mapping[str, Any], files: Files, progress: Progress | None = None
    ) -> Self:
        arguments.require_callable(progress)
        return cls(tool, tool.run(arguments.chosen(**options), files, progress), files)

    @cached_property
    def _common(self) -> AnyOutcome:
        return AnyOutcome.model_validate(self._outcome)

    @property
    def headline(self) -> str:
        return self._tool.present(self._outcome).headline

    @property
    def unit(self) -> str | None:
        return self._common.unit

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._common.warnings

    def to_dict(self) -> dict[str, Any]:
        """The whole result, as the command prints it with --json."""
        return copy.deepcopy(self._outcome)

    def to_frame(self) -> Any:
        """The first table as a pandas data frame, at full precision. It needs pandas."""
        listing = self._tool.present(self._outcome).listings[0]
        frame = data_frame(dict(enumerate(zip(*listing.values(), strict=True))))
        return frame.set_axis(listing.header, axis="columns")

    def plot(self, key: str | None = None) -> "matplotlib.figure.Figure":
        """Draw the first plot with Matplotlib, or the one with this key."""
        figures = self._tool.present(self._outcome).figures
        return plotted(figures[0] if figures and key is None else figure_named(figures, key))

    def report(self, path: FileName) -> list[str]:
        """Write a .pdf, .docx, .html or .xlsx file, and return warnings about it."""
        # Imported here, so that a result without a report does not wait for Matplotlib.
        from documents.reports.render import render

        target = Path(file_name(path, "The report"))
        require_writable(target, [name for name, _ in self._files.values()], REPORT_SUFFIXES)
        named = {role: (Path(name).name, data) for role, (name, data) in self._files.items()}
        title = self._common.title or self._tool.title
        document = record(self._tool, self._outcome, named, title=title, facts=[])
        content, warnings = render(document, target.suffix.lower()[1:])
        write_whole(target, content)
        return warnings

    def __str__(self) -> str:
        shown = self._tool.present(self._outcome)
        tables = [listing_text(one) for one in shown.listings if one.key != "sheet"]
        warnings = [wrapped(f"Warning: {warning}") for warning in self.warnings]
        return for_terminal("\n\n".join([wrapped(shown.headline), *warnings, *tables]))

    def __repr__(self) -> str:
        return f"<keycomp.{type(self).__name__}: {self.headline}>"

    def _repr_html_(self) -> str:
        from documents.reports.web_page import notebook_html

        shown = self._tool.present(self._outcome)
        return notebook_html(shown.headline, self.warnings, shown.listings)


class BudgetResult(Calculation):
    """The first output of a budget, by the law of propagation. `to_dict` has all the rest.

    Attributes
    ----------
    value, u : float
        The estimate and its standard uncertainty. `u` is NaN if a derivative does not exist.
    dof : float
        The effective degrees of freedom, which may be infinite.
    k, U : float
        The coverage factor and the expanded uncertainty.
    """

    @cached_property
    def _first(self) -> Quantity:
        return BudgetOutcome.model_validate(self._outcome).outputs[0]

    @property
    def value(self) -> float:
        return self._first.value

    @property
    def u(self) -> float:
        return math.nan if self._first.u is None else self._first.u

    @property
    def dof(self) -> float:
        return self._first.dof or math.inf

    @property
    def k(self) -> float:
        return self._first.k

    @property
    def U(self) -> float:
        return math.nan if self._first.U is None else self._first.U


@dataclass(frozen=True, eq=False)
class Angles:
    """The deviation of each segment from nominal, and their sums, with standard uncertainties."""

    value: Floats
    u: Floats
    cumulative: Floats
    u_cumulative: Floats


class ClosureResult(Calculation):
    """A circle closure, or its design. `to_dict` has all that docs/closure.md describes.

    Attributes
    ----------
    angles : mapping of str to Angles
        "a" of a simple closure, "bottom" and "top" of a dual closure, and "a"
        and "b" of a subdivision's first series. A design has none.
    """

    @property
    def angles(self) -> Mapping[str, Angles]:
        is_subdivision = self._tool is SUBDIVISION
        sets = (
            tables_of_series(self._outcome, 0) if is_subdivision else whole_circles(self._outcome)
        )
        return {
            key: Angles(*map(read_only, (one.value, one.u, one.cumulative, one.u_cumulative)))
            for key, one in sets.items()
        }


def named_file(path: Any) -> tuple[str, bytes]:
    """The name and the content of a tool's input."""
    name, data = arguments.table_content(path, FILE_BYTES)
    if len(data) > FILE_BYTES:
        raise InputError(
            Problem(f"there are more than {FILE_BYTES:,} bytes in it, the limit.", name)
        )
    return name, data


def budget_files(source: FileName | Mapping[str, Any]) -> Files:
    """The budget, and those beside it that it takes inputs from."""
    if isinstance(source, Mapping):
        content = arguments.plain(source)
        checked = validated(BudgetFile, content, what="budget")
        text = tomli_w.dumps(
            checked.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)
        )
        name, data = "budget", text.encode()
    else:
        name, data = named_file(file_name(source, "The budget"))
    folder = Path(name).parent
    return with_sources(name, data, lambda other: named_file(folder / other))


def budget(
    source: FileName | Mapping[str, Any] | None = None,
    *,
    example: str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> BudgetResult:
    """Work out an uncertainty budget, and check it by Monte Carlo.

    Parameters
    ----------
    source : path or mapping
        The model and its inputs, with the keys of docs/budgets.md.
    example : str, optional
        In place of `source`: the name of a built-in budget, such as "gum-h1".
    progress : callable, optional
        It is called with the number of steps done, and their total.
    **options
        `trials` and `seed`, in place of the budget's own. 0 trials skip the simulation.

    Returns
    -------
    BudgetResult

    Raises
    ------
    InputError
        If the budget or an option cannot be used.

    Notes
    -----
    With the sensitivities c = ∂f/∂x and the correlation coefficients r [1]::

        u²(y) = Σ_i Σ_j c_i c_j u(x_i) u(x_j) r_ij,    U = k u(y)

    k is Student's t for the Welch-Satterthwaite degrees of freedom. The simulation follows [2].

    References
    ----------
    [1] JCGM 100:2008, Guide to the expression of uncertainty in measurement, section 5.
    [2] JCGM 101:2008, Propagation of distributions using a Monte Carlo method.

    Examples
    --------
    >>> import keycomp
    >>> inputs = {"a": {"value": 10, "u": 0.3}, "b": {"value": 4, "u": 0.4}}
    >>> found = keycomp.budget({"model": "a - b", "inputs": inputs}, trials=0)
    >>> found.value, round(found.u, 3), round(found.U, 3)
    (6.0, 0.5, 0.98)
    """
    if source is not None and example is None:
        files = budget_files(source)
    elif source is None and example is not None:
        files = with_sources(*built_in_budget(str(example)), named_file)
    else:
        raise InputError(Problem("Give either a budget or the name of an example."))
    return BudgetResult.compute(BUDGET, options, files, progress)


def closure(kind: str, readings: Any = None, **options: Any) -> ClosureResult:
    """Find the angles of a circle's segments from the readings of a closure, or design one.

    Parameters
    ----------
    kind : {"simple", "dual", "subdivide", "design"}
    readings : path, data frame or mapping of columns
        With the columns of docs/closure.md. A design takes none.
    **options
        Those of `keycomp closure KIND`, with underscores: such as `u0`, `unit` and `estimator`,
        `parent_a` for a partial closure on its own, or `n` and `m` for a design.

    Returns
    -------
    ClosureResult

    Raises
    ------
    InputError
        If the readings or an option cannot be used.

    Notes
    -----
    The deviations a of the n segments from nominal add up to zero. In a simple closure each
    difference is m = a − x, with one reference angle x and the uncertainty u₀. So [1]::

        x = −Σ m / n,    a = m + x,    u(a) = u₀ √((n − 1) / n)

    The other kinds are solved by least squares under the same condition [1, 2].

    References
    ----------
    [1] W. T. Estler, J. Res. NIST 103 (1998) 141.
    [2] C. P. Reeve, NBSIR 75-750 (1975).

    Examples
    --------
    >>> import keycomp
    >>> readings = {"segment": [1, 2, 3, 4], "difference": [0.5, 0.1, -0.1, 0.3]}
    >>> angles = keycomp.closure("simple", readings, u0=0.1).angles["a"]
    >>> angles.value.round(3), angles.u.round(3)
    (array([ 0.3, -0.1, -0.3,  0.1]), array([0.087, 0.087, 0.087, 0.087]))
    """
    if not isinstance(kind, str) or kind not in CLOSURES:
        cause = f"The kind of closure must be one of {', '.join(CLOSURES)}, not {quoted(kind)}."
        raise InputError(Problem(cause))
    tool = CLOSURES[kind]
    if readings is not None and not tool.files:
        raise InputError(Problem("A design takes no readings. Give “n” and “m” as keywords."))
    files = {role: named_file(readings) for role in tool.files}
    return ClosureResult.compute(tool, options, files)
