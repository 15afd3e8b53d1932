"""Quotes the reference value for another date. No deviation from it changes."""

import datetime
from dataclasses import replace

import numpy as np

from analysis.arrays import Floats
from analysis.comparison.drift import years_between
from analysis.comparison.equivalence import Equivalence
from analysis.comparison.preparation import Corrected


def moved_to(
    day: datetime.date, corrected: Corrected, final: Equivalence
) -> tuple[Corrected, Equivalence]:
    """Move the values and the reference value of each loop along its line, with their errors."""
    allowance, data = corrected.allowance, corrected.data
    assert allowance
    lines = [one.drift for one in allowance.artefacts if one.drift]
    years = np.array([years_between(line.reference_date, day) for line in lines])[:, None]
    step = years * [line.per_year for line in lines]
    u_step = years * [line.u_per_year for line in lines]
    loop = data.loop_numbers
    u_drift = allowance.u_drift + u_step[loop]
    u = exchanged(final.u, allowance.u_drift, u_drift)

    # part[l, m] is the signed part of loop l's reference value in the error of loop m's slope.
    share = final.loops.share if final.loops else final.reference.weights.share.T[:, None]
    in_loop = loop == np.arange(len(lines))[:, None]
    part = np.einsum("jlp,mp,pj->mlj", share, in_loop, np.nan_to_num(allowance.u_drift))
    moved_part = part + np.eye(len(lines))[:, :, None] * np.nan_to_num(u_step)
    loops = final.loops
    u_reference = loops.u if loops else final.reference.u[None]
    u_from_first = loops.u_from_first if loops else np.zeros(u_reference.shape)
    for before, after in zip(part, moved_part, strict=True):
        u_reference = exchanged(u_reference, before, after)
        u_from_first = exchanged(u_from_first, before - before[0], after - after[0])

    artefacts = tuple(
        replace(one, drift=replace(line, reference_date=day, level=line.level + by))
        for one, line, by in zip(allowance.artefacts, lines, step, strict=True)
    )
    moved = replace(
        corrected,
        data=replace(data, value=data.value + step[loop], u_drift=u_drift),
        u=u,
        allowance=replace(
            allowance,
            artefacts=artefacts,
            correction=allowance.correction + step[loop],
            u=u,
            u_drift=u_drift,
        ),
    )
    return moved, replace(
        final,
        value=final.value + step[loop],
        u=u,
        reference=replace(final.reference, value=final.reference.value + step[0], u=u_reference[0]),
        loops=loops
        and replace(loops, value=loops.value + step, u=u_reference, u_from_first=u_from_first),
    )


def exchanged(u: Floats, part: Floats, other: Floats) -> Floats:
    """√(u² − part² + other²), without squaring a number that has a unit."""
    ratio = np.divide(part, u, out=np.zeros(u.shape), where=u > 0)
    changed: Floats = np.hypot(u * np.sqrt(np.maximum(1 - ratio**2, 0)), other)
    return changed
