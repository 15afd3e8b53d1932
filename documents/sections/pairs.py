"""The figure and the tables of each result against each other one."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from analysis.comparison.equivalence import exceeds_one
from documents.figures.model import Figure
from documents.formatting.listing import Item, Listing, Number, e_n, measured, percent, spread
from documents.formatting.rich_text import joined, with_math
from documents.formatting.rounding import NOTHING, count_of, listed, per_unit
from documents.results.model import Result
from documents.results.pairs import Distance, Distances, Pair, pairs_of
from documents.results.released_calls import accepts_documents
from documents.sections.result_listings import point_item

_MOST_ACROSS = 11
_SHORT_NAME = 6  # characters
_RMS = r"$E_\mathrm{rms}$"


@accepts_documents
def bilateral(result: Result) -> tuple[Figure, Listing]:
    pairs = Pairs(result)
    return pairs.figure(), pairs.listing()


def has_pairs_with_tau(result: Result) -> bool:
    return any(result.reference.tau) and not result.has_earlier_rules


class Pairs:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.names = [one.name for one in result.participants]
        self.pairs = list(pairs_of(result))

    @cached_property
    def distances(self) -> dict[tuple[int, int], Distance]:
        measure = Distances(self.result)
        return {(one.first, one.second): found for one in self.pairs if (found := measure.of(one))}

    @property
    def _has_tau(self) -> bool:
        return has_pairs_with_tau(self.result)

    def sentence(self) -> str:
        """How many pairs differ, and how many chance would give."""
        result, count = self.result, len(self.distances)
        if not count:
            return "No two results can be compared with each other."
        differing = [key for key, one in self.distances.items() if one.differs]
        pairs = count_of(count, "pair")
        if result.is_scalar and not differing:
            text = f"All {pairs} of results agree with each other, with |E_N| ≤ 1."
        elif result.is_scalar:
            text = f"|E_N| exceeds 1 for {len(differing)} of the {pairs} of results."
        else:
            text = f"The curve test rejects {len(differing) or 'none'} of the {pairs} of curves."
        if count == 1:
            both = listed([self.names[n] for n in next(iter(self.distances))])
            text = f"The results of {both} {'differ' if differing else 'agree with each other'}."
        disagreeing = {self.names.index(name) for name in result.judged("disagrees")}
        explained = sum(bool(disagreeing.intersection(key)) for key in differing)
        if explained and count > 1:
            share = "each" if explained == len(differing) else str(explained)
            where = f"In {share} of these pairs" if len(differing) > 1 else "In this pair"
            text += f" {where}, a result disagrees with the reference value too."
        if differing and count > 1:
            text += f" {self._by_chance()}"
        if lacking := math.comb(len(self.names), 2) - count:
            text += f" {count_of(lacking, 'further pair')} cannot be compared."
        return text

    def _by_chance(self) -> str:
        analysis = self.result.settings.analysis
        rate, how_many = analysis.significance, "at most"
        if self.result.is_scalar:
            rate, how_many = 2 * float(ndtr(-analysis.coverage_factor)), "about"
        expected = rate * len(self.distances)
        count = f"{expected:.2g}" if expected < 10 else f"{expected:.0f}"
        return f"With correct uncertainties, {how_many} {count} pairs would differ on average."

    def figure(self) -> Figure:
        heat: list[list[float | None]] = [[None] * len(self.names) for _ in self.names]
        for (p, q), one in self.distances.items():
            heat[p][q] = heat[q][p] = one.size
        expected = 1 / self.result.coverage_factor
        caption = "A darker cell is a pair that is further apart."
        if self.result.is_scalar:
            caption += " A pair agrees if |E_N| ≤ 1."
        else:
            caption += " The measure is the root mean square of E_N over the pair's points."
        return Figure(
            key="bilateral",
            title="The results in pairs",
            caption=f"{caption} τ is not included." if self._has_tau else caption,
            y_label="|E_N|" if self.result.is_scalar else "Root mean square of E_N",
            categories=self.names,
            heat=heat,
            y_range=(0, 2) if self.result.is_scalar else (0.8 * expected, 2.4 * expected),
        )

    def matrices(self) -> list[Listing]:
        """All pairs, each once, in tables that are narrow enough for a page."""
        count = len(self.names)
        are_short = max(map(len, self.names)) <= _SHORT_NAME
        columns = self.names if are_short else [str(n) for n in range(1, count + 1)]
        labels = self.names if are_short else [f"{n}: {s}" for n, s in enumerate(self.names, 1)]
        tables = -(-(count - 1) // _MOST_ACROSS)
        width, cell = -(-(count - 1) // tables), self._cells()
        title = "E_N of each pair"
        if not self.result.is_scalar:
            title = with_math(_RMS) + " of each pair of curves"
        return [
            Listing(
                key=f"pairs-{first + 1}",
                title=title + ", continued" if first else title,
                header=["Participant", *(columns[p] for p in across)],
                rows=[
                    [labels[q], *(cell(p, q) if p < q else "" for p in across)]
                    for q in range(first + 1, count)
                ],
                note=self._matrix_note(are_numbered=not are_short) if not first else "",
            )
            for first in range(0, count - 1, width)
            if (across := range(first, min(first + width, count - 1)))
        ]

    def _cells(self) -> Callable[[int, int], Item]:
        signs = {(one.first, one.second): -np.sign(one.d[0]) for one in self.pairs}

        def cell(p: int, q: int) -> Item:
            if not (found := self.distances.get((p, q))):
                return Number(None, NOTHING)
            number = e_n(found.size * (float(signs[p, q]) if self.result.is_scalar else 1))
            return Number(number.value, f"*\xa0{number.text}") if found.differs else number

        return cell

    def _matrix_note(self, *, are_numbered: bool) -> str:
        result = self.result
        if result.is_scalar:
            notes = [
                f"Each cell is for the row's result minus the column's ({result.coverage_text}). "
                "* |E_N| exceeds 1."
            ]
        else:
            notes = [
                with_math(_RMS) + " is the root mean square of E_N over the points that the two "
                f"curves share ({result.coverage_text}). With correct uncertainties it is about "
                f"{1 / result.coverage_factor:.2g} or less. * The curve test rejects the pair, by "
                "this mean or by a single point. If the uncertainties are correct, it rejects no "
                "more than about "
                f"{100 * result.settings.analysis.significance:g}\xa0% of the pairs."
            ]
        if result.settings.analysis.offset != "none":
            notes.append(
                "The average of each difference is subtracted first. Its uncertainty is made "
                "larger at points to which that can carry an error from other points."
            )
        if are_numbered:
            notes.append(
                f"The columns are numbered as the rows are, and number 1 is {self.names[0]}."
            )
        if self._has_tau:
            notes.append("τ is not included.")
        return joined(" ", [*notes, self._loops_note()])

    def _loops_note(self) -> str:
        if not self.result.loops:
            return ""
        return "Between two loops, the difference of their reference values is subtracted."

    def listing(self) -> Listing:
        """A row for each pair. For curves it is for programs: people get `matrices`."""
        result = self.result
        header = ["Pair", per_unit("D", result.unit), per_unit("U(D)", result.unit), "E_N"]
        notes = [f"U(D) is for {result.coverage_text}."]
        if not result.is_scalar:
            header += [per_unit("Point", result.point_unit), "% with |E_N|\xa0>\xa01"]
            notes.append(
                "D, U(D) and E_N are those at the point with the largest |E_N|, which often "
                "exceeds 1 by chance. A pair is judged by the last two columns."
            )
        if self._has_tau:
            header += [per_unit("U(D) with τ", result.unit), "E_N with τ"]
            notes.append("The columns with τ have 2τ² added to u²(D).")
            if result.reference.tau_rms:
                notes.append("They use the posterior means of τ² and of each result's σ².")
        if not result.is_scalar:
            header += ["Root mean square of E_N", "Curve test"]
        return Listing(
            key="bilateral",
            title="Bilateral degrees of equivalence",
            header=header,
            rows=list(map(self._row, self.pairs)),
            note=" ".join([*notes, self._loops_note()]).strip(),
        )

    def _row(self, pair: Pair) -> list[Item]:
        result, wide = self.result, pair.k * pair.u_d
        size = np.abs(pair.d / wide)
        j = int(np.nanargmax(size))
        d, expanded = float(pair.d[j]), float(wide[j])
        row: list[Item] = [
            f"{self.names[pair.first]} minus {self.names[pair.second]}",
            *(measured(d, expanded), spread(expanded), e_n(d / expanded)),
        ]
        if not result.is_scalar:
            share = float(exceeds_one(size[~np.isnan(size)]).mean())
            row += [point_item(result.points[j]), percent(share)]
        if self._has_tau:
            widened = float(pair.k[j] * pair.u_d_with_tau[j])
            row += [spread(widened), e_n(d / widened)]
        if result.is_scalar:
            return row
        if not (found := self.distances.get((pair.first, pair.second))):
            return [*row, e_n(None), NOTHING]
        return [*row, e_n(found.size), "rejected" if found.differs else "passed"]
