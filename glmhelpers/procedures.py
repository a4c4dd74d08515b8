"""The calls that go beyond one fit: comparing, selecting, planning, simulating and remedies."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from glmhelpers.checking import permutation
from glmhelpers.checking.boxcox import BoxCox, Profile
from glmhelpers.checking.permutation import Permutation
from glmhelpers.design.algebra import finite_numbers
from glmhelpers.design.frame import model_frame
from glmhelpers.display.arguments import guided
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError
from glmhelpers.inference import nested
from glmhelpers.inference.welch import WelchTest, one_factor
from glmhelpers.model import Fit, fit_frame, lm, ordinary_solution, solution_of, solve_frame
from glmhelpers.planning import power as noncentral
from glmhelpers.planning import selection
from glmhelpers.planning.labelled import is_labelled
from glmhelpers.planning.simulation import Simulation


@guided
def compare(*fits: Fit) -> Result:
    """F tests between nested models: is the larger one worth its extra parameters?

    Chapter 1 gives the rule, and chapter 4 climbs a ladder of models with it:

        F = (fall in SSE / number of extra parameters) / MSE of the fullest model

    The working is in inference/nested.py.

    Parameters
    ----------
    *fits : Fit
        Two or more ordinary fits to the same rows, in any order. Each must be a special case of
        the next larger.

    Returns
    -------
    Result
        `df_resid sse df sum_sq F p`, smallest model first. Each is tested against the one above.

    Examples
    --------
    >>> import glmhelpers as gh
    >>> corn = gh.load("corn")
    >>> one_mean, four_means = gh.lm("yield ~ 1", corn), gh.lm("yield ~ fert", corn)
    >>> print(f"{((one_mean.sse - four_means.sse) / 3) / (four_means.sse / 20):.2f}")
    5.99
    >>> gh.compare(one_mean, four_means).report()
    'F(3, 20) = 5.99, p = .004'
    """
    return nested.compare([ordinary_solution(fit, "gh.compare") for fit in fits])


@guided
def welch(formula: str, data: pd.DataFrame) -> WelchTest:
    """Welch's test of equal means, which does not assume equal variances (chapters 10 and 12).

    Each group gets the weight uᵢ = nᵢ / sᵢ². With shareᵢ = uᵢ / Σuᵢ and ỹ = Σ shareᵢ ȳᵢ,

        W = Σ ((1 − shareᵢ)² / (nᵢ − 1)) / (k² − 1)
        F = (Σ uᵢ(ȳᵢ − ỹ)² / (k − 1)) / (1 + 2(k − 2)W),    on k − 1 and 1 / (3W) df.

    The working is in estimation/separate.py.

    Parameters
    ----------
    formula : str
        The response and one factor. For a larger model, use `gh.lm(..., robust=True)`.
    data : DataFrame
        One row for each observation. Every group needs two different values.

    Returns
    -------
    WelchTest
        One row, `df df_resid F p`. Its `means().pairs()` is the Games–Howell method.

    Examples
    --------
    >>> import glmhelpers as gh
    >>> corn = gh.load("corn")
    >>> groups = corn.groupby("fert", observed=True)["yield"]
    >>> u, ybar = 6 / groups.var(), groups.mean()
    >>> share = u / u.sum()
    >>> W = ((1 - share) ** 2 / 5).sum() / (4**2 - 1)
    >>> print(f"{u @ (ybar - share @ ybar) ** 2 / 3 / (1 + 4 * W):.2f} {1 / (3 * W):.2f}")
    8.94 10.86
    >>> gh.welch("yield ~ fert", corn).report()
    'F(3, 10.86) = 8.94, p = .003'
    """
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


@guided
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
    """Choose among a fit's terms, adding or dropping one at a time (chapter 10).

    Each round makes the move that most lowers

        AIC = n log(SSE / n) + 2r,    or BIC, which has log n in place of 2,

    until none does. A term never leaves before its interactions, nor enters before its parts. The
    data choose the model, so its p-values tend to be too small. The working is in
    planning/selection.py.

    Parameters
    ----------
    fit : Fit
        The largest model to consider.
    direction : {"backward", "forward", "both"}, default "backward"
        Whether terms may leave, enter, or do either.
    criterion : {"aic", "bic", "F"}, default "aic"
        "F" uses the thresholds `f_enter` and `f_leave`.
    start : {"full", "empty"}, optional
        By default only a forward search starts empty.
    keep : str or list of str, optional
        Terms to hold in every model.
    f_enter, f_leave : float, default 4
        A term enters if its F is above the first, and leaves if it is below the second.

    Returns
    -------
    Selection
        `df sum_sq sse aic F p` for each move made. `fit` is the chosen model, and `rounds` has
        the candidates in each round.

    Examples
    --------
    Dropping disp lowers the AIC, so it is the first move:

    >>> import numpy as np, glmhelpers as gh
    >>> cars = gh.load("mtcars")
    >>> full, less = gh.lm("mpg ~ wt + hp + disp", cars), gh.lm("mpg ~ wt + hp", cars)
    >>> [f"{32 * np.log(fit.sse / 32) + 2 * fit.rank:.2f}" for fit in (full, less)]
    ['65.83', '63.84']
    >>> gh.step(full)[["aic"]].round(2)
              aic
    start   65.83
    - disp  63.84
    """
    full = ordinary_solution(fit, "gh.step")
    terms, path, rounds = selection.stepwise(
        full, direction, criterion, start, keep, f_enter, f_leave
    )
    frame = full.frame.with_terms(terms)
    chosen = fit_frame(frame, {name: full.design.codings[name] for name in frame.factors})
    return Selection(path, chosen, rounds)


@guided
def subsets(fit: Fit, *, keep: str | Sequence[str] = ()) -> Result:
    """Score every subset of a fit's terms (chapter 10).

        PRESS = Σ (eᵢ / (1 − hᵢᵢ))²,    Cp = SSE / s² − n + 2r,

    where s² is the full model's. PRESS sums the squared errors of predicting each row from the
    others. Cp is near r when little is missing. The working is in planning/selection.py.

    Parameters
    ----------
    fit : Fit
        The largest model, with at most 12 terms that are not kept.
    keep : str or list of str, optional
        Terms to hold in every model.

    Returns
    -------
    Result
        `rank mse adj_r_squared press cp aic`, for each subset in which every interaction has the
        terms that it is made from.

    Examples
    --------
    >>> import glmhelpers as gh
    >>> cars = gh.load("mtcars")
    >>> full, small = gh.lm("mpg ~ wt + hp", cars), gh.lm("mpg ~ wt", cars)
    >>> print(f"{small.sse / full.sigma**2 - 32 + 2 * 2:.2f}")
    13.38
    >>> gh.subsets(full)[["rank", "cp"]].round(2)
             rank      cp
    1           1  137.42
    wt          2   13.38
    hp          2   38.56
    wt + hp     3    3.00
    """
    return selection.all_subsets(ordinary_solution(fit, "gh.subsets"), keep)


@guided
def power(
    truth: Fit | Sequence[float] | Mapping[Any, float],
    *,
    sigma: float | None = None,
    n: int | Sequence[int] | Mapping[Any, int] | None = None,
    target: float | None = None,
    alpha: float = 0.05,
    type: int = 2,
) -> Result:
    """The power of each term's F test, or the sample size that reaches a target (chapter 9).

    When the null hypothesis is false, F is noncentral. For k groups of n₀,

        λ = n₀ Σ (μᵢ − μ̄)² / σ²,    power = P(F > F*).

    In any design, λ is the term's sum of squares computed on the true means, over σ². The working
    is in planning/power.py.

    Parameters
    ----------
    truth : list, dict, Series or Fit
        The true group means, or an ordinary fit whose fitted means are taken as true.
    sigma : float, optional
        The true error standard deviation. By default, the fit's s.
    n : int, list, dict or Series, optional
        The observations in each cell; by default as in the fit. A dict or Series is read by its
        labels. A fit with covariates or weights takes neither `n` nor `target`.
    target : float, optional
        In place of `n`: the power wanted, for which the smallest n in a cell is found.
    alpha : float, default 0.05
        The level of the test.
    type : {1, 2, 3}, default 2
        The type of ANOVA table, which matters only without balance.

    Returns
    -------
    Result
        `n total df df_resid noncentrality power` for each term.

    Examples
    --------
    >>> import numpy as np, glmhelpers as gh
    >>> from scipy import stats
    >>> mu = np.array([10, 12, 15])
    >>> noncentrality = 8 * ((mu - mu.mean()) ** 2).sum() / 4**2
    >>> print(f"{stats.ncf.sf(stats.f.isf(0.05, 2, 21), 2, 21, noncentrality):.3f}")
    0.544
    >>> gh.power(mu, sigma=4, n=8).table.round(3)
           n  total  df  df_resid  noncentrality  power
    group  8     24   2        21          6.333  0.544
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


