"""A file as a grid of tidied cells, and the limits on its size.

A grid is a DataFrame whose index is the rows' numbers as a spreadsheet shows them, and whose
columns are their positions from 0. A blank cell is NaN, and a blank row is absent.
"""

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
Row = tuple[Cell, ...]  # as a file gives it: of any length, with "" for a blank
Rows = dict[int, Row]

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\xad\u200b\u200e\u200f\ufeff]")
_FULL_WIDTH = {
    ord(plain) + 0xFEE0: plain for plain in map(chr, range(128)) if plain.isalnum() or plain in ".-"
}


def tidy(text: str) -> str:
    """Remove differences that a reader cannot see: spacing, invisible marks, split accents."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).translate(_FULL_WIDTH)
    return " ".join(text.split())


def as_grid(rows: Rows) -> pd.DataFrame:
    """The rows, all made as wide as the widest."""
    width = max(map(len, rows.values()), default=0)
    check_cells(width * len(rows))
    padded = [row + ("",) * (width - len(row)) for row in rows.values()]
    return pd.DataFrame(padded, index=list(rows), dtype=object).mask(lambda grid: grid == "")


def starting(grid: pd.DataFrame, prefix: str) -> list[int]:
    """The rows whose first cell starts with `prefix`."""
    first = grid.iloc[:, 0]
    if first.dtype == float:
        return []
    return grid.index[mapped(first, lambda cell: str(cell).startswith(prefix))].tolist()


def shown(grid: pd.DataFrame, number: int) -> str:
    """The start of a row, for a message."""
    return listing(grid.loc[number].dropna(), 5)


def where(column: pd.Series, cell: Cell) -> str:
    """Point at the first place that holds `cell`. A column's index is its rows in the file."""
    return f"Row {(column == cell).idxmax()}, column {column.name!r} has {cell!r}"


def tally(column: pd.Series) -> Counter[Cell]:
    """How often each cell that is not blank occurs."""
    return +Counter(column.value_counts(sort=False).to_dict())  # + drops unused categories


def mapped(column: pd.Series, change: Callable, dtype: object = None) -> pd.Series:
    """Apply `change` to a column, calling it once for each distinct cell and once for a blank."""
    codes, cells = pd.factorize(column)  # a blank's code is -1
    changed = pd.Series(map(change, [*cells.tolist(), np.nan]), dtype=dtype).array
    return pd.Series(changed[codes], column.index, changed.dtype, column.name, copy=False)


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
