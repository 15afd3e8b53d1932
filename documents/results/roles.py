"""What each data set is in an analysis: its name, its loop, and whether it is a repeat."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from documents.errors import InputError, Problem, quoted
from documents.protocol import Participant, Protocol
from documents.tables.data_sets import DataSet


@dataclass(frozen=True, kw_only=True)
class Role:
    name: str
    key: str  # under which the protocol has, or would have, its conditions
    entry: Participant
    laboratory: str
    loop: str | None
    is_repeat: bool = False
    is_monitoring: bool = False


def result_names(data_sets: Sequence[DataSet]) -> list[str]:
    """A participant's several results are told apart by their dates."""
    return [role.name for role in roles(data_sets, Protocol())]


def roles(data_sets: Sequence[DataSet], protocol: Protocol) -> list[Role]:
    if protocol.linking and protocol.linking.series:
        raise InputError(
            Problem("“linking.series” names series of the site. List [[linking.loops]] instead.")
        )
    _require_files(data_sets, protocol)
    counts = Counter(data.participant for data in data_sets)
    found = [role_of(data, protocol, several=counts[data.participant] > 1) for data in data_sets]
    artefact = protocol.artefact
    laboratories = {role.laboratory for role in found}
    if artefact and (artefact.needs_repeats or artefact.pilot in laboratories):
        found = _with_repeats(data_sets, found, artefact.pilot)
    return _named(data_sets, found)


def _require_files(data_sets: Sequence[DataSet], protocol: Protocol) -> None:
    given = {PurePath(data.file).name for data in data_sets}
    for loop in protocol.linking.loops if protocol.linking else ():
        for file in loop.files:
            if PurePath(file).name not in given:
                cause = f"The loop {quoted(loop.name)} lists {quoted(file)}, which was not given."
                raise InputError(Problem(cause))


def role_of(data: DataSet, protocol: Protocol, *, several: bool) -> Role:
    loop = None
    for candidate in protocol.linking.loops if protocol.linking else ():
        by_file = PurePath(data.file).name in [PurePath(file).name for file in candidate.files]
        if candidate.starts_on and not data.date:
            cause = f"{quoted(data.participant)} has no date, by which the loops are told apart."
            raise InputError(Problem(cause, data.file, data.place))
        if not loop or by_file or (candidate.starts_on and str(data.date) >= candidate.starts_on):
            loop = candidate.name
    keys = [f"{data.participant} ({loop})"]
    if several:
        keys.insert(0, f"{data.participant} ({data.date})")
    key = next((key for key in keys if key in protocol.participants), data.participant)
    entry = protocol.participants.get(key, Participant())
    return Role(
        name=data.participant,
        key=key,
        entry=entry,
        laboratory=entry.laboratory or data.participant,
        loop=entry.loop or loop,
        is_monitoring=bool(entry.monitoring),
    )


def _with_repeats(data_sets: Sequence[DataSet], found: list[Role], pilot: str | None) -> list[Role]:
    """In each loop the pilot counts once: by its first result that is included."""
    if not any(role.laboratory == pilot for role in found):
        if not pilot and any(role.is_monitoring for role in found):
            return found
        whose = f"{quoted(pilot)} has no measurement" if pilot else "“artefact.pilot” is not set"
        raise InputError(Problem(f"Drift and scatter need the pilot's repeats, but {whose}."))
    found = list(found)
    for loop in {role.loop for role in found}:
        own = [n for n, role in enumerate(found) if (role.laboratory, role.loop) == (pilot, loop)]
        results = [n for n in own if not found[n].is_monitoring]
        if not results:
            continue
        counting = min(
            results,
            key=lambda n: (
                not (found[n].entry.included and any(data_sets[n].included)),
                str(data_sets[n].date),  # one without a date comes last
            ),
        )
        found[counting] = replace(found[counting], is_repeat=True)
        if len(results) == len(own):  # where some are marked as monitoring, no others are
            for n in set(own) - {counting}:
                found[n] = replace(found[n], is_monitoring=True)
    return found


def _are_of_one_table(data_sets: Sequence[DataSet]) -> bool:
    places = {(data.file, data.place) for data in data_sets}
    if len(places) < max(len(data_sets), 2) or len({file for file, _ in places}) > 1:
        return False
    return bool(data_sets[0].date) or sum(any(data.included) for data in data_sets) <= 1


def _named(data_sets: Sequence[DataSet], found: list[Role]) -> list[Role]:
    results = Counter((role.name, role.loop) for role in found if not role.is_monitoring)
    loops = Counter(name for name, _ in results)
    everything = Counter(role.name for role in found)
    days = defaultdict(list)
    for data in data_sets:
        days[data.participant, data.date].append(data)
    first: dict[str, DataSet] = {}
    named = []
    for data, role in zip(data_sets, found, strict=True):
        alike = everything[role.name] if role.is_monitoring else results[role.name, role.loop]
        marks = []
        if loops[role.name] > 1:
            marks.append(str(role.loop))
        if alike > 1:
            marks.append(str(data.date))
        # The reader has let these pass: by their times, or since only one of them counts.
        same_day = days[data.participant, data.date]
        is_apart = _are_of_one_table(same_day) and (
            data.date or len(same_day) == everything[role.name]
        )
        if is_apart and alike > 1:
            number = f"no. {[one is data for one in same_day].index(True) + 1}"
            marks[-1] = f"{data.date}, {number}" if data.date else number
        name = f"{role.name} ({', '.join(marks)})" if marks else role.name
        if name in first or (alike > 1 and not data.date and not is_apart):
            other = first.get(name) or next(
                d for d in data_sets if d.participant == data.participant and d is not data
            )
            cause = (
                f"{quoted(data.participant)} also has a result in {other.file}, {other.place}. "
                "A repeat needs a date of its own."
            )
            raise InputError(Problem(cause, data.file, data.place))
        first[name] = data
        named.append(replace(role, name=name))
    return named
