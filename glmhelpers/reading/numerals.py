"""Numbers as people write them, with either decimal mark and any thousands separator."""

import math
import re

import pandas as pd

from glmhelpers.reading.cells import Cell

MARKS = (".", ",")
OTHER_MARK = {".": ",", ",": "."}
EXACT_DIGITS = 15  # all that a float is sure to keep
MISSING = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", ".", "?", "-", "--", "–", "—"}
_SHORT_UNITS = r"[kcmµn]?[gml]|s|h|sec|lbs?|oz|ft|yrs?|ppm|%|°[CF]|\w+/\w+"
_LONG_UNITS = r"(?:gram|kilo|pound|inche|metre|meter|second|minute|hour|day|week|month|year)s"
UNIT = re.compile(rf"[(\[]?(?:{_SHORT_UNITS}|{_LONG_UNITS})[)\]]?")
_SYMBOLS = "$€£¥₹% "


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    gap = f"[{thousands} '’]"
    indian = "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if thousands == "," else ""
    whole = f"[0-9]+|[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}})+{indian}"
    digits = f"(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return re.compile(f"[-+−–]?(?:(?:{digits})(?:e[-+]?[0-9]+)?|inf|infinity)", re.IGNORECASE)


_PATTERNS = {mark: _pattern(mark, other) for mark, other in OTHER_MARK.items()}
_TO_PYTHON = {mark: str.maketrans(f"−–{mark}", "--.", f"{OTHER_MARK[mark]} '’") for mark in MARKS}


def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number. 1,234 has two values."""
    if isinstance(cell, float):
        return {} if math.isnan(cell) else dict.fromkeys(MARKS, cell)
    digits = cell.strip(_SYMBOLS)
    marks = [mark for mark in MARKS if _PATTERNS[mark].fullmatch(digits)]
    return {mark: float(digits.translate(_TO_PYTHON[mark])) for mark in marks}


def rough_value(cell: Cell) -> float:
    """The cell's value with a decimal point, or else with a decimal comma, or else NaN."""
    return next(iter(readings(cell).values()), math.nan)


def symbol(cell: Cell) -> str:
    """The currency or per cent sign beside a number, if any."""
    text = str(cell)
    return text.replace(text.strip(_SYMBOLS), "").strip()


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return bool(readings(cell))


def is_missing(cell: Cell) -> bool:
    """Whether the cell is blank or a usual way to mark a missing number."""
    return str(cell).lower() in MISSING


def is_word(cell: Cell) -> bool:
    """Whether the cell is neither a number nor a missing number."""
    return not is_missing(cell) and not is_number(cell)


def numeric_columns(grid: pd.DataFrame) -> list[int]:
    """The columns that have numbers, and at least as many of them as words."""
    return [p for p in grid if sum(map(is_number, grid[p])) >= max(1, sum(map(is_word, grid[p])))]
