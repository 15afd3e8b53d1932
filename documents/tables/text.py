"""Text tables: finds the separator, and splits lines into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

from documents import limits
from documents.errors import InputError, Problem
from documents.tables.layout import find_header, header_score
from documents.tables.numbers import is_number, numeral
from documents.tables.sheet import Cell, Row, Sheet, trimmed

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*', re.I)
_WORD = re.compile(r'"([^"]+)"(?=\s|$)|([^ \t]+)')
# In a header between spaces, a unit in brackets or after a solidus belongs to the word before.
_HEADING = re.compile(
    r'"([^"]+)"(?=\s|$)|((?:(?:std|exp|rel)\.? |standard |expanded |relative )*'
    r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]]| / ?\S+)*)",
    re.I,
)
_LONGEST_QUOTE = 20  # lines


def text_sheet(text: str) -> Sheet:
    limits.require(text.count("\n"), limits.ROWS + limits.HEAD_ROWS, "lines")
    lines = text.split("\n")
    if max(map(len, lines)) > limits.LINE_CHARACTERS:
        number = next(n for n, line in enumerate(lines, 1) if len(line) > limits.LINE_CHARACTERS)
        limits.require(
            len(lines[number - 1]),
            limits.LINE_CHARACTERS,
            "characters in one line",
            f"line {number}",
        )

    separators = list(_SEPARATORS)
    if declared := _DECLARED.fullmatch(lines[0].strip(" ")):
        separators, lines[0] = [declared[1]], ""
        if declared[1] == '"':
            raise InputError(Problem("a quotation mark cannot separate columns.", place="line 1"))
    sample = _sample(lines)
    separator = max(separators, key=lambda one: _fitness(_sheet(sample, one)))
    sheet = _sheet(lines, separator)
    sheet.assumptions.append(f"Columns are separated by {_SEPARATORS.get(separator, separator)}.")
    return sheet


def _sample(lines: list[str]) -> list[str]:
    sample, size = [], 0
    for line in filter(str.strip, lines):
        sample.append(line)
        size += len(line)
        if len(sample) == limits.HEAD_ROWS or size > 2 * limits.LINE_CHARACTERS:
            break
    return sample


def _sheet(lines: list[str], separator: str) -> Sheet:
    rows = partial(_spaced, lines) if separator == " " else partial(_separated, lines, separator)
    return Sheet(rows=rows, separator=separator)


def _fitness(sheet: Sheet) -> tuple[bool, int, float]:
    """Known headings above figures decide. Failing those, whatever sets most numbers free."""
    try:
        head = sheet.head
    except InputError:
        return False, 0, 0.001
    position = find_header(head)
    if position is not None:
        below = [cells for _, cells in head[position + 1 :] if len(cells) > 1]
        has_figures = any(numeral(cell) for cells in below for cell in cells[:20])
        return has_figures, header_score(head[position][1]), 0
    widths = Counter(len(cells) for _, cells in head if len(cells) > 1)
    if not widths:
        return False, 0, 0
    cells = [cell for _, row in head for cell in row[:20]]
    regular = widths.most_common(1)[0][1] / len(head)
    return False, 0, regular * (0.1 + sum(map(is_number, cells)) / len(cells))


def _separated(lines: list[str], separator: str) -> Iterator[Row]:
    resume = 0
    for index, line in enumerate(lines):
        if index < resume or not line:
            continue
        if '"' in line:
            parts, resume = _quoted(lines, index, separator)
        else:
            parts = line.split(separator)
        cells: list[Cell] = list(map(str.strip, parts))
        if cells[-1] or trimmed(cells):
            if len(cells) > limits.COLUMNS:
                limits.require(len(cells), limits.COLUMNS, "columns", f"line {index + 1}")
            yield index + 1, cells


def _quoted(lines: list[str], index: int, separator: str) -> tuple[list[str], int]:
    """The cells of the record that starts at `index`, and the index of the line after it."""
    last = index + 1 if lines[index].startswith("#") else min(index + _LONGEST_QUOTE, len(lines))
    reader = csv.reader(
        (lines[i].rstrip(" ") + "\n" for i in range(index, last)),
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
    )
    try:
        cells = next(reader)
        # A stray quotation mark, such as one for arcseconds, must not swallow rows of figures.
        inner = [line for cell in cells for line in cell.split("\n")[1:]]
        if not any(sum(map(is_number, line.split(separator))) > 1 for line in inner):
            return cells, index + reader.line_num
    except csv.Error:
        pass
    parts = [part.strip() for part in lines[index].split(separator)]
    return [p[1:-1] if len(p) > 1 and p[0] == p[-1] == '"' else p for p in parts], index + 1


def _spaced(lines: list[str]) -> Iterator[Row]:
    """Any run of blanks separates; but in aligned columns, a single space may be in a name."""
    width = 0
    for number, line in enumerate(lines, 1):
        line = line.strip()
        if not line:
            continue
        cells: list[Cell] = [a or b for a, b in _WORD.findall(line)]
        limits.require(len(cells), limits.COLUMNS, "columns", f"line {number}")
        if not width and number <= 5 * limits.HEAD_ROWS:
            best = max(_aligned(line.lstrip("#% ")), spaced_headings(line), key=header_score)
            if header_score(best) * 2 >= min(len(best), 6):
                cells, width = best, len(best)
        elif len(cells) > width > 0 and len(aligned := _aligned(line)) == width:
            cells = aligned
        yield number, cells


def spaced_headings(line: str) -> list[Cell]:
    return [a or b for a, b in _HEADING.findall(line.lstrip("#% ")[:20_000])]


def _aligned(line: str) -> list[Cell]:
    return [cell.strip() for cell in re.split(r"[ \t]{2,}|\t", line)]
