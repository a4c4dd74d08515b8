import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import glmhelpers as gh

Y = np.random.default_rng(0).normal(size=12)


def means_of(levels):
    return gh.lm("y ~ g", {"g": pd.Categorical(np.repeat(levels, 4), levels), "y": Y}).means("g")


def test_with_equal_groups_trends_split_the_sum_of_squares_as_powers_do():
    powers = gh.lm("y ~ x + I(x^2)", {"x": np.repeat([2, 0.5, 9], 4), "y": Y}).anova().table["F"]
    by_level = {"r": 9, "p": 2, "q": 0.5}
    for scores in ([2, 0.5, 9], by_level, pd.Series(by_level)):
        trends = means_of(["p", "q", "r"]).contrast("poly", scores=scores)
        assert_allclose(trends.table["t"] ** 2, powers[:2])


def test_evenly_rising_scores_change_nothing():
    means = means_of(["p", "q", "r"])
    assert means.contrast("poly", scores=[0.1, 0.2, 0.3]).table.equals(means.contrast("poly").table)


@pytest.mark.parametrize(
    ("levels", "offer"),
    [
        ([0.5, 1, 2], "scores=[0.5, 1, 2]"),
        (["10 mg", "15 mg", "5 mg"], "scores=[10, 15, 5]"),
        (["week-1", "week-2", "week-3"], None),
        ([-1, 0, 1], None),
        (["low", "mid", "high"], None),
    ],
)
def test_scores_are_offered_when_the_levels_hold_other_numbers(levels, offer):
    text = str(means_of(levels).contrast("poly"))
    assert offer in text if offer else "scores=" not in text


@pytest.mark.parametrize("scores", [[1, 2], [1, 1, 2], [1, 2, np.nan], {"p": 1}, "abc"])
def test_bad_scores_are_refused(scores):
    with pytest.raises(gh.GLMError, match="3 different scores"):
        means_of(["p", "q", "r"]).contrast("poly", scores=scores)


def test_scores_are_only_for_trends():
    with pytest.raises(gh.GLMError, match="for trends"):
        means_of(["p", "q", "r"]).contrast([1, -1, 0], scores=[1, 2, 4])
