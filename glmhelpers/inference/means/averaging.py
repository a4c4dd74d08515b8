"""The rows of the design that marginal means and slopes estimate.

A marginal mean is the model's prediction averaged over the other factors, with each covariate
held at one value. Predictions are linear in β, so it is enough to average rows of the design.
"""

from collections.abc import Mapping, Sequence, Sized
from math import prod
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.design.expressions import evaluate
from glmhelpers.design.frame import Frame
from glmhelpers.design.matrix import Design, check_size, grid
from glmhelpers.display.formatting import number
from glmhelpers.errors import GLMError, check_choice, listing, unknown

WEIGHTINGS = {
    "equal": "with equal weights",
    "proportional": "in proportion to their overall counts",
    "cells": "in proportion to each cell's count",
}


class Averaging:
    """Averages for each combination of the `shown` factors, the last running fastest."""

    def __init__(
        self, design: Design, shown: list[str], at: Mapping[str, Any] | None, weights: str
    ) -> None:
        check_choice("weighting", weights, list(WEIGHTINGS))
        self.design, self.frame, self.shown, self.weights = design, design.frame, shown, weights
        self.held, self.settings = _settings(self.frame, at)
        for name in set(shown) & set(self.held):
            raise GLMError(f"{name} cannot be both listed and held at one level.")
        self.nesting = _nesting(design)
        # A factor such as I(x > 5) is decided by the value of x, so it is not averaged over.
        self.decided = [
            name
            for name, variable in self.frame.formula.variables.items()
            if name in self.frame.factors.keys() - {*shown, *self.held}
            and variable.has_comparison
            and self.settings.keys() >= set(variable.columns)
        ]
        self._factor_parts: dict[tuple[int, ...], np.ndarray] = {}

    @property
    def factor_part(self) -> np.ndarray:
        """The averaged factor columns, at the current settings."""
        held = self.held | {
            name: int(self.frame.factors[name].codes_of(self._value(name, self.settings))[0])
            for name in self.decided
        }
        if (key := tuple(held.values())) not in self._factor_parts:
            blocks = [self._averaged(term, held) for term in self.design.terms]
            self._factor_parts[key] = np.hstack(blocks)
        return self._factor_parts[key]

    def means(self) -> np.ndarray:
        return self.design.times_covariates(self.factor_part, self._covariates(self.settings))

    def slopes(self, covariate: str) -> np.ndarray:
        """The derivative of the means, by the product rule: a row is linear in each covariate."""
        frame, here = self.frame, self._covariates(self.settings)
        if covariate in frame.sources:
            x = self.settings[covariate]
            step = _small_step(x, frame.sources[covariate])
            ends = [x - step, x + step]
            below, above = (self._covariates(self.settings | {covariate: end}) for end in ends)
            rates = {name: (above[name] - below[name]) / (ends[1] - ends[0]) for name in here}
        elif covariate in frame.covariates and len(frame.covariates[covariate]) == 1:
            rates = {covariate: np.ones((1, 1))}
        else:
            raise unknown("covariate in this model called", covariate, frame.sources)
        rows = np.zeros_like(self.factor_part)
        for name, rate in rates.items():
            rows += self.design.derivative(self.factor_part, here, name, rate[:, 0])
        return rows

    def notes(self, covariate: str | None = None) -> list[str]:
        """What was averaged over and what was held fixed, for means or for a covariate's slopes."""
        design, notes = self.design, []
        averaged = [
            f for f in self.frame.factors if f not in (*self.shown, *self.held, *self.decided)
        ]
        if averaged:
            notes.append(f"Averaged over {listing(averaged)}, {WEIGHTINGS[self.weights]}.")
        fixed = [f"{f} = {self.frame.factors[f].levels[code]}" for f, code in self.held.items()]
        if not covariate or self.decided or list(self.frame.covariates) != [covariate]:
            fixed += [f"{name} = {number(value)}" for name, value in self.settings.items()]
        if fixed:
            notes.append(f"At {listing(fixed)}.")
        notes += [
            f"{f} is taken as nested in {listing(outer)}." for f, outer in self.nesting.items()
        ]
        partners = {name for term in design.terms if set(term) & set(self.shown) for name in term}
        hidden = [
            f for f in (*averaged, *self.frame.covariates) if f in partners - set(self.nesting)
        ]
        if hidden and not covariate:
            notes.append(f"The model lets these differences change with {listing(hidden)}.")
        return notes

    def _value(self, name: str, settings: dict[str, float]) -> Any:
        """A variable of the formula, computed from one value of each number column."""
        variable = self.frame.formula.variables[name]
        if labels := [column for column in variable.columns if column not in settings]:
            raise GLMError(
                f"{name} is computed from {listing(labels)}, which has no mean to be held at. "
                "Write the term as a factor or an interaction, or use fit.predict."
            )
        columns = {column: pd.Series([settings[column]]) for column in variable.columns}
        return evaluate(variable, columns, self.frame.memory)

    def _covariates(self, settings: dict[str, float]) -> dict[str, np.ndarray]:
        values = {}
        for name in self.frame.covariates:
            values[name] = self._value(name, settings)
            if not np.isfinite(values[name]).all():
                raise GLMError(f"{name} is not finite there. Choose another value with at=.")
        return values

    def _averaged(self, term: tuple[str, ...], held: dict[str, int]) -> np.ndarray:
        """A term needs only the grid of its own factors, which keeps many-factor models cheap."""
        linked = [name for inner, outer in self.nesting.items() for name in (inner, *outer)]
        factors = list(dict.fromkeys([*self.shown, *held, *self.design.factors_in(term), *linked]))
        codes, size = grid(self.frame, factors), self._size(factors)
        rest = factors[len(self.shown) + len(held) :]
        weights: np.ndarray = np.ones(size)
        for inner, outer in self.nesting.items():
            shares = self._shares(inner, outer, is_averaged=inner in rest)
            weights *= shares[_positions(self.frame, codes, [*outer, inner])]
        for name, code in held.items():
            weights *= codes[name] == code
        if self.weights == "cells":
            weights *= self._counts(factors)
        elif self.weights == "proportional":
            crossed = [name for name in rest if name not in self.nesting]
            weights *= self._counts(crossed)[_positions(self.frame, codes, crossed)]
        weights = weights.reshape(self._size(self.shown), -1)
        totals = weights.sum(axis=1, keepdims=True)
        check_size(self.frame, len(self.design.spans[term]), size)
        block = self.design.term_factor_part(term, codes, size).reshape(*weights.shape, -1)
        return np.einsum("ij,ijk->ik", weights / np.where(totals, totals, np.nan), block)

    def _shares(self, inner: str, outer: list[str], *, is_averaged: bool) -> np.ndarray:
        """Each level's weight within each cell of the factors that it is nested in."""
        counts = self._counts([*outer, inner]).reshape(self._size(outer), -1)
        if not is_averaged or self.weights == "cells":
            return (counts > 0).ravel()
        shares = counts > 0 if self.weights == "equal" else counts.copy()
        # An empty cell keeps its weight, so that an average which needs it is not estimable.
        shares[~shares.any(axis=1)] = 1
        return (shares / shares.sum(axis=1, keepdims=True)).ravel()

    def _size(self, factors: list[str]) -> int:
        return prod(len(self.frame.factors[name].levels) for name in factors)

    def _counts(self, factors: list[str]) -> np.ndarray:
        cells = self.design.cells
        positions = _positions(self.frame, cells.codes, factors)
        return np.bincount(positions, cells.counts, self._size(factors))


