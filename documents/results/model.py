"""The result as typed, frozen objects. docs/result.md describes each field.

To add a key, write it in `documents.results.document` and declare it here. Give it a default,
because results that earlier releases have stored do not have it.
"""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Self

from pydantic import BaseModel, ConfigDict

from analysis.comparison import Point, PressureModel
from analysis.comparison.capability import Status
from analysis.comparison.inputs import Method, Sampler
from analysis.comparison.monte_carlo import Bonferroni
from analysis.comparison.verdict import Agreement
from documents.moved import keep_old_names
from documents.protocol import Protocol
from documents.results.document import RULES, ResultDocument

# Each has an entry for each point. A number is None where there is none.
Numbers = tuple[float | None, ...]
Counts = tuple[int, ...]
Flags = tuple[bool, ...]


def known(numbers: Iterable[float | None]) -> list[float]:
    """The numbers without the gaps."""
    return [number for number in numbers if number is not None]


class _Part(BaseModel):
    # Keys that a later release adds are kept, so that `to_dict` loses nothing.
    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)


class _Valued(_Part):
    value: Numbers
    value_digits: tuple[str | None, ...] | None = None

    @property
    def exact_value(self) -> Sequence[Decimal | float | None]:
        """With all its digits, where a float is too short for them."""
        if not self.value_digits:
            return self.value
        return [None if digits is None else Decimal(digits) for digits in self.value_digits]


class _WithInterval(_Valued):
    """The ends of its 95 % interval."""

    low: Numbers | None = None
    high: Numbers | None = None


class OtherMethod(_WithInterval):
    method: Method
    u: Numbers


class Reference(_WithInterval):
    method: Method
    methods: tuple[Method, ...] | None = None
    u: Numbers
    n: Counts
    chi2: Numbers
    birge: Numbers
    consistent: tuple[bool | None, ...]
    tau: Numbers
    u_from_scatter: Numbers
    chi2_limit: Numbers
    birge_limit: Numbers
    tau_rms: Numbers | None = None
    u_cut_off: Numbers | None = None


class Recommendation(_Part):
    p_homogeneity: Numbers
    p_symmetry: Numbers
    p_normality: Numbers
    method: tuple[Method | None, ...]


class Exclusion(_Part):
    participant: str
    point: Point
    reason: str


class Tie(_Part):
    point: Point
    left_out: tuple[tuple[str, ...], ...]
    complete: bool


class ProposedSubset(_Part):
    left_out: tuple[str, ...]
    size: int
    rivals: int
    is_majority: bool

    @property
    def is_convincing(self) -> bool:
        return self.is_majority and not self.rivals


class EarlierEquivalence(_Part):
    d: Numbers
    u_d: Numbers
    en: Numbers
    k: Numbers | None = None
    carries: Flags | None = None


class Conditions(_Part):
    elevation_m: float | None = None
    distance_mm: float | None = None
    pressure_hpa: float | None = None
    u_pressure_hpa: float | None = None
    u_scale_ppm: float | None = None
    common_share: float | None = None


class MonteCarlo(_Part):
    q: Numbers
    level: float
    en_std_limit: float | None
    fraction_limit: float | None
    bonferroni: Bonferroni


class Verdict(_Part):
    agreement: Agreement
    reasons: tuple[str, ...]


class Reported(_Valued):
    """A laboratory's values at its own points, in the result's unit, before any correction."""

    points: tuple[Point, ...]
    u: Numbers
    dof: Numbers | None = None
    written: tuple[str | None, ...] | None = None  # such as "-0.131 µm", where that was converted


class Monitoring(Reported):
    """A measurement of the pilot that is no result."""

    name: str
    date: str | None


