"""Rows that are all alike, parsed by pandas. The csv module takes the others, a row at a time."""

import io
import re
from itertools import chain

import numpy as np
import pandas as pd

from glmhelpers.reading.cells import Rows, cell_at, tidy
from glmhelpers.reading.numerals import EXACT_DIGITS, MISSING, is_word, marks_shown


def parse_regular(
    text: str, sep: str, decimal: str | None, rows: Rows, top: int, width: int, verbatim: bool
) -> pd.DataFrame | None:
    """Parse from row `top` down, or return None if any row is blank, short or long.

    `rows` is the start of the file. Its columns of numbers come back as floats, unless they are
    wanted `verbatim` or their spelling could raise a doubt. All other cells come back as text.
    """
    if sep == " " or not sep.isascii() or "\0" in text or top > max(rows):
        return None
    cells = [{cell_at(rows[n], p) for n in rows if n >= top} for p in range(width)]
    floats = [p for p in range(width) if cells[p] != {""} and not any(map(is_word, cells[p]))]
    marks = marks_shown(chain(*(cells[p] for p in floats)))
    ends = re.escape(sep) + '\n "'
    if verbatim or re.search(f"0(?<![^{ends}]0)[0-9]+(?![^{ends}])", text):  # ids such as 007
        floats = []
    # Pandas would turn categories such as 1 or TRUE into values, so only plain words are asked for.
    labels = [p for p in range(width) if len(cells[p]) < 100 and any(map(_is_label, cells[p]))]
    below = text.split("\n", top - 1)[-1].encode()
    try:
        body = pd.read_csv(
            io.BytesIO(below),
            sep=sep,
            header=None,
            dtype={
                p: float if p in floats else "category" if p in labels else object
                for p in range(width)
            },
            decimal=decimal or next(iter(marks), "."),
            na_values={p: [*MISSING, "NA", "NaN"] for p in floats},
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:  # a row is too long, or a word lies among the numbers
        return None
    if body.shape != (np.count_nonzero(np.frombuffer(below, np.uint8) == ord("\n")) + 1, width):
        return None
    if any(_in_doubt(body[p].to_numpy(), sep == ";" and not marks) for p in floats):
        return None
    for position in body.columns.difference(floats):
        body[position] = body[position].map(tidy)
    blank = body.isna() | (body == "")
    # Pandas pads a short row, so if the last column has gaps the separators must be counted.
    if blank[width - 1].any() and (
        b'"' in below or below.count(sep.encode()) != len(body) * (width - 1)
    ):
        return None
    return None if blank.all(axis=1).any() else body.set_axis(body.index + top)


def _is_label(cell: object) -> bool:
    return is_word(str(cell)) and str(cell).lower() not in ("true", "false")


def _in_doubt(numbers: np.ndarray, mark_is_unknown: bool) -> bool:
    """Whether the numbers may be long ids, or 1.250 may be thousands beside 950."""
    sizes = abs(numbers)
    fractional, large = sizes > np.floor(sizes), sizes >= 50
    mixed = large.any() and not (large & fractional).any()
    return bool(
        (sizes >= 10**EXACT_DIGITS).any() or (fractional.any() and (mark_is_unknown or mixed))
    )
