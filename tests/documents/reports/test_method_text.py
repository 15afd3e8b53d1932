"""The section on the method: its equations, symbols, rules and references."""

import re
from typing import get_args

import numpy as np
import pytest

from analysis.comparison.inputs import Method
from documents.formatting.rich_text import spans_of
from documents.reports.blocks import Equation, References
from documents.reports.method_texts import METHODS
from documents.reports.notation import SYMBOLS
from documents.sections.advice import remarks_on
from tests.documents.reports.cases import (
    BLOCKS,
    DRIFT,
    OUTLIER,
    WITH_DRIFT,
    curves,
    number,
    report_of,
    rows,
    said,
    section,
    text_of,
)

LOOPS = {"r": 0.5, "loops": [{"name": "before"}, {"name": "after", "starts_on": "2021-01-01"}]}
EARLIER = {
    "name": "K1",
    "r": 0.5,
    "results": [{"participant": "A", "d": 1, "u": 1, "u_reference": 0.3}],
}
PRESSURE = {
    "unit": "arcsec",
    "point_unit": "arcsec",
    "pressure": {},
    "participants": {name: {"elevation_m": 500, "distance_mm": 300} for name in "ABCDEF"},
    "analysis": {"offset": "mean", "exclusion": "curve", "trials": 500},
}
WITH_DOF = "\n".join(f"{row},{'dof' if row[0] == 'l' else 4}" for row in OUTLIER.splitlines())


def by(method, **analysis):
    if method == "participant":
        analysis["reference_participant"] = "A"
    if method in ("median", "weighted-median") or analysis.get("bootstrap"):
        analysis["draws"] = 1000
    return {"analysis": {"method": method, **analysis}}


