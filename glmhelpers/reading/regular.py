"""Rows that are all alike, parsed by pandas. The csv module takes the others, a row at a time."""

import io
import re

import numpy as np
import pandas as pd

from glmhelpers.reading.cells import mapped, tidy
from glmhelpers.reading.numerals import EXACT_DIGITS, MISSING, is_word, readings


def parse_regular(
    text: str, sep: str, decimal: str | None, start: pd.DataFrame, verbatim: bool
) -> pd.DataFrame | None:
    """Parse the table that begins with `start`, or return None if a row is blank, short or long.

    Its columns of numbers come back as floats, unless they are wanted `verbatim` or their spelling
    could raise a doubt. All other cells come back as text.
    """
    if sep == " " or not sep.isascii() or "\0" in text or start.empty:
        return None
    ends = re.escape(sep) + '\n "'
    verbatim = verbatim or bool(re.search(f"0(?<![^{ends}]0)[0-9]+(?![^{ends}])", text))  # 007
    filled = [] if verbatim else start.dropna(axis=1, how="all")
    floats = [position for position in filled if not any(map(is_word, start[position]))]
    marks = [min(read) for read in map(readings, start[floats].to_numpy().flat) if len(read) == 1]
    raw, above = text.encode(), start.index[0] - 1
    try:
        body = pd.read_csv(
            io.BytesIO(raw),
            skiprows=above,
            sep=sep,
            header=None,
            dtype={p: float if p in floats else _text_type(start[p]) for p in start},
            decimal=decimal or next(iter(marks), "."),
            na_values={p: [*MISSING, "NA", "NaN"] for p in floats},
            keep_default_na=False,
            skipinitialspace=True,
        )
    except ValueError:  # a row is too long, or a word lies among the numbers
        return None
    lines = np.count_nonzero(np.frombuffer(raw, np.uint8) == ord("\n")) + 1
    rows, width = lines - above, start.shape[1]
    in_doubt = (_in_doubt(body[position], sep == ";" and not marks) for position in floats)
    if body.shape != (rows, width) or any(in_doubt):
        return None
    for position in body.columns.difference(floats):
        body[position] = mapped(body[position], lambda c: tidy(str(c)) or None, "category")
    # Pandas pads a short row, so if the last column has gaps the separators must be counted.
    if body[width - 1].hasnans:
        below = text.split("\n", above)[-1]
        if '"' in below or below.count(sep) != rows * (width - 1):
            return None
    return None if body.isna().all(axis=1).any() else body.set_axis(body.index + above + 1)


def _text_type(start: pd.Series) -> str:
    """Categories are quicker, but pandas would turn those such as 1 or TRUE into values."""
    words = {str(cell).lower() for cell in start if is_word(cell)} - {"true", "false"}
    return "category" if 0 < len(words) < 100 else "object"


def _in_doubt(numbers: pd.Series, mark_is_unknown: bool) -> bool:
    """Whether the numbers may be long ids, or 1.250 may be thousands beside 950."""
    sizes = abs(numbers.to_numpy())
    fractional, large = sizes > np.floor(sizes), sizes >= 50
    mixed = large.any() and not (large & fractional).any()
    return (sizes >= 10**EXACT_DIGITS).any() or (fractional.any() and (mark_is_unknown or mixed))
