"""Closure: against Estler's closed forms, Reeve's tables and equations, and a known truth."""

from collections import defaultdict

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.stats import t as student

from analysis.closure import KnownInterval, dual_closure, simple_closure, subdivide
from analysis.closure.consistency import misfits, odd_scatters
from analysis.closure.designs import Design, chain_coefficients, smallest_design
from analysis.errors import AnalysisError
from tests.published import rows


def closed(random, n, total=0.0):
    angles = random.normal(0, 1, n)
    return angles - angles.mean() + total / n


def pairs(n):
    return np.divmod(np.arange(n * n), n)


def readings(design, a, b, random, s):
    """Reeve's scheme written out: each block has a zero of its own."""
    n = design.n
    if design.m:
        steps = [[(i + k, 2 * i + k) for k in range(design.m)] for i in range(n)]
    else:
        steps = [[(k, n - size + k) for k in range(size)] for size in range(1, n + 1)]
        steps += [[(n - size + k, k) for k in range(size)] for size in range(n - 1, 0, -1)]
    return [
        random.normal(0, 5)
        + np.cumsum([0] + [a[i % n] - b[j % n] for i, j in block])
        + random.normal(0, s, len(block) + 1)
        for block in steps
    ], steps


def table_3():
    series = defaultdict(lambda: defaultdict(list))
    for row in rows("reeve-table-3-as-scanned"):
        series[row["series"]][row["block"]].append(float(row["reading"]))
    return [[np.array(block) for block in blocks.values()] for blocks in series.values()]


@pytest.mark.parametrize("n", [2, 3, 12, 72])
def test_simple_closure_is_estlers_closed_form(n):
    m = np.random.default_rng(n).normal(size=n)
    found = simple_closure(np.arange(n), m, u0=0.3)
    assert found.first.value == pytest.approx(m - m.mean())  # (7)
    assert found.second.value.item() == pytest.approx(-m.mean())  # (6)
    assert found.second.u.item() == pytest.approx(0.3 / np.sqrt(n))  # (13)
    assert found.first.u == pytest.approx(0.3 * np.sqrt((n - 1) / n))  # (15)
    k = np.arange(1, n + 1)
    assert found.first.u_cumulative == pytest.approx(0.3 * np.sqrt(k * (n - k) / n))


@pytest.mark.parametrize("n", [3, 4, 12])
def test_dual_closure_is_estlers_closed_form(n):
    m = np.random.default_rng(n).normal(size=(n, n))
    stacked = dual_closure(*pairs(n), m.ravel(), u0=1.0, estimator="stacked")
    assert stacked.first.value == pytest.approx((3 * n * m.sum(1) - 2 * m.sum()) / (3 * n**2))
    assert stacked.second.value == pytest.approx((2 * m.sum() - 3 * n * m.sum(0)) / (3 * n**2))
    variance = 19 / 81 if n == 3 else 1 / n - 8 / (9 * n**2)  # (30) and (35)
    assert np.diag(stacked.covariance) == pytest.approx(variance)
    exact = dual_closure(*pairs(n), m.ravel(), u0=1.0)
    assert exact.first.value == pytest.approx(m.mean(1) - m.mean())
    assert exact.second.value == pytest.approx(m.mean() - m.mean(0))
    assert np.diag(exact.covariance) == pytest.approx((n - 1) / n**2)
    assert exact.solution.dof == n**2 - 2 * n + 2


def test_the_smallest_designs_of_reeves_section_7():
    wanted = [(0.02, False), (0.02, True), (0.05, False), (0.05, True)]
    found = [smallest_design(24, u / 0.03, cumulative=both).m for u, both in wanted]
    assert found == [6, 10, 3, 7]


