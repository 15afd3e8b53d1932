"""Seeded property tests: the figures that were written, or a refusal; never anything else."""

import csv
import io
import random
from decimal import Decimal

import pytest

from documents.errors import InputError
from tests.documents.tables.reading import figures
from tests.documents.tables.workbooks import ods, xls, xlsx

NAMES = ["A", "Lab 2", "TÜB", "O'Neil & Co", "x;y", "p,q", "7", 'the "best"']
HEADINGS = {
    "participant": ["participant", "Lab", "NMI", "LABORATORY"],
    "point": ["point", "Nominal", "angle"],
    "value": ["value", "Deviation", "RESULT"],
    "u": ["u", "std. unc.", "Standard uncertainty"],
}


def random_figures(dice):
    def decimal(low):
        return Decimal(dice.randint(low, 10 ** dice.randint(1, 7))).scaleb(-dice.randint(0, 5))

    points = sorted({decimal(-10) for _ in range(dice.randint(1, 4))})
    return [
        {
            "participant": name,
            "point": point,
            "value": decimal(0) * dice.choice([1, -1]),
            "u": decimal(1),
        }
        for name in dice.sample(NAMES, dice.randint(1, 3))
        for point in points
    ]


def random_file(dice, rows):
    mark, style = dice.choice(".,"), dice.choice(["f", "f", "f", "+f", "E", ",f"])
    minus, scale = dice.choice("--−"), dice.choice([1, 1, 1000])
    expanded = dice.random() < 0.3

    def written(key, cell):
        if key == "participant":
            return cell
        if key != "point":
            cell = cell / scale * (2 if expanded and key == "u" else 1)
        text = format(cell, style).translate(str.maketrans(".,", ".," if mark == "." else ",."))
        return minus + text[1:] if text[0] == "-" else text

    keys = dice.sample(list(HEADINGS), 4)
    header = {key: dice.choice(HEADINGS[key]) for key in keys}
    if expanded:
        header["u"] = "U (k=2)"
    units = {"value": "µm" if scale == 1000 else "nm", "u": "µm" if scale == 1000 else "nm"}
    table = [[written(key, row[key]) for key in keys] for row in rows]
    if dice.random() < 0.3:
        table[:0] = [list(header.values()), [units.get(key, "") for key in keys]]
    else:
        form = dice.choice(["{} / {}", "{} ({})", "{} [{}]"])
        table.insert(
            0,
            [form.format(header[key], units[key]) if key in units else header[key] for key in keys],
        )
    if dice.random() < 0.3:
        table = [["", *row] for row in table]
    table = dice.choice([[], [["Comparison 7; results, final"], []]]) + table
    table += dice.choice([[], [["# end of data"]], [[], ["Checked by the head of the group"]]])

    if dice.random() < 0.15:
        return dice.choice([xlsx, xls, ods])({"Sheet": table})
    text = io.StringIO()
    quoting = dice.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = dice.choice(["\n", "\r\n", "\r"])
    csv.writer(
        text, delimiter=dice.choice(",;\t "), quoting=quoting, lineterminator=ending
    ).writerows(table)
    encodings = ["utf-8", "utf-8-sig", "utf-16"] + ["cp1252"] * (minus == "-")
    return text.getvalue().encode(dice.choice(encodings))


@pytest.mark.parametrize("block", range(10))
@pytest.mark.slow
def test_random_dialects(block):
    refused = 0
    for seed in range(300 * block, 300 * (block + 1)):
        dice = random.Random(seed)
        rows = random_figures(dice)
        expected = [
            (r["participant"], float(r["point"]), float(r["value"]), float(r["u"])) for r in rows
        ]
        data = random_file(dice, rows)
        try:
            assert figures(data, unit="nm") == expected, (seed, data)
        except InputError:
            refused += 1
    # A reader that refused everything would satisfy the property too.
    assert refused < 45


@pytest.mark.parametrize("block", range(5))
@pytest.mark.slow
def test_damaged_files_never_give_a_traceback(block):
    outcomes = set()
    for seed in range(300 * block, 300 * (block + 1)):
        dice = random.Random(seed)
        data = bytearray(random_file(dice, random_figures(dice)))
        for _ in range(dice.randint(1, 4)):
            at = dice.randrange(len(data))
            data[at : at + dice.randint(0, 3)] = dice.choice(
                [b"", b'"', b"\n", b",", b"(", dice.randbytes(1)]
            )
        try:
            outcomes.add(all(u > 0 for *_, u in figures(bytes(data), unit="nm")))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
