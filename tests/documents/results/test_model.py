"""The typed result holds exactly what the JSON document holds."""

import json
import zipfile
from pathlib import Path

import pytest
from pydantic import BaseModel, ValidationError

from documents.protocol.file import protocol_from
from documents.reports.method_links import describe_links
from documents.reports.structure import Report
from documents.results.evaluation import evaluate
from documents.results.loops import by_loop
from documents.results.model import Result
from documents.sections.conclusion import conclude, share_in_reference
from documents.sections.result_listings import expanded
from documents.sections.side_by_side import side_by_side
from tests.documents.tables.reading import read

ARCHIVES = sorted((Path(__file__).parents[2] / "releases").glob("*/*.zip"))
TABLE = """lab,date,value,u
P,2020-01-01,1.0,0.5
A,2020-03-01,1.2,0.5
P,2020-06-01,1.1,0.5
B,2020-07-01,9.0,0.5
E,2020-08-01,1.3,0.5
P,2020-11-01,1.3,0.5
C,2021-02-01,2.0,0.5
P,2021-03-01,2.1,0.5
P,2021-06-01,2.0,0.5
P,2021-09-01,2.4,0.5
"""
LOOPS = {"r": 0.3, "loops": [{"name": "one"}, {"name": "two", "starts_on": "2021-01-01"}]}
LINK = {"participant": "A", "d": 0.1, "u": 0.5, "u_reference": 0.1}
PROTOCOLS = {
    "simulation": {"analysis": {"trials": 200, "exclusion": "lcs"}},
    "median": {"analysis": {"method": "median", "draws": 1000}},
    "loops": {
        "linking": LOOPS,
        "artefact": {"pilot": "P", "drift": True, "u_repeat": 0.2, "u_instability": 0.7},
    },
    "earlier": {"earlier": {"name": "K1", "r": 0.2, "results": [LINK]}},
}


def document_of(name):
    document = evaluate(read(TABLE).data_sets, protocol_from(PROTOCOLS[name]), threads=1)
    return json.loads(json.dumps(document))


def undeclared_keys(part):
    if isinstance(part, BaseModel):
        yield from part.model_extra or ()
        part = tuple(value for _, value in part)
    if isinstance(part, tuple):
        for inner in part:
            yield from undeclared_keys(inner)


@pytest.mark.parametrize("name", PROTOCOLS)
def test_every_key_of_the_document_is_a_typed_field(name):
    document = document_of(name)
    result = Result.from_dict(document)
    assert list(undeclared_keys(result)) == []
    assert result.to_dict() == document


@pytest.mark.parametrize("path", ARCHIVES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_the_results_of_each_release_load_unchanged(path):
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.endswith("/result.json")]
        documents = [json.loads(archive.read(name)) for name in names]
    assert documents
    for document in documents:
        assert Result.from_dict(document).to_dict() == document


def test_a_result_cannot_be_changed():
    result = Result.from_dict(document_of("simulation"))
    with pytest.raises(ValidationError, match="frozen"):
        result.participants[0].name = "X"
    with pytest.raises(TypeError):
        result.reference.value[0] = 0.0


def test_each_loop_has_its_own_participants_and_reference_value():
    result = Result.from_dict(document_of("loops"))
    name, second = result.by_loop()[1]
    assert name == "two"
    assert {participant.laboratory for participant in second.participants} == {"C", "P"}
    assert second.reference.value == result.loops[1].value != result.reference.value


def test_functions_of_0_2_0_still_take_the_document():
    document = document_of("loops")
    result = Result.from_dict(document)
    assert conclude(document) == conclude(result=document) == conclude(result)
    assert expanded(document, 1.5) == 3.0
    assert share_in_reference(entry=document["participants"][0]) == "yes"
    assert side_by_side({"a": document, "b": result}) == side_by_side({"a": result, "b": result})
    assert by_loop(document)[1][1]["reference"]["value"] == document["loops"][1]["value"]
    report = Report(identifier="", title="", edition="", confidential=False, facts=[])
    describe_links(report, [document])
    assert report.blocks[0].text.startswith("Linked loops")
