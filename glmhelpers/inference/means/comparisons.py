"""Weighted sums of a set of means, judged together as one family."""

from dataclasses import dataclass

import numpy as np

from glmhelpers.design.algebra import clean_product, ordered_qr, unit_columns
from glmhelpers.estimation.solver import Solution
from glmhelpers.inference.hypothesis import Hypothesis, f_test, hypothesis_from
from glmhelpers.inference.intervals import Estimates
from glmhelpers.inference.means.adjustments import ADJUSTMENTS, Family


@dataclass(frozen=True)
class Comparisons:
    """The columns of a table of comparisons, how many were tested, and the multiplier used."""

    columns: dict[str, np.ndarray]
    size: int
    multiplier: float


def combine(weights: np.ndarray, means: np.ndarray) -> np.ndarray:
    """Weighted sums of design rows. A NaN row spoils only the sums that use it."""
    functions = clean_product(weights, np.nan_to_num(means))
    functions[weights[:, np.isnan(means).any(axis=1)].any(axis=1)] = np.nan
    return functions


def _defined(means: np.ndarray) -> np.ndarray:
    return means[~np.isnan(means).any(axis=1)]


def all_zero(solution: Solution, functions: np.ndarray) -> Hypothesis:
    """That every estimable combination of these functions is 0."""
    if not solution.is_estimable(functions).all():
        _, _, distinct = ordered_qr(unit_columns((functions / solution.lengths).T)[0], 1e-11)
        functions = solution.estimable_combinations(functions[distinct]) @ functions[distinct]
    return hypothesis_from(solution, functions)[0]


def all_equal(solution: Solution, means: np.ndarray) -> Hypothesis:
    """That the means are equal, as far as the design can compare them."""
    means = _defined(means)
    return all_zero(solution, clean_product(np.diff(np.eye(len(means)), axis=0), means))


def compare_means(
    solution: Solution,
    means: np.ndarray,
    weights: np.ndarray,
    adjust: str,
    alpha: float,
    null: np.ndarray | float = 0.0,
) -> Comparisons:
    estimates = Estimates.of(solution, combine(weights, means))
    t = estimates.t(null)
    tested = ~np.isnan(t)
    p, multiplier = np.full(len(t), np.nan), np.nan
    if tested.any():
        is_of_contrasts = are_contrasts(weights[tested]).all()
        overall = (all_equal if is_of_contrasts else all_zero)(solution, _defined(means))
        _, overall_p = f_test(overall.sum_sq(solution), overall.df, solution.mse, solution.df_resid)
        family = Family(
            t[tested],
            solution.df_resid,
            estimates.loadings[tested],
            means=int(weights[tested].any(axis=0).sum()),
            dimension=overall.df,
            overall_p=float(overall_p),
        )
        p[tested], multiplier = ADJUSTMENTS[adjust][0](family, alpha)
    columns = {"estimate": estimates.estimate, "se": estimates.se}
    columns |= {"df": np.full(len(t), solution.df_resid), "t": t, "p": p}
    return Comparisons(columns | estimates.limits(multiplier), int(tested.sum()), multiplier)


def are_contrasts(weights: np.ndarray) -> np.ndarray:
    return np.abs(weights.sum(axis=1)) <= 1e-9 * np.abs(weights).sum(axis=1)
