"""Gathers from the database everything that a report shows."""

import datetime
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from django.db.models import Q
from django.utils import timezone

from comparisons import models as m
from comparisons.runs.inputs import standing as those_standing
from comparisons.runs.proposals import proposals
from comparisons.status.standing import SeriesState, Standing
from documents.formatting.rounding import listed
from documents.reports.laboratory_codes import coded
from documents.results.claims import without_claims
from documents.results.dossier import (
    Change,
    ConfirmedExclusion,
    Dossier,
    Laboratory,
    Record,
    Remark,
    SeriesRecord,
    Turn,
)
from documents.sections.stability import Stability, stability


def compile_dossier(
    standing: Standing,
    *,
    stage: m.Stage | None = None,
    version: int = 0,
    remark: str = "",
    with_codes: bool = True,
) -> Dossier:
    """Without a stage it is a working draft."""
    comparison = standing.comparison
    edition = f"{stage.label}, version {version}" if stage else "Working draft"
    comments = (
        m.Comment.objects.filter(report__comparison=comparison)
        .select_related("participant", "report")
        .defer("report__dossier")
    )
    decisions = _decisions(standing)
    if remark:
        decisions.append(f"{edition}: {remark}")
    dossier = Dossier(
        identifier=comparison.identifier,
        title=comparison.title,
        edition=f"Final report, version {version}" if stage == m.Stage.FINAL else edition,
        confidential=stage != m.Stage.FINAL,
        dated=timezone.localdate(),
        pilot=standing.pilot.full_name or standing.pilot.name,
        data_note=comparison.data_note,
        introduction=comparison.introduction,
        artefact=comparison.artefact,
        instructions=comparison.instructions,
        conclusions=comparison.conclusions,
        laboratories=[
            Laboratory.model_validate(one, from_attributes=True) for one in standing.active
        ],
        schedule=[
            Turn(
                participant=slot.participant.name,
                **{key: getattr(slot, key) for key in Turn.model_fields if key != "participant"},
            )
            for slot in standing.slots
        ],
        series=[_series(state, standing) for state in standing.states],
        comments=[
            Remark(
                on=c.created_at.date(),
                participant=c.participant.name,
                about=str(c.report),
                text=c.text,
            )
            for c in comments
        ],
        decisions=decisions,
    )
    if not (comparison.use_codes and with_codes):
        return dossier
    return coded(
        dossier,
        {
            name: one.code
            for one in standing.participants
            for name in (one.full_name, one.name)
            if name
        },
    )


def _revisions(series: m.Series) -> dict[int, m.Revision]:
    found = m.Revision.objects.filter(submission__series=series).select_related(
        "file", "budget_file", "submission__participant"
    )
    return found.defer("file__data", "budget_file__data").in_bulk()


def record_of(revision: m.Revision, name: str = "") -> Record:
    submission = revision.submission
    why = submission.exclusion_reason or (
        "" if submission.counts else "Another submission of this laboratory counts."
    )
    if not why and not all(revision.figures["included"]):
        why = "The file as submitted marks figures as not included."
    return Record(
        name=name or str(submission),
        participant=submission.participant.name,
        figures=revision.public_figures,
        measured_on=revision.measured_on,
        conditions=revision.conditions,
        budget=revision.budget,
        budget_file=revision.budget_file.name if revision.budget_file else "",
        revision=revision.number,
        sha256=revision.file.sha256,
        why_excluded=why if submission.is_result else "",
    )


def monitoring_records(series: m.Series) -> list[Record]:
    current = series.submissions.filter(kind=m.Kind.MONITORING, withdrawn_at=None).values("current")
    found = m.Revision.objects.filter(pk__in=current).select_related(
        "file", "budget_file", "submission__participant"
    )
    revisions = list(found.defer("file__data", "budget_file__data").order_by("measured_on", "pk"))
    labels = Counter(one.submission.label for one in revisions)  # two pilots may use the same
    return [
        record_of(one, one.submission.label if labels[one.submission.label] == 1 else "")
        for one in revisions
    ]


def pilot_measurements(series: m.Series, *, former_pilots: bool) -> list[Record]:
    """The monitoring and the pilot's own result, in order of date.

    After a hand-over, an earlier pilot's result is a participant's like any other. It is given
    only with `former_pilots`, which is for those who may see all results.
    """
    records = monitoring_records(series)
    monitored = {record.participant for record in records} if former_pilots else set()
    known = {(record.participant, record.measured_on, record.sha256) for record in records}
    results = series.submissions.filter(kind=m.Kind.RESULT, counts=True, withdrawn_at=None).filter(
        Q(participant__is_pilot=True) | Q(participant__name__in=monitored)
    )
    for _, revision in those_standing(results.select_related("participant", "current")):
        record = record_of(revision, f"result of {revision.measured_on}")
        if any(other.name == record.name for other in records):
            record.name += f" ({record.participant})"
        # The same file may have been uploaded as a monitoring measurement too.
        if (record.participant, record.measured_on, record.sha256) not in known:
            records.append(record)
    return sorted(records, key=lambda record: record.measured_on or datetime.date.min)


def seen_by_pilot(series: m.Series) -> list[Record]:
    """Those of `pilot_measurements` that today's pilot can be shown without losing blindness."""
    has_seen = series.sights.filter(pilot__is_pilot=True).exists()
    return pilot_measurements(series, former_pilots=has_seen)


