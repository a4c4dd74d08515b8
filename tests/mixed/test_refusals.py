"""What gh.mixed refuses or warns of, and how else a formula may be spelt."""

import re

import numpy as np
import pandas as pd
import pytest

import glmhelpers as gh
from glmhelpers.estimation import reml

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def data(design):
    data = design({"id": 8, "time": 3}, {"id": 2})
    level = data.groupby("id")["y"].transform("mean")
    return data.assign(lab="one", name=data["id"].str.upper(), level=level, flat=3.0)


REFUSED = {
    "y ~ arm": "no random term.*gh.lm",
    "y ~ arm + (1 | lab)": "lab has only one level",
    "y ~ arm + (1 | id / time)": "id:time has one row for each level",
    "y ~ id + time + (1 | id)": "already absorb id",
    "y ~ name + (1 | id)": "already absorb id",
    "y ~ arm + (1 | arm / id)": r"already absorb arm.*write \(1 \| arm:id\)\.",
    "y ~ time + (1 | id) + (1 | name)": "name and id cannot be told apart",
    "level ~ time + (1 | id)": "residual variance is estimated as zero",
    "flat ~ time + (1 | id)": "fit the response perfectly",
    "y ~ x + (x | id)": "Only random intercepts.*one slope for each unit",
    "y ~ x + (1 + x | id)": "Only random intercepts",
    "y ~ x + (1 | id) + (0 + x | id)": "Only random intercepts",
    "y ~ x + (1 + x || id)": "Only random intercepts",
    "y ~ time + ar1(time + 0 | id)": "added by itself",
    "y ~ arm * (1 | id)": "added by itself",
    "y ~ arm - (1 | id)": "added by itself",
    "y ~ arm + 1 | id": "needs brackets",
    "y ~ arm + (1 | id": "bracket",
    "y ~ arm + (1 | )": "does not name a grouping",
    "y ~ arm + (1 | log(x))": "does not name a grouping",
    "y ~ arm + (1 | Id)": "Did you mean 'id'",
    "y ~ arm + Error(id)": r"y ~ arm \+ \(1 \| id\)",
    "(1 | id)": "one ~",
}


@pytest.mark.parametrize(("formula", "message"), REFUSED.items())
def test_a_model_that_cannot_be_fitted_is_refused_with_the_cause(data, formula, message):
    with pytest.raises(gh.GLMError, match=message):
        gh.mixed(formula, data)


@pytest.mark.parametrize(
    "formula", ["y ~ time + (1 | id)", "y ~ time + Error(id)", "y ~ time + Error(id/time)"]
)
def test_lm_gives_the_mixed_formula_to_use(data, formula):
    with pytest.raises(gh.FormulaError, match=re.escape('gh.mixed("y ~ time + (1 | id)", data)')):
        gh.lm(formula, data)


def test_a_slip_in_a_units_label_is_pointed_out(data):
    data.loc[data.index[0], "id"] = "ID00 "
    notes = gh.mixed("y ~ time + (1 | id)", data).anova().notes
    assert "id has levels that look alike but count as different: 'id00', 'ID00 '." in notes


def test_error_strata_of_two_repeated_factors_are_translated(design):
    data = design({"id": 4, "a": 2, "b": 2}, {})
    with pytest.raises(gh.FormulaError, match=re.escape('+ (1 | id) + (1 | id:a) + (1 | id:b)"')):
        gh.lm("y ~ a * b + Error(id / (a * b))", data)


@pytest.mark.parametrize(
    "formula",
    [
        "y~(1|id)+time",
        "y ~ time + (1 | factor(id))",
        "y ~ time + (1 | id) + (1 | id)",
        "y ~ . + (1 | id) - Error - `a | b`",
        "y ~ time + (1 | `a | b`)",
        "y ~ time + (1 | Error)",
    ],
)
def test_other_spellings_are_the_same_model(data, formula):
    data = data[["y", "time", "id"]].assign(**{"a | b": data["id"], "Error": data["id"]})
    expected = gh.mixed("y ~ time + (1 | id)", data).anova().table
    pd.testing.assert_frame_equal(gh.mixed(formula, data).anova().table, expected)


def test_crossed_groupings_past_the_limit_are_refused_before_any_fitting(monkeypatch):
    monkeypatch.delattr(reml, "maximise")
    rng = np.random.default_rng(0)
    data = dict(zip(["id", "item", "y"], rng.integers(1_500, size=(3, 9_000)), strict=True))
    with pytest.raises(gh.GLMError, match=r"too large.*crossed.*1,000 levels"):
        gh.mixed("y ~ (1 | id) + (1 | item)", data)


def test_a_variance_at_zero_is_noted_and_still_counts_in_the_df(data):
    table = gh.mixed("I(y - 0.95 * level) ~ arm + (1 | id)", data).anova()
    assert "variance of id is estimated as zero" in str(table)
    assert table.table.loc["arm", "df_resid"] == pytest.approx(6)


def test_very_few_groups_are_noted(data):
    assert "time has only 3 levels" in str(gh.mixed("y ~ arm + (1 | id) + (1 | time)", data))
    assert "very few" not in str(gh.mixed("y ~ arm + (1 | id)", data))


def test_a_search_that_stops_short_is_noted(data, monkeypatch):
    assert "converge" not in str(gh.mixed("y ~ arm + (1 | id)", data[3:-1]))
    monkeypatch.setattr(reml, "MOST_STEPS", 1)
    assert "did not converge" in str(gh.mixed("y ~ arm + (1 | id)", data[3:-1]).means("arm"))


@pytest.mark.parametrize(
    "call",
    [
        "gh.compare(fit, fit)",
        "gh.step(fit)",
        "gh.subsets(fit)",
        "gh.power(fit)",
        "gh.simulate(fit)",
        "gh.boxcox(fit)",
        "gh.permute(fit)",
        "gh.plot.added_variable(fit, 'x')",
        "fit.drop1()",
        "fit.nonadditivity()",
        "fit.anova(effect_sizes=True)",
    ],
)
def test_a_call_for_least_squares_says_what_to_use(data, call):
    fit = gh.mixed("y ~ arm + x + (1 | id)", data)
    with pytest.raises(gh.GLMError, match=r"a mixed fit.*fit\.(anova|means)\("):
        eval(call, {"gh": gh, "fit": fit})


def test_on_two_df_a_joint_test_stays_near_the_test_of_the_units_means(design):
    # Here Kenward and Roger's formulas, as they stand, can give any scale or df at all.
    for seed in range(12):
        data = design({"id": 5, "time": 4}, {"id": 3}, seed=seed, lost=4)
        data["arm"] = data["id"].map(dict(zip(data["id"].unique(), "abcab", strict=True)))
        table = gh.mixed("y ~ arm + (1 | id)", data).anova()
        means = data.groupby(["id", "arm"], as_index=False)["y"].mean()
        expected = gh.lm("y ~ arm", means).anova().table.loc["arm", "p"]
        assert table.table.loc["arm", "p"] == pytest.approx(expected, abs=0.05)
    assert "p of arm is only rough" in str(table)
