"""The page, as its form is sent. Expected values are closed forms unless a source is named."""

import io
import re
import zipfile

import openpyxl
import pytest

from quick_analysis.examples import EXAMPLES
from tests.quick_analysis.visitor import MEASURANDS, OFF_GRID, THREE, Visitor


def test_one_button_gives_the_whole_answer():
    visitor = Visitor().send(table=THREE)
    for text in (
        "Reference value (KCRV) 13.00 nm from 3 results Standard uncertainty 0.58 nm",
        "11.87 to 14.13",
        "Not consistent",
        "Degrees of equivalence",
        "The reference value by each method",
        "A minus B −1.0 2.8",
    ):
        assert text in visitor.text
    assert visitor.reply["Cache-Control"] == "private, no-store"


@pytest.mark.parametrize("key", EXAMPLES)
def test_each_example_is_answered_at_once_and_says_where_it_comes_from(key, long_work_here):
    visitor = Visitor().send(example=key)
    for text in ("The reference value by each method", "keycomp recommends", EXAMPLES[key].note):
        assert text in visitor.text
    assert "are a guess" not in visitor.text
    assert visitor.fields["table"][0].splitlines() == EXAMPLES[key].text.splitlines()
    assert long_work_here == []


def test_the_recommended_method_has_reasons_and_is_used_only_on_request():
    """CCQM-K25: the NIST Decision Tree chooses the Gaussian model (tests/data/consensus)."""
    visitor = Visitor().send(example="pcb")
    assert "recommends the hierarchical Gaussian model" in visitor.text
    assert "Shapiro-Wilk test" in visitor.text
    assert visitor.fields["method"] == ["weighted-mean"]
    visitor.send(use=re.search('name="use" value="(.*?)"', visitor.page)[1])
    assert "In use" in visitor.text
    assert "Standard uncertainty 0.79 ng/g" in visitor.text


def test_ticks_and_method_change_the_answer_until_another_table_is_pasted():
    visitor = Visitor().send(table=THREE).toggle("C")
    assert "(KCRV) 10.50 nm from 2 results" in visitor.text
    visitor.send(method="participant")
    assert "There is no result with these choices" in visitor.text
    assert "(KCRV) 11.0 nm" in visitor.send(reference_participant="B").text
    assert "(KCRV) 10.50 nm" in visitor.send(method="mean").text
    assert "(KCRV) 13.00 nm" in visitor.toggle("C").text

    visitor.toggle("A").send(table=THREE.replace("18", "12"))
    assert "(KCRV) 11.00 nm from 3 results" in visitor.text
    assert visitor.fields["method"] == ["weighted-mean"]


def test_an_option_goes_with_the_method_that_it_belongs_to():
    visitor = Visitor().send(table=THREE)
    assert "u_reference" not in visitor.fields
    visitor.send(method="mean").send(u_reference="scatter", leave_one_out="on")
    assert visitor.reproduced().reference.u == pytest.approx((19 / 3) ** 0.5)
    settings = visitor.send(method="mandel-paule").reproduced().details.settings.analysis
    assert (settings.u_reference, settings.leave_one_out) == ("stated", True)


def test_a_result_that_the_table_excludes_can_be_ticked():
    visitor = Visitor().send(table="lab,value,u,included\nA,10,1,yes\nB,11,1,yes\nC,18,1,no")
    assert visitor.fields["ticked"] == ["A", "B"]
    assert "(KCRV) 13.00 from 3" in visitor.toggle("C").text


def test_unticking_everybody_says_so_and_keeps_the_ticks():
    visitor = Visitor().send(table=THREE).send(ticked=[])
    assert "Every result is excluded" in visitor.text
    assert "(KCRV) 10.0 nm" in visitor.toggle("A").text


