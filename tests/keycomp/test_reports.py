"""`keycomp analyse --report`: the figures are read back from each format by another library."""

import csv
import functools
import io
import json
import re
import zipfile
from html.parser import HTMLParser

import openpyxl
import pypdf
import pytest
from matplotlib import font_manager

from documents.reports.full import full_report
from documents.reports.render import render
from documents.results.dossier import Dossier
from keycomp.cli import main
from tests.documents.reports.reading import word_part
from tests.published import DATA

CURVES = [DATA / "curves/results.csv", "--protocol", DATA / "curves/protocol.toml"]
ODD_NAMES = ["=1+1", "<b>", "#import", "$\\x$", "@A1", "_x*y*", "TÜBİTAK", "ВНИИМ", "<r>R&D</r>"]


@pytest.fixture
def written(tmp_path, capsys):
    def write(suffix, *arguments):
        path = tmp_path / f"report.{suffix}"
        assert (
            main(
                [
                    "analyse",
                    *map(str, arguments),
                    "--trials",
                    "6000",
                    "--json",
                    "--report",
                    str(path),
                ]
            )
            == 0
        )
        output, write.errors = capsys.readouterr()
        return path, json.loads(output)

    return write


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.rows, self.plots, self.tags, self.in_cell = [], [], set(), False
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.plots += [json.loads(value) for name, value in attributes if name == "data-plot"]
        self.rows += [[]] * (tag == "tr")
        if tag == "td":
            self.rows[-1].append("")
            self.in_cell = True

    def handle_endtag(self, tag):
        self.in_cell &= tag != "td"

    def handle_data(self, text):
        if self.in_cell:
            self.rows[-1][-1] += text


def rows_of(path):
    if path.suffix == ".html":
        return [row for row in Page(path).rows if row]
    if path.suffix == ".docx":
        return [
            ["".join(cell.itertext("{*}t")) for cell in row.iter("{*}tc")]
            for row in word_part(path.read_bytes()).iter("{*}tr")
        ]
    return [line.split() for text in texts_of(path) for line in text.splitlines() if line.strip()]


@functools.cache
def texts_of(pdf):
    return [page.extract_text() for page in pypdf.PdfReader(pdf).pages]


def assert_rounds_to(text, figure, of_u):
    """To the second significant digit of `of_u`."""
    step = 10.0 ** (int(f"{of_u:.1e}".partition("e")[2]) - 1)
    assert abs(float(text.replace("−", "-")) - figure) <= 0.5001 * step
    assert len(text.partition(".")[2]) == max(0, 1 - int(f"{of_u:.1e}".partition("e")[2]))


@pytest.mark.parametrize("suffix", ["html", "pdf", "docx"])
def test_the_printed_figures_of_a_scalar(written, suffix):
    path, result = written(suffix, DATA / "ccm-d-k1.csv")
    rows = {row[0]: row for row in rows_of(path) if row[-1] == "agrees"}
    for entry in result["participants"]:
        _, value, u, d, wide, en, *_ = rows[entry["name"]]
        for text, figure in ((value, entry["value"][0]), (u, entry["u"][0])):
            assert_rounds_to(text, figure, entry["u"][0])
        for text, figure in ((d, entry["d"][0]), (wide, 2 * entry["u_d"][0])):
            assert_rounds_to(text, figure, 2 * entry["u_d"][0])
        assert_rounds_to(en, entry["en"][0], 0.1)


def assert_prints_the_curves(path, result):
    rows, reference = rows_of(path), result["reference"]
    for j, point in enumerate(result["points"]):
        at_point = [
            row[1:]
            for row in rows
            if row[0] == f"{point:g}".replace("-", "−")
            and len(row) > 4
            and re.search("[.–]", row[1])
        ]
        (value, u, *_), *matrices = at_point
        assert_rounds_to(value, reference["value"][j], reference["u"][j])
        assert_rounds_to(u, reference["u"][j], reference["u"][j])
        cells = [cell for row in matrices for cell in row]
        for entry, d, wide in zip(result["participants"], cells[::2], cells[1::2], strict=True):
            if entry["d"][j] is None:
                assert d == wide == "–"
            else:
                assert_rounds_to(d, entry["d"][j], 2 * entry["u_d"][j])
                assert_rounds_to(wide, 2 * entry["u_d"][j], 2 * entry["u_d"][j])


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["html", "docx"])
def test_the_printed_figures_of_curves(written, suffix):
    assert_prints_the_curves(*written(suffix, *CURVES))


@pytest.mark.slow
def test_the_workbook_has_every_bit(written):
    path, result = written("xlsx", *CURVES)
    book = openpyxl.load_workbook(path)
    header, *rows = book["Results 1"].values
    entries = {entry["name"]: entry for entry in result["participants"]}
    assert len(rows) == sum(
        value is not None for entry in entries.values() for value in entry["value"]
    )
    for name, point, *figures in rows:
        entry, j = {**entries[name], **entries[name]["monte_carlo"]}, result["points"].index(point)
        entry["k"] = [2] * len(result["points"])
        assert figures == [entry[key] and entry[key][j] for key in header[2:]]
    for key, *column in zip(*book["Reference 1"].values, strict=True):
        assert column == (result["points"] if key == "point" else result["reference"][key])