def test_reeves_table_3_as_scanned_and_its_blunders():
    found = subdivide(table_3())
    assert [str(one.design) for one in found] == ["C(12, 6)", "P(6)", "P(5)"]
    assert [one.solution.s for one in found] == pytest.approx([0.04317, 0.03983, 0.06096], abs=5e-6)
    assert [one.solution.dof for one in found] == [50, 26, 17]
    assert [one.a.value[0] for one in found] == pytest.approx([-0.094, 0.027, -0.001], abs=5e-4)
    assert found[0].place(found[0].solution.suspects[0].row) == (5, 6)
    assert found[2].place(found[2].solution.suspects[0].row)[0] == 8


def test_it_is_reeves_least_squares_on_differences():
    random, design = np.random.default_rng(1), Design(8, 5)
    blocks, steps = readings(design, closed(random, 8), closed(random, 8), random, 0.1)
    x = np.array([np.eye(16)[i % 8] - np.eye(16)[8 + j % 8] for block in steps for i, j in block])
    weight = np.linalg.inv(block_diag(*[2 * np.eye(5) - np.eye(5, k=1) - np.eye(5, k=-1)] * 8))
    z, restraints = np.concatenate([np.diff(block) for block in blocks]), design.restraints
    normal = np.block([[x.T @ weight @ x, restraints.T], [restraints, np.zeros((2, 2))]])
    cofactor = np.linalg.inv(normal)[:16, :16]
    estimate = cofactor @ x.T @ weight @ z
    variance = (z - x @ estimate) @ weight @ (z - x @ estimate) / (40 - 16 + 2)
    (found,) = subdivide([blocks])
    assert found.solution.estimate == pytest.approx(estimate)
    assert found.covariance == pytest.approx(variance * cofactor)


def test_a_suspects_t_is_that_of_a_fit_without_it():
    m = np.random.default_rng(2).normal(size=25) + 12 * np.eye(25)[7]
    (suspect,) = dual_closure(*pairs(5), m).solution.suspects
    basis = np.eye(5)[:, :4] - np.eye(5)[:, 4:]
    x = np.c_[basis[pairs(5)[0]], -basis[pairs(5)[1]], np.eye(25)[7]]
    fit, (squares,), *_ = np.linalg.lstsq(x, m)
    t = fit[-1] / np.sqrt(squares / 16 * np.linalg.inv(x.T @ x)[-1, -1])
    assert (suspect.row, suspect.t, suspect.excess) == pytest.approx((7, t, fit[-1]))


@pytest.mark.slow
def test_simulated_subdivisions_are_recovered_and_rarely_accused():
    random, designs, scores, accused = (
        np.random.default_rng(3),
        [Design(8, 5), Design(4), Design(3)],
        [],
        [],
    )
    doubted = []
    for _ in range(400):
        truths, totals = [], (0, 0)
        for design, interval in zip(designs, (2, 0, 0), strict=True):
            truths.append([closed(random, design.n, total) for total in totals])
            totals = [angles[interval] for angles in truths[-1]]
        taken = [readings(d, *t, random, 0.05)[0] for d, t in zip(designs, truths, strict=True)]
        found = subdivide(taken, parents={1: (0, 2)})
        scores.append(
            [
                (e.b.value[1] - truth[1][1]) / e.b.u[1]
                for e, truth in zip(found, truths, strict=True)
            ]
            + [(found[1].a.cumulative[2] - truths[1][0][:3].sum()) / found[1].a.u_cumulative[2]]
        )
        accused.append(any(one.solution.suspects for one in found))
        doubted.append(bool(misfits(found) or odd_scatters(found)))
    assert (found[2].start_degrees, found[2].step_degrees) == (90, 3.75)
    assert np.mean(np.abs(scores) <= student.ppf(0.975, 26), axis=0) == pytest.approx(
        0.95, abs=0.035
    )
    assert 0.025 < np.mean(accused) < 0.065  # of whole chains
    assert np.mean(doubted) < 0.035  # two tests at 1 %


def test_the_segments_of_an_interval_add_up_to_it_with_its_uncertainty():
    whole, part, _ = subdivide(table_3(), parents={1: (0, 4)})
    for inner, outer in ((part.a, whole.a), (part.b, whole.b)):
        assert (inner.cumulative[-1], inner.u_cumulative[-1]) == pytest.approx(
            (outer.value[4], outer.u[4])
        )
    assert part.covariance[:6, 6:].sum() == pytest.approx(whole.covariance[4, 16])


