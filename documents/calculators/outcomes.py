"""The tools' results as typed, frozen objects, for the code that presents them.

Each is built from the stored JSON, as in `BudgetOutcome.model_validate(outcome)`. Only the keys
that are presented are declared. A key that is added later needs a default.
"""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict

Numbers = tuple[float | None, ...]  # None where there is no number
Finite = tuple[float, ...]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class AnyOutcome(_Part):
    """What every tool gives."""

    kind: str
    title: str | None = None
    unit: str | None = None
    warnings: tuple[str, ...]
    options: Mapping[str, Any]
    versions: Mapping[str, str]


class Quantity(_Part):
    """Without a derivative there is no `u` or `U`. `dof` is None if it is infinite."""

    value: float
    u: float | None
    dof: float | None
    k: float
    U: float | None
    coverage: float


class NamedQuantity(Quantity):
    name: str


class BudgetInput(_Part):
    name: str
    description: str | None
    unit: str | None
    value: float
    u: float
    dof: float | None
    distribution: str
    sensitivity: float | None
    contribution: float | None


class Histogram(_Part):
    edges: Finite
    counts: tuple[int, ...]


class Simulated(_Part):
    mean: float
    u: float
    interval: tuple[float, float]
    validates_linear: bool
    tolerance: float
    trials: int
    seed: int
    histogram: Histogram


class BudgetOutput(NamedQuantity):
    inputs: tuple[BudgetInput, ...]
    monte_carlo: Simulated | None


class Correlation(_Part):
    between: tuple[str, str]
    r: float


class Sweep(_Part):
    input: str
    unit: str | None
    points: Finite
    value: Numbers
    u: Numbers
    U: Numbers


class BudgetOutcome(AnyOutcome):
    outputs: tuple[BudgetOutput, ...]
    output_correlation: tuple[Numbers, ...]
    intermediates: tuple[NamedQuantity, ...]
    formulas: Mapping[str, str]
    correlations: tuple[Correlation, ...]
    sweep: Sweep | None


class ClosureOutcome(AnyOutcome):
    """A simple or dual closure. `documents.calculators.angles` reads its angles."""

    u0: float
    u0_is_estimated: bool
    dof: int
    x: float | None = None  # the reference angle of a simple closure
    u_x: float | None = None


class Suspect(_Part):
    t: float
    excess: float


class Parent(_Part):
    series: int
    interval: int


class SubdividedSeries(_Part):
    design: str
    parent: Parent | None
    start_degrees: float
    step_degrees: float | None  # None within a known interval whose width is not given
    s: float | None
    dof: int
    residuals: Numbers
    suspect_rows: tuple[int, ...]
    r_ab: Finite = ()

    @property
    def is_partial(self) -> bool:
        return self.design.startswith("P")


class SubdivisionOutcome(AnyOutcome):
    series: tuple[SubdividedSeries, ...]


class Plan(_Part):
    """Which readings a design takes."""

    method: str
    n: int
    m: int | None
    then: tuple[int, ...]


class Coefficients(_Part):
    design: str
    k_a: float
    k_b: float
    max_cumulative_k_a: float
    max_cumulative_k_b: float


class DesignOutcome(AnyOutcome, Plan, Coefficients):
    """Its own coefficients are the largest of any series. The lists are the first series'."""

    readings: int
    k: Numbers
    cumulative_k_a: Numbers
    cumulative_k_b: Numbers
    series: tuple[Coefficients, ...] = ()


class Position(_Part):
    point_mm: Finite
    u_linear_um: Numbers
    u_simulated_um: Finite
    mean_error_um: Finite
    # Standard errors of the simulation. Release 0.2 stored none.
    se_u_simulated_um: Numbers = (None,) * 3
    se_mean_error_um: Numbers = (None,) * 3


class TrilaterationOutcome(AnyOutcome, Position):
    sockets_mm: tuple[Finite, ...]


class Initialisation(_Part):
    mean_um: float
    u_um: float
    se_mean_um: float | None = None
    se_u_um: float | None = None


class ErrorCurve(_Part):
    mean_um: Numbers
    u_um: Numbers


class LengthError(_Part):
    length_mm: Finite
    level: ErrorCurve
    upright: ErrorCurve


class Measured(_Part):
    """Measured minus reference, along x, y and z."""

    repeats: int
    mean_um: Finite
    s_um: Numbers
    predicted_um: Finite
    u_predicted_um: Finite
    overlaps: tuple[bool, ...]


class ChosenPoint(_Part):
    point_mm: Finite
    simulated: Position | None  # None out of the bar's reach
    measured: Measured | None = None


class Agreement(_Part):
    means: int
    means_overlapping: int
    coordinates: int
    coordinates_within: int
    measured_sizes_um: Finite
    simulated_sizes_um: Finite  # at equal steps of probability


class BallBarOutcome(AnyOutcome):
    initialisation: Initialisation
    length_error: LengthError
    x_mm: Finite
    y_mm: Finite
    z_mm: Finite
    map: tuple[Position | None, ...]  # None out of the bar's reach
    above_centre: tuple[Position, ...]
    points: tuple[ChosenPoint, ...] = ()
    agreement: Agreement | None = None


class AngleSystemsOutcome(AnyOutcome):
    alpha: float
    beta1: float
    beta2: float
    epsilon: float
    beta: float
    gamma: float
    omega_s: float
    a: float
    b: float
    e: float
    d: float


class Spectra(_Part):
    nanometres: Finite
    reflected: Numbers
    responsivity: Numbers
    v: Numbers
    illuminant_a: Numbers


class MismatchOutcome(AnyOutcome):
    factor: float
    f1_prime: float
    spectra: Spectra


class FluxOutcome(AnyOutcome):
    luminance: float
    flux_lm: float


class DetectionOutcome(AnyOutcome):
    sample_lx: float
    observer_lx: float
    intensity_cd: float
    per_area: float
    per_length: float
    sample_lm: float | None = None
