"""The grid: from settings of the data's columns to rows of X.

One column can feed several variables of a formula, as `dose` feeds `factor(dose)`, `log(dose)` and
`I(dose > 0)`. If each variable were set by itself, a row could have dose 0 in one place and dose 5
in another. So the *columns* are set, and the variables follow.

- A number column is held at one value: the one asked for, or else its mean.
- A comparison of such columns alone, as `I(x > 5)` is, is a factor that is *decided* by them.
- The other factors run through their levels. Those that share a column are *tied*: they take only
  the combinations that occur. A column that they are computed from *moves* with them, and has the
  value that it has in the data at those levels (its mean there, if it has several).
"""

import ast
from collections.abc import Mapping, Sequence
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.design.expressions import evaluate
from glmhelpers.design.formula import Variable
from glmhelpers.design.frame import Frame
from glmhelpers.design.matrix import Codes, Design, count_cells, every_cell
from glmhelpers.errors import GLMError, listing, unknown
from glmhelpers.tolerances import SAME_VALUE


class Grid:
    """The value of every column, when the `shown` factors are listed and `at` holds others.

    Attributes
    ----------
    held, decided : the level of each factor that was named in `at`, or is decided by numbers
    numbers : the value of each number column that stays put
    ties : the sets of factors that share columns
    moving : for each column that moves, the factors that it moves with
    """

    def __init__(self, design: Design, shown: Sequence[str], at: Mapping[str, Any]) -> None:
        self.design, self.frame = design, design.frame
        self.held, asked = _read_settings(self.frame, at)
        for name in set(shown) & set(self.held):
            raise GLMError(f"{name} cannot be both listed and held at one level.")
        frame, variables, named = self.frame, self.frame.formula.variables, {*shown, *self.held}
        self.numbers = {
            column: float(np.average(x, weights=frame.sizes)) for column, x in frame.sources.items()
        } | asked

        decided = [f for f in frame.factors if f not in named and self._columns(f) <= set(asked)]
        self.ties: list[list[str]] = []
        self.moving: dict[str, list[str]] = {}
        for tie in _sharing_columns(frame, [f for f in frame.factors if f not in decided]):
            columns = self._columns(*tie)
            must_run = named & set(tie) or not all(variables[f].has_comparison for f in tie)
            if not must_run and columns <= set(self.numbers):
                decided += tie
            elif not must_run and columns & set(asked):
                raise GLMError(
                    f"{listing(tie)} needs at= to give all of {listing(sorted(columns))}."
                )
            else:
                self.ties += [tie] if len(tie) > 1 else []
                moving = columns & self._columns(*frame.covariates) - set(asked)
                self.moving |= dict.fromkeys(sorted(moving), tie)
        self.numbers = {c: value for c, value in self.numbers.items() if c not in self.moving}
        self.decided = {name: self._level_of(name) for name in decided}

    def _columns(self, *names: str) -> set[str]:
        return {c for name in names for c in self.frame.formula.variables[name].columns}

    def _level_of(self, name: str) -> int:
        variable = self.frame.formula.variables[name]
        columns = {column: pd.Series([self.numbers[column]]) for column in variable.columns}
        labels = evaluate(variable, columns, self.frame.memory)
        try:
            return int(self.frame.factors[name].codes_of(labels)[0])
        except GLMError as error:
            raise GLMError(f"{error} Choose {listing(variable.columns)} with at=.") from None

    def is_possible(self, codes: Codes) -> np.ndarray:
        """Whether an observation could have each of these combinations of levels."""
        possible = np.ones(count_rows(codes), dtype=bool)
        for name, code in (self.held | self.decided).items():
            possible &= codes[name] == code
        for tie in self.ties:
            seen = positions(self.frame, self.design.cells.codes, tie)
            possible &= np.isin(positions(self.frame, codes, tie), seen)
        return possible

    def covariate(self, name: str, codes: Codes, shift: Mapping[str, float] = {}) -> np.ndarray:
        """A covariate at these levels, with some columns moved by `shift`."""
        variable, frame = self.frame.formula.variables[name], self.frame
        factors = list(dict.fromkeys(f for c in variable.columns for f in self.moving.get(c, [])))
        cells = every_cell(frame, factors)
        columns = {c: self._column(c, cells, name) for c in variable.columns}
        columns |= {c: columns[c] + step for c, step in shift.items() if c in columns}
        values = evaluate(variable, columns, frame.memory)
        if not np.isfinite(values).all():
            raise GLMError(f"{name} is not finite there. Choose another value with at=.")
        return values[:, positions(frame, codes, factors)]

    def _column(self, column: str, codes: Codes, needed_by: str) -> pd.Series:
        frame, tie = self.frame, self.moving.get(column, [])
        if column in self.numbers:
            return pd.Series(np.full(count_rows(codes), self.numbers[column]))
        if column in frame.sources:
            return pd.Series(_cell_means(frame, column, tie)[positions(frame, codes, tie)])
        for name in tie:
            if _is_own_levels(frame, name) and column in self._columns(name):
                return (
                    pd.Series(frame.factors[name].levels).take(codes[name]).reset_index(drop=True)
                )
        raise GLMError(
            f"{needed_by} is computed from {column}, which has no mean to be held at. "
            "Write the term as a factor or an interaction, or use fit.predict."
        )

    def rate(self, name: str, codes: Codes, along: str) -> np.ndarray:
        """How fast a covariate grows with a column, or with a covariate such as log(x)."""
        if along not in self.frame.sources:
            return np.full_like(self.covariate(name, codes), name == along)
        if is_ranked(self.frame.formula.variables[name], along):
            raise GLMError(
                f"{name} rises in steps, so there is no slope on {along}. Ask for the slope on "
                f'"{name}".'
            )
        observed = self.frame.sources[along]
        x = self.numbers.get(along, observed[np.abs(observed).argmin()])
        step = _small_step(x, observed)
        shifts = [(x + step) - x, (x - step) - x]  # the steps as floats can take them
        above, below = (self.covariate(name, codes, {along: shift}) for shift in shifts)
        return (above - below) / (shifts[0] - shifts[1])

    def averaged_columns(self) -> list[str]:
        """The moving columns that take a mean, having several values within a level."""
        frame, averaged = self.frame, []
        for column in self.moving.keys() & frame.sources.keys():
            tie = self.moving[column]
            means = _cell_means(frame, column, tie)[positions(frame, frame.codes, tie)]
            if np.abs(frame.sources[column] - means).max() > SAME_VALUE * np.ptp(means):
                averaged.append(column)
        return sorted(averaged)


