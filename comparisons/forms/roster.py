"""The pilot's table of laboratories."""

from typing import Any

from django import forms
from django.core.validators import validate_email

from comparisons.actions.roster import DAYS_TO_REPORT
from comparisons.forms.base import ActionForm, ProseField
from comparisons.forms.pasted_tables import Column, Row, pasted_rows, text_up_to, typed_day
from documents.errors import quoted
from documents.tables.names import tidy_name

_MOST_ROWS = 1000


def _acronym(cell: str) -> str:
    return tidy_name(text_up_to(100)(cell))


def _address(cell: str) -> str:
    try:
        validate_email(text_up_to(254)(cell))
    except forms.ValidationError:
        raise ValueError(f"{quoted(cell)} is not an e-mail address.") from None
    return cell


def _loop(cell: str) -> int:
    if not (cell.isascii() and cell.isdigit() and len(cell) < 4 and int(cell)):
        raise ValueError("A loop has a number from 1 to 999.")
    return int(cell)


_COLUMNS = (
    Column("name", ("code", "acronym", "laboratory", "lab"), _acronym),
    Column("full_name", ("name", "full name", "institute"), text_up_to(300)),
    Column("email", ("e-mail", "email", "e-mail address"), _address),
    Column("loop", ("loop",), _loop),
    Column("starts_on", ("from", "start"), typed_day),
    Column("ends_on", ("to", "end"), typed_day),
    Column("results_due_on", ("results due", "due"), typed_day),
)


def _check(row: Row) -> None:
    start, end, due = (row.get(key) for key in ("starts_on", "ends_on", "results_due_on"))
    if (start or end or due) and not (start and end):
        raise ValueError("A turn needs both its first and its last day.")
    if start and end and min(end, due or end) < start:
        raise ValueError("A turn cannot end, or be due, before it starts.")


class LaboratoryTableForm(ActionForm):
    table = ProseField(
        label="Laboratories",
        rows=14,
        max_length=500_000,
        strip=False,
        help_text=(
            "Paste a line for each: code; name; e-mail; loop; from; to. Only the code is needed, "
            "and headings may give another order. Repeat your own code for each of your turns. "
            f"Results are due {DAYS_TO_REPORT} days after a turn, unless there is a column "
            "“results due”."
        ),
    )

    def prepare(self) -> None:
        example = "NMI-A; National Institute of A; contact@example.org; 1; 2025-03-01; 2025-03-28"
        self.fields["table"].widget.attrs |= {"placeholder": example, "wrap": "off"}

    def clean_table(self) -> list[dict[str, Any]]:
        return pasted_rows(self.cleaned_data["table"], _COLUMNS, _check, _MOST_ROWS)