@pytest.mark.parametrize("kind", ["simple", "exact", "stacked"])
def test_simulated_closures_are_recovered(kind):
    random, scores = np.random.default_rng(4), []
    for _ in range(500):
        a, b = closed(random, 6), closed(random, 6)
        if kind == "simple":
            found = simple_closure(np.arange(6), a - 0.7 + random.normal(0, 0.1, 6), u0=0.1)
        else:
            m = (a[:, None] - b + random.normal(0, 0.1, (6, 6))).ravel()
            found = dual_closure(*pairs(6), m, u0=0.1, estimator=kind)
        scores.append((found.first.value - a) / found.first.u)
    assert np.mean(np.abs(scores) <= 1.96) == pytest.approx(0.95, abs=0.015)


def test_perfect_readings_have_no_suspect_and_one_slip_is_found():
    random = np.random.default_rng(5)
    blocks, _ = readings(Design(6, 4), closed(random, 6), closed(random, 6), random, 0)
    assert subdivide([blocks])[0].solution.suspects == ()
    blocks[3][2] += 0.5
    (found,) = subdivide([blocks])
    assert [(found.place(one.row), one.excess) for one in found.solution.suspects] == [
        ((3, 2), pytest.approx(0.5))
    ]


def chain(designs, random, noises):
    """Each series subdivides the first interval of the one before."""
    taken, totals = [], (0, 0)
    for design, s in zip(designs, noises, strict=True):
        truth = [closed(random, design.n, total) for total in totals]
        taken.append(readings(design, *truth, random, s)[0])
        totals = [angles[0] for angles in truth]
    return taken


@pytest.mark.parametrize(
    ("designs", "largest"),
    [
        ([Design(12, 6), Design(6), Design(5)], 0.605),
        ([Design(12, 12), Design(3)], 0.770),
        ([Design(9, 3), Design(2), Design(2), Design(7)], 1.003),
    ],
)
def test_a_design_promises_the_covariance_that_the_solver_finds(designs, largest):
    taken = chain(designs, np.random.default_rng(6), [1] * len(designs))
    # Scale the residuals so that each series has s = 1. That moves no estimate.
    for one, blocks in zip(subdivide(taken), taken, strict=True):
        residuals = np.split(one.solution.residual, np.cumsum(one.design.lengths)[:-1])
        for block, residual in zip(blocks, residuals, strict=True):
            block += residual * (1 / one.solution.s - 1)
    promised = chain_coefficients(designs)
    for one, (a, b) in zip(subdivide(taken), promised, strict=True):
        assert one.a.covariance == pytest.approx(a.covariance)
        assert one.b.covariance == pytest.approx(b.covariance)
    assert max(one.u.max() for both in promised for one in both) == pytest.approx(
        largest, abs=0.001
    )


@pytest.mark.parametrize("cumulative", [False, True])
def test_the_smallest_design_is_the_first_with_which_the_whole_chain_is_enough(cumulative):
    then, k = [Design(5)], 0.66 if cumulative else 0.6045

    def largest(m):
        tables = [one for both in chain_coefficients([Design(12, m), *then]) for one in both]
        return max(max(one.u.max(), cumulative * one.u_cumulative.max()) for one in tables)

    m = smallest_design(12, k, cumulative=cumulative, then=then).m
    assert largest(m) <= k < largest(m - 1)
    assert m > smallest_design(12, k).m


def test_a_partial_closure_by_itself_is_that_of_the_chain():
    whole, *parts = subdivide(table_3())
    u_a, u_b = whole.a.u[0], whole.b.u[0]
    r = whole.covariance[0, 12] / (u_a * u_b)
    known = KnownInterval(a=whole.a.value[0], b=whole.b.value[0], u_a=u_a, u_b=u_b, r=r)
    for alone, chained in zip(subdivide(table_3()[1:], known=known), parts, strict=True):
        assert alone.solution.estimate == pytest.approx(chained.solution.estimate)
        assert alone.covariance == pytest.approx(chained.covariance)


