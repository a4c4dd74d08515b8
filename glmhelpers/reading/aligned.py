"""Text whose columns are lined up with spaces or tabs, so that an empty cell leaves no trace."""

import re
from collections import Counter
from itertools import chain, islice
from statistics import median

from glmhelpers.errors import GLMError
from glmhelpers.reading.cells import Row, Rows, check_cells, filled, tidy
from glmhelpers.reading.doubts import warn
from glmhelpers.reading.numerals import is_number, is_word

_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*)"|([^ \t]+)')
_REMARKS = ("#", "Source:", "Note:")
_PHRASE = re.compile(r"()([^ \t]+(?: [^ \t]+)*)")  # ends only at a tab or a wide gap


def is_spaced(text: str) -> bool:
    """Tell columns separated by spaces from one column of labels such as "Student 1"."""
    rows = [
        row for row in _split(text.split("\n"), set(), 100)[0].values() if row[0] not in _REMARKS
    ]
    split = [row for row in rows if len(row) > 1]
    if len(split) < 2:
        return False
    if '" "' in text or re.search(r'^"[^"\n]+" +\S', text, re.MULTILINE):
        return True  # R's quotes
    if 2 * len(split) <= len(rows):  # a very ragged table, if it starts as a full one
        return len(rows[0]) == len(rows[1]) > 1 and all(map(is_number, rows[1]))
    if len(rows[0]) == 1 and any(map(is_number, rows[1])):
        return all(row[0] == str(number) for number, row in enumerate(rows[1:], 1))
    return any(map(is_number, chain(*split)))


def mixes_tabs_and_spaces(lines: list[str]) -> bool:
    """Whether every line has as many words, though tabs alone do not cut them alike."""
    first = next(index for index, line in enumerate(lines) if "\t" in line)
    lines = lines[first:] if all(map(is_word, lines[first].split())) else lines  # below any title
    words, tabs = {len(line.split()) for line in lines}, {line.count("\t") for line in lines}
    cells = {len(re.split("\t+", line.strip())) for line in lines}
    return len(words) == 1 and len(tabs) > 1 and len(cells) > 1


