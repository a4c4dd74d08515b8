"""Families of weights on k means. Each function returns row labels and a matrix of weights."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import combinations, product
from math import comb, prod
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.design.algebra import finite_numbers
from glmhelpers.design.factors import names_levels
from glmhelpers.display.formatting import combination
from glmhelpers.errors import GLMError, listing

Weights = tuple[list[str], np.ndarray]
MOST_PAIRED = 300
MOST_INTERACTIONS = 50_000
MOST_WEIGHTS = 15_000_000  # in a matrix with a row for each contrast: 120 MB


def pairwise(levels: Sequence[str], sign: str = "-") -> Weights:
    if len(levels) > MOST_PAIRED:
        raise GLMError(f"All pairs can be listed for at most {MOST_PAIRED} means.")
    first, second = np.triu_indices(len(levels), 1)
    labels = [f"{one} {sign} {other}" for one, other in combinations(levels, 2)]
    return labels, np.eye(len(levels))[first] - np.eye(len(levels))[second]


def against_control(levels: Sequence[str], control: int, sign: str) -> Weights:
    others = [i for i in range(len(levels)) if i != control]
    labels = [f"{levels[i]} {sign} {levels[control]}" for i in others]
    return labels, np.eye(len(levels))[others] - np.eye(len(levels))[control]


def against_average(levels: Sequence[str]) -> Weights:
    return [f"{level} - average" for level in levels], np.eye(len(levels)) - 1 / len(levels)


def interactions(levels_by_factor: Sequence[Sequence[str]], tables: int, columns: int) -> Weights:
    """Differences of differences: every pair of one factor crossed with every pair of the rest.

    They are wanted in `tables` tables of cells, from a model with this many columns.
    """
    if len(levels_by_factor) < 2:
        raise GLMError('Interaction contrasts need cell means, as in fit.means(["a", "b"]).')
    sizes = list(map(len, levels_by_factor))
    wanted = tables * prod(comb(size, 2) for size in sizes)
    limit = min(MOST_INTERACTIONS, MOST_WEIGHTS // max(prod(sizes), columns))
    if wanted > limit:
        raise GLMError(
            f"These cells have {wanted:,} interaction contrasts, and the limit for this model is "
            f"{limit:,}. Test them all at once with fit.anova(), or give the weights that you want."
        )
    labels, matrices = zip(*map(pairwise, levels_by_factor), strict=True)
    crossed = [" × ".join(f"({pair})" for pair in pairs) for pairs in product(*labels)]
    return crossed, reduce(np.kron, matrices)


def from_user(given: Any, levels: Sequence[str], position: Callable[[Any], int]) -> Weights:
    """One weighting, a list of them or a dict of named ones; each by position or by level."""
    if isinstance(given, pd.DataFrame):
        if given.index.has_duplicates:
            raise GLMError("Several weightings have the same name. Give each its own.")
        given = dict(given.iterrows())
    is_keyed = isinstance(given, Mapping | pd.Series)
    if not (is_keyed or np.ndim(np.array(given, dtype=object))) or not len(given):
        raise GLMError(f"Give a weight for each of: {listing(levels)}.")
    entries = [value for _, value in given.items()] if is_keyed else list(given)
    is_single = all(isinstance(entry, Real) for entry in entries)
    matrix = np.array([_row(row, levels, position) for row in ([given] if is_single else entries)])
    if is_keyed and not is_single:
        return [str(name) for name, _ in given.items()], matrix
    return [combination(row, levels) for row in matrix], matrix


def _row(given: Any, levels: Sequence[str], position: Callable[[Any], int]) -> np.ndarray:
    is_labelled = isinstance(given, pd.Series) and names_levels(given.index)
    if isinstance(given, Mapping) or is_labelled:
        by_position = {position(level): weight for level, weight in given.items()}
        given = [by_position.get(i, 0) for i in range(len(levels))]
    row = finite_numbers(given)
    if row.shape != (len(levels),) or not row.any():
        raise GLMError(
            f"Give {len(levels)} weights, not all 0, one for each of: {listing(levels)}."
        )
    return row
