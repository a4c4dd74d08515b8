"""The calls that go beyond one fit: comparing, selecting, planning and simulating models."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from glmhelpers.design.algebra import finite_numbers
from glmhelpers.design.frame import model_frame
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError
from glmhelpers.inference import nested
from glmhelpers.inference.welch import WelchTest, one_factor
from glmhelpers.model import Fit, fit_frame, lm, ordinary_solution, solve_frame
from glmhelpers.planning import power as noncentral
from glmhelpers.planning import selection
from glmhelpers.planning.simulation import Simulation


def compare(*fits: Fit) -> Result:
    """F tests between nested models fitted to the same rows, listed smallest first."""
    return nested.compare([ordinary_solution(fit, "gh.compare") for fit in fits])


def welch(formula: str, data: pd.DataFrame) -> WelchTest:
    """Welch's test of equal means for one factor, which does not assume equal variances."""
    return WelchTest(solve_frame(one_factor(model_frame(formula, data))))


class Selection(Result):
    """The path of a stepwise search.

    Attributes
    ----------
    fit : the chosen model, fitted to the same rows as the full one
    rounds : a table of the candidate moves in each round
    """

    def __init__(self, path: Result, fit: Fit, rounds: list[Result]) -> None:
        super().__init__(path.title, path.table, path.notes)
        self.fit, self.rounds = fit, rounds


def step(
    fit: Fit,
    *,
    direction: str = "backward",
    criterion: str = "aic",
    start: str | None = None,
    keep: str | Sequence[str] = (),
    f_enter: float = 4.0,
    f_leave: float = 4.0,
) -> Selection:
    """Choose among a fit's terms, one at a time.

    Parameters
    ----------
    fit : the largest model to consider
    direction : "backward", "forward" or "both"
    criterion : "aic", "bic", or "F" to use the thresholds `f_enter` and `f_leave`
    start : "full" or "empty". By default only a forward search starts empty.
    keep : terms to hold in every model
    """
    full = ordinary_solution(fit, "gh.step")
    terms, path, rounds = selection.stepwise(
        full, direction, criterion, start, keep, f_enter, f_leave
    )
    frame = full.frame.with_terms(terms)
    chosen = fit_frame(frame, {name: full.design.codings[name] for name in frame.factors})
    return Selection(path, chosen, rounds)


def subsets(fit: Fit, *, keep: str | Sequence[str] = ()) -> Result:
    """s², adjusted R², PRESS, Mallows' Cp and AIC for every subset of a fit's terms."""
    return selection.all_subsets(ordinary_solution(fit, "gh.subsets"), keep)


def power(
    truth: Fit | Sequence[float],
    *,
    sigma: float | None = None,
    n: int | Sequence[int] | None = None,
    target: float | None = None,
    alpha: float = 0.05,
    type: int = 2,
) -> Result:
    """The power of each term's F test, or the sample size that reaches a target power.

    Parameters
    ----------
    truth : a list of true group means, or a fit whose fitted means are taken as true
    sigma : the true error standard deviation; by default the fit's estimate
    n : observations in each cell, or a list by cell; by default as in the fit
    target : instead of `n`, the power wanted
    type : the type of ANOVA table, which matters only without balance
    """
    if not isinstance(truth, Fit):
        means = finite_numbers(truth)
        if means.ndim != 1 or len(means) < 2:
            raise GLMError("Give a list of two or more true group means, or a fit.")
        if n is None and target is None:
            raise GLMError("Give n, the size of each group, or target, the power wanted.")
        truth = lm(
            "mean ~ group",
            pd.DataFrame({"mean": means, "group": pd.Categorical(range(len(means)))}),
        )
    return noncentral.power(ordinary_solution(truth, "gh.power"), sigma, n, target, alpha, type)


def simulate(
    fit: Fit,
    *,
    means: Any = None,
    sigma: Any = None,
    replicates: int = 10_000,
    seed: int = 0,
    alpha: float = 0.05,
    type: int = 2,
) -> Simulation:
    """Repeat a fit's experiment many times with normal errors, and make its F tests each time.

    `means` and `sigma` are the truth: one number, one for each cell (in the order of
    `fit.means`), or one for each row, which is how a list is read when each cell has one row.
    They default to the fitted values and s. One number for `means` makes every null hypothesis
    true.
    """
    return Simulation(
        ordinary_solution(fit, "gh.simulate"), means, sigma, replicates, seed, alpha, type
    )
