"""A budget as a TOML file. docs/budgets.md has the keys."""

import math
import posixpath
import re
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from analysis.budget import Input
from analysis.budget.formula import NAME
from analysis.budget.model import DIVISORS, Distribution
from analysis.budget.simulation import MOST_TRIALS
from documents.errors import quoted
from documents.protocol import Grid
from documents.protocol.file import read_toml, validated
from documents.protocol.types import Positive, Section, Unit, Whole

Text = Annotated[str, Field(max_length=500)]
Width = Annotated[float, Field(ge=0)]


class InputEntry(Section):
    value: float | None = None
    u: Width | None = None
    u_rel: Width | None = None
    half_width: Width | None = None
    U: Width | None = None
    k: Positive | None = None
    readings: Annotated[list[float], Field(min_length=2, max_length=100_000)] | None = None
    source: Text | None = Field(None, alias="from")
    output: Text | None = None
    distribution: Distribution | None = None
    dof: Annotated[float, Field(ge=1, allow_inf_nan=True)] | None = None
    unit: Unit | None = None
    description: Text | None = None

    @field_validator("source")
    @classmethod
    def _one_spelling(cls, source: str | None) -> str | None:
        """Under two spellings, one budget would count as two independent ones."""
        if source and source.isdecimal():
            return str(int(source))
        return source and posixpath.normpath(source)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        ways = [self.u, self.u_rel, self.half_width, self.U, self.readings, self.source]
        whole = self.readings or self.source
        if sum(way is not None for way in ways) != 1:
            raise ValueError(
                "needs one of u, u_rel, half_width, U, readings and from; u = 0 if it is exact"
            )
        if whole and (self.value, self.dof, self.distribution) != (None, None, None):
            raise ValueError("has a value, dof or distribution, which its readings or source give")
        if not whole and self.value is None:
            raise ValueError("needs a value")
        if self.u_rel and not self.value:
            raise ValueError("has u_rel, but its value is 0. Give u, or another value")
        if (self.U is None) != (self.k is None):
            raise ValueError("needs U and k together")
        if self.half_width is not None and self.distribution not in DIVISORS:
            raise ValueError(f"needs a distribution for its half_width: {', '.join(DIVISORS)}")
        if self.distribution == "t" and not self.dof:
            raise ValueError("needs dof for the distribution t")
        if self.output and not self.source:
            raise ValueError("names an output, but no budget that it is from")
        return self

    def as_input(self, name: str) -> Input:
        if self.readings:
            return Input.from_readings(name, self.readings)
        dof = self.dof or math.inf
        # JCGM 101 6.4.9.7. With two degrees of freedom or fewer, t would have no variance.
        distribution = self.distribution or ("t" if 2 < dof < math.inf else "normal")
        u = (
            self.u
            or (self.u_rel or 0) * abs(self.value or 0)
            or (self.U or 0) / (self.k or 1)
            or (self.half_width or 0) / DIVISORS.get(distribution, 1)
        )
        return Input(
            name=name,
            value=self.value or 0.0,
            u=u,
            dof=dof,
            distribution=distribution,
            u_rel=self.u_rel,
        )


class InputCorrelation(Section):
    between: Annotated[list[Text], Field(min_length=2, max_length=2)]
    r: Annotated[float, Field(ge=-1, le=1)]


class Sweep(Section):
    input: Text
    start: float | None = None
    stop: float | None = None
    step: Positive | None = None
    points: Annotated[list[float], Field(min_length=1, max_length=5000)] | None = None

    @model_validator(mode="after")
    def _has_a_grid(self) -> Self:
        try:
            self.as_points()
        except ValueError:
            raise ValueError(
                "needs points, or a start and a stop a whole number of steps apart"
            ) from None
        return self

    def as_points(self) -> list[float]:
        grid = Grid.model_validate(self.model_dump(exclude={"input"}))
        return [float(point) for point in grid.as_points() or () if point is not None]


class BudgetFile(Section):
    title: Text | None = None
    unit: Unit | None = None
    model: str | None = None
    outputs: dict[str, str] = {}
    intermediates: dict[str, str] = {}
    inputs: Annotated[dict[str, InputEntry], Field(max_length=200)]
    correlations: Annotated[list[InputCorrelation], Field(max_length=20_000)] = []
    coverage: Annotated[float, Field(ge=0.5, le=0.9999)] | None = None
    k: Annotated[float, Field(ge=0.5, le=4)] | None = None
    trials: Annotated[Whole, Field(ge=0, le=MOST_TRIALS)] = 1_000_000
    seed: Annotated[Whole, Field(ge=0, lt=2**53)] = 0
    sweep: Sweep | None = None

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not (self.model or self.outputs):
            raise ValueError("needs a model, or a table of outputs")
        if self.k and self.coverage:
            raise ValueError("gives both k and a coverage probability")
        if len(self.outputs) + len(self.intermediates) > 200:
            raise ValueError("has more than 200 formulas")
        names = [*self.inputs, *self.intermediates, *self.outputs, *self.named_model()]
        for name in names:
            if not re.fullmatch(NAME, name) or len(name) > 40:
                raise ValueError(f"has the name {quoted(name)}, which a formula cannot use")
            if names.count(name) > 1:
                raise ValueError(f"has the name {quoted(name)} twice")
        return self

    def named_model(self) -> dict[str, str]:
        """The model may begin with its output's name, as in "l = a + b"."""
        if not self.model:
            return {}
        if named := re.fullmatch(rf"\s*({NAME})\s*=([^=].*)", self.model[:5000], re.S):
            return {named[1]: named[2]}
        name = "y"
        while name in {**self.inputs, **self.intermediates, **self.outputs}:
            name += "_"
        return {name: self.model}


def read_budget_file(name: str, data: bytes) -> BudgetFile:
    content, text = read_toml(data, name, what="budget")
    return validated(BudgetFile, content, file=name, text=text, what="budget")
