"""The protocol's tables for a changing artefact, linked loops and an earlier comparison."""

import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from analysis.comparison.inputs import ArtefactModel, EarlierComparison, EarlierResult
from documents.protocol.types import Day, Name, Positive, Section

LoopName = Annotated[str, Field(min_length=1, max_length=150, pattern=r"^[^\x00-\x1f]+$")]
Shared = Annotated[float, Field(ge=0, lt=1)]


class Artefact(Section):
    pilot: Name | None = None
    drift: bool = False
    reference_date: Day | None = None
    u_systematic: Annotated[float, Field(ge=0)] | None = None
    u_repeat: Positive | None = None
    u_instability: Positive | None = None
    instability_from_scatter: bool = False

    @property
    def names_only_the_pilot(self) -> bool:
        return self.model_dump(exclude_defaults=True).keys() == {"pilot"}

    @property
    def needs_repeats(self) -> bool:
        return self.drift or self.instability_from_scatter

    def as_model(self) -> ArtefactModel:
        day = datetime.date.fromisoformat(self.reference_date) if self.reference_date else None
        return ArtefactModel(**{**self.model_dump(exclude={"pilot"}), "reference_date": day})


class Loop(Section):
    name: LoopName
    files: list[str] = []
    starts_on: Day | None = None


class Linking(Section):
    r: Shared
    loops: Annotated[list[Loop], Field(max_length=20)] = []
    # On the site the other loops are series, and a run puts them in `loops`.
    series: Annotated[list[LoopName], Field(max_length=19)] = []

    @model_validator(mode="after")
    def _two_loops(self) -> Self:
        if bool(self.series) == bool(self.loops) or len(self.loops) == 1:
            raise ValueError("needs two or more loops, or on the site another series")
        if len(set(self.names())) < len(self.names()):
            raise ValueError("names a loop twice")
        return self

    def names(self) -> tuple[str, ...]:
        return tuple(self.series or (loop.name for loop in self.loops))


class LinkingResult(Section):
    participant: Name
    point: float | Name | None = None
    d: float
    u: Positive
    u_reference: Annotated[float, Field(ge=0)]
    u_d: Annotated[float, Field(ge=0)] | None = None


class Earlier(Section):
    name: Name
    r: Shared
    results: Annotated[list[LinkingResult], Field(min_length=1, max_length=20_000)]

    def as_model(self) -> EarlierComparison:
        results = tuple(EarlierResult(**one.model_dump()) for one in self.results)
        return EarlierComparison(name=self.name, r=self.r, results=results)
