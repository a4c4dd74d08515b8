"""The calls that go beyond one fit: comparing, selecting, planning, simulating and remedies."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from glmhelpers.checking import permutation
from glmhelpers.checking.boxcox import BoxCox, Profile
from glmhelpers.checking.permutation import Permutation
from glmhelpers.design.algebra import finite_numbers
from glmhelpers.design.frame import model_frame
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError
from glmhelpers.inference import nested
from glmhelpers.inference.welch import WelchTest, one_factor
from glmhelpers.model import Fit, fit_frame, lm, ordinary_solution, solution_of, solve_frame
from glmhelpers.planning import power as noncentral
from glmhelpers.planning import selection
from glmhelpers.planning.labelled import is_labelled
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
    truth: Fit | Sequence[float] | Mapping[Any, float],
    *,
    sigma: float | None = None,
    n: int | Sequence[int] | Mapping[Any, int] | None = None,
    target: float | None = None,
    alpha: float = 0.05,
    type: int = 2,
) -> Result:
    """The power of each term's F test, or the sample size that reaches a target power.

    Parameters
    ----------
    truth : true group means (a list, dict or Series), or a fit whose fitted means are taken as true
    sigma : the true error standard deviation; by default the fit's estimate
    n : observations in each cell, or a list by cell; by default as in the fit. A dict or Series is
        read by its labels.
    target : instead of `n`, the power wanted
    type : the type of ANOVA table, which matters only without balance
    """
    if not isinstance(truth, Fit):
        if n is None and target is None:
            raise GLMError("Give n, the size of each group, or target, the power wanted.")
        if is_labelled(n) and not is_labelled(truth):  # there are no labels to match
            n = pd.Series(n).tolist()
        truth = _fit_of_means(truth)
    return noncentral.power(ordinary_solution(truth, "gh.power"), sigma, n, target, alpha, type)


def _fit_of_means(given: Any) -> Fit:
    """A one-way fit whose groups have these means, and their labels if they have any."""
    labelled = pd.Series(given) if is_labelled(given) else None
    means = finite_numbers(given if labelled is None else labelled)
    if means.ndim != 1 or len(means) < 2:
        raise GLMError("Give a list of two or more true group means, or a fit.")
    names = pd.RangeIndex(len(means))
    if labelled is not None and labelled.index.is_unique:
        names = labelled.index.to_flat_index()
    return lm("mean ~ group", {"mean": means, "group": pd.Categorical(names, names.tolist())})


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
    A dict or Series is read by its labels. They default to the fitted values and s. One number
    for `means` makes every null hypothesis true.
    """
    return Simulation(
        ordinary_solution(fit, "gh.simulate"), means, sigma, replicates, seed, alpha, type
    )


def boxcox(fit: Fit, *, level: float = 0.95) -> BoxCox:
    """The power λ of the response under which the model's assumptions hold best.

    Parameters
    ----------
    fit : Fit
        A fit from `gh.lm` whose response is positive.
    level : float
        The confidence level of the interval.

    Returns
    -------
    Result
        One row, ``estimate lower upper``, and a note on the nearest plain power.
        `gh.plot.boxcox` draws the likelihood.

    Notes
    -----
    With g the geometric mean of y, let z = ((y / g)^λ − 1) / λ, or log(y / g) at λ = 0. The
    estimate gives z the smallest SSE. It is sought between −5 and 5, or in a narrower range if y
    spans many powers of ten; an estimate or limit beyond that is blank.

    Examples
    --------
    >>> import glmhelpers as gh
    >>> cars = gh.load("mtcars")
    >>> gh.boxcox(gh.lm("mpg ~ wt + hp", cars)).report()
    'λ = -0.12, 95% CI [-0.68, 0.47]'

    The interval holds 0 and not 1, so the log does better than the response itself:

    >>> import numpy as np
    >>> cars["ratio"] = cars["mpg"] / np.exp(np.log(cars["mpg"]).mean())
    >>> [round(gh.lm(f"{z} ~ wt + hp", cars).sse, 2) for z in ("log(ratio)", "I(ratio - 1)")]
    [0.36, 0.53]
    """
    return BoxCox(Profile(solution_of(fit, "gh.boxcox"), level))


def permute(
    fit: Fit,
    *,
    within: str | Sequence[str] | None = None,
    replicates: int = 10_000,
    seed: int = 0,
) -> Permutation:
    """Test each term by shuffling, without assuming that the errors are normal.

    Parameters
    ----------
    fit : Fit
        An ordinary fit from `gh.lm`.
    within : str or list of str, optional
        A factor of the model, such as the subject or block. Rows are shuffled only inside its
        levels, so a term that is constant there gets no p.
    replicates : int
        How many shuffles, up to 1,000,000.
    seed : int
        The same seed gives the same shuffles.

    Returns
    -------
    Result
        ``df F p`` for each term, with F as in ``fit.anova(type=2)``. ``.F`` holds the shuffled
        statistics, and `gh.plot.permutations` draws them.

    Notes
    -----
    p = (1 + the number of shuffles whose F reaches the observed F) / (1 + replicates), so it is
    never 0. What is shuffled is the residuals of the model without the term (Freedman and Lane).
    With one factor that is the same as shuffling the response, and the test is exact. The errors
    must still be independent, with equal spread.

    Examples
    --------
    >>> import glmhelpers as gh
    >>> result = gh.permute(gh.lm("yield ~ fert", gh.load("corn")), replicates=999)
    >>> observed = result.table.loc["fert", "F"]
    >>> by_hand = (1 + (result.F["fert"] >= observed).sum()) / (1 + 999)
    >>> bool(by_hand == result.table.loc["fert", "p"])
    True
    """
    return permutation.permute(ordinary_solution(fit, "gh.permute"), within, replicates, seed)
