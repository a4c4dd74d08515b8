"""What a spreadsheet holds besides its table: an analysis pasted beside or below the data."""

import re
from itertools import chain, groupby

from glmhelpers.errors import GLMError
from glmhelpers.reading.cells import Rows, cell_at, filled
from glmhelpers.reading.doubts import warn
from glmhelpers.reading.extra_rows import SUMMARY
from glmhelpers.reading.numerals import is_number, is_word

_OUTPUT_TITLE = re.compile(
    r"An(?:ova|alyse de variance|álisis de varianza) ?(?::|de )|[tz]-Test: |SUMMARY OUTPUT$"
)


def without_output(rows: Rows, column_range: str | None) -> Rows:
    """The rows cut down to the table, or the very same rows if they hold nothing else."""
    if column_range is not None:
        from openpyxl.utils import range_boundaries

        if not re.fullmatch("[A-Za-z]{1,3}:[A-Za-z]{1,3}", str(column_range)):
            raise GLMError(f"column_range= takes letters such as 'A:C', not {column_range!r}.")
        left, _, right, _ = range_boundaries(column_range)
        return _cut(rows, left - 1, right)
    for number, row in rows.items():
        for position, cell in enumerate(row):
            if (
                isinstance(cell, str)
                and _OUTPUT_TITLE.match(cell)
                and cell_at(row, position + 1) == ""
            ):
                if _has_numbers(rest := _cut(rows, 0, position)):
                    return _left_out(rest, position, cell)
                if _has_numbers(rest := {n: rows[n] for n in rows if n < number}):
                    warn(
                        f"Row {number} has {cell!r}, so the rows from there down were left out as "
                        f"output. Confirm with skip_rows=range({number}, {max(rows) + 1})."
                    )
                    return without_output(rest, None)

    # Other output is told by the blank column before it, and by not sharing the table's rows.
    used = sorted({position for row in rows.values() for position in filled(row)})
    blocks = [[p for _, p in run] for _, run in groupby(enumerate(used), lambda x: x[1] - x[0])]
    for left, *others in blocks[1:]:
        table, side = _cut(rows, 0, left), _cut(rows, left, left + len(others) + 1)
        if not others or not _has_numbers(table) or side.keys() == table.keys():
            continue
        words = [str(cell) for cell in chain(*side.values()) if is_word(cell)]
        headers = (number for number, row in table.items() if not any(map(is_number, row)))
        named = any(len(filled(side.get(number, ()))) > len(others) for number in headers)
        if words and (not named or len(set(filter(SUMMARY.fullmatch, words))) > 1):
            return _left_out(table, left, words[0])
    return rows


def _cut(rows: Rows, left: int, right: int) -> Rows:
    return {number: row[left:right] for number, row in rows.items() if filled(row[left:right])}


def _has_numbers(rows: Rows) -> bool:
    return sum(any(map(is_number, row)) for row in rows.values()) > 1


def _left_out(table: Rows, position: int, first_cell: str) -> Rows:
    from openpyxl.utils import get_column_letter as letter

    warn(
        f"The cells from column {letter(position + 1)} on ({first_cell!r}, …) do not look like "
        f"part of the table, and were left out. Confirm with column_range='A:{letter(position)}', "
        "or give a wider range."
    )
    return without_output(table, None)
