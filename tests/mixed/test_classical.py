"""Where a textbook has the answer, a mixed fit gives it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")


def mean_squares(formula, data):
    return gh.lm(formula, data).anova().table


def assert_classical(fit, classical, errors, rtol=1e-8):
    """Each term's F is its mean square over that of its error term, in every type of table."""
    for type in (1, 2, 3):
        table = fit.anova(type=type).table
        for term, error in errors.items():
            top, bottom = classical.loc[term], classical.loc[error]
            f = top["mean_sq"] / bottom["mean_sq"]
            expected = [top["df"], bottom["df"], f, stats.f.sf(f, top["df"], bottom["df"])]
            np.testing.assert_allclose(table.loc[term], expected, rtol=rtol)


@pytest.mark.parametrize("blocks", [2, 3, 5])  # 2 and 4 df are special points of the formulas
def test_a_split_plot_gives_the_classical_table(design, blocks):
    data = design({"block": blocks, "a": 3, "b": 4}, {"block": 30, "block:a": 4}, seed=1)
    fit = gh.mixed("y ~ a * b + (1 | block / a)", data)
    classical = mean_squares("y ~ block * a + a * b", data)
    assert_classical(fit, classical, {"a": "block:a", "b": "Residuals", "a:b": "Residuals"})
    block, plot, error = classical.loc[["block", "block:a", "Residuals"], "mean_sq"]
    expected = [(block - plot) / 12, (plot - error) / 4, error]
    np.testing.assert_allclose(fit.variances().table["variance"], expected, rtol=1e-8)
    assert list(fit.variances().table.index) == ["block", "block:a", "Residual"]


def test_two_repeated_factors_each_get_their_own_error(design):
    data = design({"id": 7, "a": 3, "b": 3}, {"id": 9, "id:a": 2, "id:b": 2})
    fit = gh.mixed("y ~ a * b + (1 | id) + (1 | id:a) + (1 | id:b)", data)
    classical = mean_squares("y ~ (id + a + b)^2", data)
    assert_classical(fit, classical, {"a": "id:a", "b": "id:b", "a:b": "Residuals"})


@pytest.mark.parametrize(("sd", "rtol"), [(3, 1e-8), (1e3, 1e-7), (1e5, 1e-3)])
def test_repeated_measures_keep_their_digits_beside_a_huge_variance(design, sd, rtol):
    data = design({"id": 10, "time": 4}, {"id": sd})
    fit = gh.mixed("y ~ arm * time + (1 | id)", data)
    errors = {"arm": "id", "time": "Residuals", "arm:time": "Residuals"}
    assert_classical(fit, mean_squares("y ~ arm * time + id", data), errors, rtol)
    assert not fit.variances().notes[1:]


def test_crossed_variances_are_those_from_the_mean_squares(design):
    data = design({"id": 8, "item": 6}, {"id": 2, "item": 2})
    subject, item, error = mean_squares("y ~ id + item", data)["mean_sq"].iloc[:3]
    table = gh.mixed("y ~ (1 | id) + (1 | item)", data).variances().table
    expected = np.array([(subject - error) / 6, (item - error) / 8, error])
    np.testing.assert_allclose(table["variance"], expected, rtol=1e-8)
    np.testing.assert_allclose(table["share"], expected / expected.sum(), rtol=1e-8)


def test_two_rows_for_each_subject_give_the_paired_t_test(design):
    data = design({"id": 9, "time": 2}, {"id": 2})
    paired = stats.ttest_rel(*(rows["y"] for _, rows in data.groupby("time")))
    row = gh.mixed("y ~ time + (1 | id)", data).means("time").pairs().table.iloc[0]
    expected = [paired.statistic, 8, paired.pvalue, *paired.confidence_interval()]
    np.testing.assert_allclose(row[["t", "df", "p", "lower", "upper"]], expected, rtol=1e-8)


def test_a_prediction_interval_is_for_a_new_unit_on_satterthwaites_df(design):
    data = design({"id": 6, "time": 4}, {"id": 2})
    between, within = mean_squares("y ~ id", data)["mean_sq"].iloc[:2]
    parts = np.array([between / 24 + between / 4, within * 3 / 4])
    df = parts.sum() ** 2 / (parts**2 / [5, 18]).sum()
    row = gh.mixed("y ~ (1 | id)", data).predict(data.head(1), interval="prediction").table.iloc[0]
    expected = stats.t.interval(0.95, df, data["y"].mean(), np.sqrt(parts.sum()))
    np.testing.assert_allclose(row[["lower", "upper"]], expected, rtol=1e-8)


def test_explain_names_the_units_and_counts_the_df(design):
    data = design({"block": 6, "a": 3, "b": 4}, {"block": 3, "block:a": 2})
    why = gh.mixed("y ~ a * b + (1 | block / a)", data).anova().explain()
    between = why.table.groupby(level=0)["varies_between"].first()
    assert between.to_dict() == {"a": "block:a", "b": "rows", "a:b": "rows"}
    assert "18 units. Less 6 for the levels of block and 2 for" in why.notes[0]
    assert why.notes[0].endswith("leaves 10 df.")
    assert why.notes[1].endswith("leaves 45 df.")


def test_the_error_rate_is_near_alpha_with_eight_subjects_and_dropouts(design):
    rng, data = np.random.default_rng(8), design({"id": 8, "time": 4}, {})
    subject, time = np.indices((8, 4)).reshape(2, -1)
    stays = time < np.array([4, 4, 4, 4, 4, 3, 2, 2])[subject]
    p = []
    for _ in range(400):
        data["y"] = rng.normal(size=8)[subject] + rng.normal(size=32)
        p.append(gh.mixed("y ~ arm * time + (1 | id)", data[stays]).anova(type=2).table["p"])
    rates = (pd.DataFrame(p) < 0.05).mean()
    assert (abs(rates - 0.05) < 3 * np.sqrt(0.05 * 0.95 / 400)).all()
    assert all(stats.kstest(column, "uniform").pvalue > 0.01 for column in np.transpose(p))


def test_editing_the_table_does_not_change_its_explanation():
    data = {"id": [1, 1, 2, 2, 3, 3, 4, 4], "arm": [*"aaaabbbb"], "y": [3, 4, 7, 9, 8, 7, 12, 14]}
    result = gh.mixed("y ~ arm + (1 | id)", data).anova()
    result.table["df_resid"] = 99
    assert result.explain().table.loc["arm", "df_resid"] == pytest.approx(4 - 2)
