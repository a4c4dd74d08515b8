"""The result that every `explain()` returns."""

from collections.abc import Iterable

import pandas as pd

from glmhelpers.display.results import Result


class Explanation(Result):
    """Working, in words and symbols.

    `μ(cell)` is a cell's true mean under the model, with every covariate at 0, and
    `slope(x | cell)` is the coefficient of x there.

    Attributes
    ----------
    weights : the same formulas as a DataFrame, with a column for each cell mean and slope
    """

    def __init__(
        self, title: str, table: pd.DataFrame, notes: Iterable[str], weights: pd.DataFrame
    ) -> None:
        super().__init__(title, table, notes)
        self.weights = weights
