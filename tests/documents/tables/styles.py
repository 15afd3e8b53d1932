"""Writes one known, simulated table in a random mix of the styles that people use."""

import csv
import io
import random
from dataclasses import dataclass
from decimal import Decimal

import xlsxwriter

from tests.documents.tables.workbooks import ods, xls, xlsx

LABS = ("North", "East Lab", "TÜB", "West")
# In nm: the value and the standard uncertainty. TÜB is not included, where the file can say so.
KNOWN = {
    "steel 1 mm": [("1412.5", "9.5"), ("1421.0", "12.0"), ("1408.5", "10.5"), ("1399.0", "15.0")],
    "steel 10 mm": [("-731.0", "10.0"), ("-722.5", "13.5"), ("-738.0", "11.0"), ("-719.5", "16.5")],
    "quartz 1 mm": [("2204.0", "8.5"), ("2190.5", "14.0"), ("2211.0", "12.5"), ("2198.5", "19.0")],
}
SIZES = {"nm": 1, "µm": 1000, "um": 1000, "mm": 10**6}
HEADINGS = {
    "lab": ["Lab", "Participant", "NMI", "Laboratory", "Institute"],
    "point": ["Gauge", "point", "Measurand", "Artefact"],
    "value": ["value", "Result", "x_i", "Measured value", "xᵢ", "MeasuredValues"],
    "u": ["u", "u_i", "u(x)", "u_c", "Std. unc.", "Standard uncertainty", "StdUnc"],
    "U": ["U (k=2)", "U(x) (k = 2)", "Expanded uncertainty, k=2", "Uncertainty (2σ)"],
    "flag": ["included", "Used for KCRV?", "In reference value", "Contributes to KCRV", "Zählt"],
}
HARMLESS = [
    "Table 4. Results of the participants",
    "Gauge blocks of 1 mm and 10 mm at 20 °C",
    "Relative humidity 45 %, air pressure in hPa logged",
    "Checked by the head of the group: A. Smith",
    "Measured in March in the basement, as agreed",
]
LAYOUTS = (
    "single", "turned", "long", "name once", "two columns", "labs across", "measurands across",
    "sections", "sheets",
)  # fmt: skip
PLACES = ("heading", "heading", "below", "above", "title", "footnote", "cells", "column", "format")
FORMS = ("u", "u", "U", "U and k", "k in a note", "±", "± before", "concise", "%", "× 10^6")
TRAPS = (
    "summary", "scatter", "equivalence", "flags", "star", "marked number", "own factor",
    "remark", "95 %", "relative", "no result", "own unit",
)  # fmt: skip


@dataclass
class Written:
    content: bytes
    options: dict
    expected: dict  # by laboratory and measurand: value, u and whether it is included
    styles: list
    may_ask: bool


class Formatted(float):
    unit: str


def written(seed):
    return _Writer(random.Random(seed)).written()