def split_at_spaces(text: str, skip: set[int], most: int | None) -> Rows:
    """The rows, with each title or comment as one cell and each lone number in its column."""
    lines = text.split("\n")
    rows, token = _split(lines, skip, most)
    start = list(islice(rows.items(), 100))
    data = start[len(start) // 2 :] + [(n, row) for n, row in start if all(map(is_number, row))]
    width = max((len(row) for _, row in data if row[0] not in _REMARKS), default=0)
    names = [n for n, row in start[:30] if width - 1 <= len(row) <= width and _are_names(row)]
    header = max(names, default=0)
    for number, row in rows.items():
        comment = str(row[0])[:1] == "#"
        is_title = number < header and (comment or len(row) > width)
        is_note = row[0] in _REMARKS and (header or len(row) != width)
        if comment and not header and len(row) == width + 1 and _is_data(rows.get(number + 1, ())):
            rows[number], header = row[1:], number  # NumPy writes "# x y"
        elif is_title or is_note:
            rows[number] = (tidy(lines[number - 1]),)
    labelled = [n for n, row in start if n > header and len(row) == width]
    full, widest = 0, 0
    for number, row in rows.items():
        if number <= header:
            continue
        if any(map(is_word, row)):
            if labelled and len(row) < width and _lines_up(lines, number, labelled[0], token):
                rows[number] = _placed(lines, number, labelled[0], token)
        elif len(row) >= widest:
            full, widest = number, len(row)
        else:
            check_cells(widest * len(rows))
            rows[number] = _placed(lines, number, full, token)
    return rows


def close_up_tabs(rows: Rows, text: str) -> None:
    """Where tabs were typed to line the columns up, make each run of them one separator."""
    table = {n: filled(row) for n, row in rows.items() if not str(row[0]).startswith("#")}
    width = max(map(len, table.values()), default=0)
    top = next((number for number in table if len(table[number]) == width), 0)
    if any(len(table[n]) > 1 for n in table if n < top) and any(map(is_number, rows[top])):
        return  # some column has no name
    table = {number: places for number, places in table.items() if number >= top}
    full = [number for number in table if len(table[number]) == width]
    patterns = Counter(tuple(table[number]) for number in full)
    if len(patterns) < 2:
        return
    short = [number for number in table if len(table[number]) < width]
    # A spreadsheet saves as many tabs in every row, and then each one counts.
    saved = len({len(rows[number]) for number in table}) == 1
    name_is_alone = set(table[top]).difference(*(table[number] for number in full[1:]))
    if saved and (short or table[top][0] > 0 or not name_is_alone):
        return
    # If most rows have single tabs, then a short row's doubled tab is an empty cell.
    if short and 2 * patterns[tuple(range(width))] <= len(full):
        warn(
            f"Runs of tabs were read as one, so the cells of row {short[0]}, which has too few, "
            "were put in the columns that they stand under. Write NA in the gaps to be sure."
        )
        lines = text.split("\n")
        rows.update({number: _placed(lines, number, full[1], _PHRASE) for number in short})
    rows.update({number: tuple(filter(None, rows[number])) for number in full})


def _split(lines: list[str], skip: set[int], most: int | None) -> tuple[Rows, re.Pattern[str]]:
    """Cut at every space, unless only the wide gaps cut every line alike."""
    start = [line for line in lines[:200] if line.strip() and line[0] != "#"][:100]
    start = start[next((i for i, s in enumerate(start[:10]) if len(_PHRASE.findall(s)) > 1), 0) :]
    words, phrases = (
        [len(cut.findall(line)) for line in start] or [0] for cut in (_TOKEN, _PHRASE)
    )
    alike = len(set(phrases)) == 1 and len(set(words)) > 1
    alike_but_for_gaps = words[0] == max(phrases) == median(phrases) < max(words)
    # R quotes labels with spaces, and indents the header above its row names.
    wide = (alike or alike_but_for_gaps) and phrases[0] > 1 and start[0][0] != " "
    token = _PHRASE if wide and '"' not in "".join(start) else _TOKEN
    rows = (
        (
            number,
            tuple(tidy(bare or quoted.replace('\\"', '"')) for quoted, bare in token.findall(line)),
        )
        for number, line in enumerate(lines, 1)
    )
    return dict(islice(((n, row) for n, row in rows if any(row) and n not in skip), most)), token


def _are_names(row: Row) -> bool:
    return all(map(is_word, row)) and not str(row[0]).startswith(_REMARKS)


def _is_data(row: Row) -> bool:
    return any(map(is_number, row)) and row[0] != "#"


def _lines_up(lines: list[str], number: int, full: int, token: re.Pattern[str]) -> bool:
    """Whether several cells all start, or all end, just where those of a padded row do."""
    cells, above = (list(token.finditer(lines[n - 1].expandtabs(8))) for n in (number, full))
    return (
        "  " in lines[full - 1]
        and len(cells) > 1
        and any(
            set(map(edge, cells)) <= set(map(edge, above))
            for edge in (re.Match.start, re.Match.end)
        )
    )


def _placed(lines: list[str], number: int, full: int, token: re.Pattern[str]) -> Row:
    """Put each cell of a short row under the cell of a full row that it lines up with."""
    cells, above = (list(token.finditer(lines[n - 1].expandtabs(8))) for n in (number, full))
    placed = []
    for column in above:
        under = cells and cells[0].start() < column.end() and column.start() < cells[0].end()
        placed.append(tidy(cells.pop(0)[0]) if under else "")
    if cells:
        raise GLMError(
            f"Row {number} has fewer than {len(above)} cells, and they do not line up with the "
            f"columns. Write NA in the gaps, or leave it out with skip_rows=[{number}]."
        )
    return tuple(placed)
