"""A form for each tool, made from the tool's own description of its options and files."""

from typing import Any, Literal, get_args, get_origin

from django import forms
from pydantic import ValidationError
from pydantic.fields import FieldInfo

from comparisons import access
from comparisons.forms.base import ActionForm, BytesField, Group, NumberField, ProseField
from comparisons.models import Participant, StoredFile
from documents.calculators.budget import BUDGET
from documents.calculators.budget_chain import SOURCE, with_sources
from documents.calculators.tool import FILE_BYTES, Files, Tool
from documents.errors import InputError, Problem, quoted
from documents.protocol.file import complaint
from documents.protocol.types import takes_text
from workbench import destinations
from workbench.models import Calculation


class LaboratoryField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def __init__(self) -> None:
        super().__init__(
            Participant.objects.none(),
            label="Seen by the members of",
            required=False,
            empty_label="No laboratory: only me",
            help_text="Nobody else sees it, a pilot included.",
        )

    def label_from_instance(self, laboratory: Participant) -> str:
        return f"{laboratory} in {laboratory.comparison}"


class EditForm(ActionForm):
    name = forms.CharField(max_length=200)
    laboratory = LaboratoryField()

    def prepare(self) -> None:
        self.initial.update(name=self.target.name, laboratory=self.target.laboratory_id)
        self.offer("laboratory", destinations.laboratories(self.user))
        self.keep_only("laboratory", self.target.owner == self.user)


class ToolForm(ActionForm):
    """The target, if there is one, is an earlier calculation to start from."""

    tool: Tool
    name = forms.CharField(max_length=200, required=False, help_text="To find it by later.")
    laboratory = LaboratoryField()

    def prepare(self) -> None:
        own = destinations.laboratories(self.user)
        self.offer("laboratory", own)
        self.earlier_files: Files = self.target.files if self.target else {}
        if self.target:
            self.initial.update(
                self.target.options, name=self.target.name, laboratory=self.target.laboratory_id
            )
        else:
            self.initial["laboratory"] = own.values_list("pk", flat=True).first()
        for role, (name, _) in self.earlier_files.items():
            if role in self.fields:
                self.fields[role].help_text = f"{name} is kept, unless you give another."
        for role in self.tool.optional_files:
            self.keep_only(f"without_{role}", role in self.earlier_files)

    def clean(self) -> dict[str, Any]:
        """Computes here, before the transaction that saves, so that no lock waits for it."""
        given, tool, outcome = self.cleaned_data, self.tool, None
        if self.errors:
            return given
        options = {
            key: given[key] for key in tool.options.model_fields if given.get(key) not in ("", None)
        }
        try:
            tool.options.model_validate(options)
            files = self.gather_files()
            if self.errors:
                return given
            if tool.check:
                tool.require_sound(options, files)
            else:
                outcome = tool.run(options, files)
        except ValidationError as error:
            for detail in error.errors():
                name = str(detail["loc"][0]) if detail["loc"] else None
                self.add_error(name, f"This {complaint(detail)}.")
            return given
        except InputError as error:
            raise forms.ValidationError(list(map(self.worded, error.problems))) from None
        kept = {key: given[key] for key in ("name", "laboratory")}
        return {**kept, "tool": tool, "options": options, "files": files, "outcome": outcome}

    def worded(self, problem: Problem) -> str:
        return str(problem)

    def gather_files(self) -> Files:
        files = {}
        for role in (*self.tool.files, *self.tool.optional_files):
            is_dropped = self.cleaned_data.get(f"without_{role}")
            earlier = None if is_dropped else self.earlier_files.get(role)
            if file := self.given_file(role) or earlier:
                files[role] = StoredFile.plain_name(file[0]), file[1]
            elif role in self.tool.files:
                self.add_error(role, "Choose a file, or paste the cells.")
        return with_sources(*files["budget"], self._saved_budget) if "budget" in files else files

    def given_file(self, role: str) -> tuple[str, bytes] | None:
        file, pasted = self.cleaned_data[role], self.cleaned_data[f"{role}_text"]
        if file and pasted.strip():
            raise forms.ValidationError("Choose a file or paste its content, but not both.")
        suffix = "toml" if role == "budget" else "txt"
        return (f"{role}.{suffix}", pasted.encode()) if pasted.strip() else file

    def _saved_budget(self, number: str) -> tuple[str, bytes]:
        """A chain keeps a copy of each link, and so outlives the calculations that it came from."""
        if SOURCE + number not in self.earlier_files:
            saved = access.visible(Calculation, self.user).filter(kind=BUDGET.kind)
            found = (
                saved.filter(pk=number).first() if number.isdecimal() and len(number) < 19 else None
            )
            if not found:
                raise InputError(
                    Problem(f"You have no saved budget of the number {quoted(number)}.")
                )
            copies = {
                **found.files,
                SOURCE + number: (f"budget-{number}.toml", found.files["budget"][1]),
            }
            self.earlier_files = {**copies, **self.earlier_files}
        return self.earlier_files[SOURCE + number]


def _field(info: FieldInfo) -> forms.Field:
    options: dict[str, Any] = {
        "label": info.title,
        "help_text": info.description or "",
        "required": info.is_required(),
        "initial": None if info.is_required() else info.default,
    }
    if info.annotation is bool:
        return forms.BooleanField(**options)
    if get_origin(info.annotation) is Literal:
        return forms.ChoiceField(choices=[(c, c) for c in get_args(info.annotation)], **options)
    return (
        forms.CharField(max_length=500, **options) if takes_text(info) else NumberField(**options)
    )


def form_for(tool: Tool) -> type[ToolForm]:
    fields: dict[str, Any] = {key: _field(info) for key, info in tool.options.model_fields.items()}
    groups = []
    for role, (label, explanation) in {**tool.files, **tool.optional_files}.items():
        fields[role] = BytesField(label="File", required=False, largest=FILE_BYTES)
        fields[f"{role}_text"] = ProseField(
            label="Or paste the cells", rows=5, max_length=FILE_BYTES, strip=False, required=False
        )
        groups.append(Group(label, explanation, [role, f"{role}_text"]))
        if role in tool.optional_files:
            fields[f"without_{role}"] = forms.BooleanField(
                label="Leave out the earlier file", required=False
            )
            groups[-1].names.append(f"without_{role}")
    for n, key in enumerate(tool.options.model_fields):
        if key in tool.headings or not n:
            usual = "Settings" if tool.files else "Figures"
            groups.append(Group(*tool.headings.get(key, (usual, "")), []))
        groups[-1].names.append(key)
    groups.append(Group("Saving", "", ["name", "laboratory"]))
    name = tool.kind.title().replace("-", "") + "Form"
    return type(name, (ToolForm,), {**fields, "tool": tool, "groups": groups})
