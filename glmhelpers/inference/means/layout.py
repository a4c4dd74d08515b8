"""Which rows a table of means has: the factors compared, and those they are compared within."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.design.factors import Factor
from glmhelpers.design.frame import Frame
from glmhelpers.display.results import distinct_label
from glmhelpers.errors import GLMError, unknown

Names = str | Sequence[str] | None
MOST_SETTINGS = 1_000


@dataclass(frozen=True)
class Layout:
    """From the outside in, the rows run through `several`, `by` and `factors`.

    Attributes
    ----------
    several : what `at` gives several values, as factors with those values as levels
    single : the rest of `at`
    """

    factors: list[Factor]
    by: list[Factor]
    several: list[Factor]
    single: dict[str, Any]

    @classmethod
    def of(cls, frame: Frame, factors: Names, by: Names, at: Mapping[str, Any] | None) -> "Layout":
        if not isinstance(at, Mapping | None):
            raise GLMError('at gives values by name, as in at={"iq": 100}.')
        several = {name: _values(name, v) for name, v in (at or {}).items() if _is_several(v)}
        single = {name: value for name, value in (at or {}).items() if name not in several}
        if prod(len(values.levels) for values in several.values()) > MOST_SETTINGS:
            raise GLMError(
                f"at takes at most {MOST_SETTINGS:,} settings. For more, use fit.predict."
            )
        compared = [frame.factor(name) for name in _names(frame, factors)]
        within = [frame.factor(name) for name in _names(frame, by) if name not in several]
        if not compared or len({f.name for f in compared + within}) < len(compared + within):
            raise GLMError("Name at least one factor, and each of them only once.")
        return cls(compared, within, list(several.values()), single)

    @property
    def outer(self) -> list[Factor]:
        return self.several + self.by

    @property
    def labels(self) -> list[str]:
        """The means that are compared with each other."""
        return [", ".join(map(str, cell)) for cell in product(*(f.levels for f in self.factors))]

    def settings(self) -> list[dict[str, Any]]:
        names, choices = [f.name for f in self.several], product(*(f.levels for f in self.several))
        return [self.single | dict(zip(names, values, strict=True)) for values in choices]

    def position(self, level: Any) -> int:
        """Where a level, or a cell of several factors, comes among the labels."""
        if len(self.factors) == 1:
            return self.factors[0].position(level)
        label = ", ".join(map(str, level)) if isinstance(level, tuple | list) else str(level)
        if label not in self.labels:
            raise unknown("cell", label, self.labels)
        return self.labels.index(label)

    def comparison_index(self, labels: list[str]) -> pd.Index:
        name = distinct_label("contrast", [f.name for f in self.outer])
        return index_of([*self.outer, Factor(name, labels, np.empty(0))])


def index_of(factors: list[Factor]) -> pd.Index:
    if len(factors) == 1:
        return pd.Index(factors[0].levels, name=factors[0].name, tupleize_cols=False)
    codes = np.indices([len(factor.levels) for factor in factors]).reshape(len(factors), -1)
    return pd.MultiIndex([f.levels for f in factors], codes, names=[f.name for f in factors])


def _names(frame: Frame, names: Names) -> list[str]:
    if isinstance(names, str):
        names = [names] if names in frame.factors else names.replace("*", ":").split(":")
    if not isinstance(names, Sequence | None) or not all(isinstance(n, str) for n in names or []):
        raise GLMError('Give factors by name, as "a" or ["a", "b"].')
    return [name if name in frame.factors else name.strip() for name in names or []]


def _is_several(value: Any) -> bool:
    return isinstance(value, Sized) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def _values(name: str, given: Any) -> Factor:
    values = given.tolist() if hasattr(given, "tolist") else list(given)
    is_flat = not isinstance(given, Mapping | pd.DataFrame) and not any(map(_is_several, values))
    if not is_flat or not values or len(set(values)) < len(values):
        raise GLMError(f"at takes one value for {name}, or a list of different values.")
    return Factor(name, sorted(values, key=str) if isinstance(given, set) else values, np.empty(0))