def test_columns_without_headings_are_guessed_aloud_and_corrected_in_place():
    visitor = Visitor().send(table="A\t2\t10\nB\t2\t14")
    assert "their roles are a guess" in visitor.text
    assert "may be standard or expanded" in visitor.text
    assert "(KCRV) 2.0 from" in visitor.send(k="2").text
    visitor.send(**{"role-2": "u", "role-3": "value", "unit-3": "mm"})
    assert "(KCRV) 12.00 mm from 2 results Standard uncertainty 0.71 mm" in visitor.text
    assert "(KCRV) 12000 µm" in visitor.send(unit="µm").text


def test_laboratories_without_names_are_numbered_aloud():
    visitor = Visitor().send(table="value,u\n10,1\n11,1\n18,1")
    assert "the laboratories are numbered in the order of the rows" in visitor.text
    assert "(KCRV) 10.50 from 2 results" in visitor.toggle("3").text


def test_the_key_figures_say_only_what_holds_for_the_method():
    visitor = Visitor().send(table=THREE).send(method="participant", reference_participant="B")
    assert "(KCRV) 11.0 nm the value of B" in visitor.text
    assert "Dark uncertainty τ 4.2 nm" in visitor.send(method="mandel-paule").text  # √(19 − 1)
    assert "Dark uncertainty τ" not in visitor.send(method="linear-pool").text


def test_the_pool_takes_weights_and_the_hierarchical_models_take_priors():
    visitor = Visitor().send(table=THREE)
    assert not {"pool_weights", "tau_prior_scale"} & set(visitor.fields)
    visitor.send(method="linear-pool").send(pool_weights="A; 2\r\nC; 0,5").send(title="Again")
    assert visitor.reproduced().reference.value == pytest.approx((20 + 11 + 9) / 3.5)
    visitor.send(method="hierarchical-gauss").send(tau_prior_scale="0,5").send(title="")
    settings = visitor.reproduced().details.settings.analysis
    assert (settings.tau_prior_scale, settings.pool_weights) == (0.5, None)
    assert "tau_prior_scale" not in visitor.send(method="mean").fields


def test_curves_at_different_points_are_interpolated_onto_a_grid():
    visitor = Visitor().send(table=OFF_GRID)
    assert "set a grid to interpolate on" in visitor.text
    visitor.send(start="2", stop="8", step="6").send(shown=1)
    assert "(KCRV) 8.50 from 2 results" in visitor.text
    assert visitor.reproduced().reference.value == pytest.approx([2.5, 8.5])
    assert "With this grid, the table has 6,001 points" in visitor.send(step="0,001").text
    assert visitor.fields["step"] == ["0.001"]
    assert "whole number of steps" in visitor.ask(step="4").text
    assert "for 4 measurands" in visitor.send(points="separate").text


def test_a_measurands_own_choice_that_is_refused_can_be_taken_back():
    visitor = Visitor().send(table=MEASURANDS).send(own_method="hierarchical-gauss")
    assert "needs at least 3" in visitor.send(own_ticked=["A", "B"]).text
    assert "(KCRV) 10.50 mg/kg" in visitor.send(own_method="").text


def test_a_row_in_doubt_is_asked_about_and_answered_in_place():
    visitor = Visitor().send(table=f"{THREE}\nMean\t13\t0.6")
    assert "“Mean” looks like a summary" in visitor.text
    assert "from 4 results" in visitor.send(**{"row-5": "read"}).text
    assert "from 3 results" in visitor.toggle("Mean").send(**{"row-5": "ignore"}).text


def test_the_choices_outlast_a_correction_that_makes_the_table_unreadable():
    visitor = Visitor().send(table=THREE).send(method="mean", leave_one_out="on").toggle("A")
    assert "a question about your table" in visitor.send(**{"role-3": "dof"}).text
    fields = visitor.send(**{"role-3": ""}).fields
    assert (fields["method"], fields["ticked"]) == (["mean"], ["B", "C"])
    assert fields["leave_one_out"] == ["on"]


