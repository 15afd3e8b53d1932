"""The workbench's pages."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse

from comparisons import access
from comparisons.views.base import Request, attachment, page
from comparisons.views.operations import operate
from documents.calculators.angles import whole_circles
from documents.calculators.budget import BUDGET
from documents.calculators.budget_chain import EXAMPLES, example
from documents.calculators.budget_file import read_budget_file
from documents.calculators.outcomes import AnyOutcome
from documents.calculators.record import inputs_listing
from documents.calculators.submitting import fits, takes_angles
from documents.calculators.tools import SUBJECTS
from workbench import destinations, downloads
from workbench.models import Calculation
from workbench.operations import changing

_EXAMPLES = {name: read_budget_file(*example(name)).title for name in EXAMPLES}


def home(request: Request) -> HttpResponse:
    saved = access.visible(Calculation, request.user).select_related("laboratory__comparison")
    rows = Paginator(saved.defer("stored_files", "result"), 30).get_page(request.GET.get("page"))
    return page(
        request, "workbench/home.html", None, subjects=SUBJECTS, examples=_EXAMPLES, rows=rows
    )


def detail(request: Request, pk: int) -> HttpResponse:
    found = access.find(Calculation, request.user, pk, "laboratory__comparison")
    context: dict[str, Any] = {"job": found, "downloads": downloads.offered(found)}
    if found.is_done:
        outcome = found.outcome()
        common = AnyOutcome.model_validate(outcome)
        context |= {
            "shown": found.tool.present(outcome),
            "recheck": found.recheck(),
            "warnings": common.warnings,
            "inputs": inputs_listing(found.tool, outcome, found.files),
        }
        if sets := whole_circles(outcome):
            count = len(next(iter(sets.values())).value)
            series = destinations.open_series(request.user)
            fitting = [one for one in series if takes_angles(one.as_protocol(), count)]
            context |= {"sets": sets, "count": count, "fitting": fitting}
        elif found.tool is BUDGET:
            own: list[tuple[str, Any]] = [
                *(("upload", one) for one in destinations.drafts(request.user)),
                *(("submission", one) for one in destinations.submissions(request.user)),
            ]
            context["attachable"] = [
                (field, one) for field, one in own if fits(common.unit, one.series.as_protocol())
            ]
    return page(request, "workbench/calculation.html", None, **context)


def change(request: Request, pk: int) -> HttpResponse:
    return operate(request, changing(access.find(Calculation, request.user, pk)), pk)


def file(request: Request, pk: int, which: str) -> HttpResponse:
    return attachment(*downloads.download(access.find(Calculation, request.user, pk), which))
