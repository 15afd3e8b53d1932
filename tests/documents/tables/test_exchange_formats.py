"""Consensus Builder files, SIR tables and calibration certificates, on small simulated ones."""

import datetime
import json

import pytest

from tests.documents.tables.reading import figures, read, refusal
from tests.published import DATA

NCB = (
    "NICOB version=1.3\nlablabels=A, -B,C\nmean=1.5,-2,1.234\nse=0.5,1,2\ndf=4,,Inf\nunits=nm\n"
    "coverage=0.95\n"
)


def test_consensus_builder():
    table = read(NCB, "gauge.ncb")
    assert figures(NCB) == [("A", None, 1.5, 0.5), ("B", None, -2, 1), ("C", None, 1.234, 2)]
    assert [data.included for data in table.data_sets] == [(True,), (False,), (True,)]
    assert [data.dof for data in table.data_sets] == [(4,), (None,), (None,)]
    assert table.unit == "nm"


def test_consensus_builder_lists_must_match():
    assert "line 4: “se” has 2 entries" in str(refusal(NCB.replace("0.5,1,2", "0.5,1")))
    assert "entry 2" in str(refusal(NCB.replace("0.5,1,2", "0.5,0,2")))


def test_sir_table():
    text = (
        "KCRV;Lab;Date;A;u\n0;A;01/02/1990;7050.5;4\n1;A;03/04/2005;7061;8\n1;B;05/06/2001;7070;9\n"
    )
    found = [(d.participant, d.date, d.value, d.included) for d in read(text).data_sets]
    assert found == [
        ("A", datetime.date(1990, 2, 1), (7050.5,), (False,)),
        ("A", datetime.date(2005, 4, 3), (7061,), (True,)),
        ("B", datetime.date(2001, 6, 5), (7070,), (True,)),
    ]


def certificate(*results):
    body = "".join(
        f"<result><name><content>R{n}</content></name><data>{data}</data></result>"
        for n, data in enumerate(results, 1)
    )
    return (
        '<?xml version="1.0"?><digitalCalibrationCertificate xmlns="https://ptb.de/dcc" '
        'xmlns:si="https://ptb.de/si"><measurementResults><measurementResult><results>'
        f"{body}</results></measurementResult></measurementResults></digitalCalibrationCertificate>"
    )


def element(name, content):
    return f"<si:{name}>{content}</si:{name}>"


def real_list(values, unit, uncertainty=""):
    return element(
        "realListXMLList",
        element("valueXMLList", values) + element("unitXMLList", unit) + uncertainty,
    )


def curve(points="293.15 303.15", u="0.06"):
    expanded = element("uncertaintyXMLList", u) + element("coverageFactorXMLList", "2")
    hybrid = element(
        "hybrid", real_list(points, r"\kelvin") + real_list("20 30", r"\degreecelsius")
    )
    readings = real_list("293.2 303.1", r"\kelvin")
    errors = real_list("0.05 -0.025", r"\kelvin", element("expandedUncXMLList", expanded))
    kinds = {"referenceValue": hybrid, "measuredValue": readings, "measurementError": errors}
    return (
        "<list>"
        + "".join(f'<quantity refType="basic_{k}">{v}</quantity>' for k, v in kinds.items())
        + "</list>"
    )


def single(uncertainty):
    real = element("value", "1.234") + element("unit", r"\milli\gram") + uncertainty
    return f"<quantity>{element('real', real)}</quantity>"


EXPANDED = element("expandedUnc", element("uncertainty", "0.5") + element("coverageFactor", "2"))
STANDARD = element(
    "measurementUncertaintyUnivariate", element("standardMU", element("valueStandardMU", "0.25"))
)


def test_a_certificates_list():
    assert figures(certificate(curve()), "X.xml") == [
        ("X", 293.15, 0.05, 0.03),
        ("X", 303.15, -0.025, 0.03),
    ]
    converted = figures(certificate(curve(u="0.06 0.08")), "X.xml", unit="mK", point_unit="°C")
    assert converted == [("X", 20, 50, 30), ("X", 30, -25, 40)]


@pytest.mark.parametrize("uncertainty", [EXPANDED, STANDARD])
def test_a_certificates_single_value(uncertainty):
    assert figures(certificate(single(uncertainty)), unit="µg") == [("results", None, 1234, 250)]


def test_a_point_passed_on_the_way_up_and_down_is_kept_twice():
    points = read(certificate(curve(points="300 300"))).data_sets[0].points
    assert points == ("no. 1: 300 K", "no. 2: 300 K")


def test_several_results_are_a_question():
    both = certificate(curve(), single(EXPANDED))
    assert refusal(both).problems[0].question == "sheet"
    assert figures(both, sheet="R2") == [("results", None, 1.234, 0.25)]


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        (certificate(curve(u="1 2 3")), "2 values but 3 uncertainties"),
        (certificate(single("")), "no result with an uncertainty"),
        (certificate(curve())[:-9], "not well formed"),
        ('<?xml version="1.0"?><other/>', "not a Digital Calibration Certificate"),
    ],
)
def test_faulty_certificates(xml, cause):
    assert cause in str(refusal(xml))


CERTIFICATES = json.loads((DATA / "certificates/expected.json").read_text())


@pytest.mark.parametrize(("name", "expected"), CERTIFICATES.items())
def test_each_real_has_its_own_unit_and_uncertainty(name, expected):
    content = (DATA / "certificates" / name).read_bytes()
    (data,) = read(content, unit=expected["unit"]).data_sets
    assert (list(data.value), list(data.u)) == (expected["value"], expected["u"])


def test_a_lists_uncertainty_is_the_default_and_is_in_the_lists_unit():
    reals = [
        element("value", "7"),
        element("value", "0.008") + element("unit", r"\pico\farad"),
        element("value", "9000") + element("unit", r"\atto\farad") + STANDARD,
    ]
    own = element("listUnit", r"\femto\farad") + element("listUnivariateUnc", EXPANDED)
    whole = element("realList", own + "".join(element("real", real) for real in reals))
    (data,) = read(certificate(f"<quantity>{whole}</quantity>"), unit="fF").data_sets
    assert (data.value, data.u) == ((7, 8, 9), (0.25, 0.25, 0.00025))
