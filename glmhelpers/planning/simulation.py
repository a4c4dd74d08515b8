"""Many simulated responses, tested through one decomposition of the design."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.design.algebra import finite_numbers
from glmhelpers.design.cells import number_cells
from glmhelpers.design.formula import term_label
from glmhelpers.design.matrix import MOST_ENTRIES
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError, check_probability
from glmhelpers.estimation.solver import Solution
from glmhelpers.inference.hypothesis import f_test
from glmhelpers.inference.terms import term_tests


class Simulation(Result):
    """How often each term's F test rejects, and the average of its mean square.

    Attributes
    ----------
    responses : the simulated data, one replicate to a row
    F, p : one row for each replicate and one column for each term
    mean_sq : the same, with a further column "Residuals"
    """

    def __init__(
        self,
        solution: Solution,
        means: Any,
        sigma: Any,
        replicates: int,
        seed: int,
        alpha: float,
        type: int,
    ) -> None:
        frame = solution.frame
        frame.require_rows("simulate()")
        check_probability("alpha", alpha)
        most = MOST_ENTRIES // solution.n
        if not isinstance(replicates, Integral) or not 1 <= replicates <= most:
            raise GLMError(f"replicates must be a whole number from 1 to {most:,} for this design.")
        if not isinstance(seed, Integral) or seed < 0:
            raise GLMError(f"seed must be a whole number, 0 or more, not {seed!r}.")
        if not solution.df_resid:
            raise GLMError("With no residual degrees of freedom there is no F test to simulate.")
        mean = solution.fitted if means is None else _per_row(solution, means, "means")
        sd = _per_row(solution, np.sqrt(solution.mse) if sigma is None else sigma, "sigma")
        if (sd <= 0).any():
            raise GLMError("Give sigma, the standard deviation of the errors, above 0.")
        noise = np.random.default_rng(seed).standard_normal((int(replicates), solution.n))
        self.responses = mean + noise * (sd / frame.root_weights)

        y = self.responses * frame.root_weights
        q = np.vstack([solution.loadings(block) for block in solution.row_blocks()])
        q *= frame.root_weights[:, None]
        effects = y @ q
        mse = np.square(y - effects @ q.T).sum(axis=1) / solution.df_resid
        tests = term_tests(solution, type)
        df = np.array([test.hypothesis.df for test in tests])
        sum_sq = np.empty((len(y), len(tests)))
        for column, test in enumerate(tests):
            sum_sq[:, column] = np.square(effects @ test.hypothesis.directions.T).sum(axis=1)
        f, p = f_test(sum_sq, df, mse[:, None], solution.df_resid)

        labels = [term_label(test.term) for test in tests]
        self.F, self.p = pd.DataFrame(f, columns=labels), pd.DataFrame(p, columns=labels)
        mean_sq = np.column_stack([f * mse[:, None], mse])
        self.mean_sq = pd.DataFrame(mean_sq, columns=[*labels, "Residuals"])
        rates = np.where(df, (p < alpha).mean(axis=0), np.nan)
        table = pd.DataFrame(
            {
                "df": np.append(df, solution.df_resid).astype(int),
                "average_mean_sq": mean_sq.mean(axis=0),
                "rejection_rate": np.append(rates, np.nan),
            },
            self.mean_sq.columns,
        )
        notes = [f"{replicates:,} replicates with normal errors, seed {seed}, α = {alpha:g}."]
        super().__init__(f"Simulation: {frame.formula.text}", table, notes)


def _per_row(solution: Solution, given: Any, name: str) -> np.ndarray:
    cell, _ = number_cells(solution.frame)
    cells = len(solution.design.cells.counts)
    values = finite_numbers(given).ravel()
    if len(values) not in (1, cells, solution.n):
        raise GLMError(
            f"{name} must be one number, or one for each of the {cells} cells, or one for each "
            f"of the {solution.n} rows."
        )
    return values if len(values) == solution.n else np.resize(values, cells)[cell]