class ParticipantResult(_Valued):
    """`value` and `u` are after all corrections. See `documents.results.corrections`."""

    name: str
    laboratory: str | None = None
    loop: str | None = None
    date: str | None
    included: Flags
    interpolated: Flags
    conditions: Conditions
    pressure_difference_hpa: float | None
    eta_ppm: float | None
    u_eta_ppm: float | None
    u: Numbers
    u_stated: Numbers
    reported: Reported | None = None
    dof: Numbers | None = None
    drift_correction: Numbers | None = None
    u_drift: Numbers | None = None
    u_in_slope: Numbers | None = None
    d: Numbers
    u_d: Numbers
    u_d_full: Numbers | None = None
    u_d_without_tau: Numbers | None = None
    sigma: Numbers | None = None
    dof_d: Numbers | None = None
    k: Numbers | None = None
    d_interval: tuple[Numbers, Numbers] | None
    en: Numbers
    inconclusive: Flags | None = None
    earlier: EarlierEquivalence | None = None
    en_count: int
    en_mean: float | None
    en_std: float | None
    en_min: float | None
    en_max: float | None
    en_fraction_above_1: float | None
    q_exact: Numbers | None = None
    bonferroni: Bonferroni | None = None
    monte_carlo: MonteCarlo | None
    verdict: Verdict
    other_verdicts: Mapping[Method, Agreement] = {}
    # With separate measurands.
    verdicts: tuple[Verdict, ...] | None = None
    dates: tuple[str | None, ...] | None = None
    # Confidential: see `documents.results.claims`.
    cmc: Numbers | None = None
    cmc_smallest: Numbers | None = None
    cmc_least: Numbers | None = None
    cmc_status: tuple[Status | None, ...] | None = None

    @property
    def bonferroni_outcome(self) -> Bonferroni | None:
        """The one that its verdict follows: the exact test's, or in 0.1 and 0.2 the simulated."""
        return self.bonferroni or (self.monte_carlo.bonferroni if self.monte_carlo else None)

    @property
    def largest_en(self) -> float | None:
        """The E_N that is furthest from zero, with its sign."""
        return max(known([self.en_min, self.en_max]), key=abs, default=None)


class Loop(_WithInterval):
    name: str
    u: Numbers
    n: Counts
    from_first: Numbers
    u_from_first: Numbers


class Repeat(_Part):
    date: str
    value: Numbers
    u: Numbers
    counted: Flags | None = None


class Drift(_Part):
    reference_date: str
    mean_date: str | None = None
    value: Numbers
    per_year: Numbers
    u_per_year: Numbers


class Artefact(_Part):
    loop: str | None
    repeats: tuple[Repeat, ...]
    drift: Drift | None
    u_instability: Numbers | None


class EarlierLink(_Part):
    name: str
    value: Numbers
    u_link: Numbers
    gives_verdict: Flags | None = None


class PilotLine(_Part):
    """The weighted line through the pilot's measurements. `value` is at the first of them."""

    loop: str | None
    repeats: tuple[Repeat, ...]
    value: float | None
    per_year: float | None
    u_per_year: float | None


class Measurand(_Part):
    label: str
    excluded: tuple[Exclusion, ...]  # by the pilot. A rule's are in `Result.exclusions`.
    result: ResultDocument | None

    @cached_property
    def alone(self) -> "Result | None":
        """Its own single-value result. It is built when it is asked for, since there are many."""
        return Result.from_dict(self.result) if self.result else None

    @property
    def pilot_lines(self) -> list[PilotLine]:
        return [PilotLine(**line) for line in (self.result or {}).get("pilot_lines", [])]


class InputFile(_Part):
    """The site records the participant and the revision, and the command line the assumptions."""

    participant: str | None = None
    revision: int | None = None
    file: str = ""
    sha256: str = ""
    assumptions: tuple[str, ...] = ()


