"""Finding the row of column names below any titles, and naming the columns."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain, islice, pairwise

import pandas as pd

from glmhelpers.errors import GLMError, count, listing
from glmhelpers.reading.cells import Row, Rows, cell_at, check_cells, filled, shown, tidy
from glmhelpers.reading.doubts import warn
from glmhelpers.reading.numerals import UNIT, is_number, is_word, mostly_numbers, rough_value

NO_HEADER = 0


def find_header(rows: Rows, *, named: bool, spaced: bool) -> tuple[int, int]:
    """Return the numbers of the row of names and of the first row that may be data."""
    start, first = dict(islice(rows.items(), 100)), min(rows)
    if ids := next((n for n in start if str(start[n][0]).startswith('{"ImportId"')), 0):
        extra = [number for number in start if first < number <= ids]
        warn(
            f"Rows {listing(extra)} hold the questions and codes of a Qualtrics survey, and were "
            f"left out. Confirm with skip_rows={extra}."
        )
        return first, ids + 1
    top, has_names = _top_row(start, named, spaced)
    if above := [number for number in start if number < top]:
        warn(
            f"The table starts in row {top} ({shown(rows[top])}), so {count(len(above), 'row')} "
            f"above it ({shown(rows[first])[:60]}) went unread. Confirm with "
            + (f"header_row={top}" if has_names else f"skip_rows={above}")
            + ", or give the row of names as header_row=."
        )
    return (top, top + 1) if has_names else (NO_HEADER, top)


def _top_row(rows: Rows, named: bool, spaced: bool) -> tuple[int, bool]:
    """The table's first row, and whether that row names the columns."""
    start = {n: row for n, row in rows.items() if not str(row[0]).startswith("# ")} or rows
    numbers = list(start)

    # The later rows show what the data look like.
    data = [start[n] for n in numbers[len(numbers) // 2 :]]
    usage = Counter(position for row in data for position in filled(row))
    used = sorted(position for position, times in usage.items() if 2 * times > len(data))
    numeric = [p for p in used if mostly_numbers(cell_at(row, p) for row in data)]
    labels = {p: Counter(cell_at(row, p) for row in start.values()) for p in used}
    labels = {p: tally for p, tally in labels.items() if p not in numeric}

    # The later rows of a ragged table are narrower than the table.
    widest = max(sum(map(is_number, row)) for row in start.values())

    def is_full(row: Row) -> bool:  # the corner above row names may be blank
        covers = all(cell_at(row, position) != "" for position in used[1:] or used)
        return covers and 2 * len(filled(row)) >= widest + (row[0] != "")

    def repeats_a_label(row: Row) -> bool:
        return any(tally[cell_at(row, position)] > 1 for position, tally in labels.items())

    def has_numbers(row: Row) -> bool:
        return any(is_number(cell_at(row, position)) for position in numeric)

    def could_be_data(row: Row) -> bool:
        return has_numbers(row) and not any(is_word(cell_at(row, p)) for p in numeric)

    def could_be_names(row: Row) -> bool:
        cells = [str(cell_at(row, position)) for position in used]
        are_words = all(cell[:1].isalpha() and is_word(cell) for cell in cells)
        return bool(numeric) and are_words and not repeats_a_label(row)

    first = next((n for n in numbers if is_full(start[n])), numbers[0])
    above = rows.get(first - 1, ())
    if could_be_data(start[first]) and len(filled(above)) >= min(2, len(used)) > 0:
        return first - 1, True  # a header with a name left out, or one that begins with "# "

    # A title or a few "key, value" lines can be as wide as the table.
    for previous, number in reversed(list(pairwise(numbers[: min(12, len(numbers) // 2 + 1)]))):
        row = start[number]
        follows_title = previous == first and any(map(repeats_a_label, data))
        if spaced and not str(start[previous][0]).islower():  # a title's words pass for cells
            follows_title |= not any(UNIT.fullmatch(str(cell)) for cell in row) and not any(
                could_be_data(start[n]) for n in numbers if first <= n < number
            )
        is_new = number > first and could_be_names(row) and row != start[first]
        if is_new and (follows_title or number > previous + 1):
            return number, True

    if could_be_data(start[first]):
        return first, not named and _are_names(first, start[first], repeats_a_label(start[first]))
    return first, True


def _are_names(number: int, row: Row, repeats_a_label: bool) -> bool:
    """Numbers in the top row are data, or names such as doses and years."""
    values = [rough_value(cell) for cell in row if is_number(cell)]
    rising = len(values) > 1 and all(a < b for a, b in pairwise(values))
    are_names = rising and all(value.is_integer() for value in values) and not repeats_a_label
    warn(
        f"Row {number} ({shown(row)}) has numbers where names are expected, and was read as "
        f"{'the column names' if are_names else 'data'}. If it holds the names, give "
        f"header_row={number}; if it is data, give names=[...]."
    )
    return are_names


def as_grid(rows: Rows, header_row: int, top: int) -> pd.DataFrame:
    """The rows from `top` down, all made as wide as the widest."""
    if header_row != NO_HEADER and header_row not in rows:
        raise GLMError(f"header_row={header_row} is blank, skipped or past the end of the file.")
    body = {number: row for number, row in rows.items() if number >= top}
    if not body:
        raise GLMError(f"There are no data below the column names in row {header_row}.")
    width = max(len(rows.get(header_row, ())), max(map(len, body.values())))
    check_cells(width * len(body))
    padded = [row + ("",) * (width - len(row)) for row in body.values()]
    return pd.DataFrame(padded, index=list(body), dtype=object)


def check_lengths(rows: Rows, kept: pd.Index, width: int, *, spaced: bool) -> None:
    """A row with a separator too many or too few may have its cells in the wrong columns."""
    body = {number: rows[number] for number in kept[kept <= max(rows)].tolist() if number in rows}
    width = width or len(body[min(body)])
    for number, row in body.items():
        if any(row[width:]):
            raise GLMError(
                f"Row {number} ({shown(row)}) runs past column {width}, the last with a name. "
                "Put quotes round any value that contains the separator; or give the right sep=, "
                f"names= for every column, or skip_rows=[{number}]."
            )
    used = max((filled(row)[-1] + 1 for row in body.values()), default=width)
    if spaced and used < width:
        warn(
            f"The header has {width} words, but the rows have {used} cells. If a name has a space "
            "in it, put it in quotes, or give names= and leave the header out with skip_rows=."
        )
    short = next((number for number, row in body.items() if len(row) < used), 0)
    tail = [row for number, row in body.items() if 0 < short <= number]
    if any(len(a) < len(b) for a, b in pairwise(tail)) or any(map(is_word, chain(*tail))):
        warn(
            f"Row {short} ({shown(body[short])}) stops at column {len(body[short])} of {used}, "
            "and the rest was read as empty. Add the missing separators, or leave it out with "
            f"skip_rows=[{short}]."
        )


def name_columns(
    body: pd.DataFrame, header: Row, header_row: int, names: Sequence[str] | None
) -> dict[str, pd.Series]:
    """The columns by name, leaving out blank ones and row counters."""
    written = {p: str(cell_at(header, p)) for p in body}
    written = {p: name for p, name in written.items() if name or (body[p] != "").any()}
    first = min(written)
    # R and pandas save their row numbers in a first column with no name.
    if header and not written[first] and 1 < len(written) != len(names or ()):
        start = int(body[first].iloc[0] in (1, "1"))
        if all(cell in (number, str(number)) for number, cell in enumerate(body[first], start)):
            del written[first]
    if names is None:
        names = _own_names(written, header_row)
    elif len(names) != len(written) or len(set(map(tidy, names))) != len(names):
        raise GLMError(
            f"names= needs {count(len(written), 'different name')}, one for each column."
        )
    return {name: body[p].rename(name) for name, p in zip(map(tidy, names), written, strict=True)}


def _own_names(written: dict[int, str], header_row: int) -> list[str]:
    """The header's names, with one made up for each that is blank or repeated."""
    names: dict[str, None] = {}
    for position, own in written.items():
        name = own or ("row" if header_row and not names else f"column_{position + 1}")
        while name in names or (name != own and name in written.values()):
            name += f"_{position + 1}"
        if header_row and names and name != own:
            fault = f"repeats the name {own!r}" if own else "has no name"
            warn(
                f"Row {header_row}, column {position + 1} {fault}, so it is called {name!r}. "
                "Choose every column's name with names=[...]."
            )
        names[name] = None
    return list(names)
