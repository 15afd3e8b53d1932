"""Keeps calls working that pass a result's JSON document, as those written for 0.2.0 do."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from pydantic import TypeAdapter

from documents.results.model import ParticipantResult, Result

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")
_CONVERTED = (Result, ParticipantResult, Sequence[Result], Mapping[str, Result])


def accepts_documents(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Let a function take the JSON document in place of a typed result, as it did in 0.2.0."""
    signature = inspect.signature(function)

    @wraps(function)
    def converting(*positional: _Arguments.args, **keywords: _Arguments.kwargs) -> _Returned:
        call = signature.bind(*positional, **keywords)
        for name, value in call.arguments.items():
            annotation = signature.parameters[name].annotation
            if annotation in _CONVERTED and not isinstance(value, Result | ParticipantResult):
                call.arguments[name] = _adapter(annotation).validate_python(value)
        return function(*call.args, **call.kwargs)

    return converting


@cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation)
