"""Two simulated comparisons of separate measurands: gauge blocks, and elements in a soil."""

import datetime
from collections.abc import Sequence

import numpy as np
from django.contrib.auth.models import User

from comparisons import models as m
from comparisons.actions import claims, measurands, uploads
from comparisons.actions.series import edit_series
from documents.formatting.spreadsheet_text import csv_bytes
from documents.protocol.file import overridden
from keycomp.examples.staging import Play, analyse, budget_of

_BLOCKS = [(material, length) for material in ("steel", "ceramic") for length in (1, 10, 50, 100)]
_DRIFTING, _DAMAGED, _FAULTY = "steel 100 mm", "ceramic 10 mm", 5
# Each analyte's unit and mass fraction.
_ANALYTES = {
    "Fe": ("g/kg", 31.4),
    "Pb": ("mg/kg", 58.2),
    "As": ("mg/kg", 17.9),
    "Cd": ("µg/kg", 412.0),
    "Hg": ("µg/kg", 96.5),
}


def _submit(
    play: Play,
    index: int,
    day: datetime.date,
    table: Sequence[Sequence[str | float]],
    kind: str = m.Kind.RESULT,
) -> None:
    """The table has a header, and the uncertainty in its third column."""
    user, file = play.users[index], (f"{play.labs[index]}-simulated.csv", csv_bytes(table))
    upload = uploads.stage_upload(user, play.series[0], file=file, kind=kind)
    uploads.commit_upload(user, upload, measured_on=day, budget=budget_of(float(table[1][2])))


def gauge_blocks(pilot: User, participant: User, identifier: str) -> None:
    """One block shrinks, one laboratory has a bad wringing, and some claim too much."""
    title = "Steel and ceramic gauge blocks (simulated)"
    play = Play(pilot, participant, 12, identifier=identifier, title=title, template="gauge-blocks")
    series, random = play.series[0], np.random.default_rng(4)
    names = [f"{material} {length} mm" for material, length in _BLOCKS]
    lengths = np.array([length for _, length in _BLOCKS], float)
    table = [{"name": name, "nominal": float(L)} for name, L in zip(names, lengths, strict=True)]
    measurands.list_measurands(pilot, series, table=table)
    protocol = overridden(series.as_protocol(), artefact={"u_repeat": 4})
    edit_series(pilot, series, name=series.name, protocol=protocol)

    days = play.circulate([[0, 1, 2, 3, 4, 5, 0], [6, 7, 8, 9, 10, 11, 0]], began=420)
    truth = random.normal(0, 60, len(names))
    per_day = np.array([-0.3 if name == _DRIFTING else 0.0 for name in names])
    for index, (a, b) in enumerate(
        random.uniform((9, 0.16), (15, 0.25), (12, 2)).round(2).tolist()
    ):
        u = np.hypot(a, b * lengths).round(1)
        bias = random.normal(0, 0.7 * u)
        if index == _FAULTY:
            bias[names.index(_DAMAGED)] += 120
        for turn, day in enumerate(days[index]):
            value = truth + per_day * (day - days[0][0]).days + bias + random.normal(0, 3, len(u))
            rows = zip(names, value.round().tolist(), u.tolist(), strict=True)
            kind = m.Kind.MONITORING if turn else m.Kind.RESULT
            _submit(play, index, day, [("measurand", "value", "u"), *rows], kind)
        factor = 1.4 if index % 3 == 2 else 2.4
        claim = {"a": float(round(factor * a)), "b": round(factor * b, 2)}
        action = "The platen was scratched. It has been lapped again." if index == _FAULTY else ""
        claims.state_claim(
            play.users[index], play.labs[index], series=series, corrective_action=action, **claim
        )
    analyse(pilot, series)
    measurands.switch_drift(pilot, series, measurand=_DRIFTING, drift=True)
    faulty, reason = play.labs[_FAULTY].name, "The wringing film was damaged."
    measurands.exclude_result(pilot, series, measurand=_DAMAGED, result=faulty, reason=reason)
    play.approve(play.issue(m.Stage.DRAFT_A), range(1, 12))
    play.issue(m.Stage.DRAFT_B)


def analytes(pilot: User, participant: User, identifier: str) -> None:
    """In three units. Some laboratories skip an element, and a rule proposes an exclusion."""
    title = "Five elements in a soil (simulated)"
    play = Play(
        pilot,
        participant,
        8,
        identifier=identifier,
        title=title,
        template="measurands",
        unit="mg/kg",
    )
    series, random = play.series[0], np.random.default_rng(3)
    table = [
        {"name": name, "unit": unit, "typical_value": float(f"{level:.1g}")}
        for name, (unit, level) in _ANALYTES.items()
    ]
    measurands.list_measurands(pilot, series, table=table)
    protocol = overridden(series.as_protocol(), analysis={"exclusion": "lcs"})
    edit_series(pilot, series, name=series.name, protocol=protocol)
    days = play.circulate([range(8)], began=120, days_each=10)
    for index, relative in enumerate(random.uniform(0.01, 0.025, 8).tolist()):
        rows: list[list[str | float]] = [["measurand", "value", "u", "unit", "CMC"]]
        for name, (unit, level) in _ANALYTES.items():
            u = float(f"{relative * level:.2g}")
            value = level + random.normal(0, 0.55 * u)
            if (index, name) == (4, "Cd"):
                value += 7 * u  # an interference that was not corrected
            if (index, name) not in ((3, "Hg"), (6, "Hg"), (6, "As")):
                rows.append([name, float(f"{value:.4g}"), u, unit, float(f"{2.2 * u:.2g}")])
        _submit(play, index, days[index][0], rows)
    analyse(pilot, series)
    measurands.edit_measurand(pilot, series, measurand="Hg", method="dersimonian-laird")
