"""The one reader of results: it gives the figures as meant, or says why it cannot.

Every cell that is not empty is used, or is shown to be harmless, or becomes a question.

- A file becomes sheets (formats, several_sheets, turned).
- A sheet gets a layout (header, headings, long, wide), and its rows are told from the rest (rows).
- The cells of each block (block_cells) become numbers with units (block_numbers), then points,
  values and uncertainties (quantities), and then data sets (results).
- What is left over is held against those (notes, unused_columns).
"""

from documents.moved import keep_old_names
from documents.tables.glimpses import Glimpse, glimpse
from documents.tables.options import ALL_SHEETS, ReadOptions
from documents.tables.reader import read_table

__all__ = ["ALL_SHEETS", "Glimpse", "ReadOptions", "glimpse", "read_table"]

keep_old_names(__name__)
