"""A sheet: the text of every cell, before any of it has a meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

# A header is looked for this far down.
TOP_ROWS = 100
MAX_COLUMNS = 2000


def cell(position: int) -> str:
    """The name, in `Sheet.cells`, of the column at a position from zero."""
    return f"c{position}"


@dataclass(frozen=True)
class Sheet:
    """`cells` has text columns c0, c1, ... and one row for each that a spreadsheet would show, from row 1."""

    file: str
    cells: pl.DataFrame
    # The worksheet's name, in a workbook.
    title: str | None = None
    # What separated the cells, in a text file.
    delimiter: str | None = None
    # How many cells each row has, blank ones included, where comma-separated rows may differ.
    lengths: pl.Series | None = None
    # True where a cell was stored as a number. It has only the columns with such cells.
    numeric: pl.DataFrame | None = None
    # Known to have no spaces round any cell, which saves a large file from being copied.
    trimmed: bool = False
    hidden: bool = False
    # Set by `named_apart`.
    shares_file: bool = False
    notes: tuple[str, ...] = ()

    @property
    def source_file(self) -> str:
        return f"{self.file}#{self.title}" if self.shares_file else self.file

    @cached_property
    def top(self) -> list[tuple[str, ...]]:
        """The first rows, trimmed, with "" for a blank. Row 1 is at index 0."""
        return [tuple((text or "").strip() for text in row) for row in self.cells.head(TOP_ROWS).iter_rows()]

    @property
    def is_blank(self) -> bool:
        if any(map(any, self.top)):
            return False
        return not any((column.str.strip_chars() != "").any() for column in self.cells)


def named_apart(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Where several sheets of a workbook give rows, `source_file` names the sheet too: `file#sheet`."""
    return [replace(sheet, shares_file=len(sheets) > 1) for sheet in sheets]
