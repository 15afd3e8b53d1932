"""Budgets that take inputs from other budgets, and the built-in ones."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from analysis.budget import Budget, Formula
from analysis.errors import AnalysisError
from documents.calculators.budget_file import BudgetFile, InputEntry, read_budget_file
from documents.calculators.budget_units import with_units
from documents.calculators.tool import Files
from documents.errors import InputError, Problem, quoted
from documents.protocol.file import line_of
from documents.units import in_base_units, same_unit

EXAMPLES = {path.stem: path for path in sorted((Path(__file__).parent / "examples").glob("*.toml"))}
EXAMPLE, SOURCE = "example:", "source:"  # before a built-in budget's name, and a chained one's role
_MOST_SOURCES = 30
# The name and content of the budget that an input is `from`.
Fetch = Callable[[str], tuple[str, bytes]]


def with_sources(name: str, data: bytes, fetch: Fetch) -> Files:
    """The budget and all that it takes inputs from, so that it can be computed without them."""
    files, waiting = {"budget": (name, data)}, [(name, data)]
    while waiting:
        for entry in read_budget_file(*waiting.pop()).inputs.values():
            if entry.source and SOURCE + entry.source not in files:
                if len(files) > _MOST_SOURCES:
                    raise InputError(Problem(f"it chains more than {_MOST_SOURCES} budgets.", name))
                built_in = entry.source.startswith(EXAMPLE)
                found = (
                    example(entry.source.removeprefix(EXAMPLE)) if built_in else fetch(entry.source)
                )
                files[SOURCE + entry.source] = found
                waiting.append(found)
    return files


def example(name: str) -> tuple[str, bytes]:
    if name not in EXAMPLES:
        cause = f"There is no example {quoted(name)}. There are: {', '.join(EXAMPLES)}."
        raise InputError(Problem(cause))
    return EXAMPLES[name].name, EXAMPLES[name].read_bytes()


def _converts(unit: str, wanted: str) -> bool:
    if same_unit(unit, wanted):
        return True
    one, other = in_base_units(unit), in_base_units(wanted)
    return bool(one and other and one[1] == other[1])


@dataclass
class Chain:
    """A budget and its sources as one model, in which what they share is one quantity."""

    files: Files
    entries: dict[str, InputEntry] = field(default_factory=dict)
    formulas: dict[str, Formula] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    correlations: list[tuple[str, str, float]] = field(default_factory=list)
    _outputs: dict[str, dict[str, str] | None] = field(default_factory=dict)
    units: dict[str, str | None] = field(default_factory=dict)  # of the inputs and outputs
    warnings: list[str] = field(default_factory=list)

    def budget(self) -> tuple[BudgetFile, Budget]:
        main = read_budget_file(*self.files["budget"])
        outputs = self._add("budget")
        written = Budget(
            inputs=tuple(entry.as_input(name) for name, entry in self.entries.items()),
            formulas=self.formulas,
            outputs=tuple(outputs.values()),
            correlations=tuple(self.correlations),
            coverage=main.coverage or 0.95,
            k=main.k,
        )
        converted, self.warnings = with_units(written, self.units)
        return main, converted

    def _drawn_on(self, entry: InputEntry, source: str, file: str) -> str:
        """The name that the output which `entry` is from has in the whole model."""
        offered = self._add(SOURCE + source)
        unit = self.units[next(iter(offered.values()))]
        if entry.output and entry.output not in offered:
            cause = f"{quoted(source)} has no output {quoted(entry.output)}."
        elif unit and entry.unit and not _converts(unit, entry.unit):
            cause = f"{quoted(source)} is in {unit}, which cannot be converted to {entry.unit}."
        else:
            return offered[entry.output or next(iter(offered))]
        raise InputError(Problem(cause, file))

    def _add(self, role: str) -> dict[str, str]:
        """Returns the names that its outputs have in the whole model."""
        file, data = self.files[role]
        if role in self._outputs:
            if (known := self._outputs[role]) is None:
                raise InputError(Problem("it takes an input from itself.", file))
            return known
        self._outputs[role], own = None, read_budget_file(file, data)
        outputs = {**own.named_model(), **own.outputs}
        label = role.removeprefix(SOURCE).removeprefix(EXAMPLE)
        label = f"no. {label}" if label.isdigit() else label
        names = {
            name: name if role == "budget" else f"{name} ({label})"
            for name in (*own.inputs, *own.intermediates, *outputs)
        }
        self.units.update({names[name]: own.unit for name in outputs})
        for name, entry in own.inputs.items():
            self.units[names[name]] = entry.unit
            if entry.source:
                self.formulas[names[name]] = Formula(self._drawn_on(entry, entry.source, file))
            else:
                self.entries[names[name]] = entry
        for name, text in {**own.intermediates, **outputs}.items():
            try:
                formula = Formula.parse(text)
                if role != "budget" and (unknown := formula.names - set(names)):
                    raise AnalysisError(
                        f"The formula uses {quoted(min(unknown))}, which is not defined."
                    )
            except AnalysisError as error:
                table = "outputs" if name in outputs else "intermediates"
                path = ("model",) if name in own.named_model() else (table, name)
                line = line_of(path, data.decode(errors="replace"))
                raise InputError(Problem(str(error), file, line)) from None
            self.formulas[names[name]], self.texts[names[name]] = (
                formula.renamed(names),
                text.strip(),
            )
        for one in own.correlations:
            first, second = (names.get(name, name) for name in one.between)
            self.correlations.append((first, second, one.r))
        self._outputs[role] = found = {name: names[name] for name in outputs}
        return found