def test_the_archive_holds_the_original_and_the_result(written):
    path, result = written("zip", *CURVES)
    with zipfile.ZipFile(path) as archive:
        assert json.loads(archive.read("analyses/1/result.json")) == result
        assert (
            archive.read(f"files/{result['inputs'][0]['sha256']}/results.csv")
            == CURVES[0].read_bytes()
        )


@pytest.mark.slow
def test_the_pdf_of_curves_is_numbered_marked_and_has_vector_figures(written):
    path, result = written("pdf", *CURVES)
    assert_prints_the_curves(path, result)
    pages = pypdf.PdfReader(path).pages
    texts = texts_of(path)
    assert all("Confidential" in text for text in texts)
    assert f"{len(pages)} / {len(pages)}" in texts[-1]
    for kind in ("Figure", "Table"):
        numbers = [int(n) for n in re.findall(rf"{kind} (\d+) ?:", "".join(texts))]
        assert numbers == list(range(1, len(numbers) + 1))
        assert len(numbers) > 5
    assert not any(page.images for page in pages)


def table_of(tmp_path, names):
    with (tmp_path / "odd.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            [["value", "u", "lab"], *([n, 9, name] for n, name in enumerate(names))]
        )
    return tmp_path / "odd.csv"


@pytest.mark.parametrize("suffix", ["html", "pdf", "docx"])
def test_names_stay_text_in_documents(written, tmp_path, suffix):
    path, _ = written(suffix, table_of(tmp_path, ODD_NAMES))
    assert [row[0] for row in rows_of(path) if row[-1] == "agrees"] == ODD_NAMES
    if suffix == "html":
        page = Page(path)
        assert "b" not in page.tags
        assert page.plots[0]["layout"]["xaxis"]["ticktext"][1:4] == [
            "&lt;b&gt;",
            "#import",
            "&#36;\\x&#36;",
        ]
    if suffix == "pdf":  # in the two figures as well
        assert "".join(texts_of(path)).count("$\\x$") >= 3


def test_names_stay_text_in_spreadsheets(written, tmp_path):
    path, result = written("xlsx", table_of(tmp_path, ODD_NAMES))
    book = openpyxl.load_workbook(path)
    assert [cell.value for cell in book["Results 1"]["A"]][1:] == ODD_NAMES
    assert all(cell.data_type != "f" for sheet in book for row in sheet.iter_rows() for cell in row)

    series = {"name": "=S", "protocol": result["settings"], "result": result}
    data, _ = render(
        full_report(Dossier(title="T", edition="E", dated="2024-01-01", series=[series])), "kcdb"
    )
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        _, *rows = csv.reader(
            io.StringIO(package.read("S/degrees-of-equivalence.csv").decode("utf-8-sig"))
        )
        assert b"<svg" in package.read("S/graph-of-equivalence.svg")
        assert b'"\'=S"' in package.read("index.csv")
    assert [row[0] for row in rows] == ["'" * (name[0] in "=@") + name for name in ODD_NAMES]
    for row, entry in zip(rows, result["participants"], strict=True):
        decimals = len(row[2].partition(".")[2])
        assert row[1:3] == [f"{x:.{decimals}f}" for x in (entry["d"][0], 2 * entry["u_d"][0])]


def test_powers_of_ten_are_raised_for_people_and_typed_for_programs(tmp_path, capsys):
    table, unit = tmp_path / "g.csv", "m^3/(kg s^2)"
    table.write_text(
        f"lab,value,u,unit\nA,6.67430e-11,1.5e-15,{unit}\nB,6.67460e-11,1.5e-15,{unit}"
    )
    files = ["--report", f"{table}.html", "--kcdb", f"{table}.zip"]
    assert main(["analyse", str(table), "--trials", "0", *files]) == 0
    assert "6.67445e-11 m³/(kg s²)" in capsys.readouterr().out
    (row, _) = [row for row in rows_of(tmp_path / "g.csv.html") if row[-1] == "agrees"]
    assert row[1:5] == ["6.67430×10⁻¹¹", "1.5×10⁻¹⁵", "−1.5×10⁻¹⁵", "2.1×10⁻¹⁵"]
    with zipfile.ZipFile(f"{table}.zip") as package:
        (name,) = [one for one in package.namelist() if one.endswith("/degrees-of-equivalence.csv")]
        _, row, _ = csv.reader(io.StringIO(package.read(name).decode("utf-8-sig")))
    assert [float(cell) for cell in row[1:3]] == [-1.5e-15, 2.1e-15]


def test_a_missing_font_is_said_aloud(written, tmp_path, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    path, _ = written("pdf", table_of(tmp_path, ["中国计量院", "B"]))
    assert "A font is missing" in written.errors
    assert "U+4E2D" in pypdf.PdfReader(path).pages[0].extract_text()


@pytest.mark.parametrize("name", ["report.txt", "absent/report.pdf", "input.xlsx"])
def test_a_report_that_cannot_be_written_is_refused_first(tmp_path, capsys, name):
    (tmp_path / "input.xlsx").write_text("value,u\n1,1")
    assert main(["analyse", str(tmp_path / "input.xlsx"), "--report", str(tmp_path / name)]) == 2
    assert name in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["value,u\n1,1"]