CASES = {method: (OUTLIER, by(method)) for method in get_args(Method)} | {
    "scatter": (OUTLIER, by("mean", u_reference="scatter")),
    "knapp-hartung": (OUTLIER, by("dersimonian-laird", u_reference="knapp-hartung")),
    "bootstrap": (WITH_DOF, by("mandel-paule", bootstrap=True)),
    "dof": (WITH_DOF, {}),
    "student": (WITH_DOF, by("weighted-mean", coverage="student", leave_one_out=True)),
    "correlated": (OUTLIER, {"correlations": [{"between": ["B", "C"], "r": 0.3}]}),
    "earlier": (OUTLIER, {"earlier": EARLIER, "analysis": {"exclusion": "point"}}),
    "drift": (DRIFT, WITH_DRIFT),
    "whole u": (DRIFT, {"artefact": {"pilot": "A", "drift": True}}),
    "loops": (DRIFT, {"linking": LOOPS}),
    "measurands": (BLOCKS, {"artefact": {"pilot": "A"}, "measurands": {"long": {"drift": True}}}),
    "pressure": (curves(wild="F"), PRESSURE),
    "curves": (curves(), {}),
    "curves with τ": (curves(5, 3, wild="E"), by("mandel-paule", trials=500)),
}
# Commands of LaTeX, and what the section's first paragraph defines.
NO_SYMBOLS = {
    *("u", "U", "i", "j"),
    *[
        r"\frac",
        r"\sqrt",
        r"\sum",
        r"\qquad",
        r"\left",
        r"\right",
        r"\max",
        r"\min",
        r"\le",
        r"\mp",
        r"\sim",
        r"\pi",
        r"\mathbf",
    ],
    *[r"\langle", r"\rangle", r"\cdot"],
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    return request.param, report_of(*CASES[request.param])


def letters(latex):
    """Each letter with its index, where any running index is written as i."""
    latex = re.sub(r"\\(text|mathsf)\{[^}]*\}", "", latex)
    index = r"(?:_(?:\\mathrm\{\w+\}|\{\w+\}|\w))?"
    found = re.findall(rf"(?:\\Delta p|\\boldsymbol\{{\w\}}|\\[a-zA-Z]+|[a-zA-Z]){index}", latex)
    running = {re.sub(r"_\{[ij]{2}\}", "_{ii}", one).replace("_j", "_i") for one in found}
    return {one for one in running if one.removesuffix("_i") not in (r"\sum", r"\min")}


@pytest.mark.slow
def test_each_symbol_is_defined_once_and_no_later_than_its_first_equation(case):
    defined = []
    for block in case[1].blocks:
        if isinstance(block, Equation):
            defined += [symbol for symbol, _ in block.where]
            known = NO_SYMBOLS.union(*map(letters, defined))
            assert letters(block.formula) <= known, block.formula
    assert len(set(defined)) == len(defined) > 10


def test_no_symbol_has_two_meanings():
    formulas = [formula for method in METHODS.values() for formula in method.formulas]
    pairs = {*SYMBOLS.items(), *(pair for formula in formulas for pair in formula.where)}
    assert len({symbol for symbol, _ in pairs}) == len(pairs)


@pytest.mark.slow
def test_the_references_are_exactly_the_works_that_are_cited_and_used(case):
    name, report = case
    (listed,) = [block.entries for block in report.blocks if isinstance(block, References)]
    cited = re.findall(r"\[([\d, ]+)\]", said(report, "Method"))
    assert {int(n) for one in cited for n in one.split(",")} == set(range(1, len(listed) + 1))
    for work, users in {
        "autocollimator": {"pressure", "curves", "curves with τ"},  # for their Bonferroni test
        "Standard atmosphere": {"pressure"},
        "Krystek": {"loops"},
        "Baarda": {"earlier"},
        "Knapp": {"knapp-hartung"},
        "DerSimonian": {"dersimonian-laird", "knapp-hartung"},
        "Pommé": {"power-moderated"},
    }.items():
        assert any(work in entry for entry in listed) == (name in users), work


def test_a_rule_is_described_exactly_where_it_applies(case):
    name, report = case
    text = said(report, "Method")
    pooled = {"linear-pool", "hierarchical-gauss", "hierarchical-laplace", "hierarchical-skew"}
    with_tau = {
        "dersimonian-laird",
        "mandel-paule",
        "power-moderated",
        "knapp-hartung",
        "bootstrap",
    }
    for words, users in {
        "interval of its deviation contains zero": {"median", "weighted-median"},
        "from the Mandel-Paule mean of the other results": pooled,
        "inconclusive if it does so only because of τ": pooled | with_tau,
        "from the stated uncertainties alone": {"scatter"},
        "for the stated degrees of freedom": {"dof"},
        "count only in the χ² test": {"participant"},
        "for which a correlation is stated": {"correlated"},
        "the loops' reference values is subtracted": {"loops"},
        "the worse of two verdicts": {"earlier"},
        "The drift of the artefact is": {"drift", "whole u", "measurands"},
        "which steps belong to which analysis": {"measurands"},
        "A Monte Carlo simulation": {"pressure"},
        "Monte Carlo trials": {"pressure"},
        "Without a simulation": {"curves", "curves with τ"},
        "at half of its points or more, the χ² test fails": {"curves with τ"},
    }.items():
        assert (words in text) == (name in users), words
    by_en = "A single value agrees with the reference value if |E_N| ≤ 1" in text
    assert by_en == (name not in ("median", "weighted-median", "pressure") and "curves" not in name)
    if re.search("is (only )?(borderline|inconclusive) if", text):
        assert "keycomp's own" in said(report, "Exclusions and" if "rule “" in text else "Verdicts")


def test_nothing_is_addressed_to_the_operator(case):
    text = case[1].abstract + text_of(case[1].blocks)
    assert not re.search(r"\. (Ask|Check|Choose|Give|Set|Switch|Try|Use) ", text)
    assert not re.search("honest|u_systematic|u_repeat|Recommend|protocol|was not run:", text)
    assert not any("$" in span.text for one in case[1].texts() for span in spans_of(one))


def test_a_warning_keeps_its_finding():
    report = report_of(*CASES["whole u"])
    (result,) = report.typed_results().values()
    (warning,) = result.warnings
    assert warning.endswith("Give u_systematic or u_repeat if they do.")
    assert remarks_on(result) == [text_of(section(report, "Remarks"))]
    assert said(report, "Remarks").endswith("shared no systematic error.")


def test_the_printed_equations_give_the_printed_numbers():
    """For the two other uncertainties of a mean. Each line is its equation in the report."""
    x, u, n = np.array([10.0, 11.2, 9.1, 10.6, 9.8, 18.0]), np.array([1, 2, 1, 1.5, 1, 1]), 6
    w = u**-2.0
    chi2 = (w * (x - np.average(x, weights=w)) ** 2).sum()
    wide = u**2 + (chi2 - (n - 1)) / (w.sum() - (w**2).sum() / w.sum())
    variance = 1 / (1 / wide).sum()
    factor = max(1, ((x - variance * (x / wide).sum()) ** 2 / wide).sum() / (n - 1))
    for name, of_d in {
        "scatter": (1 - 2 / n) * u**2 + x.var(ddof=1) / n,
        "knapp-hartung": wide - variance + (factor - 1) * variance,
    }.items():
        table = rows(report_of(*CASES[name]), "Degrees of equivalence")
        printed = [number(row["U(D) / nm"]) for row in table]
        assert printed == pytest.approx(2 * np.sqrt(of_d), abs=0.05)


def test_a_slope_from_all_results_is_said_to_be_one():
    wrong = DRIFT.replace("A,-225", "A,-25") + "\nE,-190,9,2020-10-01\nF,-145,9,2021-10-01"
    report = report_of(wrong, WITH_DRIFT | {"analysis": {"exclusion": "point"}})
    assert "a line through all remaining measurements" in said(report, "Method")
    assert "all remaining" not in said(report_of(DRIFT, WITH_DRIFT), "Method")
