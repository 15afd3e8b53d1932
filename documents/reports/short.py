"""One laboratory against the pilot's measurements before and after its own.

The outline is that of a measurement assurance programme's report in NISTIR 6940, section 7.3.
It holds nothing of any other participant.
"""

import numpy as np

from analysis.comparison.stability import difference
from documents.errors import InputError, Problem
from documents.figures.axis import PointAxis
from documents.figures.data_sets import data_figure
from documents.formatting.listing import Item, Listing, e_n, measured, spread
from documents.formatting.rounding import per_unit
from documents.reports.full import budgets, cover, prose
from documents.reports.structure import Report
from documents.results.document import numbers
from documents.results.dossier import Dossier, Record, SeriesRecord
from documents.sections.data_listings import conditions_listings
from documents.sections.result_listings import point_item
from documents.sections.stability import corrected_records, difference_figure

_VERDICTS = {
    "agrees": "{name} agrees with the pilot: {reasons}.",
    "borderline": "{name} is borderline in its agreement with the pilot: {reasons}.",
    "disagrees": "{name} does not agree with the pilot: {reasons}.",
    "not assessed": "{name} shares no point with the pilot: {reasons}.",
}


def short_report(dossier: Dossier, participant: str) -> Report:
    report = cover(
        dossier,
        f"{dossier.title}: {participant} against the pilot's measurements",
        f"Short report for {participant}",
    )
    report.confidential = True
    own = [
        series.model_copy(
            update={"records": [r for r in series.records if r.participant == participant]}
        )
        for series in dossier.series
    ]
    pairs = [
        (series, record, _neighbours(record, series.monitoring))
        for series in own
        for record in series.records
    ]
    if not any(around for _, _, around in pairs):
        raise InputError(
            Problem(
                f"A short report needs a dated result of {participant}, and a monitoring "
                "measurement in the same series."
            )
        )
    report.section("Purpose")
    report.say(
        f"This report sets the results of {participant} against the pilot's measurements of "
        "the same "
        "artefact before and after. It does not use the comparison's reference value."
    )
    prose(report, "The artefact", dossier.artefact)
    prose(report, "Measuring instructions", dossier.instructions)
    report.section("Method")
    report.say(
        "The pilot's value is the mean of its two measurements, or the one that there is. Each is "
        "first corrected for air pressure and freed of its offset, where the series asks for that. "
        "The pilot's measurements share their systematic errors, so averaging them does not reduce "
        "the uncertainty. The artefact may have been anywhere between the two:"
    )
    report.equation("D = x − (x_{1} + x_{2}) / 2,    E_{N} = D / U(D)")
    report.equation(
        "U(D) = k √(u^{2} + (u_{1} + u_{2})^{2} / 4 + (x_{2} − x_{1})^{2} / 12 + u_{pressure}^{2})"
    )
    for series, record, around in pairs:
        report.section(f"Results: {series.name}, {record.name}")
        if around:
            _compare(report, series, record, around)
        else:
            report.say("There is no monitoring measurement to set this result against.")
    budgets(report, own)
    return report


def _neighbours(record: Record, monitoring: list[Record]) -> list[Record]:
    if not (day := record.measured_on):
        return []
    before = [one for one in monitoring if one.measured_on and one.measured_on <= day][-1:]
    after = [one for one in monitoring if one.measured_on and one.measured_on > day][:1]
    return [
        one.model_copy(update={"name": f"pilot {when}"})
        for when, found in (("before", before), ("after", after))
        for one in found
    ]


def _compare(report: Report, series: SeriesRecord, record: Record, around: list[Record]) -> None:
    records = [record, *around]
    protocol, _, corrected = corrected_records(records, series.protocol)
    settings, unit, data = protocol.settings(), protocol.unit, corrected.data
    u_extra = np.zeros(len(data.points))
    if len(around) == 2:
        drift = difference(corrected, np.array([0.0, -1, 1]), settings).d
        # The second term makes the two measurements fully correlated; the first is GUM 4.3.7.
        u_extra = np.hypot(drift / np.sqrt(12), np.sqrt(data.u[1] / 2) * np.sqrt(data.u[2]))
    found = difference(
        corrected, np.array([1, *[-1 / len(around)] * len(around)]), settings, u_extra=u_extra
    )

    verdict = _VERDICTS[found.verdict.agreement]
    report.say(
        verdict.format(name=record.name, reasons="; ".join(found.verdict.reasons)), strong=True
    )
    if len(around) == 1:
        report.say(
            "The pilot measured on one side of this result only, so drift is not allowed for."
        )
    axis = PointAxis(data.points, protocol.point_unit)
    report.figures(
        [
            data_figure(
                [one.data_set() for one in records],
                unit,
                protocol.point_unit,
                title="The measurements",
            ),
            difference_figure(
                axis, found, protocol, title=f"{record.name} less the pilot", key="difference"
            ),
        ]
    )
    for listing in conditions_listings(records, "Measuring conditions"):
        report.table(listing)
    values, u = [numbers(row) for row in data.value], [numbers(row) for row in data.u]
    d, wide, en = numbers(found.d), numbers(settings.coverage_factor * found.u_d), numbers(found.en)
    has_points = data.points != (None,)
    rows: list[list[Item]] = []
    for j, point in enumerate(data.points):
        if values[0][j] is not None:
            row = [point_item(point)] if has_points else []
            row += [measured(values[p][j], u[p][j]) for p in range(len(records))]
            rows.append([*row, measured(d[j], wide[j]), spread(wide[j]), e_n(en[j])])
    header = [per_unit("Point", protocol.point_unit)] if has_points else []
    header += [per_unit(name, unit) for name in (*(one.name for one in records), "D", "U(D)")]
    note = f"k = {settings.coverage_factor:g}."
    if settings.offset != "none":
        note += " D is free of the curves' offsets."
    report.table(
        Listing(
            key="short",
            title=f"{record.name} against the pilot",
            header=[*header, "E_N"],
            rows=rows,
            note=note,
        )
    )
