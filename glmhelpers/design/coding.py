"""Codings: a matrix for each factor, with one row per level and one column per coefficient."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.design.algebra import finite_numbers
from glmhelpers.design.factors import Factor, names_levels
from glmhelpers.design.frame import Frame
from glmhelpers.errors import GLMError, check_choice, listing

CODINGS = ("treatment", "last", "sum", "weighted", "helmert", "poly", "none")
DEGREES = ("linear", "quadratic", "cubic")


@dataclass(frozen=True)
class Coding:
    name: str
    matrix: np.ndarray
    labels: list[str]
    notes: tuple[str, ...] = ()  # what a reader of its coefficients should know


def indicators(factor: Factor) -> Coding:
    """A column for every level."""
    return Coding("none", np.eye(len(factor.levels)), [str(level) for level in factor.levels])


def degree_labels(count: int) -> list[str]:
    return [*DEGREES, *(f"degree {degree}" for degree in range(4, count + 1))][:count]


def orthonormal_polynomials(levels: int, scores: np.ndarray | None = None) -> np.ndarray:
    """R's contr.poly: polynomials of degree 1 and up in scores, by default equally spaced."""
    scores = np.arange(levels) if scores is None else scores
    scores = scores - scores.mean()
    basis = np.full((levels, 1), levels**-0.5)
    for _ in range(levels - 1):
        column = scores * basis[:, -1]
        for _ in range(2):  # the second sweep removes the rounding error of the first
            column -= basis @ (basis.T @ column)
        basis = np.column_stack([basis, column / np.linalg.norm(column)])
    return np.where(np.abs(basis) < 1e-15, 0.0, basis)[:, 1:]


def choose_codings(
    frame: Frame, coding: Any = "treatment", reference: Mapping[str, Any] | None = None
) -> dict[str, Coding]:
    """Turn lm's `coding` and `reference` arguments into a Coding for each factor."""
    if not isinstance(reference, Mapping | None):
        raise GLMError('reference maps a factor to a level, as in reference={"fert": "Control"}.')
    if isinstance(coding, Mapping):
        choices = {frame.factor(name).name: choice for name, choice in coding.items()}
    else:
        choices = dict.fromkeys(frame.factors, coding)
    if isinstance(coding, str | None):
        check_choice("coding", coding, CODINGS)
    baselines = {frame.factor(name).name: level for name, level in (reference or {}).items()}
    return {
        name: _coding(factor, choices.get(name, "treatment"), baselines.get(name), frame.sizes)
        for name, factor in frame.factors.items()
    }


def _coding(factor: Factor, choice: Any, baseline: Any, sizes: np.ndarray | None) -> Coding:
    name = choice if isinstance(choice, str) else "custom"
    if isinstance(choice, str):
        check_choice("coding", choice, CODINGS)
    k = len(factor.levels)
    if name in ("treatment", "last", "sum", "weighted"):
        usual = 0 if name == "treatment" else k - 1
        omitted = usual if baseline is None else factor.position(baseline)
        kept = [i for i in range(k) if i != omitted]
        matrix = np.eye(k)[:, kept]
        if name in ("sum", "weighted"):
            n = np.bincount(factor.codes, sizes) if name == "weighted" else np.ones(k)
            matrix[omitted] = -n[kept] / n[omitted]
        return Coding(name, matrix, [str(factor.levels[i]) for i in kept])
    if baseline is not None:
        raise GLMError(
            f"{name!r} coding has no reference level. Leave {factor.name!r} out of reference, "
            'or use coding="treatment".'
        )
    if name == "helmert":
        matrix = np.eye(k, k - 1, -1) * np.arange(1, k) - np.triu(np.ones((k, k - 1)))
        return Coding(name, matrix, [f"helmert {j}" for j in range(1, k)])
    if name == "poly":
        note = (
            f"The trends take the levels of {factor.name} as equally spaced, in the order "
            f"{listing(factor.levels)}. For another order, make the column a pd.Categorical; for "
            'other spacing, use fit.means(...).contrast("poly", scores=...).'
        )
        return Coding(name, orthonormal_polynomials(k), degree_labels(k - 1), (note,))
    return indicators(factor) if name == "none" else _custom(factor, choice)


def _custom(factor: Factor, given: Any) -> Coding:
    k = len(factor.levels)
    labels = [f"c{j}" for j in range(1, k)]
    if isinstance(given, pd.DataFrame):
        labels = [str(label) for label in given.columns]
        if given.index.has_duplicates:
            raise GLMError(f"The coding for {factor.name!r} repeats a level. Give each one row.")
        if names_levels(given.index):
            given = given.iloc[np.argsort([factor.position(level) for level in given.index])]
    matrix = finite_numbers(given)
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    if matrix.shape != (k, k - 1):
        raise GLMError(
            f"A coding for {factor.name!r} is a matrix of numbers with {k} rows, one for each "
            f"level, and {k - 1} columns; or one of {', '.join(CODINGS)}."
        )
    with_constant = np.column_stack([np.ones(k), matrix])
    if np.linalg.matrix_rank(with_constant / np.abs(with_constant).max(axis=0).clip(1e-300)) < k:
        raise GLMError(
            f"The coding for {factor.name!r} cannot tell all its levels apart: its columns, with "
            "a column of ones, must be linearly independent."
        )
    return Coding("custom", matrix, labels)
