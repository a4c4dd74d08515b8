"""Welch's test, and the comparisons that go with it."""

import numpy as np
import pandas as pd

from glmhelpers.design.frame import Frame
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError
from glmhelpers.estimation.separate import SeparateVariances
from glmhelpers.estimation.solver import Solution
from glmhelpers.inference.hypothesis import Hypothesis, f_columns
from glmhelpers.inference.means.means import Means


def one_factor(frame: Frame) -> Frame:
    """The frame with an intercept and its one factor; any other is refused."""
    if len(frame.factors) != 1 or frame.covariates:
        raise GLMError(
            'Welch\'s test is for one factor alone, as in "y ~ group", or "y ~ factor(group)" if '
            "the groups are numbered. For a larger model, use gh.lm(..., robust=True)."
        )
    terms = ((), tuple(frame.factors))
    return frame if frame.formula.terms == terms else frame.with_terms(terms)


class WelchTest(Result):
    """Welch's test of equal means. `means()` goes on to compare the groups."""

    def __init__(self, solution: Solution) -> None:
        basis = self._basis = SeparateVariances(solution)
        test = Hypothesis(np.eye(solution.rank)[1:]).test(basis)
        super().__init__(
            f"Welch's test: {solution.frame.formula.text}",
            pd.DataFrame(f_columns(basis, [test]), list(solution.frame.factors)),
            basis.notes,
            df_resid=test.df_resid,
        )

    def means(self, factor: str | None = None, *, level: float = 0.95) -> Means:
        factors = list(self._basis.solution.frame.factors) if factor is None else factor
        return Means(self._basis, factors, None, at=None, weights="equal", level=level)
