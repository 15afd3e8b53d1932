"""Separate measurands, and the claims that they support."""

from comparisons import models as m
from comparisons.actions import claims, measurands, series
from comparisons.forms import measurands as forms
from comparisons.operations.base import Operation

OPERATIONS = [
    Operation(
        m.Series,
        "kind",
        series.set_kind,
        "Change what travels",
        forms.KindForm,
        explanation=(
            "Results, earlier runs and issued reports stay as they are. Named points can become "
            "separate measurands at any time, and the next analysis then judges each by itself."
        ),
        done="Saved.",
    ),
    Operation(
        m.Series,
        "measurands",
        measurands.list_measurands,
        "Measurands",
        forms.MeasurandTableForm,
        explanation="Participants see the names, nominal values, units, descriptions and aliases.",
        done="The measurands are saved.",
    ),
    Operation(
        m.Series,
        "measurand",
        measurands.edit_measurand,
        "Settings of one measurand",
        forms.MeasurandForm,
        explanation="What you leave blank is as for the whole series. Sizes are in its own unit.",
        returns=m.Run,
    ),
    Operation(
        m.Series,
        "drift",
        measurands.switch_drift,
        "Drift of one measurand",
        forms.DriftForm,
        returns=m.Run,
    ),
    Operation(
        m.Series,
        "exclude-result",
        measurands.exclude_result,
        "Exclude one result",
        forms.ResultForm,
        button="Exclude",
        explanation="It leaves the reference value of this measurand only, and keeps its E_N.",
        returns=m.Run,
    ),
    Operation(
        m.Series,
        "include-result",
        measurands.include_result,
        "Take one result back in",
        forms.ResultForm,
        button="Take it back in",
        returns=m.Run,
    ),
    Operation(
        m.Run,
        "confirm-proposal",
        measurands.confirm_proposal,
        "Confirm one proposed exclusion",
        forms.ResultForm,
        button="Confirm",
        explanation="It stays confirmed for as long as this measurand's figures stay the same.",
    ),
    Operation(
        m.Participant,
        "claim",
        claims.state_claim,
        "Claim and corrective action",
        forms.ClaimForm,
        "laboratory",
        explanation=(
            "Only this laboratory and the pilot see these. They go into the confidential "
            "executive report, and never into the public one."
        ),
        done="Saved.",
        returns=m.Claim,
    ),
]