class _Writer:
    def __init__(self, dice):
        self.dice, self.may_ask, self.options = dice, False, {"unit": "nm"}
        self.layout, self.place, self.form = map(dice.choice, (LAYOUTS, PLACES, FORMS))
        self.container = dice.choice([",", ",", ";", "\t", "\t", "|", "xlsx", "xls", "ods"])
        self.is_wide = "across" in self.layout
        if self.layout == "sheets" or self.place == "format":
            self.container = "xlsx"
        self.is_compound = self.form in ("±", "concise")
        if self.place in ("column", "format") and (self.is_compound or self.is_wide):
            self.place = "heading"
        if self.is_wide and self.place == "above":
            self.place = "below"
        self.unit = dice.choice(list(SIZES))
        self.unit_of_u = self.unit if self.is_compound else dice.choice([self.unit, "nm"])
        self.mark = dice.choice(".,") if self.container != "," else "."
        self.notation = dice.choice(["plain", "plain", "plain", "E", "× 10^", "× 10"])
        self.words = {key: dice.choice(words) for key, words in HEADINGS.items()}
        self.brackets = dice.choice(["{} / {}", "{} ({})", "{} [{}]", "{} in {}"])
        is_plain = self.layout in ("single", "long") and dice.random() < 0.7
        self.trap = dice.choice(TRAPS) if is_plain else None
        self.above, self.below = [], []
        self.points = list(KNOWN)[: 1 if self.layout in ("single", "turned") else 3]
        self.expected = {
            (lab, point if len(self.points) > 1 else None): (Decimal(x), Decimal(u), True)
            for point in self.points
            for lab, (x, u) in zip(LABS, KNOWN[point], strict=True)
        }

    def number(self, number, unit=""):
        if self.place == "format" and unit:
            cell = Formatted(number)
            cell.unit = unit
            return cell
        text = f"{number:f}"
        if self.notation != "plain" and not self.is_compound:
            digits, power = f"{number.normalize():E}".split("E")
            if self.notation != "× 10" or int(power) < 0:
                text = f"{digits}{self.notation.replace('×', ' ×')}{int(power)}"
        text = text.replace(".", self.mark)
        return f"{text} {unit}" if unit and self.place == "cells" else text

    def headings(self):
        """Of one block: each name with its unit."""
        words, unit = self.words, self.unit_of_u
        u = {
            "u": [(words["u"], unit)],
            "U": [(words["U"], unit)],
            "± before": [(words["U"], unit)],
            "U and k": [("U", unit), ("k", "")],
            "k in a note": [("U", unit)],
            "%": [(self.dice.choice(["u_rel / %", "Relative standard uncertainty (%)"]), "")],
            "× 10^6": [(self.dice.choice(["u_rel × 10^6", "10⁶ u_rel", "u_rel / 10^-6"]), "")],
        }.get(self.form, [])
        found = [(words["value"], self.unit), *u]
        if self.place == "column":
            found.insert(1, ("unit", ""))
            found += [("unit of u", "")] if found[2][1] else []
        return found

    def cells(self, lab, point):
        key = lab, point if len(self.points) > 1 else None
        x, u, _ = self.expected[key]
        value, size = x / SIZES[self.unit], u / SIZES[self.unit_of_u]
        k = {"u": 1, "concise": 1, "U and k": Decimal("2.5") if lab == "West" else 2}.get(
            self.form, 2
        )
        suffix = f" {self.unit}" if self.place == "cells" else ""
        if self.form == "±":
            return [f"{self.number(value)} ± {self.number(size * k)}{suffix}"]
        if self.form == "concise":
            value = value.quantize(Decimal("0.1") / SIZES[self.unit])
            return [f"{self.number(value)}({u * 10:.0f}){suffix}"]
        own = [self.number(size * k, self.unit_of_u)]
        if self.form in ("%", "× 10^6"):
            scale = 100 if self.form == "%" else 10**6
            share = (u / abs(x)).quantize(Decimal("1e-5"))
            self.expected[key] = x, share * abs(x), True
            own = [self.number((share * scale).normalize())]
        elif self.form == "± before" and self.place != "format":
            own = [f"±{own[0]}"]
        elif self.form == "U and k":
            own.append(str(k).replace(".", self.mark))
        if self.place == "column":
            own = [self.unit, *own] + ([] if self.form in ("%", "× 10^6") else [self.unit_of_u])
        return [self.number(value, self.unit), *own]

    def header(self, columns):
        names, units = map(list, zip(*columns, strict=True))
        if self.place == "heading":
            return [[self.brackets.format(n, unit) if unit else n for n, unit in columns]]
        units = [
            self.dice.choice(["{}", "[{}]", "/ {}"]).format(unit) if unit else "" for unit in units
        ]
        return {"below": [names, units], "above": [units, names]}.get(self.place, [names])

    def tables(self):
        lab, point, block = (self.words["lab"], ""), (self.words["point"], ""), self.headings()
        pairs = [(name, one) for name in LABS for one in self.points]
        if self.layout in ("single", "turned"):
            rows = self.header([lab, *block]) + [[n, *self.cells(n, p)] for n, p in pairs]
            return [list(map(list, zip(*rows, strict=True))) if self.layout == "turned" else rows]
        if self.is_wide:
            across, down = (
                (LABS, self.points) if self.layout == "labs across" else (self.points, LABS)
            )
            first = point if self.layout == "labs across" else lab
            header = self.header([first, *block * len(across)])
            upper = ["", *(cell for name in across for cell in [name] + [""] * (len(block) - 1))]
            if self.dice.random() < 0.5:
                upper[0], header[0][0] = header[0][0], ""
            rows = [
                [
                    one,
                    *(
                        c
                        for two in across
                        for c in self.cells(*((two, one) if across is LABS else (one, two)))
                    ),
                ]
                for one in down
            ]
            return [[upper, *header, *rows]]
        if self.layout == "sections":
            rows = self.header([lab, *block])
            for one in self.points:
                rows += [[], [one], *([name, *self.cells(name, one)] for name in LABS)]
            return [rows]
        if self.layout == "two columns":
            rows = [[n, *p.split(" ", 1), *self.cells(n, p)] for n, p in pairs]
            return [self.header([lab, ("Material", ""), ("Nominal", ""), *block]) + rows]
        header = self.header([lab, point, *block])
        rows = [[n, p, *self.cells(n, p)] for n, p in pairs]
        if self.layout == "sheets":
            return [header + [row for row in rows if row[1][0] == letter] for letter in "sq"]
        if self.layout == "name once":
            rows = [[row[0] if row[1] == self.points[0] else "", *row[1:]] for row in rows]
        return [header + rows]

    def set_trap(self, table):
        """Something that changes the meaning, or only seems to."""
        dice, trap = self.dice, self.trap
        body = [row for row in table if row[0] in LABS]
        header = next(row for row in table if row[0] == self.words["lab"])
        at, theirs = len(self.points) // 3 + 1, [row for row in body if row[0] == "TÜB"]

        def add(name, cell):
            for row in table:
                row.append(cell(row) if row[0] in LABS else name if row is header else "")

        def change(factor=1, included=True):
            for key, (x, u, _) in self.expected.items():
                if key[0] == "TÜB":
                    self.expected[key] = x, u * factor, included

        self.may_ask = self.may_ask or trap not in ("equivalence", "no result", "own unit")
        if trap == "summary":
            table.append(
                [
                    dice.choice(["Reference value", "KCRV (weighted mean)", "x_ref", "Consensus"]),
                    *body[0][1:],
                ]
            )
        elif trap == "scatter":
            add(dice.choice(["σ", "SE", "s", "std. dev."]), lambda _: "2")
        elif trap == "equivalence":
            add("D_i", lambda _: "3")
            add(dice.choice(["U_i", "U(D)", "u(d)"]), lambda _: "77")
        elif trap == "flags":
            yes, no = dice.choice([("yes", "no"), ("1", "0"), ("x", ""), ("TRUE", "FALSE")])
            add(self.words["flag"], lambda row: no if row[0] == "TÜB" else yes)
            change(included=False)
        elif trap == "star":
            theirs[0][0] = "* TÜB"
        elif trap == "marked number":
            body[-1][at] = f"{body[-1][at]}{dice.choice(['*', '¹', ' (a)', '†'])}"
        elif trap == "own factor":
            self.below.append(dice.choice(["TÜB used k = 4", "Note: coverage factor 4 for TÜB"]))
            change(factor=0)  # no reading of the table alone is right
        elif trap == "remark":
            remark = dice.choice(["k=4", "withdrawn", "not used for the mean", "u in pm"])
            add("Remarks", lambda row: remark.replace("pm", "fm") if row[0] == "TÜB" else "fine")
            change(factor=0)
        elif trap in ("95 %", "relative") and self.form == "u" and "u" in self.words["u"][:1]:
            if trap == "95 %" or self.place in ("title", "footnote"):
                self.above.append(
                    "Uncertainties at 95 % confidence"
                    if trap == "95 %"
                    else "The uncertainties are relative"
                )
                change(factor=0 if trap == "95 %" else 1)
        elif trap == "no result":
            for row in theirs:
                row[at:] = [dice.choice(["–", "", "n/a"])] * (len(row) - at)
            self.expected = {key: own for key, own in self.expected.items() if key[0] != "TÜB"}
        elif trap == "own unit" and not self.is_compound and self.form in ("%", "× 10^6"):
            body[-1][at] = (
                f"{self.expected[LABS[-1], body[-1][1] if at > 1 else None][0]} nm".replace(
                    ".", self.mark
                )
            )

    def written(self):
        tables = self.tables()
        if self.trap:
            self.set_trap(tables[0])
        if self.place in ("title", "footnote"):
            of_u = "" if self.form in ("%", "× 10^6") else f" and uncertainties in {self.unit_of_u}"
            said = self.dice.choice(["Results in {}", "All values are given in {}", "Unit: {}"])
            (self.above if self.place == "title" else self.below).append(
                said.format(self.unit) + of_u
            )
        if self.form == "k in a note" or self.form == "±":
            self.below.append("Expanded uncertainties, with a coverage factor k = 2")
        if self.form == "concise":
            self.options["coverage_factor"] = 1
        if self.layout == "turned" and self.is_compound:
            self.may_ask = True
        self.above += self.dice.sample(HARMLESS, self.dice.randint(0, 2))
        self.below += self.dice.sample(HARMLESS, self.dice.randint(0, 1))
        margin = self.dice.choice([[], [], [""]])
        sheets = {
            f"Sheet{n}": [
                [*margin, *row] if row else []
                for row in [
                    *([line] for line in self.above),
                    *table,
                    [],
                    *([line] for line in self.below),
                ]
            ]
            for n, table in enumerate(tables)
        }
        styles = [self.layout, self.place, self.form, self.trap, self.container, self.notation]
        expected = {key: (float(x), float(u), flag) for key, (x, u, flag) in self.expected.items()}
        return Written(self.saved(sheets), self.options, expected, styles, self.may_ask)

    def saved(self, sheets):
        if self.place == "format":
            return _with_formats(sheets)
        if self.container in ("xlsx", "xls", "ods"):
            return {"xlsx": xlsx, "xls": xls, "ods": ods}[self.container](sheets)
        text, (rows,) = io.StringIO(), sheets.values()
        if self.dice.random() < 0.5:  # as a spreadsheet saves it
            width = max(map(len, rows))
            rows = [row + [""] * (width - len(row)) for row in rows]
        csv.writer(text, delimiter=self.container).writerows(rows)
        return text.getvalue().encode(self.dice.choice(["utf-8", "utf-8-sig", "utf-16"]))


def _with_formats(sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    shown = isinstance(cell, Formatted) and {"num_format": f'0.0000 "{cell.unit}"'}
                    sheet.write(number, column, cell, book.add_format(shown or {}))
    return output.getvalue()