@guided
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

    Chapter 1 uses it to see the F distribution and the expected mean squares,

        E(MSE) = σ²,    E(MSR) = σ² + Σ nᵢ(μᵢ − μ̄)² / (k − 1),

    and chapter 9 to check a power. The working is in planning/simulation.py.

    Parameters
    ----------
    fit : Fit
        An ordinary fit, which gives the design.
    means, sigma : float, list, dict or Series, optional
        The truth: one number, one for each cell (in the order of `fit.means`), or one for each
        row, which is how a list is read when each cell has one row. A dict or Series is read by
        its labels. They default to the fitted values and s. One number for `means` makes every
        null hypothesis true.
    replicates : int, default 10000
        How many experiments.
    seed : int, default 0
        The same seed gives the same experiments.
    alpha : float, default 0.05
        The level of each test.
    type : {1, 2, 3}, default 2
        The type of ANOVA table.

    Returns
    -------
    Simulation
        `df average_mean_sq rejection_rate`. Its `F`, `p`, `mean_sq` and `responses` have a row for
        each replicate.

    Examples
    --------
    >>> import numpy as np, glmhelpers as gh
    >>> mu = np.array([1, 2, 3, 4])
    >>> print(2**2 + 6 * ((mu - mu.mean()) ** 2).sum() / 3, 2**2)
    14.0 4
    >>> runs = gh.simulate(gh.lm("yield ~ fert", gh.load("corn")), means=mu, sigma=2)
    >>> runs["average_mean_sq"].round().tolist()
    [14.0, 4.0]
    """
    return Simulation(
        ordinary_solution(fit, "gh.simulate"), means, sigma, replicates, seed, alpha, type
    )


@guided
def boxcox(fit: Fit, *, level: float = 0.95) -> BoxCox:
    """The power λ of the response under which the model's assumptions hold best (chapter 12).

    With g the geometric mean of y, the estimate gives the smallest SSE to

        z = ((y / g)^λ − 1) / λ,    or z = log(y / g) if λ = 0.

    The working is in checking/boxcox.py.

    Parameters
    ----------
    fit : Fit
        A fit from `gh.lm` with a positive response, an intercept and at least 2 residual df.
    level : float, default 0.95
        The confidence level of the interval.

    Returns
    -------
    BoxCox
        One row, `estimate lower upper`, and a note on the nearest plain power. λ is sought
        between −5 and 5, or in a narrower range if y spans many powers of ten, and a figure beyond
        that is blank. `gh.plot.boxcox` draws the likelihood.

    Examples
    --------
    >>> import numpy as np, glmhelpers as gh
    >>> cars = gh.load("mtcars")
    >>> ratio = cars["mpg"] / np.exp(np.log(cars["mpg"]).mean())
    >>> def sse(power):
    ...     return gh.lm("z ~ wt + hp", cars.assign(z=(ratio**power - 1) / power)).sse
    >>> min([-0.5, -0.2, -0.12, -0.05, 0.5, 1], key=sse)
    -0.12
    >>> gh.boxcox(gh.lm("mpg ~ wt + hp", cars)).report()
    'λ = -0.12, 95% CI [-0.68, 0.47]'
    """
    return BoxCox(Profile(solution_of(fit, "gh.boxcox"), level))


@guided
def permute(
    fit: Fit,
    *,
    within: str | Sequence[str] | None = None,
    replicates: int = 10_000,
    seed: int = 0,
) -> Permutation:
    """Test each term by shuffling, without assuming that the errors are normal (chapter 12).

        p = (1 + the number of shuffles whose F reaches the observed F) / (1 + replicates)

    So p is never 0. What is shuffled is the residuals of the model without the term (Freedman and
    Lane). With one factor that is the same as shuffling the response, and the test is exact. The
    errors must still be independent, with equal spread. The working is in checking/permutation.py.

    Parameters
    ----------
    fit : Fit
        An ordinary fit from `gh.lm`.
    within : str or list of str, optional
        A factor of the model, such as the subject or block. Rows are shuffled only inside its
        levels, so a term that is constant there gets no p.
    replicates : int, default 10000
        How many shuffles, up to 1,000,000.
    seed : int, default 0
        The same seed gives the same shuffles.

    Returns
    -------
    Permutation
        `df F p` for each term, with F as in `fit.anova(type=2)`. Its `F` holds the shuffled
        statistics, and `gh.plot.permutations` draws them.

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
