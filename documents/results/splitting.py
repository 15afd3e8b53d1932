"""From a comparison of several measurands to a single-value comparison of each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath
from typing import Any

from analysis.comparison import Point
from analysis.comparison.inputs import are_numbers
from documents import limits
from documents.errors import InputError, Problem, quoted
from documents.formatting.rounding import listed, point_text
from documents.protocol import Protocol
from documents.protocol.file import protocol_from
from documents.protocol.measurands import MOST_MEASURANDS
from documents.protocol.single_values import Content, single_value_content
from documents.results.roles import Role, role_of, roles
from documents.tables.data_sets import DataSet


def has_measurands(data_sets: Sequence[DataSet], protocol: Protocol) -> bool:
    """Labels are separate measurands, unless the protocol treats them as a curve."""
    points = {point for data in data_sets for point in data.points}
    if protocol.is_separate:
        return points != {None} or bool(protocol.measurands)
    are_labels = all(isinstance(point, str) for point in points)
    return are_labels and 1 < len(points) <= MOST_MEASURANDS and not protocol.curve_setting


@contextmanager
def naming(label: str) -> Iterator[None]:
    """A problem with one measurand names it."""
    try:
        yield
    except InputError as error:
        problems = (replace(p, cause=f"{quoted(label, 120)}: {p.cause}") for p in error.problems)
        raise InputError(*problems) from None


@dataclass(frozen=True, kw_only=True)
class SingleValue:
    data_sets: list[DataSet]
    protocol: Protocol
    excluded: dict[str, str]  # the results that the pilot has left out, with its reasons


@dataclass(frozen=True)
class Splitter:
    data_sets: Sequence[DataSet]
    protocol: Protocol

    @cached_property
    def _places(self) -> dict[Point, list[tuple[DataSet, int]]]:
        places = defaultdict(list)
        for data in self.data_sets:
            for index, point in enumerate(data.points):
                places[point].append((data, index))
        return dict(places)

    @cached_property
    def _common(self) -> Content:
        return self.protocol.as_json()

    @cached_property
    def points(self) -> list[Point]:
        """In the protocol's order, if it has them all."""
        reported, named = list(self._places), self.protocol.measurand_names()
        if grid := self.protocol.grid_points():
            return list(grid)
        if are_numbers(tuple(reported)):
            return sorted(reported, key=lambda point: float(point or 0))
        return [*named] if set(reported) <= set(named) else [*dict.fromkeys([*reported, *named])]

    def label(self, point: Point) -> str:
        return point_text(point, self.protocol.point_unit)

    def doubts(self) -> list[str]:
        """Raises InputError if the protocol and the results do not name the same measurands."""
        limits.require(len(self.points), MOST_MEASURANDS, "separate measurands")
        tables = self.protocol.measurands or {}
        unlisted = [point for point in self._places if tables and point not in tables]
        if self.protocol.grid_points():
            unlisted = []
        self._require_known_points(unlisted)
        self._require_known_settings(unlisted)
        if not unlisted:
            return []
        names = listed([quoted(self.label(point)) for point in unlisted])
        return [f"The protocol has no table for {names}, so the common settings apply."]

    def _require_known_points(self, unlisted: list[Point]) -> None:
        """A name that only one laboratory uses, and the protocol does not, is a slip."""
        for point, places in self._places.items():
            data, is_alone = places[0][0], len({one.participant for one, _ in places}) == 1
            if point is None:
                cause = f"{quoted(data.participant)} gives a value without naming its measurand."
            elif point not in self.points or (is_alone and point in unlisted):
                cause = f"The measurand {quoted(self.label(point))} is not one of the protocol's."
            else:
                continue
            raise InputError(Problem(cause, data.file, data.place))

    def _require_known_settings(self, unlisted: list[Point]) -> None:
        known = {data.participant for data in self.data_sets}
        known |= {one.laboratory or "" for one in self.protocol.participants.values()}
        for name, own in (self.protocol.measurands or {}).items():
            is_doubtful = not self.protocol.grid and (unlisted or own.analysis_settings)
            if name not in self._places and is_doubtful:
                reported = ", ".join(quoted(self.label(point)) for point in list(self._places)[:12])
                cause = f"The protocol's measurand {quoted(name)} has no result. There are: "
                raise InputError(Problem(f"{cause}{reported}."))
            for result in own.exclude or {}:
                if result not in known and result.rpartition(" (")[0] not in known:
                    cause = f"{quoted(result)} is excluded, but there is no such participant."
                    raise InputError(Problem(f"{quoted(name)}: {cause}"))
        for one in self.protocol.earlier.results if self.protocol.earlier else ():
            if one.point not in self.points and (one.point or len(self.points) > 1):
                what = f"the unknown measurand {quoted(one.point)}" if one.point else "no measurand"
                cause = f"The result of {one.participant} in the earlier comparison names {what}."
                raise InputError(Problem(cause))

    def single_value(self, point: Point) -> SingleValue | None:
        """None if nobody has a result for it."""
        own = self.protocol.measurand(self.label(point))
        content = single_value_content(self._common, own)
        found = [data.single_value(index) for data, index in self._places.get(point, [])]
        cast = [(data, role_of(data, self.protocol, several=True)) for data in found]
        if all(role.is_monitoring for _, role in cast):
            return None
        artefact = content["artefact"] or {}
        if not artefact.keys() & {"pilot", "drift", "instability_from_scatter"}:
            cast = [(data, role) for data, role in cast if not role.is_monitoring]
        loops = {role.loop for _, role in cast if not role.is_monitoring}
        cast = [(data, role) for data, role in cast if role.loop in loops]
        if artefact.get("drift"):
            _require_dates(cast)
        content |= self._of_results(cast) | self._earlier(point)
        protocol = protocol_from({key: value for key, value in content.items() if value})
        found, excluded = _excluding([data for data, _ in cast], protocol, own.exclude or {})
        return SingleValue(data_sets=found, protocol=protocol, excluded=excluded)

    def _of_results(self, cast: list[tuple[DataSet, Role]]) -> Content:
        """The participants, correlations and loops, as far as they have this measurand."""
        loops = {role.loop for _, role in cast if not role.is_monitoring}
        linking = self._linking(loops, {PurePath(data.file).name for data, _ in cast})
        left_out = {"cmc", "corrective_action"} if linking else {"cmc", "corrective_action", "loop"}
        participants = {}
        for data, role in cast:
            if role.key in self.protocol.participants:
                # A key with a date or a loop in it holds only where that tells results apart.
                is_alone = sum(other.participant == data.participant for other, _ in cast) == 1
                participants[data.participant if is_alone else role.key] = {
                    key: value
                    for key, value in self._common["participants"][role.key].items()
                    if key not in left_out
                }
        present = {name for data, role in cast for name in (data.participant, role.laboratory)}
        skipping = {data.participant for data in self.data_sets} - present

        def has_skipped(name: str) -> bool:
            return name not in present and bool({name, name.rpartition(" (")[0]} & skipping)

        pairs = self._common["correlations"]
        correlations = [one for one in pairs if not any(map(has_skipped, one["between"]))]
        return {"participants": participants, "correlations": correlations, "linking": linking}

    def _linking(self, loops: set[str | None], files: set[str]) -> Content | None:
        linking = self._common.get("linking")
        if not linking or linking["series"]:
            return linking
        given = {PurePath(data.file).name for data in self.data_sets}
        kept = [
            {**loop, "files": [f for f in loop["files"] if PurePath(f).name not in given - files]}
            for loop in linking["loops"]
            if loop["name"] in loops
        ]
        if not loops <= {loop["name"] for loop in kept}:
            return dict(linking)  # the analysis says which loop is not known
        return {**linking, "loops": kept} if len(kept) > 1 else None

    def _earlier(self, point: Point) -> Content:
        earlier: dict[str, Any] = self._common.get("earlier", {"results": []})
        results = [
            {key: value for key, value in one.items() if key != "point"}
            for one in earlier["results"]
            if one.get("point", point) == point
        ]
        return {"earlier": {**earlier, "results": results}} if results else {}


def _require_dates(cast: list[tuple[DataSet, Role]]) -> None:
    for data, _ in cast:
        if not data.date:
            cause = (
                f"the correction for drift needs a date, but {quoted(data.participant)} has none."
            )
            raise InputError(Problem(cause, data.file, data.place))


def _excluding(
    data_sets: list[DataSet], protocol: Protocol, exclude: dict[str, str]
) -> tuple[list[DataSet], dict[str, str]]:
    """A key is a result's name, or a participant's for all its results."""
    if not exclude:
        return data_sets, {}
    cast, reasons = list(zip(data_sets, roles(data_sets, protocol), strict=True)), {}
    out = set()
    for data, role in cast:
        if reason := exclude.get(role.name) or exclude.get(data.participant):
            out.add((data.participant, role.loop) if role.is_repeat else role.name)
            if not role.is_monitoring:
                reasons[role.name] = reason
    # The pilot's repeats go with its result. Otherwise the next of them would count in its place.
    return [
        replace(data, included=(False,))
        if {role.name, (data.participant, role.loop)} & out
        else data
        for data, role in cast
    ], reasons