class Result(_Part):
    format: int
    rules: int = 1
    title: str | None
    unit: str | None
    point_unit: str | None
    points: tuple[Point, ...]
    warnings: tuple[str, ...]
    reference: Reference
    exclusions: tuple[Exclusion, ...]
    ties: tuple[Tie, ...]
    proposed_subset: ProposedSubset | None = None
    participants: tuple[ParticipantResult, ...]
    other_methods: tuple[OtherMethod, ...] = ()
    loops: tuple[Loop, ...] | None = None
    artefacts: tuple[Artefact, ...] | None = None
    earlier: EarlierLink | None = None
    pressure_model: PressureModel | None
    settings: Protocol
    seed: int
    inputs: tuple[InputFile, ...]
    versions: Mapping[str, str]
    sampler: Sampler = "box-muller"
    monitoring: tuple[Monitoring, ...] = ()
    pilot_lines: tuple[PilotLine, ...] = ()
    units: tuple[str | None, ...] | None = None
    measurands: tuple[Measurand, ...] = ()
    recommendation: Recommendation | None = None

    @classmethod
    def from_dict(cls, document: ResultDocument) -> Self:
        return cls.model_validate(document)

    def to_dict(self) -> ResultDocument:
        """The document that it was built from."""
        return self.model_dump(mode="json", exclude_unset=True)

    @property
    def is_scalar(self) -> bool:
        """Whether each participant has a single value."""
        return len(self.points) == 1 and not self.measurands

    def single_values(self) -> list[tuple[int, str, "Result"]]:
        """The index, label and own result of each measurand that somebody has measured."""
        return [(j, one.label, one.alone) for j, one in enumerate(self.measurands) if one.alone]

    def unit_at(self, j: int) -> str | None:
        return self.units[j] if self.units else self.unit

    @property
    def has_points(self) -> bool:
        """A single value need not be at a point."""
        return self.points != (None,)

    @property
    def is_simulated(self) -> bool:
        return any(participant.monte_carlo for participant in self.participants)

    @property
    def coverage_factor(self) -> float:
        return self.settings.analysis.coverage_factor

    @property
    def coverage_text(self) -> str:
        """Such as "k = 2"."""
        if self.settings.analysis.coverage == "student":
            return f"Student's t with the coverage probability of k = {self.coverage_factor:g}"
        return f"k = {self.coverage_factor:g}"

    @property
    def has_earlier_rules(self) -> bool:
        """Whether an earlier release judged it. It keeps that release's verdicts."""
        return self.rules < RULES

    @property
    def has_verdict_by_link(self) -> bool:
        return bool(self.earlier and any(self.earlier.gives_verdict or ()))

    def judged(self, agreement: str) -> list[str]:
        """The names of the results with this verdict."""
        return [one.name for one in self.participants if one.verdict.agreement == agreement]

    def k_of(self, participant: ParticipantResult, j: int) -> float:
        return (participant.k[j] if participant.k else None) or self.coverage_factor

    def expanded_u_d(self, participant: ParticipantResult, j: int) -> float | None:
        """U(D) at the point `j`."""
        u_d = participant.u_d[j]
        return None if u_d is None else self.k_of(participant, j) * u_d

    @property
    def confidence(self) -> str:
        """Such as "95 %"."""
        return f"{100 * (1 - self.settings.analysis.significance):g} %"

    def expanded(self, u: float | None) -> float | None:
        return None if u is None else self.coverage_factor * u

    def by_loop(self) -> list[tuple[str, Self]]:
        """Each loop's name, and a result with only its participants and its reference value.

        A result without loops gives itself, with an empty name.
        """
        if not self.loops:
            return [("", self)]
        return [(loop.name, self._within(loop)) for loop in self.loops]

    def _within(self, loop: Loop) -> Self:
        reference = self.reference.model_copy(
            update={
                "value": loop.value,
                "value_digits": loop.value_digits,
                "u": loop.u,
                "low": loop.low,
                "high": loop.high,
                "n": loop.n,
            }
        )
        return self.model_copy(
            update={
                "reference": reference,
                "participants": tuple(one for one in self.participants if one.loop == loop.name),
                "artefacts": tuple(one for one in self.artefacts or () if one.loop == loop.name),
                "loops": None,
            }
        )

    def by_contribution(self) -> Self:
        """With `included` only where a result has a part in the reference value.

        That differs for the method "participant", where the others count in the χ² test alone.
        """
        default = self.settings.analysis.reference_participant
        if not default and "participant" not in (self.reference.methods or ()):
            return self
        sole = [default] * len(self.points)
        for j, _, alone in self.single_values():
            sole[j] = alone.settings.analysis.reference_participant
        participants = []
        for one in self.participants:
            columns = zip(one.included, sole, strict=True)
            flags = tuple(flag and name in (None, one.name) for flag, name in columns)
            participants.append(one.model_copy(update={"included": flags}))
        return self.model_copy(update={"participants": tuple(participants)})

    def compared_points(self) -> list[int]:
        """The indices of the points that have a reference value, in any loop."""
        references = [own.reference.value for _, own in self.by_loop()]
        return [j for j, values in enumerate(zip(*references, strict=True)) if known(values)]


keep_old_names(__name__)
