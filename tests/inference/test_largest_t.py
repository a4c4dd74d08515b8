"""Tukey's and Dunnett's distributions, against scipy, closed forms and simulation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import glmhelpers as gh
from glmhelpers.inference.means import largest_t

pytestmark = pytest.mark.filterwarnings("error")

DFS = [1, 2, 5, 30, 1000, 10**6]


@pytest.mark.parametrize("df", DFS)
@pytest.mark.parametrize("means", [3, 20, 300])
def test_the_body_matches_scipys_studentised_range(means, df):
    alphas = [0.9, 0.05, 0.001]
    q = [2**0.5 * largest_t.tukey(means, df).critical(alpha) for alpha in alphas]
    # From 100,000 df scipy takes the df as infinite, which is right to about 1 in 1,000.
    assert_allclose(stats.studentized_range.sf(q, means, df), alphas, 1e-6 if df < 1e5 else 1e-3)


@pytest.mark.parametrize("df", DFS)
def test_two_groups_give_the_t_distribution_far_into_the_tail(df):
    t = np.array([0, 0.1, 2, 8, 20, 35, 1e3, 1e8])
    for largest in (largest_t.tukey(2, df), largest_t.dunnett(np.eye(1), df)):
        assert_allclose(largest.tail(t), 2 * stats.t.sf(t, df), rtol=1e-8, atol=1e-300)


@pytest.mark.parametrize("df", DFS)
@pytest.mark.parametrize("means", [3, 300])
def test_the_tail_falls_and_lies_between_one_test_and_bonferroni(means, df):
    t = np.linspace(0, 35, 71)
    largest, single = largest_t.tukey(means, df), 2 * stats.t.sf(t, df)
    tail = largest.tail(t)
    assert (np.diff(tail) <= 1e-7).all()
    assert (tail >= single * (1 - 1e-7)).all()
    assert (tail <= single * largest.size * (1 + 1e-7)).all()


def test_independent_comparisons_with_known_variance_give_sidak():
    t = np.array([0.5, 2, 4])
    expected = 1 - (1 - 2 * stats.norm.sf(t)) ** 4
    assert_allclose(largest_t.dunnett(np.eye(4), 1e9).tail(t), expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("sizes", "terms", "compare"),
    [
        ([4] * 6, "g", lambda means: means.pairs()),
        ([12, 2, 3, 6, 3], "g", lambda means: means.versus(0)),
        ([3, 6, 2, 5, 4], "g + x", lambda means: means.versus(0)),
    ],
    ids=["Tukey", "Dunnett", "Dunnett with a covariate"],
)
def test_the_familywise_error_rate_is_alpha(sizes, terms, compare):
    """Null responses are analysed with plain numpy, and judged by the package's intervals."""
    rng, replicates = np.random.default_rng(5), 40_000
    g = np.repeat(np.arange(len(sizes)), sizes)
    y = rng.normal(size=(len(g), replicates))
    data = {"g": pd.Categorical(g), "x": (g - 2.0) ** 2 + rng.normal(size=len(g)), "y": y[:, 0]}
    fit = gh.lm(f"y ~ 0 + {terms}", data)
    table = compare(fit.means("g")).table
    assert table.equals(compare(fit.means("g")).table)
    b, sse, _, _ = np.linalg.lstsq(fit.X, y)
    first, second = np.array([label.split(" - ") for label in table.index], dtype=int).T
    margins = np.outer(
        (table["upper"] - table["estimate"]) / fit.sigma, np.sqrt(sse / fit.df_resid)
    )
    rate = (np.abs(b[first] - b[second]) > margins).any(axis=0).mean()
    assert rate == pytest.approx(0.05, abs=4 * np.sqrt(0.05 * 0.95 / replicates))
