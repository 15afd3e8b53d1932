"""What the layout of a sheet comes to: which column holds what, and for whom."""

from dataclasses import dataclass, field

from documents.errors import quoted
from documents.tables.headings import Heading
from documents.tables.options import Role
from documents.tables.sheet import Row


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading

    @property
    def named(self) -> str:
        """For a sentence."""
        return quoted(self.heading.text) if self.heading.text else f"no. {self.index + 1}"


@dataclass(frozen=True)
class Block:
    """The columns that give one result in each row.

    A wide table has a block for each participant, or for each measurand.
    """

    columns: dict[Role, Column]
    participant: str | None = None
    point: str | None = None
    # The columns that together name a measurand, such as its material and its length.
    point_parts: tuple[Column, ...] = ()

    @property
    def indices(self) -> set[int]:
        return {column.index for column in (*self.columns.values(), *self.point_parts)}


@dataclass(frozen=True, kw_only=True)
class Layout:
    header: Row
    first_row: int
    blocks: list[Block]
    ignored: list[str] = field(default_factory=list)  # the headings of `unused`
    preamble: str = ""
    header_rows: list[Row] = field(default_factory=list)
    unused: list[Column] = field(default_factory=list)
    dismissed: frozenset[int] = frozenset()  # the columns that the user has said to ignore
    # What stands in the rows of the header, but is no part of a heading.
    remarks: list[tuple[int, str]] = field(default_factory=list)