def rows_for(design: Design, new: pd.DataFrame) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The rows for data that set every column, NaN where one is missing; and their covariates."""
    codes, covariates = design.frame.encode(new)
    rows = design.rows(codes, covariates, len(new))
    for values in codes.values():
        rows[values < 0] = np.nan
    return rows, covariates


def is_discrete(frame: Frame, column: str) -> bool:
    """Whether the model has a mean only at the column's observed values, as with factor(dose)."""
    variables = [frame.formula.variables[name] for name in frame.factors]
    return any(column in v.columns and not v.has_comparison for v in variables)


def is_ranked(variable: Variable, column: str) -> bool:
    calls = (node.func for node in ast.walk(variable.tree) if isinstance(node, ast.Call))
    return column in variable.columns and "rank" in map(ast.unparse, calls)


def count_rows(codes: Codes) -> int:
    return len(next(iter(codes.values()), [0]))


def positions(frame: Frame, codes: Codes, factors: Sequence[str]) -> np.ndarray:
    """Where each combination of codes falls among all the cells of these factors."""
    found = np.zeros(count_rows(codes), dtype=int)
    for name in factors:
        found = found * len(frame.factors[name].levels) + codes[name]
    return found


def _cell_means(frame: Frame, column: str, factors: list[str]) -> np.ndarray:
    """A column's mean in each cell. An empty cell gets any value, as it will have no weight."""
    x, cell = frame.sources[column], positions(frame, frame.codes, factors)
    means = np.full(count_cells(frame, factors), x[0])
    means[cell] = x  # starting from a value in the cell keeps a constant exact
    sizes = np.ones(len(x)) if frame.sizes is None else frame.sizes
    totals = np.bincount(cell, sizes * (x - means[cell]), len(means))
    return means + totals / np.bincount(cell, sizes, len(means)).clip(1)


def _is_own_levels(frame: Frame, factor: str) -> bool:
    """Whether a factor's levels are just the values of a column: g, or factor(dose)."""
    match frame.formula.variables[factor].tree:
        case ast.Name() | ast.Call(ast.Name("factor" | "C"), [ast.Name()]):
            return True
    return False


def _sharing_columns(frame: Frame, factors: list[str]) -> list[list[str]]:
    """Sort factors into sets, so that any two with a column in common are in the same one."""
    variables = frame.formula.variables
    sets: list[list[str]] = []
    for name in factors:
        own = set(variables[name].columns)
        near = [s for s in sets if any(own.intersection(variables[f].columns) for f in s)]
        sets = [s for s in sets if s not in near] + [[*(f for s in near for f in s), name]]
    return sets


def _read_settings(frame: Frame, at: Mapping[str, Any]) -> tuple[dict[str, int], dict[str, float]]:
    """Sort `at` into levels of factors and values of number columns."""
    held, numbers, variables = {}, {}, frame.formula.variables
    for name, value in at.items():
        users = [f for f in frame.factors if name in (f, *variables[f].columns)]
        is_level = name in frame.factors or any(_is_own_levels(frame, f) for f in users)
        if not users and name not in frame.sources:
            raise unknown("variable in this model called", name, [*frame.sources, *frame.factors])
        if is_level or (name not in frame.sources and isinstance(value, bool | np.bool_ | str)):
            factor = frame.factor(name)
            held[factor.name] = factor.position(value)
        elif isinstance(value, Real) and isfinite(value):
            numbers[name] = float(value)
        else:
            raise GLMError(f"{name} is a number, so it cannot be held at {value!r}.")
    return held, numbers


def _small_step(x: float, observed: np.ndarray) -> float:
    """Small beside the data's spread, and beside x where log(x) may bend sharply near 0."""
    scale = observed.std() or 1.0
    if x > 0 and observed.min() > 0:
        scale = min(scale, x)
    return max(1e-5 * scale, np.spacing(abs(x)))
