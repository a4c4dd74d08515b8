"""Tukey's test for interaction, for when there is one observation in each cell."""

import numpy as np
import pandas as pd

from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError
from glmhelpers.estimation.solver import Solution
from glmhelpers.inference.hypothesis import f_test
from glmhelpers.tolerances import CANCELLED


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
    sse, df_resid = (rest if rest > CANCELLED * solution.sse else 0.0), solution.df_resid - 1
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
