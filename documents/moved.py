"""Keeps the import paths and names of earlier releases working. New code uses the new ones."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

# The modules of a package move with it.
MODULES = {
    "documents.artefact_sections": "documents.sections.artefact",
    "documents.budget_table": "documents.tables.budget_table",
    "documents.conclusion": "documents.sections.conclusion",
    "documents.conditions": "documents.protocol.conditions",
    "documents.cross_checks": "documents.sections.cross_checks",
    "documents.data_listings": "documents.sections.data_listings",
    "documents.data_sets": "documents.tables.data_sets",
    "documents.dossier": "documents.results.dossier",
    "documents.evaluation": "documents.results.evaluation",
    "documents.fonts": "documents.figures.fonts",
    "documents.laboratory_codes": "documents.reports.laboratory_codes",
    "documents.link_sections": "documents.sections.links",
    "documents.listing": "documents.formatting.listing",
    "documents.loops": "documents.results.loops",
    "documents.protocol_file": "documents.protocol.file",
    "documents.protocol_links": "documents.protocol.links",
    "documents.protocol_types": "documents.protocol.types",
    "documents.result": "documents.results.document",
    "documents.result_listings": "documents.sections.result_listings",
    "documents.result_sections": "documents.sections.outline",
    "documents.roles": "documents.results.roles",
    "documents.rounding": "documents.formatting.rounding",
    "documents.side_by_side": "documents.sections.side_by_side",
    "documents.spreadsheet_text": "documents.formatting.spreadsheet_text",
    "documents.stability": "documents.sections.stability",
    "documents.summary": "documents.sections.summary",
    "documents.tables.decoding": "documents.decoding",
    "documents.tables.limits": "documents.limits",
    "documents.workbench": "documents.calculators",
    "comparisons.actions.sight": "comparisons.actions.blindness",
    "comparisons.archives": "comparisons.exporting.archives",
    "comparisons.attachments": "comparisons.views.attachments",
    "comparisons.dossier": "comparisons.exporting.dossier",
    "comparisons.downloads": "comparisons.views.downloads",
    "comparisons.exports": "comparisons.exporting.exports",
    "comparisons.links": "comparisons.runs.links",
    "comparisons.once": "comparisons.views.idempotency",
    "comparisons.run_inputs": "comparisons.runs.inputs",
    "comparisons.standing": "comparisons.status.standing",
    "comparisons.starters": "comparisons.presets",
    "comparisons.timeline": "comparisons.status.timeline",
    "comparisons.to_do": "comparisons.status.to_do",
    "comparisons.what_if": "comparisons.forms.what_if",
    "keycomp.commands.report_files": "keycomp.interface.report_files",
}
# Functions, classes and constants. The module that had one calls `keep_old_names`, and stands
# here under its present path.
NAMES = {
    "comparisons.exporting.dossier.seen_by_pilot": "comparisons.exporting.records.seen_by_pilot",
    "comparisons.exporting.dossier.series_stability": (
        "comparisons.exporting.records.series_stability"
    ),
    "comparisons.forms.uploads.AnswersForm": "comparisons.forms.answers.AnswersForm",
    "comparisons.forms.uploads.ROLES": "comparisons.forms.answers.ROLES",
    "comparisons.mail.logger": "comparisons.outbox.logger",
    "comparisons.presets.STARTERS": "comparisons.presets.PRESETS",
    "comparisons.presets.Starter": "comparisons.presets.Preset",
    "documents.calculators.tool.takes_text": "documents.protocol.types.takes_text",
    "documents.reports.full.budgets": "documents.reports.appendices.budgets",
    "documents.reports.method_links.stated_links": "documents.sections.settings_used.stated_links",
    "documents.reports.full.describe_change": "documents.reports.procedure.describe_change",
    "documents.results.model.accepts_documents": (
        "documents.results.released_calls.accepts_documents"
    ),
    "documents.tables.layout.NAMES": "documents.tables.long.NAMES",
    "documents.tables.layout.find_header": "documents.tables.header.find_header",
    "documents.tables.layout.header_score": "documents.tables.header.header_score",
    "documents.tables.quantities.Units": "documents.tables.block_numbers.Units",
    "documents.tables.quantities.tidy_name": "documents.tables.names.tidy_name",
    "documents.tables.reader.Glimpse": "documents.tables.glimpses.Glimpse",
    "documents.tables.reader.glimpse": "documents.tables.glimpses.glimpse",
    "keycomp.commands.files.read_file": "keycomp.interface.files.read_file",
    "keycomp.interface.report_files.SUFFIXES": "keycomp.interface.files.SUFFIXES",
    "keycomp.interface.report_files.require_writable": "keycomp.interface.files.require_writable",
}


def new_path(old: str) -> str | None:
    """
    >>> new_path("documents.workbench.budget"), new_path("documents.units")
    ('documents.calculators.budget', None)
    """
    package, _, module = old.rpartition(".")
    if package in MODULES:
        return f"{MODULES[package]}.{module}"
    return MODULES.get(old)


class _Finder:
    """Answers the import of an old path with the very module that the new path gives."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        new = new_path(name)
        if new is None or find_spec(new) is None:
            return None
        return ModuleSpec(name, _Loader())


class _Loader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever stands in sys.modules afterwards.
        sys.modules[module.__name__] = import_module(str(new_path(module.__name__)))


def keep_old_names(module_name: str) -> None:
    """Let a module answer for the attributes that it had in an earlier release."""

    def old_attribute(name: str) -> object:
        if new := MODULES.get(f"{module_name}.{name}"):
            return import_module(new)
        if new := NAMES.get(f"{module_name}.{name}"):
            module, _, attribute = new.rpartition(".")
            return getattr(import_module(module), attribute)
        raise AttributeError(f"module {module_name!r} has no attribute {name!r}")

    # Set from here, because mypy would accept any name from a module that defines __getattr__.
    vars(sys.modules[module_name])["__getattr__"] = old_attribute


# First in the list, or Python would load the modules of a moved package a second time.
sys.meta_path.insert(0, _Finder())
