"""Two tests for when the usual F test does not apply."""

import numpy as np
import pandas as pd

from glmhelpers.design.frame import Frame
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError
from glmhelpers.estimation.solver import Solution
from glmhelpers.inference.hypothesis import f_test


def welch(frame: Frame) -> Result:
    """Weight each group's mean by its own precision n/s², and pay for it in degrees of freedom."""
    if len(frame.factors) != 1 or frame.covariates:
        raise GLMError(
            'Welch\'s test is for one factor alone, as in "y ~ group", or "y ~ factor(group)" if '
            "the groups are numbered."
        )
    (factor,) = frame.factors.values()
    groups = pd.Series(frame.y - frame.y.mean()).groupby(factor.codes)
    n, means, variances = groups.size(), groups.mean(), groups.var()
    for code in variances.index[groups.min() == groups.max()]:
        raise GLMError(
            f"Welch's test needs a variance from every group, but {factor.name} level "
            f"{factor.levels[code]!r} has only one distinct value."
        )
    k, precision = len(n), n / variances
    between = precision @ (means - np.average(means, weights=precision)) ** 2
    doubt = ((1 - precision / precision.sum()) ** 2 / (n - 1)).sum() / (k**2 - 1)
    df_resid = 1 / (3 * doubt)
    f, p = f_test(between, k - 1, 1 + 2 * (k - 2) * doubt, df_resid)
    table = pd.DataFrame({"df": k - 1, "df_resid": df_resid, "F": f, "p": p}, [factor.name])
    notes = ["The groups may have unequal variances; the residual df are approximate."]
    return Result(
        f"Welch's test: {frame.formula.text}", table, [*notes, *frame.notes], df_resid=df_resid
    )


def nonadditivity(solution: Solution) -> Result:
    """Tukey's test: does the square of the fitted values explain any of the residuals?"""
    frame = solution.frame
    frame.require_rows("nonadditivity()")
    if solution.df_resid < 2:
        raise GLMError(
            "Tukey's test needs at least 2 residual degrees of freedom: fit the additive model, "
            "to a table larger than 2 by 2."
        )
    squares = solution.for_response((solution.fitted - solution.fitted.mean()) ** 2)
    if not squares.sse:
        raise GLMError(
            "There is no interaction left to look for: the model already has it, or lacks two "
            'terms with an effect. Fit an additive model, such as "y ~ a + b".'
        )
    sum_sq = (frame.root_weights**2 * solution.residuals @ squares.residuals) ** 2 / squares.sse
    rest = solution.sse - sum_sq
    sse, df_resid = (rest if rest > 1e-13 * solution.sse else 0.0), solution.df_resid - 1
    f, p = f_test(sum_sq, 1, (sse / df_resid) or np.nan, df_resid)
    table = pd.DataFrame(
        {
            "df": [1, df_resid],
            "sum_sq": [sum_sq, sse],
            "mean_sq": [sum_sq, sse / df_resid],
            "F": [float(f), np.nan],
            "p": [float(p), np.nan],
        },
        ["Nonadditivity", "Residuals"],
    )
    notes = ["It looks only for interaction proportional to the product of the main effects."]
    if not sse:
        notes.append("With that interaction the fit is perfect, so there is no F or p.")
    title = f"Tukey's one-degree-of-freedom test: {frame.formula.text}"
    return Result(title, table, notes + solution.notes, df_resid=df_resid)
