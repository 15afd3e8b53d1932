"""The result of `keycomp.analyse`, with floats and arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.comparison import Point
from documents.errors import InputError, Problem, quoted
from documents.figures import results as figures
from documents.figures.measurands import en_map
from documents.figures.model import Figure
from documents.results import model
from documents.results.corrections import is_corrected, steps_of
from documents.sections.conclusion import conclude
from documents.sections.outline import result_sections
from documents.sections.recommendation import advice
from documents.sections.result_listings import main_listings
from documents.sections.summary import summary_text
from keycomp.interface.display import data_frame, figure_named, plotted, read_only
from keycomp.interface.reporting import Reporting
from keycomp.interface.study import Origin

if TYPE_CHECKING:
    import matplotlib.figure

# Which of the two it is depends on the data. A union would make every use need a cast.
FloatOrArray = Any


def _at_each_point(entries: Sequence[Any], kind: type = float) -> FloatOrArray:
    array = read_only(entries, kind)
    return array.item() if len(array) == 1 else array


@dataclass(frozen=True, kw_only=True, eq=False)
class Reference:
    """The reference value. With linked loops, `value` and `u` are those of the first loop.

    Attributes
    ----------
    method : str
    value, u : float or ndarray
        The reference value and its standard uncertainty.
    n : int or ndarray
        The number of results in it.
    chi2, chi2_limit, birge, birge_limit : float or ndarray
        χ² of these results and the Birge ratio, each with the limit of its test.
    consistent : bool or ndarray
        Whether the χ² test was made and passed. `chi2` is NaN where it was not made.
    tau : float or ndarray
        The standard deviation between laboratories. It is 0 for a method without one.
    low, high : float or ndarray
        The ends of the reference value's 95 % interval.
    """

    method: str
    value: FloatOrArray
    u: FloatOrArray
    n: FloatOrArray
    chi2: FloatOrArray
    chi2_limit: FloatOrArray
    birge: FloatOrArray
    birge_limit: FloatOrArray
    consistent: FloatOrArray
    tau: FloatOrArray
    low: FloatOrArray = np.nan
    high: FloatOrArray = np.nan


@dataclass(frozen=True, kw_only=True, eq=False)
class Recommendation:
    """The method that the decision tree of docs/consensus.md recommends.

    Attributes
    ----------
    method : str or None
        For several points, the one that it recommends most often.
    methods : tuple
        The one for each point, or None where the tests cannot be made.
    p_homogeneity, p_symmetry, p_normality : float or ndarray
    reasons : str
    """

    method: str | None
    methods: tuple[str | None, ...]
    p_homogeneity: FloatOrArray
    p_symmetry: FloatOrArray
    p_normality: FloatOrArray
    reasons: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Participant:
    """One participant's result, and how it compares. A number is NaN where there is none.

    Attributes
    ----------
    name : str
    value, u : float or ndarray
        The value and its standard uncertainty, after all corrections.
    d, u_d : float or ndarray
        The degree of equivalence and its standard uncertainty.
    u_d_full : float or ndarray
        u(d) with the effects of offsets, pressure and interpolation. The medians have none.
    u_d_without_tau : float or ndarray
        With random effects, u(d) without the result's own τ.
    d_low, d_high : float or ndarray
        The ends of the interval of d, for the methods that give one.
    q_exact : float or ndarray
        With fixed weights, the probability of a larger |d| if all uncertainties are correct.
    en : float or ndarray
        E_N, which is `d` divided by its expanded uncertainty.
    included : bool or ndarray
        Whether the value is in the reference value.
    verdict : str
        "agrees", "borderline", "disagrees", "inconclusive" or "not assessed".
    reasons : tuple of str
    verdicts : tuple of str
        The verdict for each separate measurand. `verdict` is the worst of them.
    cmc_smallest : float or ndarray
        The smallest claimed capability that the value supports, as in docs/measurands.md.
    cmc_status : tuple
        For each measurand "supported", "contradicted" or "untested", or None without a claim.
    """

    name: str
    value: FloatOrArray
    u: FloatOrArray
    d: FloatOrArray
    u_d: FloatOrArray
    u_d_full: FloatOrArray
    u_d_without_tau: FloatOrArray
    q_exact: FloatOrArray
    en: FloatOrArray
    included: FloatOrArray
    verdict: str
    reasons: tuple[str, ...]
    verdicts: tuple[str, ...] = ()
    cmc_smallest: FloatOrArray = np.nan
    cmc_status: tuple[str | None, ...] = ()
    d_low: FloatOrArray = np.nan
    d_high: FloatOrArray = np.nan


def _participant(found: model.ParticipantResult) -> Participant:
    nothing = [None] * len(found.d)
    d_low, d_high = found.d_interval or (nothing, nothing)
    return Participant(
        name=found.name,
        value=_at_each_point(found.value),
        u=_at_each_point(found.u),
        d=_at_each_point(found.d),
        u_d=_at_each_point(found.u_d),
        u_d_full=_at_each_point(found.u_d_full or nothing),
        u_d_without_tau=_at_each_point(found.u_d_without_tau or nothing),
        q_exact=_at_each_point(found.q_exact or nothing),
        d_low=_at_each_point(d_low),
        d_high=_at_each_point(d_high),
        en=_at_each_point(found.en),
        included=_at_each_point(found.included, bool),
        verdict=found.verdict.agreement,
        reasons=found.verdict.reasons,
        verdicts=tuple(verdict.agreement for verdict in found.verdicts or ()),
        cmc_smallest=_at_each_point(found.cmc_smallest or nothing),
        cmc_status=found.cmc_status or (),
    )


@dataclass(frozen=True, repr=False, eq=False)
class Result(Reporting):
    """An analysed comparison. `print` gives the summary, and a notebook shows the main table.

    Attributes
    ----------
    reference : Reference
    participants : mapping of str to Participant
    recommendation : Recommendation or None
        It is there with the option `recommend`.
    points : tuple
        Numbers or labels. It is (None,) for a single value without a point.
    unit, point_unit : str or None
        `unit` is None if the measurands have different units.
    measurands : mapping of str to Result
        For separate measurands, the single-value result of each. Otherwise it is empty.
    sensitivity_analyses : mapping of str to Result
        Those of the protocol's table [report], by title. They are computed on first use.
    headline : str
        A failed χ² test, the reference value and who disagrees with it, in words.
    next_step : str
        What the pilot should do next.
    warnings : tuple of str
    details : documents.results.model.Result
        Every key of docs/result.md as an attribute, such as ``details.loops``.
    """

    @cached_property
    def reference(self) -> Reference:
        found = self.details.reference
        return Reference(
            method=found.method,
            value=_at_each_point(found.value),
            u=_at_each_point(found.u),
            n=_at_each_point(found.n, int),
            chi2=_at_each_point(found.chi2),
            chi2_limit=_at_each_point(found.chi2_limit),
            birge=_at_each_point(found.birge),
            birge_limit=_at_each_point(found.birge_limit),
            consistent=_at_each_point(found.consistent, bool),
            tau=_at_each_point(found.tau),
            low=_at_each_point(found.low or [None] * len(found.u)),
            high=_at_each_point(found.high or [None] * len(found.u)),
        )

    @cached_property
    def recommendation(self) -> Recommendation | None:
        if not (found := self.details.recommendation):
            return None
        advised = advice(self.details)
        return Recommendation(
            method=advised.method,
            methods=found.method,
            p_homogeneity=_at_each_point(found.p_homogeneity),
            p_symmetry=_at_each_point(found.p_symmetry),
            p_normality=_at_each_point(found.p_normality),
            reasons=advised.text,
        )

    @cached_property
    def participants(self) -> Mapping[str, Participant]:
        return MappingProxyType({one.name: _participant(one) for one in self.details.participants})

    @cached_property
    def measurands(self) -> Mapping[str, "Result"]:
        own = {label: self._derived(alone) for _, label, alone in self.details.single_values()}
        return MappingProxyType(own)

    @cached_property
    def sensitivity_analyses(self) -> Mapping[str, "Result"]:
        return MappingProxyType(
            {title: self._derived(one) for title, one in self._study.sensitivity.items()}
        )

    def _derived(self, details: model.Result) -> "Result":
        return Result(details, Origin(with_other_methods=self._origin.with_other_methods))

    @property
    def points(self) -> tuple[Point, ...]:
        return self.details.points

    @property
    def unit(self) -> str | None:
        return self.details.unit

    @property
    def point_unit(self) -> str | None:
        return self.details.point_unit

    @property
    def headline(self) -> str:
        return conclude(self.details).headline

    @property
    def next_step(self) -> str:
        return conclude(self.details).next_step

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.details.warnings

    def to_dict(self) -> dict[str, Any]:
        """The whole result, as `keycomp analyse --json` prints it. docs/result.md has the keys."""
        return self.details.to_dict()

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each participant and point.

        Returns
        -------
        pandas.DataFrame
            The columns are participant, point, value, u, d, u_d, U_d, en, included and verdict.
            U_d is the expanded uncertainty of d. The verdict is that of the whole result.
            With separate measurands it is that of the row, and there is a column unit too.
            value and u are after all corrections. If there are any, the column uncorrected has
            the reported value, or the interpolated one where the point was not measured.

        Raises
        ------
        ImportError
            If pandas is not installed.
        """
        found, participants = self.details, self.details.participants

        def numbers(rows: list[Sequence[Decimal | float | None]]) -> Any:
            return np.array(rows, float).ravel()

        more: dict[str, Any] = {"unit": found.units * len(participants)} if found.units else {}
        if is_corrected(found):
            more["uncorrected"] = numbers(
                [steps_of(found, one).uncorrected for one in participants]
            )
        return data_frame(
            {
                "participant": [one.name for one in participants for _ in found.points],
                "point": [point for _ in participants for point in found.points],
                "value": numbers([one.value for one in participants]),
                "u": numbers([one.u for one in participants]),
                "d": numbers([one.d for one in participants]),
                "u_d": numbers([one.u_d for one in participants]),
                "U_d": numbers(
                    [
                        [found.expanded_u_d(one, j) for j in range(len(one.u_d))]
                        for one in participants
                    ]
                ),
                "en": numbers([one.en for one in participants]),
                "included": [flag for one in participants for flag in one.included],
                "verdict": [
                    verdict.agreement
                    for one in participants
                    for verdict in one.verdicts or [one.verdict] * len(found.points)
                ],
                **more,
            }
        )

    def plot(
        self, key: str | None = None, *, participant: str | None = None
    ) -> "matplotlib.figure.Figure":
        """Draw one of the report's plots with Matplotlib.

        Parameters
        ----------
        key : str, optional
            Such as "kcrv", "birge" or "bilateral". The default is the graph of equivalence for a
            single value, |E_N| of each result for separate measurands, and otherwise the range of
            each participant's E_N.
        participant : str, optional
            In place of `key`: draw this participant's degrees of equivalence at all its points.

        Returns
        -------
        matplotlib.figure.Figure

        Raises
        ------
        InputError
            If there is no such plot or participant. The message lists those that there are.
        """
        return plotted(self._figure(key, participant))

    def _figure(self, key: str | None, participant: str | None) -> Figure:
        found, names = self.details, list(self.participants)
        if key is not None and participant is not None:
            raise InputError(Problem("Give either the key of a plot or a participant."))
        if key is not None:
            return figure_named([one for s in result_sections(found) for one in s.figures], key)
        if participant is not None and str(participant) in names:
            return figures.deviation_curve(found, names.index(str(participant)))
        if participant is not None:
            cause = f"There is no participant {quoted(participant)}. There are: {', '.join(names)}."
            raise InputError(Problem(cause))
        if found.measurands:
            return en_map(found)
        if found.is_scalar:
            return figures.graph_of_equivalence(found, 0)
        return figures.consistency_figures(found)[0]

    def __str__(self) -> str:
        return summary_text(self.details)

    def __repr__(self) -> str:
        return f"<keycomp.Result: {self.headline}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the cached attributes, one of which cannot be pickled."""
        return Result, (self.details, self._origin)

    def _repr_html_(self) -> str:
        from documents.reports.web_page import notebook_html

        conclusion = conclude(self.details)
        paragraphs = [
            f"{conclusion.reference} {conclusion.consistency}",
            *conclusion.exclusions,
            *self.warnings,
        ]
        return notebook_html(conclusion.headline, paragraphs, main_listings(self.details))
