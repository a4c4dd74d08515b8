"""Means are averages of predictions for observations that could exist."""

from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

DOSES = [0, 1, 3, 12]
rng = np.random.default_rng(5)
DATA = pd.DataFrame(
    {
        "g": rng.choice(["p", "q", "r"], 90),
        "dose": rng.choice(DOSES, 90),
        "x": rng.uniform(1, 9, 90),
        "y": rng.normal(size=90),
    }
)


def predicted(fit, **values):
    new = pd.DataFrame(product(*values.values()), columns=list(values))
    return new.assign(estimate=fit.predict(new).table["estimate"])


@pytest.mark.parametrize(
    "terms",
    [
        "factor(dose) + g + g:dose",
        "factor(dose / 10) + g + g:sqrt(dose)",
        "factor(dose) * x + g + g:I(dose * x)",
        "factor(dose) + g * I(dose > 0) + g:I(dose > 5)",
        "factor(dose) + g + I((g == 'p') * dose * x)",
    ],
)
def test_a_column_has_one_value_in_each_row(terms):
    fit = gh.lm(f"y ~ {terms}", DATA)
    rows = predicted(fit, dose=DOSES, g="pqr", x=[DATA["x"].mean()])
    assert_allclose(fit.means("g", by="dose").table["estimate"], rows["estimate"])
    assert_allclose(fit.means("g", at={"dose": DOSES}).table["estimate"], rows["estimate"])
    for name in ("g", "dose"):
        assert_allclose(fit.means(name).table["estimate"], rows.groupby(name)["estimate"].mean())
    shares = rows["dose"].map(DATA["dose"].value_counts(normalize=True))
    weighted = (shares * rows["estimate"]).groupby(rows["g"]).sum()
    assert_allclose(fit.means("g", weights="proportional").table["estimate"], weighted)


@pytest.mark.parametrize("x", [1, 0, 5, 5.5])
def test_at_gives_the_value_of_a_column_not_the_level_of_its_comparison(x):
    fit = gh.lm("y ~ g * I(x > 5)", DATA)
    side = DATA[(DATA["x"] > 5) == (x > 5)]
    assert_allclose(fit.means("g", at={"x": x}).table["estimate"], side.groupby("g")["y"].mean())


def test_two_thresholds_are_averaged_over_the_three_ranges_that_exist():
    fit = gh.lm("y ~ g + I(x > 3) + I(x > 7)", DATA)
    expected = predicted(fit, g="pqr", x=[2, 5, 8]).groupby("g")["estimate"].mean()
    assert_allclose(fit.means("g").table["estimate"], expected)
    cells = fit.means(["I(x > 3)", "I(x > 7)"]).table["estimate"]
    assert cells.isna().tolist() == [False, True, False, False]


def test_each_side_of_a_threshold_is_at_its_own_mean_unless_told():
    fit, sides = gh.lm("y ~ x * I(x > 5)", DATA), [side for _, side in DATA.groupby(DATA["x"] > 5)]
    means = fit.means("I(x > 5)")
    assert_allclose(means.table["estimate"], [side["y"].mean() for side in sides])
    assert "its own mean" in str(means)
    at_the_step = fit.means("I(x > 5)", at={"x": 5})
    lines = [np.polyfit(side["x"], side["y"], 1) for side in sides]
    assert_allclose(at_the_step.table["estimate"], [np.polyval(line, 5) for line in lines])
    assert "Only one level" in str(at_the_step)


def test_a_slope_follows_the_level_of_a_column_that_it_interacts_with():
    fit = gh.lm("y ~ factor(dose) + x + dose:x", DATA)
    expected = fit.coef["x"] + fit.coef["x:dose"] * np.array(DOSES)
    assert_allclose(fit.slopes("x", by="dose").table["estimate"], expected)


def test_a_fitted_line_joins_the_doses_that_have_a_mean():
    fit = gh.lm("y ~ factor(dose) + g + g:dose", DATA)
    ax = gh.plot.lines(fit, "dose", by="g")
    faint = [line.get_ydata() for line in ax.lines[-3:]]
    plt.close(ax.figure)
    assert_allclose(np.ravel(faint), predicted(fit, g="pqr", dose=DOSES)["estimate"])


@pytest.mark.parametrize(
    ("terms", "at", "words"),
    [
        ("factor(dose) + g + g:dose", {"dose": 2}, "level 2"),
        ("g + I(x > dose)", {"x": 2}, "all of dose, x"),
        ("g + x", {"x": []}, "list of different values"),
        ("g + x", {"x": [[1, 2]]}, "list of different values"),
        ("g + x", {"x": [1, np.nan]}, "cannot be held"),
        ("g + x", {"x": range(1001)}, "at most 1,000"),
        ("g + x", {"g": ["p", "q"]}, "both listed and held"),
    ],
)
def test_a_setting_that_is_not_on_the_grid_is_refused(terms, at, words):
    with pytest.raises(gh.GLMError, match=words):
        gh.lm(f"y ~ {terms}", DATA).means("g", at=at)
