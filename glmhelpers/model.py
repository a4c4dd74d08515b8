"""lm() and the Fit that it returns: a thin front on the solver and the inference modules."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.checking import diagnostics
from glmhelpers.checking.readings import Checks
from glmhelpers.design.cells import reduce_to_cells
from glmhelpers.design.coding import Coding, choose_codings
from glmhelpers.design.frame import Frame, model_frame
from glmhelpers.design.hypotheses import linear_functions
from glmhelpers.design.matrix import Design, check_size
from glmhelpers.design.random_terms import refuse_random_terms
from glmhelpers.design.summaries import summary_frame
from glmhelpers.display import habits
from glmhelpers.display.guidance import Guided
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError
from glmhelpers.estimation.basis import Basis, Ordinary
from glmhelpers.estimation.mixed import Mixed
from glmhelpers.estimation.robust import Robust
from glmhelpers.estimation.solver import Solution, solve
from glmhelpers.estimation.within_units import RowFit, WithinUnits
from glmhelpers.explaining.anova import Anova
from glmhelpers.explaining.coefficients import explain_coefficients
from glmhelpers.explaining.estimability import Verdict
from glmhelpers.explaining.hypothesis import HypothesisTest
from glmhelpers.inference import coefficients, functions, prediction
from glmhelpers.inference.means.layout import Names
from glmhelpers.inference.means.means import Means
from glmhelpers.inference.nonadditivity import nonadditivity
from glmhelpers.planning import selection


def lm(
    formula: str,
    data: pd.DataFrame,
    *,
    coding: Any = "treatment",
    reference: Mapping[str, Any] | None = None,
    weights: str | None = None,
    robust: bool = False,
) -> "Fit":
    """Fit a linear model by least squares.

    Parameters
    ----------
    formula : an R formula, such as "yield ~ fert" or "mark ~ classroom * iq"
    data : a DataFrame. Text, boolean and categorical columns are factors.
    coding : "treatment", "last", "sum", "weighted", "helmert", "poly", a matrix with a row for
        each level, or a dict of these by factor; or "none", for a column for every level.
        The coding changes the coefficients and nothing else.
    reference : the baseline level of a factor, as in {"fert": "Control"}
    weights : the name of a column of weights; a row's error variance is σ² over its weight
    robust : True for standard errors and tests (HC3) that do not assume equal variances
    """
    if not isinstance(robust, bool | np.bool_):
        raise GLMError("robust is True, for HC3 standard errors, or False.")
    refuse_random_terms(formula, data)
    solution = solve_frame(model_frame(formula, data, weights), coding, reference)
    return Fit(Robust(solution) if robust else Ordinary(solution))


def lm_from_summary(
    formula: str,
    data: pd.DataFrame,
    *,
    n: str = "n",
    sd: str | None = None,
    variance: float | None = None,
    coding: Any = "treatment",
    reference: Mapping[str, Any] | None = None,
) -> "Fit":
    """Fit a model from a table with one row for each group or cell.

    The formula's response is the column of means, and `n` names the column of counts. Give either
    `sd`, the name of a column of standard deviations, or `variance`, the pooled variance within
    those groups. Tables, tests and intervals are the same as from the observations.
    """
    frame = summary_frame(formula, data, n, sd, variance)
    return Fit(Ordinary(solve_frame(frame, coding, reference)))


def solve_frame(
    frame: Frame, coding: Any = "treatment", reference: Mapping[str, Any] | None = None
) -> Solution:
    """Least squares for a model frame, under lm's `coding` and `reference` arguments."""
    check_size(frame, sum(len(factor.levels) - 1 for factor in frame.factors.values()))
    return _solved(frame, choose_codings(frame, coding, reference))


def fit_frame(frame: Frame, codings: dict[str, Coding]) -> "Fit":
    return Fit(Ordinary(_solved(frame, codings)))


def _solved(frame: Frame, codings: dict[str, Coding]) -> Solution:
    return solve(Design(frame, reduce_to_cells(frame), codings, frame.formula.terms))


def basis_of(fit: "Fit") -> Basis:
    """The estimator behind any kind of fit, for the rest of this package."""
    if not isinstance(fit, Fit):
        raise GLMError(f"Expected a fit from gh.lm, not {type(fit).__name__}.")
    return fit._basis


def solution_of(fit: "Fit", call: str = "This") -> Solution:
    """The solver's result behind a fit whose estimates are those of least squares."""
    basis = basis_of(fit)
    if not isinstance(basis, Ordinary | Robust):
        raise GLMError(f"{call} is for a fit from gh.lm, not {basis.kind}. {basis.instead}")
    return basis.solution


def row_fit_of(fit: "Fit") -> RowFit:
    """The fitted values, residuals and leverages of any kind of fit."""
    basis = basis_of(fit)
    return WithinUnits(basis) if isinstance(basis, Mixed) else basis.solution


def ordinary_solution(fit: "Fit", call: str) -> Solution:
    """The solver's result, for a call that assumes one error variance."""
    basis = basis_of(fit)
    if not isinstance(basis, Ordinary):
        raise GLMError(
            f"{call} assumes independent errors with one variance, so it is not for {basis.kind}. "
            f"{basis.instead}"
        )
    return basis.solution


