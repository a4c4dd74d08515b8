"""Coding, row order, level names and units change no conclusion of a mixed fit."""

import numpy as np
import pandas as pd
import pytest

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

MODELS = {
    "(1 | id)": {"id": 1.5},
    "(1 | id / site)": {"id": 1.5, "id:site": 1},
    "(1 | id) + (1 | site)": {"id": 1.5, "site": 1},
    "(1 | site) + (1 | id:site)": {},  # nothing to find, so variances land on 0
}


@pytest.fixture(params=[(random, seed) for random in MODELS for seed in (1, 2)], ids=str)
def model(request, design):
    random, seed = request.param
    data = design({"id": 8, "site": 5, "time": 3}, MODELS[random], seed=seed, lost=35)
    if seed == 2:  # an empty cell
        data = data[(data["arm"] == "drug") | (data["time"] != "time01")]
    return f"y ~ arm * time + x + {random}", data


def conclusions(fit):
    pairs = fit.means("time", by="arm").pairs().table
    tables = [fit.anova(type=type).table for type in (1, 2)]
    numbers = [*tables, np.sort(pairs["p"]), np.sort(pairs["df"]), fit.variances().table["share"]]
    return np.concatenate([np.ravel(each) for each in numbers])


def assert_same(one, other):
    np.testing.assert_allclose(conclusions(one), conclusions(other), rtol=1e-6, atol=1e-9)


def test_coding(model):
    for coding in ("sum", "helmert", "none"):
        assert_same(gh.mixed(*model), gh.mixed(*model, coding=coding))
    assert_same(gh.mixed(*model), gh.mixed(*model, reference={"time": "time02"}))


def test_row_order_and_level_names(model):
    formula, data = model
    changed = data.sample(frac=1, random_state=0).assign(
        id=-data["id"].str[2:].astype(int),
        site=data["site"].str[::-1],
        time=data["time"].map({"time00": "z", "time01": "a", "time02": "m"}),
    )
    fit, other = gh.mixed(formula, data), gh.mixed(formula, changed)
    assert_same(fit, other)
    pd.testing.assert_series_equal(fit.residuals, other.residuals[data.index], atol=1e-7)


@pytest.mark.parametrize(("scale", "origin"), [(1e-9, 0), (1e9, 0), (1, 1e7)])
def test_units_and_origin(model, scale, origin):
    formula, data = model
    moved = data.assign(y=data["y"] * scale + origin, x=data["x"] / scale - origin)
    fit, other = gh.mixed(formula, data), gh.mixed(formula, moved)
    assert_same(fit, other)
    assert other.sigma == pytest.approx(fit.sigma * scale, rel=1e-6)


def test_a_missing_value_is_a_missing_row(model):
    formula, data = model
    gaps = data.copy()
    gaps.loc[data.index[0], "y"] = np.nan
    gaps.loc[data.index[1], "id"] = None
    fit = gh.mixed(formula, gaps)
    assert_same(fit, gh.mixed(formula, data.iloc[2:]))
    assert f"2 of {len(data)} rows left out" in str(fit.anova())


def test_an_aliased_term_changes_nothing_else(model):
    formula, data = model
    table = gh.mixed(formula + " + I(2 * x)", data).anova().table
    assert table.loc["I(2*x)", "df"] == 0
    pd.testing.assert_frame_equal(table.drop("I(2*x)"), gh.mixed(formula, data).anova().table)
