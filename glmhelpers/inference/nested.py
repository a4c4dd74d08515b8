"""F tests between separately fitted models, each contained in the next."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError
from glmhelpers.estimation.solver import Solution
from glmhelpers.inference.hypothesis import f_test
from glmhelpers.tolerances import CANCELLED


def compare(solutions: Sequence[Solution]) -> Result:
    if len(solutions) < 2:
        raise GLMError("Give compare two or more fits, as in gh.compare(smaller, larger).")
    ordered = sorted(solutions, key=lambda solution: solution.rank)
    for smaller, larger in pairwise(ordered):
        _require_same_data(smaller, larger)
        if not is_nested(smaller, larger):
            raise GLMError(
                f"{_names(smaller, larger)} are not nested: neither is a special case of the "
                "other, so no F test compares them. Compare each with a model that holds both."
            )
    largest = ordered[-1]
    df_resid = np.array([solution.df_resid for solution in ordered])
    sse = np.array([solution.sse for solution in ordered])
    df = -np.diff(df_resid, prepend=np.nan)
    sum_sq = -np.diff(sse, prepend=np.nan)
    sum_sq[(df == 0) | (sum_sq < CANCELLED * sse)] = 0
    f, p = f_test(sum_sq, df, largest.error_variance, largest.df_resid)
    table = pd.DataFrame(
        {"df_resid": df_resid, "sse": sse, "df": df + 0.0, "sum_sq": sum_sq, "F": f, "p": p},
        [solution.frame.formula.text for solution in ordered],
    )
    notes = ["Each model is tested against the one above it, with the last model's MSE."]
    if (df == 0).any():
        notes.append("A row with 0 df is the model above it, written another way.")
    return Result("Nested models", table, notes + largest.notes, df_resid=largest.df_resid)


def is_nested(smaller: Solution, larger: Solution) -> bool:
    """Whether the larger model can fit exactly whatever the smaller one can.

    One arbitrary mean vector settles it, since a subspace that holds a vector drawn at random
    from another holds all of that other.
    """
    effects = np.random.default_rng(0).standard_normal(smaller.rank)
    return larger.for_response(smaller.fitted_for(effects)).sse <= CANCELLED * float(
        effects @ effects
    )


def _names(smaller: Solution, larger: Solution) -> str:
    return f'"{smaller.frame.formula.text}" and "{larger.frame.formula.text}"'


def _require_same_data(smaller: Solution, larger: Solution) -> None:
    one, other = smaller.frame, larger.frame
    if smaller.n != larger.n or not one.index.equals(other.index):
        raise GLMError(
            f"{_names(smaller, larger)} use different rows, or rows in a different order: "
            f"{smaller.n} and {larger.n} of them. Drop the rows with missing values first, and "
            "fit both models to what is left."
        )
    if not np.array_equal(one.y, other.y) or one.within_ss != other.within_ss:
        raise GLMError(f"{_names(smaller, larger)} have different responses, so are not nested.")
    if not np.array_equal(one.root_weights, other.root_weights):
        raise GLMError(f"{_names(smaller, larger)} have different weights, so are not nested.")
