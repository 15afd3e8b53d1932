"""Saying in a preview which measurand an unknown name stands for."""

import difflib
import json
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from documents.tables.measurands import NOT_MEASURAND

_MOST_SPELLINGS = 200


class MatchesWidget(forms.Widget):
    """A list of the measurands for each spelling."""

    use_fieldset = True
    spellings: Sequence[str] = ()
    names: Sequence[str] = ()

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        if name in data or not hasattr(data, "getlist"):
            return data.get(name)
        pairs = zip(data.getlist(f"{name}-spelling"), data.getlist(f"{name}-name"), strict=False)
        return json.dumps({spelling: chosen for spelling, chosen in pairs if chosen})

    def render(self, name: str, value: Any, *_: Any, **__: Any) -> SafeString:
        chosen = json.loads(value) if value else None
        chosen = chosen if isinstance(chosen, dict) else {}
        spellings = list(dict.fromkeys([*self.spellings, *chosen]))[:_MOST_SPELLINGS]
        return format_html_join(
            "",
            '<label>“{1}” is <input type="hidden" name="{0}-spelling" value="{1}">'
            '<select name="{0}-name">{2}</select></label>',
            ((name, one, self._options(one, chosen.get(one))) for one in spellings),
        )

    def _options(self, spelling: str, chosen: str | None) -> SafeString:
        """The nearest names come first, but none is chosen for the user."""
        close = difflib.get_close_matches(spelling, self.names)
        choices = {"": "Choose a measurand"} | {name: name for name in (*close, *self.names)}
        choices[NOT_MEASURAND] = "None of them: leave it out"
        selected = format_html(" {}", "selected")
        return format_html_join(
            "",
            '<option value="{}"{}>{}</option>',
            ((key, selected if key == chosen else "", label) for key, label in choices.items()),
        )


class MatchesField(forms.JSONField):
    widget: Any = MatchesWidget

    def __init__(self) -> None:
        super().__init__(
            label="Your names for the measurands",
            required=False,
            help_text="Your choices are remembered for your later files.",
        )

    def validate(self, value: Any) -> None:
        if value in self.empty_values:
            return
        if not isinstance(value, Mapping) or len(value) > _MOST_SPELLINGS:
            raise forms.ValidationError("Give each of your names with the measurand that it means.")
        for spelling, name in value.items():
            if not spelling.isprintable() or len(spelling) > 200:
                raise forms.ValidationError("A name must be a short text on one line.")
            if name != NOT_MEASURAND and name not in self.widget.names:
                raise forms.ValidationError(f"There is no measurand “{str(name)[:100]!s}”.")