def _positions(frame: Frame, codes: dict[str, np.ndarray], factors: Sequence[str]) -> np.ndarray:
    """Where each combination of codes falls in the grid of these factors."""
    positions = np.zeros(len(next(iter(codes.values()))), dtype=int)
    for name in factors:
        positions = positions * len(frame.factors[name].levels) + codes[name]
    return positions


def _small_step(x: float, observed: np.ndarray) -> float:
    """Small beside the data's spread, and beside x where log(x) may bend sharply near 0."""
    scale = observed.std() or 1.0
    if x > 0 and observed.min() > 0:
        scale = min(scale, x)
    return max(1e-5 * scale, np.spacing(abs(x)))


def _settings(
    frame: Frame, at: Mapping[str, Any] | None
) -> tuple[dict[str, int], dict[str, float]]:
    """The level at which to hold a factor, if any, and the value of each number column."""
    if not isinstance(at, Mapping | None):
        raise GLMError('at gives values by name, as in at={"iq": 100}.')
    held = {}
    settings = {
        name: float(np.average(x, weights=frame.sizes)) for name, x in frame.sources.items()
    }
    for name, value in (at or {}).items():
        if isinstance(value, Sized) and not isinstance(value, str):
            raise GLMError(f"at takes one value for {name}. For several, use fit.predict.")
        if name in settings:
            if not isinstance(value, Real):
                raise GLMError(f"{name} is a number, so it cannot be held at {value!r}.")
            settings[name] = float(value)
        elif any(name in (f, *frame.formula.variables[f].columns) for f in frame.factors):
            factor = frame.factor(name)
            held[factor.name] = factor.position(value)
        else:
            raise unknown("variable in this model called", name, [*settings, *frame.factors])
    return held, settings


def _nesting(design: Design) -> dict[str, list[str]]:
    """For each factor whose levels are averaged only where they occur, the factors it is within.

    Either each inner level belongs to one outer level, or the formula says outer/inner.
    """
    factors = design.frame.factors
    terms = {name: {term for term in design.terms if name in term} for name in factors}

    def seen(*names: str) -> int:
        return len(np.unique(_positions(design.frame, design.cells.codes, names)))

    def is_within(inner: str, outer: str) -> bool:
        return terms[inner] < terms[outer] or seen(outer) < seen(inner) == seen(inner, outer)

    nesting = {}
    for inner in factors:
        outer = [name for name in factors if name != inner and is_within(inner, name)]
        if outer:
            nesting[inner] = outer
    return nesting