def series_stability(series: m.Series) -> Stability:
    """For the pilot."""
    return stability(seen_by_pilot(series), series.protocol)


def _series(state: SeriesState, standing: Standing) -> SeriesRecord:
    series, run, revisions = state.series, state.current_run, _revisions(state.series)
    confirmation = m.Confirmation.objects.filter(run=run).first() if run else None
    return SeriesRecord(
        name=series.name,
        protocol=series.protocol,
        result=without_claims(run.document()) if run else None,
        records=[
            record_of(revisions[current.pk])
            for one, current in those_standing(state.submissions)
            if one.is_result
        ],
        analysed_in=state.analysed_in.name if state.analysed_in else "",
        monitoring=monitoring_records(series),
        pilot_measurements=pilot_measurements(series, former_pilots=state.current_run is not None),
        changes=sorted(_changes(state, standing, revisions), key=lambda change: change.on),
        remarks=[*_damage(series), *_blindness(series, revisions.values())],
        confirmation=confirmation.reason if confirmation else "",
        confirmations=[
            ConfirmedExclusion(label=one.measurand, participant=one.result, reason=one.confirmation)
            for one in (proposals(run) if run else ())
            if one.confirmation
        ],
    )


def _changes(
    state: SeriesState, standing: Standing, revisions: dict[int, m.Revision]
) -> list[Change]:
    def change(
        one: m.Submission,
        kind: str,
        at: datetime.datetime,
        reason: str,
        outcome: str,
        old: int | None,
        new: int | None,
    ) -> Change:
        before, after = (record_of(revisions[pk]) if pk else None for pk in (old, new))
        return Change(
            name=str(one),
            kind=kind,
            on=at.date(),
            reason=reason,
            outcome=outcome,
            before=before,
            after=after,
        )

    requests = [r for r in standing.requests if r.submission.series_id == state.series.pk]
    changes = []
    for r in requests:
        outcome = (
            "after Draft A, with the other participants' consent"
            if r.state == r.State.AGREED
            else f"requested after Draft A, {r.state}, and without effect"
        )
        changes.append(
            change(
                r.submission, r.kind, r.created_at, r.reason, outcome, r.original_id, r.revision_id
            )
        )
    requested = {r.revision_id for r in requests}
    withdrawn_by_consent = {
        r.submission_id for r in requests if not r.revision_id and r.state == r.State.AGREED
    }
    for one in state.submissions:
        outcome = "before Draft A" if one.is_result else "a monitoring measurement"
        own = sorted(
            pk
            for pk, revision in revisions.items()
            if revision.submission_id == one.pk and pk not in requested
        )
        for old, new in pairwise(own):
            changes.append(
                change(
                    one,
                    "revision",
                    revisions[new].created_at,
                    revisions[new].reason,
                    outcome,
                    old,
                    new,
                )
            )
        if one.withdrawn_at and one.pk not in withdrawn_by_consent:
            changes.append(
                change(
                    one,
                    "withdrawal",
                    one.withdrawn_at,
                    one.withdrawal_reason,
                    outcome,
                    one.current_id,
                    None,
                )
            )
    return changes


def _damage(series: m.Series) -> list[str]:
    if not series.damage_found_on:
        return []
    good = (
        f"The last good monitoring was on {series.last_good_on}."
        if series.last_good_on
        else "There was no monitoring before that."
    )
    return [
        f"This series ends on {series.ends_on}. Damage was found on "
        f"{series.damage_found_on}: {series.damage.rstrip('.')}. {good}"
    ]


def _blindness(series: m.Series, revisions: Iterable[m.Revision]) -> list[str]:
    results = [one for one in revisions if one.submission.is_result]
    sentences = []
    for sight in series.sights.select_related("pilot"):
        own = [one for one in results if one.submission.participant_id == sight.pilot_id]
        later = [one for one in own if one.created_at > sight.created_at]
        day = f"{sight.created_at:%Y-%m-%d}"
        if sight.own_result_fixed:
            text = (
                f"The pilot {sight.pilot} had fixed its own result before it first saw another "
                f"laboratory's, on {day}."
            )
            if later:
                last = max(revision.created_at for revision in later)
                text += f" It submitted again afterwards, last on {last:%Y-%m-%d}."
            sentences.append(text)
        elif own:
            sentences.append(
                f"The pilot {sight.pilot} had not fixed its own result before it first saw "
                f"another laboratory's, on {day}."
            )
        else:
            sentences.append(f"The pilot {sight.pilot} has no result of its own in this series.")
    return sentences


def _decisions(standing: Standing) -> list[str]:
    decisions = []
    for report in reversed(standing.reports):
        approved = {approval.participant_id for approval in report.approvals.all()}
        names = listed([one.name for one in standing.participants if one.pk in approved])
        day = f"{report.created_at:%Y-%m-%d}"
        if names:
            issued = f"{report} was issued on {day}, and approved by {names}."
        else:
            issued = f"{report} was issued on {day}."
        decisions.append(f"{issued} {report.reason}".strip())
    handovers = standing.comparison.log.filter(action="hand-over").order_by("pk")
    return decisions + [f"{entry.created_at:%Y-%m-%d}: {entry.summary}" for entry in handovers]
