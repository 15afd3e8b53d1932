"""A series with other choices, worked out at once and without the simulation."""

from django import forms

from comparisons.actions.blindness import about_to_see
from comparisons.forms.series import WhatIfForm
from comparisons.runs.outcomes import unchanged_measurands
from documents.errors import InputError
from documents.results.document import ResultDocument

_CHOICES = ("included", "analysis", "pressure", "drift", "excluded")


def try_what_if(form: WhatIfForm) -> ResultDocument | None:
    """None if the form has errors, to which those of the analysis are added."""
    about_to_see(form.user, form.target)
    if form.is_bound and not form.is_valid():
        return None
    choices = form.arguments() if form.is_bound else {}
    try:
        varied = form.inputs.varied(**{key: choices[key] for key in _CHOICES if key in choices})
        return varied.evaluate_quickly(unchanged_measurands(form.target, varied))
    except InputError as error:
        if not form.is_bound:
            raise
        form.add_error(None, forms.ValidationError([str(problem) for problem in error.problems]))
        return None
