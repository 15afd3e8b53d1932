"""Turns an operation into an endpoint: JSON through its form, and its form into a schema."""

import json
from collections.abc import Callable
from functools import cache
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.http import QueryDict
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers as s
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from comparisons.api.errors import form_errors
from comparisons.api.serializers import IN_DETAIL
from comparisons.forms.base import ActionForm
from comparisons.models import Export, Job, Run
from comparisons.operations import Operation

_MANY = (forms.MultipleChoiceField, forms.ModelMultipleChoiceField)
_TRUTH = {"true": True, "false": False, "1": True, "0": False}
ERROR = inline_serializer(
    "Error",
    {
        "detail": s.CharField(),
        "errors": inline_serializer(
            "Cause", {"field": s.CharField(allow_null=True), "cause": s.CharField()}, many=True
        ),
    },
)


def bound_form(
    kind: type[ActionForm], user: Any, target: Any, given: Any, files: Any = None
) -> Any:
    """What is not given keeps the value that the page's form would show."""
    assert isinstance(user, User)
    if not isinstance(given, dict):
        raise ValidationError({"detail": "The body must be a JSON object."})
    # These say whose values the form would show.
    chosen = {name: str(given[name]) for name in ("measurand", "series") if name in given}
    blank = kind(user=user, target=target, initial=chosen)
    if unknown := [name for name in given if name not in blank.fields]:
        cause = f"There is no such field here. The fields are: {', '.join(blank.fields) or 'none'}."
        raise ValidationError({ascii(name)[1:-1][:100]: cause for name in unknown[:20]})
    data = {name: blank[name].value() for name in blank.fields}
    for name in given:
        field = blank.fields[name]
        many = isinstance(field, _MANY) and isinstance(given, QueryDict)
        if isinstance(field, forms.FileField):
            if name not in (files or {}):
                raise ValidationError({name: "Send a file, as multipart/form-data."})
        else:
            data[name] = _as_typed(name, field, given.getlist(name) if many else given[name])  # type: ignore[attr-defined]
    return kind(data, files, user=user, target=target)


def _as_typed(name: str, field: forms.Field, value: Any) -> Any:
    """The value as a browser would send it, since Django's fields expect no other types."""
    if isinstance(field, forms.JSONField):
        return value if isinstance(value, str) else json.dumps(value)
    if isinstance(field, forms.BooleanField):
        if str(value).lower() not in _TRUTH:
            raise ValidationError({name: "This must be true or false."})
        return _TRUTH[str(value).lower()]
    if isinstance(value, list) and isinstance(field, _MANY):
        return [_as_typed(name, forms.CharField(), item) for item in value]
    if isinstance(value, list | dict | bool):
        raise ValidationError({name: "This must be a text or a number."})
    text = "" if value is None else str(value)
    if text.encode(errors="ignore").decode() != text:
        raise ValidationError({name: "This is not valid Unicode."})
    return text


def perform(request: Request, operation: Operation, pk: Any, given: Any = None) -> Response:
    assert isinstance(request.user, User)
    target = operation.target(request.user, pk)
    form = bound_form(
        operation.api_form or operation.form,
        request.user,
        target,
        request.data if given is None else given,
        request.FILES,
    )
    result = operation.attempt(form) if form.is_valid() else None
    if form.errors:
        return form_errors(form)
    if result is None:
        return Response(status=204)
    if operation.many:
        assert operation.returns
        listing = IN_DETAIL[operation.returns](result, many=True, context={"request": request})
        return Response(listing.data)
    is_work = isinstance(result, Job) and (operation.creates in (Run, Export) or result.is_pending)
    status = _status(operation, is_work=is_work)
    return Response(
        IN_DETAIL[type(result)](result, context={"request": request}).data, status=status
    )


def _status(operation: Operation, *, is_work: bool) -> int:
    if is_work:
        return 202
    return 201 if operation.creates else 200


def endpoint(operation: Operation, name: str) -> Callable[..., Response]:
    def view(self: Any, request: Request, pk: Any = None) -> Response:
        return perform(request, operation, pk)

    view.__name__ = name
    result = operation.returns or operation.creates or operation.on
    is_work = operation.creates in (Run, Export) or operation.name == "retry"
    status = _status(operation, is_work=is_work)
    is_silent = operation.route in ("token-revoke", "calculation-remove", "comparison-remove")
    replies: dict[Any, Any] = (
        {204: None} if is_silent or not result else {status: IN_DETAIL[result]}
    )
    if operation.many and result:
        replies[status] = IN_DETAIL[result](many=True)
    if operation.returns is Run:  # it is left to a worker if it would take long
        replies[202] = replies[status]
    if status == 201 and result and issubclass(result, Job):  # a long one goes to a worker
        replies[202] = replies[201]
    described = extend_schema(
        summary=operation.title,
        description=operation.explanation or f"{operation.title}.",
        request=schema_of(operation.api_form or operation.form),
        responses={**replies, "4XX": ERROR},
    )
    return described(view)


@cache
def schema_of(form: type[ActionForm]) -> Any:
    fields = {name: _schema_field(field) for name, field in form.base_fields.items()}
    return (
        type(
            form.__name__.removesuffix("Form") + "InputSerializer",
            (s.Serializer,),
            {**fields, "__doc__": ""},
        )
        if fields
        else None
    )


def _schema_field(field: forms.Field) -> Any:
    options: dict[str, Any] = {
        "required": field.required and field.initial is None,
        "help_text": field.help_text or field.label or None,
    }
    if isinstance(field, _MANY):
        is_text = type(field) is forms.MultipleChoiceField
        return s.ListField(
            child=s.CharField() if is_text else s.IntegerField(), **{**options, "required": False}
        )
    if isinstance(field, forms.ModelChoiceField):
        return s.IntegerField(**options)
    if isinstance(field, forms.ChoiceField):
        return s.ChoiceField([key for key, _ in field.choices if key], **options)  # type: ignore[misc, union-attr]
    kinds: dict[type[forms.Field], Any] = {
        forms.FloatField: s.FloatField,
        forms.IntegerField: s.IntegerField,
        forms.BooleanField: s.BooleanField,
        forms.DateField: s.DateField,
        forms.FileField: s.FileField,
        forms.JSONField: s.DictField,
    }
    return next((kind for base, kind in kinds.items() if isinstance(field, base)), s.CharField)(
        **options
    )
