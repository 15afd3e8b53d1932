"""The method as it was applied: only the steps in use, with the settings that they had."""

from collections.abc import Sequence
from dataclasses import asdict

from documents.formatting.listing import Item, Listing
from documents.formatting.rounding import NOTHING, plain, point_text
from documents.reports.method_links import describe_artefact, describe_links, stated_links
from documents.reports.method_verdicts import describe_verdicts
from documents.reports.structure import Report
from documents.results.model import (
    Result,
    known,
)

SOURCE = "R. D. Geckeler, A. Just et al., final report on key comparison EURAMET.L-K3.2009 (2018)"

_PRESSURE_SYMBOLS = {
    "sensitivity_ppm_per_hpa": "Sensitivity c / (ppm/hPa)",
    "u_sensitivity_ppm_per_hpa": "u(c) / (ppm/hPa)",
    "focal_length_mm": "Focal length f₀ / mm",
    "reference_elevation_m": "Reference elevation H₀ / m",
    "u_weather_hpa": "u(weather) / hPa",
    "u_elevation_hpa": "u(elevation) / hPa",
    "u_assembly_hpa": "u(weather at assembly) / hPa",
    "u_reference_elevation_hpa": "u(reference elevation) / hPa",
    "weather_range_hpa": "Range of weather R / hPa",
    "sea_level_pressure_hpa": "Pressure at sea level p₀ / hPa",
    "sea_level_temperature_k": "Temperature at sea level T₀ / K",
    "lapse_rate_k_per_m": "Lapse rate L / (K/m)",
    "barometric_exponent": "Barometric exponent g",
}
_OFFSETS = {
    "mean": "With the offset “mean”, each curve's own average on the grid is subtracted from it.",
    "fit": "With the offset “fit”, one offset for each curve is found by weighted least squares, "
    "together with a reference curve of zero average.",
}
_SIGNS = "The minus sign is for an included result, and the plus sign for any other."
_WIDENED = "u^{2}(D) = u^{2} + τ^{2} ∓ u_{ref}^{2}"
_BY_SHARE = "u^{2}(D) = (1 − 2a) u^{2} + u_{ref}^{2}"
_METHODS = {
    "weighted-mean": (
        f"With the method “weighted-mean”, that is the reference value. {_SIGNS}",
        "u^{2}(D) = u^{2} ∓ u_{ref}^{2}",
    ),
    "mean": (
        "The method “mean” gives each included result the share a = 1/n, and any other a = 0.",
        "x_{ref} = Σ x_{p} / n,    u_{ref} = √(Σ u_{p}^{2}) / n",
        _BY_SHARE,
    ),
    "participant": (
        "The method “participant” takes one laboratory's value and uncertainty as the reference.",
        "u^{2}(D) = u^{2} + u_{ref}^{2}",
    ),
    "median": (
        "The method “median” draws every result from its Gaussian distribution, many times, and "
        "takes the median of each draw. The reference value and its uncertainty are the mean and "
        "standard deviation of those medians. u(D) and the shortest interval of D come from "
        "the same draws.",
    ),
    "dersimonian-laird": (
        f"The method “dersimonian-laird” takes the weighted mean with u² + τ² for u². {_SIGNS}",
        "τ^{2} = max(0, (χ^{2} − n + 1) / (Σ w − Σ w^{2} / Σ w))",
        _WIDENED,
    ),
    "mandel-paule": (
        "The method “mandel-paule” takes the weighted mean with u² + τ² for u², where τ ≥ 0 "
        f"brings χ² down to n − 1. {_SIGNS}",
        _WIDENED,
    ),
    "power-moderated": (
        "The method “power-moderated” starts from the τ that brings χ² down to n − 1, and the "
        "weighted mean's uncertainty with that τ. S is √n times that uncertainty, or the values' "
        "standard deviation if it is larger. An included result has the share a = q / Σ q, and "
        "any other a = 0.",
        "q = (u^{2} + τ^{2})^{−γ/2} S^{γ−2},    γ = 2 − 3/n,    u_{ref}^{2} = 1 / Σ q",
        _BY_SHARE,
    ),
}


def describe_method(report: Report) -> None:
    by_series = report.typed_results()
    results = [
        one
        for whole in by_series.values()
        for one in [alone for _, _, alone in whole.single_values()] or [whole]
    ]
    only_measurands = all(whole.measurands for whole in by_series.values())
    analyses = [result.settings.analysis for result in results]
    report.section("Method")
    report.say(
        f"The analysis follows {SOURCE}. Each participant p gives a value x with a standard "
        f"uncertainty u {'for each measurand' if only_measurands else 'at each of its points'}."
    )
    if any(whole.measurands for whole in by_series.values()):
        report.say(
            "Each separate measurand is analysed as a comparison of a single value, with its own "
            "reference value, exclusions and drift. A laboratory's overall verdict is the worst of "
            "those for its measurands. The Bonferroni test, with N as the number of its "
            "measurands, is shown for information and does not change that verdict."
        )
    if any(result.pressure_model for result in results):
        _pressure(report)
    if any(
        True in participant.interpolated
        for result in results
        for participant in result.participants
    ):
        report.say(
            "Values between grid points are interpolated linearly, with their uncertainties, "
            "onto the "
            "nearest grid point. Nothing is extrapolated."
        )
    offsets = {analysis.offset for analysis in analyses}
    report.say(" ".join(text for key, text in _OFFSETS.items() if key in offsets))
    if any(_has_partial_offset(result) for result in results):
        report.say(
            "A value that is not included moves no offset. Its curve is set to the reference "
            "curve on the points that are included."
        )
    describe_artefact(report, results)
    _reference(report, results, "For each measurand" if only_measurands else "At each point")
    describe_links(report, results)
    describe_verdicts(report, results)
    for listing in _settings(by_series):
        report.table(listing)


