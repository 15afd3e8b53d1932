"""The one reader of results: it gives the figures as meant, or says why it cannot.

A file becomes sheets (formats), a sheet gets a layout (layout, headings), its rows are told from
its comments (rows), and their cells become figures (quantities) and data sets (results).
"""

from documents.moved import keep_old_names
from documents.tables.options import ALL_SHEETS, ReadOptions
from documents.tables.reader import Glimpse, glimpse, read_table

__all__ = ["ALL_SHEETS", "Glimpse", "ReadOptions", "glimpse", "read_table"]

keep_old_names(__name__)
