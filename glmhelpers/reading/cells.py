"""A file as a grid of tidied cells, and the limits on its size."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from glmhelpers.errors import GLMError, listing

MAX_BYTES = 50_000_000
MAX_CELLS = 25_000_000

# A number that is already known stays a float, so that no decimal mark can be misapplied to it.
Cell = str | float
Row = tuple[Cell, ...]
Rows = dict[int, Row]  # by row number as a spreadsheet shows it; blank rows are absent

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\xad\u200b\u200e\u200f\ufeff]")
_FULL_WIDTH = {
    ord(plain) + 0xFEE0: plain for plain in map(chr, range(128)) if plain.isalnum() or plain in ".-"
}


def tidy(text: str) -> str:
    """Remove differences that a reader cannot see: spacing, invisible marks, split accents."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).translate(_FULL_WIDTH)
    return " ".join(text.split())


def cell_at(row: Row, position: int) -> Cell:
    """A row's cell, or a blank if the row stops short."""
    return row[position] if position < len(row) else ""


def filled(row: Row) -> list[int]:
    """The positions of the cells that are not blank."""
    return [position for position, cell in enumerate(row) if cell != ""]


def shown(row: Row) -> str:
    """The start of a row, for a message."""
    return listing((cell for cell in row if cell != ""), 5)


def where(column: pd.Series, cell: Cell) -> str:
    """Point at the first place that holds `cell`. A column's index is its rows in the file."""
    return f"Row {(column == cell).idxmax()}, column {column.name!r} has {cell!r}"


def tally(column: pd.Series) -> Counter[Cell]:
    """How often each cell occurs, in order of appearance."""
    codes, cells = pd.factorize(column)
    return Counter(dict(zip(cells.tolist(), np.bincount(codes).tolist(), strict=True)))


def mapped(column: pd.Series, change: Callable, dtype: object = None) -> pd.Series:
    """Apply `change` to a column, calling it once for each distinct cell."""
    codes, cells = pd.factorize(column)
    changed = pd.Series([change(cell) for cell in cells.tolist()], dtype=dtype, name=column.name)
    return changed.take(codes).set_axis(column.index)


def check_bytes(size: int, what: str) -> None:
    """Refuse a file, or an unpacked workbook, that is past the limit."""
    if size > MAX_BYTES:
        raise GLMError(
            f"{what} is {size / 1e6:,.1f} MB, past the limit of {MAX_BYTES / 1e6:g} MB. "
            "Save only the rows and columns you need, or open it with pandas."
        )


def check_cells(cells: int) -> None:
    """Refuse a small file whose far-flung cells would make a huge table."""
    if cells > MAX_CELLS:
        raise GLMError(
            f"The table spans more than the limit of {MAX_CELLS:,} cells. "
            "Delete stray cells far to the right of the data, or copy the data to a new file."
        )