def _has_partial_offset(result: Result) -> bool:
    if result.settings.analysis.offset == "none" or result.has_earlier_rules:
        return False
    return any(0 < sum(one.included) < len(known(one.value)) for one in result.participants)


def _pressure(report: Report) -> None:
    report.say(
        "Air pressure changes an autocollimator's scale. For a laboratory at the elevation H, with "
        "its reflector at the distance D, the deviation at the angle α is corrected by"
    )
    report.equation("x ← x − η α,    η = c (D / f_{0}) Δp,    Δp = p(H) − p(H_{0})")
    report.equation("p(H) = p_{0} (1 − L H / T_{0})^{g}")
    report.say("A logged pressure takes the place of p(H). The correction adds to the uncertainty:")
    report.equation("u^{2} ← u^{2} + u^{2}(η) α^{2}")
    report.equation(
        "u^{2}(η) = (D / f_{0})^{2} [ c^{2} (u_{lab}^{2} + u_{0}^{2}) + u^{2}(c) (R^{2} + Δp^{2}) ]"
    )
    report.say(
        "The laboratory's term is the uncertainty of its logged pressure, or else that of "
        "weather and "
        "elevation together. The other is that of weather at assembly and the reference elevation."
    )


def _reference(report: Report, results: Sequence[Result], where: str) -> None:
    analyses = [result.settings.analysis for result in results]
    report.say(f"{where}, the weighted mean of the n included results is")
    report.equation(
        "x_{w} = Σ w_{p} x_{p} / Σ w_{p},    w_{p} = 1 / u_{p}^{2},    u_{w}^{2} = 1 / Σ w_{p}"
    )
    report.say(
        "They are consistent while χ² stays within its quantile for n − 1 degrees of freedom:"
    )
    report.equation("χ^{2} = Σ w_{p} (x_{p} − x_{w})^{2},    Birge ratio = √(χ^{2} / (n − 1))")
    for method, (text, *formulas) in _METHODS.items():
        if any(analysis.method == method for analysis in analyses):
            report.say(text)
            for formula in formulas:
                report.equation(formula)
    if any(analysis.bootstrap for analysis in analyses):
        report.say(
            "With the bootstrap, the uncertainties of the reference value and of D are "
            "instead standard "
            "deviations over simulated comparisons, in which τ and the stated uncertainties "
            "vary too."
        )
    if any(analysis.leave_one_out for analysis in analyses):
        report.say(
            "With “leave one out”, each result is set against the reference value of the others."
        )
    artefacts = [result.settings.artefact for result in results]
    drifting = any(artefact and artefact.drift for artefact in artefacts)
    if drifting or any(result.settings.correlations for result in results):
        report.say(
            "With correlations, the results have a covariance matrix V. The weighted mean's "
            "shares a, "
            "χ² of the residuals r, and the uncertainties are then"
        )
        report.equation(
            "a = V^{−1}1 / 1^{T}V^{−1}1,    χ^{2} = r^{T}V^{−1}r,    u_{ref}^{2} = a^{T}V a"
        )
        report.equation("u^{2}(D_{p}) = V_{pp} + u_{ref}^{2} − 2 (V a)_{p}")
    report.say("The degrees of equivalence are")
    report.equation("D = x − x_{ref},    U(D) = k u(D),    E_{N} = D / U(D)")
    if any(analysis.coverage == "student" for analysis in analyses):
        report.say(
            "With the coverage “student”, k is Student's t for the effective degrees of freedom of "
            "D (Welch-Satterthwaite). It has the coverage probability that the stated coverage "
            "factor has for a Gaussian distribution."
        )


def _stated(result: Result) -> dict[str, str]:
    points = result.points
    stated = {"Points": str(len(points))}
    if len(points) > 1:
        stated["Points"] += f", {point_text(points[0])} to {point_text(points[-1])}"
    if result.measurands:
        stated = {"Measurands": str(len(points))}
    # Only the settings that were stored: a later release may know more of them.
    analysis = result.settings.analysis.model_dump(
        exclude_unset=True, exclude_none=True, exclude={"points"}
    )
    for key, value in analysis.items():
        stated[key.replace("_", " ").capitalize()] = _setting_text(value)
    if result.pressure_model:
        for key, value in asdict(result.pressure_model).items():
            stated[_PRESSURE_SYMBOLS[key]] = plain(value)
    for correlation in result.settings.correlations:
        first, second = correlation.between
        stated[f"Correlation of {first} with {second}"] = plain(correlation.r)
    for name, own in (result.settings.measurands or {}).items():
        for key, value in own.analysis_settings.items():
            if key != "exclude":
                stated[f"{name}: {key.replace('_', ' ')}"] = _setting_text(value)
    return stated | stated_links(result)


def _setting_text(value: bool | str | float) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else plain(value)


def _settings(results: dict[str, Result], across: int = 4) -> list[Listing]:
    stated = {name: _stated(result) for name, result in results.items()}
    listings = []
    for first in range(0, len(stated), across):
        names = list(stated)[first : first + across]
        keys = dict.fromkeys(key for name in names for key in stated[name])
        rows: list[list[Item]] = [
            [key, *(stated[name].get(key, NOTHING) for name in names)] for key in keys
        ]
        listings.append(
            Listing(key="settings", title="Settings used", header=["Setting", *names], rows=rows)
        )
    return listings
