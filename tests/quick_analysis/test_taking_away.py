"""The Python lines and the new comparison must give the numbers that the page gave."""

import pytest
from django.contrib.auth.models import User

from comparisons import models as m
from documents.results.model import Result
from quick_analysis.choices import Choices, Order
from quick_analysis.computing import inputs_of, result_of
from quick_analysis.examples import EXAMPLES
from quick_analysis.python_lines import python_lines
from quick_analysis.work import Pace
from tests.comparisons.world import work
from tests.quick_analysis.visitor import MEASURANDS, OFF_GRID, THREE, Visitor

AWKWARD = [
    "O'Neil \"x\"", "back\\slash\\", "'''); raise SystemExit #", "=1+1", "# 7", "-C", "NPL*",
    "Mean", "007", "1,5", "中国计量院", "{x}%s", "nan", "None", "a;b",
]  # fmt: skip
LABELS = ("1", "it's", "a\\", "Pb, total")


def _quoted(name):
    return '"' + name.replace('"', '""') + '"'


CASES = {
    "awkward names": (
        "lab\tvalue\tu\n" + "\n".join(f"{_quoted(x)}\t{n}\t4" for n, x in enumerate(AWKWARD)),
        {"reading": {"read_rows": list(range(2, 17))}, "included": {"007": False}, "title": "'\\"},
    ),
    "awkward measurands": (
        "lab\tmeasurand\tvalue\tu\n"
        + "\n".join(f"{lab}\t{label}\t{ord(lab)}\t4" for lab in "AB" for label in LABELS),
        {"measurands": {"1": {"included": {"A": False}}}},
    ),
    "expanded, with commas and in another unit": (
        "Labor;Wert / µm;U;dof\nA;1,234;0,020;4\nB;1,250;0,030;\nC;1,301;0,040;9",
        {"unit": "nm", "reading": {"coverage_factor": 2}, "options": {"coverage": "student"}},
    ),
    "more digits than a float has": (
        "lab,value,u\nA,429228004229873.03,0.02\nB,429228004229873.07,0.03\nC,429228004229873,1",
        {"included": {"C": False}},
    ),
    "repeats": (
        "lab,date,value,u,included\nA,2020-01-01 09:00,1,1,no\nA,2020-01-01 15:00,2,1,yes\n"
        "A,2021-01-01,5,1,no\nB,2020-06-01,3,2,no\nC,2020-07-01,4,2,yes",
        {"included": {"B": True}},
    ),
    "own units and methods": (MEASURANDS, {"measurands": {"T": {"method": "mean"}}}),
    "numbered measurands": (
        "lab,point / mm,value,u\nA,1,1,1\nA,2,2,1\nB,1,2,1\nB,2,4,1",
        {"options": {"points": "separate"}},
    ),
    "a curve with a gap and a flag": (
        "lab,point,value,u,included\nA,1,1,1,yes\nA,2,2,1,no\nA,3,3,1,yes\nB,1,2,1,yes\n"
        "B,3,4,2,yes\nC,1,0,1,yes\nC,2,3,1,yes\nC,3,3,1,yes",
        {"options": {"offset": "fit"}},
    ),
    "a curve of labels": (
        "lab,face,value,u\nA,1-2,1,1\nA,2-3,2,1\nB,1-2,2,1\nB,2-3,4,1",
        {"options": {"points": "curve"}, "reading": {"columns": {"point": "2"}}},
    ),
    "one participant's value": (
        EXAMPLES["ozone"].text,
        {"method": "participant", "options": {"reference_participant": "ERLAP"}},
    ),
    "a grid": (OFF_GRID, {"grid": {"start": 2, "stop": 8, "step": 6}}),
    "no names and no headings": ("10,1,4\n11,1,9\n18,2,Inf", {"reading": {"coverage_factor": 1}}),
    "a weighted pool": (THREE, {"method": "linear-pool", "options": {"pool_weights": {"A": 2}}}),
    "a prior": (THREE, {"method": "hierarchical-laplace", "options": {"tau_prior_scale": 2}}),
    "random draws": (THREE, {"method": "weighted-median"}),
}
PACE = Pace(lambda step: None)


def order_of(case):
    table, choices = CASES[case]
    return Order(file="t.txt", content=table.encode(), choices=Choices(**choices))


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_python_lines_give_the_same_result(case):
    order, names = order_of(case), {}
    exec(python_lines(inputs_of(order, PACE)), names)
    found, wanted = names["result"].to_dict(), result_of(order, PACE)
    for key in ("title", "unit", "points", "reference", "recommendation", "settings"):
        assert found[key] == wanted[key]
    for one, other in zip(found["participants"], wanted["participants"], strict=True):
        for key in ("name", "included", "value", "u", "d", "u_d", "en", "verdict"):
            assert one[key] == other[key]
    if case == "awkward names":
        assert list(names["result"].participants) == AWKWARD


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_comparison_gives_the_same_result(case, client):
    client.force_login(User.objects.create_user("pilot"))
    table, choices = CASES[case]
    sent = {"table": table, **choices}
    reply = client.post("/api/v1/analyse/comparison/", sent, "application/json")
    assert reply.status_code == 201, reply.json()
    work()
    found = m.Run.objects.get(pk=reply.json()["run"]).typed_result()
    wanted = Result.from_dict(result_of(order_of(case), PACE))
    assert (found.points, found.reference.n) == (wanted.points, wanted.reference.n)
    assert found.reference.value == pytest.approx(wanted.reference.value, rel=1e-12)
    assert found.reference.value_digits == wanted.reference.value_digits
    assert found.reference.u == pytest.approx(wanted.reference.u, rel=1e-12)
    assert (found.reference.methods, reply.json()["warnings"]) == (wanted.reference.methods, [])


def test_one_click_makes_one_comparison_with_the_visitors_own_file():
    visitor = Visitor(User.objects.create_user("pilot")).upload("K7.csv", THREE.encode())
    first, second = (visitor.ask(do="comparison", pilot="B") for _ in range(2))
    comparison = m.Comparison.objects.get()
    assert first["Location"] == second["Location"] == m.Run.objects.get().get_absolute_url()
    assert (comparison.identifier, comparison.stage) == ("K7", m.Stage.SET_UP)
    pilots = {one.name: one.is_pilot for one in comparison.participants.all()}
    assert pilots == {"A": False, "B": True, "C": False}
    assert bytes(m.Upload.objects.get().file.data) == THREE.encode()


def test_the_pilot_is_told_where_a_comparison_counts_differently():
    table = "lab,date,value,u\nA,2020-01-01,1,1\nA,2021-01-01,2,1\nB,2020-06-01,3,2"
    visitor = Visitor(User.objects.create_user("pilot")).send(table=table)
    page = visitor.client.get(visitor.ask(do="comparison")["Location"]).text
    assert "A has several included results" in page


def test_a_refused_comparison_stores_nothing():
    table = "lab,value,u\nPTB,1,1\nptb,2,1"
    assert "Please sign in" in Visitor().send(table=table).send(do="comparison").text
    visitor = Visitor(User.objects.create_user("pilot")).send(table=table).send(do="comparison")
    assert "spelled in two ways" in visitor.text
    assert (m.Comparison.objects.count(), m.StoredFile.objects.count()) == (0, 0)
