"""Numbers as people write them, with either decimal mark and any thousands separator."""

import math
import re
from collections.abc import Iterable

from glmhelpers.reading.cells import Cell

MARKS = (".", ",")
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


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("−–", "--", ", '’"),
    ",": str.maketrans("−–,", "--.", ". '’"),
}


def parse(cell: Cell, decimal: str) -> float | None:
    """The cell's value under this decimal mark, or None if it is then not a number."""
    if isinstance(cell, float):
        return cell
    digits = cell.strip(_SYMBOLS)
    if not _PATTERNS[decimal].fullmatch(digits):
        return None
    return float(digits.translate(_TO_PYTHON[decimal]))


def rough_value(cell: Cell, first: str = ".") -> float:
    """The cell's value under the `first` decimal mark, or else under the other, or else NaN."""
    for mark in (first, "," if first == "." else "."):
        if (value := parse(cell, mark)) is not None:
            return value
    return math.nan


def marks_shown(cells: Iterable[Cell]) -> dict[str, list[Cell]]:
    """For each decimal mark, the cells that are numbers under it alone, such as 1,5 for ","."""
    marked: dict[str, list[Cell]] = {}
    for cell in cells:
        if len(marks := [mark for mark in MARKS if parse(cell, mark) is not None]) == 1:
            marked.setdefault(marks[0], []).append(cell)
    return marked


def symbol(cell: Cell) -> str:
    """The currency or per cent sign beside a number, if any."""
    text = str(cell)
    return text.replace(text.strip(_SYMBOLS), "").strip()


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return not math.isnan(rough_value(cell))


def is_missing(cell: Cell) -> bool:
    """Whether the cell is blank or a usual way to mark a missing number."""
    return str(cell).lower() in MISSING


def is_word(cell: Cell) -> bool:
    """Whether the cell is neither a number nor a missing number."""
    return not is_missing(cell) and not is_number(cell)


def mostly_numbers(cells: Iterable[Cell]) -> bool:
    """Whether there are numbers, and at least as many of them as words."""
    kinds = [is_number(cell) for cell in cells if not is_missing(cell)]
    return any(kinds) and 2 * sum(kinds) >= len(kinds)
