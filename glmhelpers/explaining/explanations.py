"""The result that every `explain()` returns."""

from collections.abc import Iterable

import pandas as pd

from glmhelpers.display.results import Result


class Explanation(Result):
    """Working, in words and symbols.

    Attributes
    ----------
    weights : the same formulas as numbers, with a column for each cell mean and slope
    """

    def __init__(
        self, title: str, table: pd.DataFrame, notes: Iterable[str], weights: pd.DataFrame
    ) -> None:
        super().__init__(title, table, notes)
        self.weights = weights
