"""Estimates and tests of the linear functions that a user writes down."""

from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.design.algebra import finite_numbers, unit_columns
from glmhelpers.design.hypotheses import linear_functions
from glmhelpers.display.formatting import combination, fraction, number, p_value
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError, listing
from glmhelpers.estimation.solver import Solution
from glmhelpers.explaining.cell_means import cell_weights, legend, written
from glmhelpers.explaining.explanations import Explanation
from glmhelpers.inference.estimability import require_estimable
from glmhelpers.inference.hypothesis import f_test, hypothesis_from
from glmhelpers.inference.intervals import Estimates, percent


def estimate(solution: Solution, c: Any, level: float) -> Result:
    names = solution.design.names
    functions, constants = linear_functions(c, names)
    if constants.any():
        raise GLMError("Give estimate() coefficients only. To test against a value, use test().")
    estimates = Estimates.of(solution, require_estimable(solution, functions))
    table = pd.DataFrame(estimates.columns(level), [combination(row, names) for row in functions])
    each = ", each by itself with no adjustment" if len(table) > 1 else ""
    notes = [f"{percent(level)} intervals and tests against 0{each}.", *solution.notes]
    return Result(
        f"Estimates: {solution.frame.formula.text}", table, notes, df_resid=solution.df_resid
    )


class HypothesisTest(Result):
    """The F test of Cβ = d.

    Attributes
    ----------
    F, p : the statistic and its upper tail
    df, df_resid : the number of independent rows of C, and n minus the rank of X
    sum_sq : how much the hypothesis would add to the residual sum of squares
    """

    def __init__(self, solution: Solution, c: Any, rhs: Any) -> None:
        functions, constants = linear_functions(c, solution.design.names)
        given = _right_hand_side(rhs, len(functions))
        if constants.any() and given.any():
            raise GLMError("The text already gives a right-hand side. Leave rhs out.")
        constants = constants + given
        working = require_estimable(solution, functions)
        hypothesis, needed = hypothesis_from(solution, working, constants)
        if not hypothesis.df:
            raise GLMError("The hypothesis says nothing: every weight in it is 0.")
        if hypothesis.df < np.linalg.matrix_rank(unit_columns(functions.T)[0], 1e-6):
            raise GLMError(
                "Rounding error hides the difference between some rows of this hypothesis, as a "
                "covariate is huge or very far from 0. Centre or rescale it, or use gh.compare."
            )
        self._solution, self._C, self._d = solution, functions[needed], constants[needed]

        self.df, self.df_resid = hypothesis.df, solution.df_resid
        self.sum_sq = hypothesis.sum_sq(solution)
        self.F, self.p = map(
            float, f_test(self.sum_sq, self.df, solution.error_variance, self.df_resid)
        )
        columns = ("df", "df_resid", "sum_sq", "F", "p")
        table = pd.DataFrame({name: getattr(self, name) for name in columns}, ["H₀"])
        sides = [combination(row, solution.design.names) for row in self._C]
        notes = [f"H₀: {' and '.join(self._equations(sides))}."]
        if redundant := sorted(set(range(len(functions))) - set(needed)):
            notes.append(f"Redundant, and dropped: row {listing(row + 1 for row in redundant)}.")
        super().__init__(
            f"F test: {solution.frame.formula.text}",
            table,
            notes + solution.notes,
            df_resid=solution.df_resid,
        )

    def _equations(self, sides: list[str]) -> list[str]:
        return [f"{side} = {fraction(d)}" for side, d in zip(sides, self._d, strict=True)]

    def explain(self) -> Explanation:
        """The steps from C to F, with this data's numbers."""
        solution, m = self._solution, self.df
        estimates = Estimates.of(solution, self._C @ solution.design.centring)
        weights = cell_weights(solution, self._C, "equal")
        middle = estimates.loadings @ estimates.loadings.T
        middle[np.abs(middle) < 1e-12 * np.sqrt(np.outer(middle.diagonal(), middle.diagonal()))] = 0
        steps = {
            "C": [_vector(row, fraction) for row in self._C],
            "in cell means": self._equations(written(weights)),
            "Cb − d": [_vector(estimates.estimate - self._d, number)],
            "C G Cᵀ": [_vector(row, number) for row in middle],
            "sum of squares": [f"(Cb − d)ᵀ (C G Cᵀ)⁻¹ (Cb − d) = {number(self.sum_sq)}"],
        }
        if np.isfinite(self.F):
            s2 = number(solution.mse)
            steps["s²"] = [f"SSE / (n − r) = {number(solution.sse)} / {self.df_resid} = {s2}"]
            steps["F"] = [f"({number(self.sum_sq)} / {m}) / {s2} = {number(self.F)}"]
            steps["p"] = [f"P(F({m}, {self.df_resid}) > {number(self.F)}) = {p_value(self.p)}"]
        index = [name if i == 0 else "" for name, lines in steps.items() for i in range(len(lines))]
        table = pd.DataFrame({"working": [line for ls in steps.values() for line in ls]}, index)
        notes = [
            f"The columns of C are {listing(solution.design.names, 30)}.",
            "b is any solution of the normal equations, and G any generalised inverse of XᵀX.",
            *legend(solution.design),
            *solution.notes,
        ]
        return Explanation("From C to F", table, notes, weights)


def _right_hand_side(rhs: Any, rows: int) -> np.ndarray:
    values = finite_numbers(rhs).ravel()
    if len(values) not in (1, rows):
        raise GLMError(f"rhs must be one number, or one for each of the {rows} rows of C.")
    return values


def _vector(values: np.ndarray, write: Any) -> str:
    return f"[{', '.join(map(write, values))}]"
