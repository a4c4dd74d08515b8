"""Many simulated responses, tested through one decomposition of the design."""

from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.checking.replicates import check_replicates, orthonormal_columns
from glmhelpers.design.formula import term_label
from glmhelpers.design.matrix import MOST_ENTRIES
from glmhelpers.display.results import Result, distinct_label
from glmhelpers.errors import GLMError, check_probability
from glmhelpers.estimation.solver import Solution
from glmhelpers.inference.hypothesis import f_test
from glmhelpers.inference.terms import term_tests
from glmhelpers.planning.labelled import per_row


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
        check_replicates(replicates, MOST_ENTRIES // solution.n, seed)
        if not solution.df_resid:
            raise GLMError("With no residual degrees of freedom there is no F test to simulate.")
        mean = solution.fitted if means is None else per_row(frame, means, "means")
        sd = per_row(frame, np.sqrt(solution.mse) if sigma is None else sigma, "sigma")
        if (sd <= 0).any():
            raise GLMError("Give sigma, the standard deviation of the errors, above 0.")
        noise = np.random.default_rng(seed).standard_normal((int(replicates), solution.n))
        self.responses = mean + noise * (sd / frame.root_weights)

        y = self.responses * frame.root_weights
        q = orthonormal_columns(solution)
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
        self.mean_sq = pd.DataFrame(mean_sq, columns=[*labels, distinct_label("Residuals", labels)])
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