@pytest.mark.slow
def test_each_measurand_has_its_own_unit_ticks_and_method():
    visitor = Visitor().send(table=MEASURANDS)
    assert "8 results for 2 measurands, in several units" in visitor.text
    assert "(KCRV) 11.33 mg/kg" in visitor.toggle("C", "own_ticked").text
    assert "(KCRV) 2.00 K" in visitor.send(shown=1).send(own_method="mean").text
    assert visitor.reproduced().reference.value == pytest.approx([34 / 3, 2])

    visitor.toggle("C").toggle("C").send(method="cut-off").send(method="weighted-mean")
    assert visitor.reproduced().reference.value == pytest.approx([13, 11 / 7])
    found = visitor.send(use_each="on").reproduced().details
    assert found.reference.methods == found.recommendation.method
    assert len(set(found.reference.methods)) == 2


def test_a_curve_is_shown_at_any_point_or_taken_apart():
    rows = [f"{lab},{x},{x + shift},1" for lab, shift in (("A", 0), ("B", 1)) for x in (10, 20)]
    visitor = Visitor().send(table="\n".join(["lab,point / mm,value,u", *rows])).send(shown=1)
    assert "(KCRV) 20.50 from 2 results" in visitor.text
    assert "Degrees of equivalence at 20 mm" in visitor.text
    assert list(visitor.send(points="separate").reproduced().measurands) == ["10 mm", "20 mm"]


def test_a_workbook_stays_with_the_page_and_its_sheet_is_chosen_there(long_work_here):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for sheet, value in ((book.active, 10), (book.create_sheet("Second"), 20)):
        for row in (["lab", "value", "u"], ["A", value, 1], ["B", value + 1, 1]):
            sheet.append(row)
    book.save(content)
    visitor = Visitor().upload("round.xlsx", content.getvalue())
    assert "(KCRV) 20.50" in visitor.send(sheet="Second").text
    assert len(long_work_here) == 2
    assert "(KCRV) 13.00 nm" in visitor.send(table=THREE).text


def test_the_files_are_of_what_the_page_shows(long_work_here):
    visitor = Visitor().send(table=THREE).toggle("C").send(title="Gauge / 7")
    files = {form: visitor.ask(do=form) for form in ("docx", "xlsx", "svg", "png methods")}
    names = [re.search('"(.*)"', one["Content-Disposition"])[1] for one in files.values()]
    assert names[:2] == ["Gauge-7.docx", "Gauge-7.xlsx"]
    assert names[2:] == ["Gauge-7-equivalence-1.svg", "Gauge-7-methods.png"]
    assert b"10.50" in zipfile.ZipFile(io.BytesIO(files["docx"].content)).read("word/document.xml")
    book = openpyxl.load_workbook(io.BytesIO(files["xlsx"].content))
    assert any(10.5 in row for sheet in book for row in sheet.values)
    assert b"<svg" in files["svg"].content
    assert files["png methods"].content.startswith(b"\x89PNG")
    assert "There is no plot “other”" in visitor.send(do="svg other").text


def test_names_stay_text():
    name = "<img src=x onerror=alert(1)>"
    visitor = Visitor().send(table=f"lab\tvalue\tu\n{name}\t1\t1\n</textarea><b>\t2\t1\nC\t3\t1")
    visitor.toggle(name).send(title=name)
    assert "from 2 results" in visitor.text
    assert "<img src=x" not in visitor.page
    assert "<b>" not in visitor.page


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ({"memory": "{"}, "arrived damaged"),
        ({"coverage_factor": "two"}, "Coverage factor: "),
        ({"method": "best"}, "Method: "),
        ({"use": "best"}, "“method” must be"),
        ({"role-1": "u", "role-2": "u"}, "Only one column can be"),
    ],
)
def test_a_bad_field_is_refused_and_the_table_stays(sent, cause):
    visitor = Visitor().send(table=THREE).send(**sent)
    assert (visitor.reply.status_code, cause in visitor.text) == (400, True)
    assert visitor.fields["table"][0].splitlines() == THREE.splitlines()
