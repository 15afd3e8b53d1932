"""How large a file may be. docs/files.md states the same limits."""

from documents.errors import InputError, Problem

FILE_BYTES = 25_000_000
UNPACKED_BYTES = 120_000_000
ROWS = 1_000_000
COLUMNS = 2000
CELLS = 10_000_000
LINE_CHARACTERS = 100_000
SHEETS = 500
PARTICIPANTS = 500
POINTS = 50_000
NAME_CHARACTERS = 100
NOTES = 100_000  # lines that are no results
NOTE_CHARACTERS = 300_000  # in all comments, or in the remarks of the columns that are not used
XML_TAGS = 300_000  # in one row of a sheet, or in a workbook's styles
# Rows searched for the header.
HEAD_ROWS = 200


def require(count: int, limit: int, what: str, place: str = "") -> None:
    if count > limit:
        raise InputError(Problem(f"there are more than {limit:,} {what}, the limit.", place=place))
