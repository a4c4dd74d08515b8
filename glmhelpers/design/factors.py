"""A factor: its levels in order, and each row's level as a whole number."""

import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.errors import GLMError, unknown
from glmhelpers.tolerances import EPSILON

MOST_LEVELS = 3_000
TRUSTED_DIGITS = {"float64": (10, 14), "float32": (5, 7)}  # of a small number, and of a large one


@dataclass(frozen=True)
class Factor:
    """`codes[i]` is the position in `levels` of row i's level, or -1 if it is missing."""

    name: str
    levels: list[Any]
    codes: np.ndarray
    is_in_order: bool = True
    is_single: bool = False  # its levels were 32-bit floats, which have fewer digits to trust

    @classmethod
    def from_column(cls, name: str, column: pd.Series) -> "Factor":
        """A categorical keeps its order. Other levels are sorted by `on_rows`."""
        array = column.array
        is_categorical = isinstance(array, pd.Categorical)
        if is_categorical:
            codes, found = array.codes.copy(), array.categories
        else:
            # Arrow codes its own text quickly; anything else is quickest as a numpy array.
            is_arrow = getattr(column.dtype, "storage", None) == "pyarrow"
            try:
                codes, found = pd.factorize(array if is_arrow else np.asarray(array))
            except TypeError:
                raise GLMError(
                    f"Column {name!r} must hold one label or number in each row."
                ) from None
        # numpy would turn dates and durations into bare counts.
        levels = (pd.Index(found) if found.dtype.kind in "Mm" else found).tolist()
        is_single = str(found.dtype).lower() == "float32"
        return cls(name, *_merged(levels, codes, is_single), is_categorical, is_single)

    def on_rows(self, rows: np.ndarray | slice, *, any_size: bool = False) -> "Factor":
        """The factor on the complete rows, with the levels that they have, in order."""
        codes = self.codes[rows]
        used = np.flatnonzero(np.bincount(codes)).tolist()
        if len(used) < 2 and not any_size:
            raise GLMError(
                f"Factor {self.name!r} has only one level, {_plain(self.levels[used[0]])!r}, in "
                "the rows used. There is nothing to compare, so leave it out of the formula."
            )
        if len(used) > MOST_LEVELS and not any_size:
            raise GLMError(
                f"The design is too large: factor {self.name!r} has {len(used):,} levels, and the "
                f"limit is {MOST_LEVELS:,}. If it is an id, or a number stored as text, leave it "
                "out or convert it."
            )
        if not self.is_in_order:
            used.sort(key=lambda i: _sort_key(self.levels[i]))
        if not self.is_in_order or len(used) < len(self.levels):
            renumbered = np.zeros(len(self.levels), dtype=np.min_scalar_type(-len(used) - 1))
            renumbered[used] = np.arange(len(used))
            codes = renumbered[codes]
        levels = [_plain(self.levels[i]) for i in used]
        return Factor(self.name, levels, codes, is_single=self.is_single)

    def position(self, level: object) -> int:
        """Where a level comes in the order. The level 20 may also be given as "20", a date
        without its 00:00:00, and 0.3 as 0.1 + 0.2."""
        if isinstance(level, Hashable) and level in set(self.levels):
            return self.levels.index(level)
        for spell in (str, self._loosely):
            labels = [spell(known) for known in self.levels]
            if spell(level) in labels:
                return labels.index(spell(level))
        raise unknown(f"{self.name} level", level, labels)

    def _loosely(self, level: Any) -> str:
        if isinstance(level, datetime | np.datetime64):
            return str(pd.Timestamp(level).tz_localize(None)).removesuffix(" 00:00:00")
        return str(_plain(_rounded(level, self.is_single)))

    def codes_of(self, column: pd.Series) -> np.ndarray:
        """Code new data with this factor's levels, refusing one that was not seen in fitting."""
        new = Factor.from_column(self.name, column)
        used = np.unique(new.codes[new.codes >= 0])
        positions = np.full(len(new.levels) + 1, -1)
        positions[used] = [self.position(_plain(new.levels[i])) for i in used]
        return positions[new.codes]


def names_levels(index: pd.Index) -> bool:
    """Whether an index holds labels, rather than pandas' default 0, 1, 2, ...

    The type alone does not tell: pandas also stores labels such as 3, 2, 1 as a range.
    """
    return not (isinstance(index, pd.RangeIndex) and (index.start, index.step) == (0, 1))


def is_blank(label: object) -> bool:
    """Whether a label is empty or only spaces, which is how many programs write a missing one."""
    return isinstance(label, str) and not label.strip()


def _merged(levels: list[Any], codes: np.ndarray, is_single: bool) -> tuple[list[Any], np.ndarray]:
    """Make blank labels missing, and one level of numbers that differ only by rounding error."""
    sizes = [abs(level) for level in levels if isinstance(level, float) and abs(level) < np.inf]
    if not sizes and not any(map(is_blank, levels)):
        return levels, codes
    nearly_zero = 4 * EPSILON * max(sizes, default=0)
    groups: dict[Any, list[int]] = {}
    for position, level in enumerate(levels):
        if not is_blank(level):
            groups.setdefault(_rounded(level, is_single, nearly_zero), []).append(position)
    if len(groups) == len(levels):
        return levels, codes
    renumbered = np.full(len(levels) + 1, -1)  # the spare last entry keeps -1 missing
    for code, positions in enumerate(groups.values()):
        renumbered[positions] = code
    merged = [key if len(same) > 1 else levels[same[0]] for key, same in groups.items()]
    return merged, renumbered[codes]


def _rounded(level: Any, is_single: bool, nearly_zero: float = 0) -> Any:
    """A number without the digits that arithmetic may have spoilt, as in 0.3 - 0.2."""
    if not isinstance(level, float) or level.is_integer():
        return level
    few, many = TRUSTED_DIGITS["float32" if is_single else "float64"]
    digits = few if abs(level) < 10 ** (few - 4) else many  # a large number keeps its decimals
    rounded = float(f"{level:.{digits}g}")
    # A tiny dose such as 1e-18 has few digits; what is left of 0.3 - 0.1 - 0.2 has many.
    return 0.0 if abs(level) <= nearly_zero and rounded != level else rounded


def _plain(level: Any) -> Any:
    """Show the level 2.0 as 2: a column of whole numbers turns to floats if it has a gap."""
    return int(level) if isinstance(level, float) and level.is_integer() else level


def _sort_key(level: Any) -> tuple:
    """Numbers go by value, and text without regard to case."""
    if isinstance(level, timedelta):
        return (0, level.total_seconds(), "")
    if isinstance(level, Real | Decimal):
        return (0, level, "")
    text = unicodedata.normalize("NFD", str(level))
    return (1, text.casefold(), text.swapcase())
