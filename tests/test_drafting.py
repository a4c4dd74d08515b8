"""gh.draft and report headings. tests/test_own_data.py holds their numbers to R's."""

import pandas as pd
import pytest

import glmhelpers as gh

CORN = gh.lm("yield ~ fert", gh.load("corn"))


def test_the_means_must_be_the_fits_own():
    logs = gh.lm("log(yield) ~ fert", gh.load("corn"))
    with pytest.raises(gh.GLMError, match="another model"):
        gh.draft(CORN, logs.means("fert"))
    with pytest.raises(gh.GLMError, match="means of one factor"):
        gh.draft(CORN, CORN.means("fert").pairs())


def test_intervals_are_at_the_level_of_the_means():
    fit = gh.lm("y ~ a", {"a": list("pppqqq"), "y": [1, 2, 3, 5, 6, 7]})
    # The difference is 4, with the standard error √(2/3), and t* = 2.132 on 4 df.
    text = gh.draft(fit, fit.means("a", level=0.9), control="p")[-1]
    assert "q - p was 4.0 (90% interval 2.3 to 5.7)" in text


def test_a_clear_f_with_no_clear_pair_is_remarked_on():
    # F = 36 / (7.5 * 4 / 3) = 3.6 exceeds 3.49, but the gap √27 is under Tukey's 4.20 √2.5.
    noise = pd.Series([-1, -1, 1, 1] * 4) * 7.5**0.5
    table = pd.DataFrame({"a": sorted("pqrs" * 4), "y": [0] * 8 + [27**0.5] * 8 + noise})
    fit = gh.lm("y ~ a", table)
    text = gh.draft(fit, fit.means("a"))[-1]
    assert "differed by a, F(3, 12) = 3.60" in text
    assert "none showed a clear difference" in text
    assert "disagree" in text


def test_a_caution_is_stated_and_nothing_reassures_beside_it():
    assert "No check of the residuals showed" in gh.draft(CORN)[1]
    text = gh.draft(CORN, cautions="The plots were not randomised.")[1]
    assert text.startswith("CAUTION") and "not randomised" in text and "No check" not in text


def test_full_headings_change_nothing_else():
    anova = CORN.anova()
    short, full = anova.to_csv().splitlines(), anova.to_csv(headings="full").splitlines()
    assert full == ["row,df,Sum of squares,Mean square,F,p", *short[1:]]
    means = CORN.means("fert").to_markdown(headings="full")
    assert "| fert | Estimate | SE | df | Lower limit | Upper limit |" in means
    with pytest.raises(gh.GLMError, match="headings"):
        anova.to_latex(headings="long")