class Fit(Guided):
    """A fitted linear model.

    Attributes
    ----------
    formula : the model, as text
    n, rank, df_resid : the observations used, the rank of X, and their difference
    sse, sigma : the residual sum of squares, and s = √(sse / df_resid)
    r_squared, adj_r_squared : the share of variation explained, plain and adjusted for the rank
    """

    def __init__(self, basis: Basis) -> None:
        self._basis, self._design = basis, basis.solution.design
        self.formula = self._design.frame.formula.text
        self.n, self.rank = basis.solution.n, basis.solution.rank
        if isinstance(basis, Ordinary | Robust):
            solution = basis.solution
            self.df_resid, self.sse = solution.df_resid, solution.sse
            self.sigma = float(np.sqrt(solution.mse))
            self.r_squared, self.adj_r_squared = solution.r_squared, solution.adj_r_squared

    def _advice(self, name: str) -> str | None:
        return habits.for_a_fit(name, dir(self))

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    @property
    def coef(self) -> pd.Series:
        """The coefficients: NaN where aliased, or under coding="none" the Moore–Penrose ones."""
        design = self._design
        is_one_of_many = design.is_overparameterised and self._basis.solution.aliased.size
        name = "one of many solutions" if is_one_of_many else "estimate"
        values = coefficients.coefficient_estimates(self._basis).estimate
        return pd.Series(values, design.names, name=name)

    @property
    def cov(self) -> pd.DataFrame:
        """The estimated covariance matrix of `coef`."""
        spread = coefficients.coefficient_estimates(self._basis).spread
        return pd.DataFrame(spread @ spread.T, self._design.names, self._design.names)

    @property
    def fitted(self) -> pd.Series:
        """The fitted value of each row used."""
        fitted = self._basis.solution.fitted
        return pd.Series(fitted, self._design.frame.index, name="fitted", copy=True)

    @property
    def residuals(self) -> pd.Series:
        """The response minus the fitted value, for each row used."""
        solution, frame = self._basis.solution, self._design.frame
        frame.require_rows("a list of residuals")
        return pd.Series(solution.residuals, frame.index, name="residual", copy=True)

    @property
    def X(self) -> pd.DataFrame:
        """The design matrix, with a column for each entry of `coef`."""
        design, frame = self._design, self._design.frame
        rows = design.rows(frame.codes, frame.covariates, len(frame.y), working=False)
        return pd.DataFrame(rows + 0.0, frame.index, design.names)

    def coefficients(self, level: float = 0.95) -> Result:
        """Each coefficient with its standard error, t test and interval."""
        return coefficients.coefficient_table(self._basis, level)

    def summary(self) -> Result:
        """The coefficients, with residual quartiles, s, R² and the overall F test."""
        return coefficients.summary(self._basis, self._overview())

    def _overview(self) -> list[str]:
        return coefficients.least_squares_overview(self._basis.solution)

    def explain(self) -> Result:
        """What each coefficient estimates, in terms of cell means and slopes."""
        return explain_coefficients(self._basis)

    def anova(self, type: int = 1, *, effect_sizes: bool = False) -> Anova:
        """The ANOVA table of type 1 (sequential), 2 or 3; with η², partial η² and ω² on request."""
        return Anova(self._basis, type, effect_sizes)

    def estimable(self, c: Any) -> Verdict:
        """Whether cᵀβ is estimable, with a proof. `c` is given as for `test`."""
        return Verdict(self._basis, linear_functions(c, self._design.names)[0])

    def estimate(self, c: Any, level: float = 0.95) -> Result:
        """The estimate, interval and t test of one or several estimable functions cᵀβ."""
        return functions.estimate(self._basis, c, level)

    def test(self, C: Any, rhs: Any = 0) -> HypothesisTest:
        """The F test of Cβ = rhs.

        `C` has a column for each entry of `coef`. Or it is a dict of weights by coefficient name,
        or text, such as "method[AF] = method[FS] = method[FCC]" or "x = 1, z = 0".
        """
        return HypothesisTest(self._basis, C, rhs)

    def means(
        self,
        factor: Names,
        *,
        by: Names = None,
        at: Mapping[str, Any] | None = None,
        weights: str = "equal",
        level: float = 0.95,
        scale: str = "model",
    ) -> Means:
        """The model's mean for each level of a factor, or each cell of a list of factors.

        Covariates are held at their means, unless `at` gives other values. Factors not named are
        averaged over, with `weights` "equal", "proportional" (to their overall counts) or "cells".
        Later comparisons are made within each level of `by`, and of a list of values in `at`.
        `scale="response"` undoes a transformation in the formula, such as log(y).
        """
        return Means(self._basis, factor, by, at=at, weights=weights, level=level, scale=scale)

    def slopes(
        self,
        covariate: str,
        *,
        by: Names,
        at: Mapping[str, Any] | None = None,
        level: float = 0.95,
    ) -> Means:
        """The slope on a covariate in each level of `by`; for a curve, at the mean or `at`."""
        if not isinstance(covariate, str) or not covariate:
            raise GLMError('Give the covariate by name, as in fit.slopes("iq", by="classroom").')
        return Means(self._basis, by, at=at, level=level, slope_of=covariate)

    def predict(
        self, new: pd.DataFrame, *, interval: str | None = None, level: float = 0.95
    ) -> Result:
        """Predict for new rows, with a "confidence" or "prediction" interval on request."""
        return prediction.predict(self._basis, new, interval, level)

    def influence(self) -> Result:
        """Leverage, standardized and studentized residuals, and Cook's distance for each row."""
        return diagnostics.influence(row_fit_of(self))

    def check(self) -> Checks:
        """Checks of spread, normality, rows that stand out and curvature, in plain words.

        The result's `failed`, `undecided` and `remedies` are lists of sentences for a report.
        """
        return diagnostics.check(
            solution_of(self, "check()"), is_robust=isinstance(basis_of(self), Robust)
        )

    def nonadditivity(self) -> Result:
        """Tukey's one-degree-of-freedom test for interaction, for an additive fit."""
        return nonadditivity(ordinary_solution(self, "nonadditivity()"))

    def drop1(self) -> Result:
        """The model without each term that no other term contains: its SSE, AIC and F test."""
        return selection.drop1(ordinary_solution(self, "drop1()"))