def test_a_wrong_parent_shows_in_s_and_in_the_misfit():
    taken = chain([Design(8, 5), Design(5), Design(4)], np.random.default_rng(7), [0.01] * 3)
    right, wrong = subdivide(taken), subdivide(taken, parents={2: (1, 3)})
    assert (odd_scatters(right), misfits(right)) == ([], [])
    assert [one.series for one in odd_scatters(wrong)] == [2]
    (misfit,), gaps = misfits(wrong), right[1].a.value - right[1].b.value
    assert misfit.series == 2
    assert misfit.difference == pytest.approx(gaps[0] - gaps[3], abs=3 * misfit.u)


@pytest.mark.parametrize(
    ("noises", "odd"), [([1, 1, 0.1], [2]), ([5, 1, 1], [0]), ([1, 5, 1], [1]), ([0, 0, 0], [])]
)
def test_the_series_whose_s_is_far_from_the_others_is_named(noises, odd):
    taken = chain([Design(12, 12), Design(7), Design(7)], np.random.default_rng(8), noises)
    assert [one.series for one in odd_scatters(subdivide(taken))] == odd


def test_an_uncertain_parent_is_not_taken_for_a_wrong_one():
    random, known = np.random.default_rng(9), KnownInterval(a=0, b=0, u_a=20, u_b=20)
    first, second = (closed(random, 6, total) for total in (20, -20))
    inner = [closed(random, 6, one[0]) for one in (first, second)]
    taken = [readings(Design(6), *truth, random, 1)[0] for truth in ((first, second), inner)]
    found = subdivide(taken, known=known)
    assert found[0].solution.s > 5
    assert (misfits(found), odd_scatters(found)) == ([], [])


def lengths(*series):
    return [[np.zeros(count) for count in counts] for counts in series]


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: subdivide(lengths([2] * 6)), r"C\(6, 1\) cannot be solved"),
        (lambda: subdivide(lengths([9] * 6)), r"C\(6, 8\) cannot be solved"),
        (lambda: subdivide(lengths([3] * 8)), "do not tie all the angles"),
        (
            lambda: subdivide(lengths([5, 5, 4, 5, 5, 5])),
            "Block 3 has 4 readings, not 5: one is missing",
        ),
        (
            lambda: subdivide(lengths([5] * 6, [2, 3, 3, 5, 4, 3, 2])),
            "Series 2: Block 3 has 3 .* not 4",
        ),
        (lambda: subdivide(lengths([2, 3, 2])), "an interval of an earlier series"),
        (lambda: subdivide(lengths([5] * 6, [2, 3, 2]), parents={1: (0, 6)}), "has no interval 7"),
        (lambda: subdivide(lengths([2, 9, 4, 7])), "fit no design"),
        (lambda: Design(720, 720), "too large"),
        (lambda: smallest_design(6, 0.1), r"Not even C\(6, 6\)"),
        (lambda: smallest_design(12, 0.4, then=[Design(3)]), r"P\(3\) has 0.764 times by itself"),
        (lambda: smallest_design(12, 0.765, then=[Design(3)]), "in every series"),
        (lambda: KnownInterval(a=0, b=0, u_a=1, u_b=1, r=2), "from −1 to 1"),
        (
            lambda: subdivide(lengths([5] * 6), known=KnownInterval(a=0, b=0, u_a=1, u_b=1)),
            "has no parent",
        ),
        (lambda: simple_closure(np.array([0, 2]), np.zeros(2), u0=1), "segment 2 is missing"),
        (lambda: simple_closure(np.arange(3), np.zeros(3), u0=None), "Give u0"),
        (lambda: dual_closure(*(p[:-1] for p in pairs(3)), np.zeros(8)), "bottom 3 against top 3"),
    ],
)
def test_what_cannot_be_solved_is_refused(attempt, words):
    with pytest.raises(AnalysisError, match=words):
        attempt()
