"""Polynomial trends over the levels of a factor."""

import re
from collections.abc import Mapping
from fractions import Fraction
from math import gcd, lcm
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.design.algebra import finite_numbers
from glmhelpers.design.coding import degree_labels, orthonormal_polynomials
from glmhelpers.design.factors import Factor, names_levels
from glmhelpers.errors import GLMError, listing
from glmhelpers.inference.means.contrasts import Weights
from glmhelpers.tolerances import TIED

HIGHEST_TREND = 6
# A minus sign straight after a letter, as in "week-2", is a hyphen.
NUMBER = re.compile(r"(?:(?<!\w)-)?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


def over(factors: list[Factor], given_scores: Any) -> tuple[Weights, list[str]]:
    """Orthogonal trends in the scores, and notes on what was assumed."""
    if len(factors) > 1:
        raise GLMError("Trends run over one factor. Give the others as by=.")
    factor, k = factors[0], len(factors[0].levels)
    labels = degree_labels(min(k - 1, HIGHEST_TREND))
    if given_scores is None:
        note = f"The levels are taken as equally spaced: {listing(factor.levels)}."
        return (labels, _whole_weights(k, len(labels))), [note, *_offer_of_scores(factor)]
    scores = _scores(factor, given_scores)
    places = listing(f"{score:.6g}" for score in scores)
    notes = [f"The levels {listing(factor.levels)} have the scores {places}."]
    if _rises_evenly(scores):
        return (labels, _whole_weights(k, len(labels))), notes
    weights = orthonormal_polynomials(k, scores)[:, : len(labels)].T
    return (labels, weights), [*notes, "Each trend's weights have squares that sum to 1."]


def _whole_weights(k: int, degree: int) -> np.ndarray:
    """Orthogonal polynomials on equally spaced levels, in the whole numbers that books print."""
    scores = np.array([Fraction(2 * i - k + 1) for i in range(k)])
    rows = [scores**0]
    for _ in range(degree):
        row = scores * rows[-1]
        row = row - sum(row @ earlier / (earlier @ earlier) * earlier for earlier in rows)
        row = row * lcm(*(value.denominator for value in row))
        rows.append(row / gcd(*(value.numerator for value in row)))
    return np.array(rows[1:], dtype=float)


def _scores(factor: Factor, given: Any) -> np.ndarray:
    k = len(factor.levels)
    if isinstance(given, Mapping) or (isinstance(given, pd.Series) and names_levels(given.index)):
        by_position = {factor.position(level): score for level, score in given.items()}
        given = [by_position.get(i, np.nan) for i in range(k)]
    scores = finite_numbers(given)
    if scores.shape != (k,) or len(np.unique(scores)) < k:
        raise GLMError(f"Give {k} different scores, one for each of: {listing(factor.levels)}.")
    return scores


def _rises_evenly(scores: np.ndarray) -> bool:
    steps = np.diff(scores)
    return steps[0] > 0 and np.allclose(steps, steps[0], rtol=TIED, atol=0)


def _offer_of_scores(factor: Factor) -> list[str]:
    """Levels such as 0, 2, 20 or "10 mg", "5 mg" hold numbers that the trends have not used."""
    found = [NUMBER.findall(str(level)) for level in factor.levels]
    if any(len(numbers) != 1 for numbers in found):
        return []
    scores = np.array([float(numbers[0]) for numbers in found])
    if _rises_evenly(scores) or len(np.unique(scores)) < len(scores):
        return []
    fault = "unequally spaced" if (np.diff(scores) > 0).all() else "not in rising order"
    offer = listing(f"{score:.10g}" for score in scores)
    return [f"Their numbers are {fault}. For trends in those numbers, give scores=[{offer}]."]
