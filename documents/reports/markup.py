"""The templates for HTML and XML. They escape all text, and need no Django."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from documents.reports.structure import Runs, formula_runs, runs

_SCRIPTS = {"sub": Markup("<sub>{}</sub>"), "super": Markup("<sup>{}</sup>")}


def prose(text: str) -> Markup:
    """
    >>> print(prose("|E_N| < 1"))
    |E<sub>N</sub>| &lt; 1
    """
    return _joined(runs(text))


def _formula(formula: str) -> Markup:
    return _joined(formula_runs(formula))


def _joined(parts: Runs) -> Markup:
    return Markup(
        "".join(_SCRIPTS[script].format(text) if script else escape(text) for text, script in parts)
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        auto_reload=False,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(prose=prose, formula=_formula, runs=runs)
    environment.globals["zip"] = zip
    environment.policies["json.dumps_kwargs"] = {"allow_nan": False, "separators": (",", ":")}
    return environment


def rendered(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(context)
