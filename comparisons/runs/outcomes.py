"""What a finished run stores, and what a later analysis can take over from it."""

from typing import Any

from pydantic_core import to_json

from comparisons.models import Series, Status
from comparisons.runs.inputs import RunInputs
from comparisons.runs.measurand_settings import analysis_settings
from documents.results.combining import Outcome, outcomes_of
from documents.results.document import ResultDocument
from documents.results.model import Result
from documents.sections.headline import headline
from documents.version import __version__


def result_json(document: ResultDocument) -> str:
    """As a run stores it. The standard library takes several times as long."""
    return to_json(document, inf_nan_mode="null").decode()


def result_columns(document: ResultDocument) -> dict[str, Any]:
    result = Result.from_dict(document)
    return {
        "result": result_json(document),
        "headline": headline(result),
        "proposes_exclusions": bool(result.exclusions),
    }


def unchanged_measurands(series: Series, inputs: RunInputs) -> dict[str, Outcome]:
    """Those that a recent run has analysed with the same data and settings, by label."""
    if not series.has_measurands:
        return {}
    common = _without_tables(inputs)
    for run in series.runs.filter(status=Status.DONE, version=__version__).defer("result")[:5]:
        if _without_tables(RunInputs(run.protocol, run.inputs)) == common:
            then, now = (
                analysis_settings(one.get("measurands", {}))
                for one in (run.protocol, inputs.protocol)
            )
            outcomes = outcomes_of(run.document())
            return {one.label: one for one in outcomes if then.get(one.label) == now.get(one.label)}
    return {}


def _without_tables(inputs: RunInputs) -> str:
    return RunInputs({**inputs.protocol, "measurands": {}}, inputs.entries).fingerprint
