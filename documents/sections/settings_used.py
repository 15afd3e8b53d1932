"""The settings of an analysis, in words."""

from collections.abc import Mapping
from dataclasses import asdict

from documents.formatting.listing import Item, Listing
from documents.formatting.rich_text import with_math
from documents.formatting.rounding import NOTHING, per_unit, plain, point_text
from documents.results.model import Result
from documents.results.released_calls import accepts_documents
from documents.sections.method_names import METHOD_NAMES

PRESSURE_LABELS = {
    "sensitivity_ppm_per_hpa": with_math("Sensitivity $c$ / (ppm/hPa)"),
    "u_sensitivity_ppm_per_hpa": with_math("$u(c)$ / (ppm/hPa)"),
    "focal_length_mm": with_math("Focal length $f_0$ / mm"),
    "reference_elevation_m": with_math("Reference elevation $H_0$ / m"),
    "u_weather_hpa": "Uncertainty from the weather / hPa",
    "u_elevation_hpa": "Uncertainty from the elevation / hPa",
    "u_assembly_hpa": "Uncertainty from the weather at assembly / hPa",
    "u_reference_elevation_hpa": "Uncertainty from the reference elevation / hPa",
    "weather_range_hpa": with_math(r"Range of the weather $p_\mathrm{range}$ / hPa"),
    "sea_level_pressure_hpa": with_math("Pressure at sea level $p_0$ / hPa"),
    "sea_level_temperature_k": with_math("Temperature at sea level $T_0$ / K"),
    "lapse_rate_k_per_m": with_math(r"Fall of the temperature $\Gamma$ / (K/m)"),
    "barometric_exponent": with_math("Barometric exponent $g$"),
}
_LABELS = {
    "method": "Reference value",
    "exclusion": "Exclusion rule",
    "trials": "Monte Carlo trials",
    "significance": "Significance level",
    "u_reference": "Uncertainty of the reference value",
    "draws": "Random draws",
    "tau_prior_scale": "Scale of the prior of τ",
    "sigma_prior_scale": "Scale of the prior of σ",
    "drift": "Correction for drift",
    "pilot": "Repeated measurements by",
    "u_systematic": "Uncertainty common to those measurements",
    "u_repeat": "Uncertainty that varies between them",
    "u_instability": "Uncertainty from instability",
    "instability_from_scatter": "Instability from their scatter",
}
# These say nothing while they are switched off.
_UNUSED = {
    "leave_one_out": False,
    "bootstrap": False,
    "offset": "none",
    "coverage": "gaussian",
    "u_reference": "stated",
}
_U_REFERENCE = {
    "stated": "from the stated uncertainties",
    "scatter": "from the scatter",
    "knapp-hartung": "after Knapp and Hartung",
}
_IN_THE_UNIT = (
    "u_systematic", "u_repeat", "u_instability", "tau_prior_scale", "sigma_prior_scale",
)  # fmt: skip


def setting_label(key: str, unit: str | None) -> str:
    label = _LABELS.get(key) or key.replace("_", " ").capitalize()
    return per_unit(label, unit) if key in _IN_THE_UNIT else label


def setting_text(key: str, value: bool | str | float) -> str:
    if key == "method":
        return METHOD_NAMES[str(value)]
    if key == "u_reference":
        return _U_REFERENCE[str(value)]
    if key == "coverage":
        return "Student's distribution" if value == "student" else "Gaussian distribution"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else plain(value)


def _shows_simulation(result: Result) -> bool:
    """A single value's q is exact, but was simulated in 0.1 and 0.2."""
    is_curve = not (result.is_scalar or result.measurands)
    return result.is_simulated and (is_curve or result.has_earlier_rules)


def stated_settings(result: Result, *, with_constants: bool = True) -> dict[str, str]:
    """Each under its label. The constants are those of the correction for air pressure."""
    points = result.points
    stated = {}
    if result.measurands:
        stated["Measurands"] = str(len(points))
    elif not result.is_scalar:
        first, last = (point_text(point, result.point_unit) for point in (points[0], points[-1]))
        stated["Points"] = f"{len(points)}, from {first} to {last}"
    # Only the settings that were stored: a later release may know more of them.
    analysis = result.settings.analysis.model_dump(
        exclude_unset=True, exclude_none=True, exclude={"points", "seed", "recommend"}
    )
    weights = analysis.pop("pool_weights", {})
    for key, value in analysis.items():
        if _UNUSED.get(key) != value and (key != "trials" or _shows_simulation(result)):
            stated[setting_label(key, result.unit)] = setting_text(key, value)
    stated |= {f"Weight of {name} in the pool": plain(one) for name, one in weights.items()}
    if result.pressure_model:
        stated["Correction for air pressure"] = "yes"
    if result.pressure_model and with_constants:
        for key, value in asdict(result.pressure_model).items():
            stated[PRESSURE_LABELS[key]] = plain(value)
    for correlation in result.settings.correlations:
        one, other = correlation.between
        stated[f"Correlation of {one} with {other}"] = plain(correlation.r)
    stated |= stated_links(result)
    for name, own in (result.settings.measurands or {}).items():
        for key, value in own.analysis_settings.items():
            if key != "exclude":
                label = setting_label(key, result.settings.unit_of(name))
                stated[f"{name}: {label[0].lower()}{label[1:]}"] = setting_text(key, value)
    return stated


@accepts_documents
def stated_links(result: Result) -> dict[str, str]:
    settings, stated = result.settings, {}
    if artefact := settings.artefact:
        for key, value in artefact.model_dump(exclude_defaults=True).items():
            stated[setting_label(key, settings.unit)] = setting_text(key, value)
    if settings.linking:
        stated["Correlation between loops"] = plain(settings.linking.r)
    if settings.earlier:
        stated["Correlation with the earlier comparison"] = plain(settings.earlier.r)
    return stated


def settings_listings(results: Mapping[str, Result], across: int = 4) -> list[Listing]:
    """A column for each series."""
    stated = {name: stated_settings(result) for name, result in results.items()}
    listings = []
    for first in range(0, len(stated), across):
        names = list(stated)[first : first + across]
        labels = dict.fromkeys(label for name in names for label in stated[name])
        rows: list[list[Item]] = [
            [label, *(stated[name].get(label, NOTHING) for name in names)] for label in labels
        ]
        header = ["Setting", *names] if len(stated) > 1 else ["Setting", "Choice"]
        listings.append(Listing(key="settings", title="Settings used", header=header, rows=rows))
    return listings
