"""What each coefficient estimates."""

import numpy as np
import pandas as pd

from glmhelpers.estimation.basis import Basis
from glmhelpers.explaining.cell_means import (
    cell_weights,
    legend,
    uncentred,
    without_noise,
    written,
)
from glmhelpers.explaining.explanations import Explanation
from glmhelpers.inference.coefficients import chosen_functions, coding_notes, coefficient_estimates


def explain_coefficients(basis: Basis) -> Explanation:
    solution, design = basis.solution, basis.solution.design
    functions = np.eye(len(design.names))
    if solution.aliased.size:
        functions = uncentred(design, without_noise(solution, chosen_functions(solution)))
    weights = cell_weights(solution, functions, "coded").set_axis(design.names)
    meanings = np.array(written(weights), dtype=object)
    if design.is_overparameterised:
        empty = np.flatnonzero(~solution.is_estimable(design.centring))
        meanings[empty] = "nothing by itself: it is not estimable"
    else:
        empty = solution.aliased
        meanings[empty] = "nothing: it is aliased with earlier columns"
    weights.iloc[empty] = np.nan
    values = coefficient_estimates(basis).estimate
    table = pd.DataFrame({"estimate": values, "meaning": meanings}, design.names)
    title = f"What each coefficient estimates: {design.frame.formula.text}"
    return Explanation(title, table, legend(design) + coding_notes(solution), weights)
