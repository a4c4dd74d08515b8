"""Columns of every kind become the right factor or covariate, on the right rows."""

import pickle
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(3)
DATA = pd.DataFrame(
    {"a": [2, 0, 1] * 6, "x": rng.integers(60, 120, 18), "y": rng.integers(1, 99, 18)}
)
FORMULA = "y ~ factor(a) + x + I(x^2)"
EXPECTED = gh.lm(FORMULA, DATA.astype(float))
WITH_GAP = gh.lm(FORMULA, DATA[1:].astype(float))
NUMBER_TYPES = ["int8", "uint8", "int64", "float16", "float32", object, "Sparse[float]"]
NULLABLE_TYPES = ["Int8", "UInt64", "Float32", "Float64", object]
LEVELS = [  # each in the order that the levels should take
    pd.Series(["apple", "Banana", "cherry"], dtype=object),
    pd.Series(["eau", "été", "fin"], dtype="string"),
    pd.Series(["-", "NA", "None"], dtype=str),
    pd.Series([2, 10, "x"]),
    pd.Series([-1.5, 2, 10], dtype="Float64"),
    pd.Series([Decimal(2), Decimal(10), Decimal(11)]),
    pd.Series(pd.Categorical(["low", "mid", "high"], ["unused", "low", "mid", "high"])),
    pd.Series(pd.cut([1, 5, 50], [0, 2, 10, 100])),
    pd.Series(pd.date_range("2020-09-01", periods=3, freq="MS")),
    pd.Series(pd.date_range("2020-09-01", periods=3, tz="UTC")),
    pd.Series(pd.period_range("2020-09", periods=3, freq="M")),
    pd.Series(pd.to_timedelta([1, 2, 10], unit="D")),
]


@pytest.mark.parametrize("dtype", NUMBER_TYPES, ids=str)
def test_numbers_of_any_type(dtype):
    assert_allclose(gh.lm(FORMULA, DATA.astype(dtype)).coef, EXPECTED.coef)


@pytest.mark.parametrize("dtype", NULLABLE_TYPES, ids=str)
@pytest.mark.parametrize("column", ["a", "x", "y"])
def test_a_missing_number_of_any_type_drops_its_row(dtype, column):
    data = DATA.astype(dtype)
    data.loc[0, column] = pd.NA
    fit = gh.lm(FORMULA, data)
    assert_allclose(fit.coef, WITH_GAP.coef)
    assert "1 of 18 rows left out as missing" in " ".join(fit.anova().notes)
    assert fit.predict(data).table["estimate"].isna().sum() == (column != "y")


@pytest.mark.parametrize("levels", LEVELS, ids=lambda levels: str(levels.dtype))
def test_levels_of_any_type(levels):
    data = DATA.assign(a=levels.take(DATA["a"]).set_axis(DATA.index).mask(DATA.index == 0))
    fit = gh.lm(FORMULA, data)
    means = fit.means("a")
    assert_allclose(fit.coef, WITH_GAP.coef)
    assert means.table.index.tolist() == levels.tolist()
    assert_allclose(means.versus(levels[0], "none").table["estimate"], fit.coef[1:3])
    assert_allclose(fit.predict(data).table["estimate"][1:], fit.fitted)
    assert len(means.to_csv().splitlines()) == 4


@pytest.mark.parametrize("dtype", [bool, "boolean", object, "category"])
def test_truth_values_are_a_factor(dtype):
    fit = gh.lm("y ~ a", DATA.assign(a=(DATA["a"] > 0).astype(dtype)))
    assert fit.coef.index.tolist() == ["Intercept", "a[True]"]


@pytest.mark.parametrize(
    "index",
    [
        [7] * 18,
        range(18, 0, -1),
        [np.nan, *"abcdefghijklmnopq"],
        pd.date_range("2020", periods=18),
        pd.MultiIndex.from_product([range(6), list("xyz")]),
    ],
)
def test_rows_keep_their_labels(index):
    data = DATA.assign(y=DATA["y"].mask(DATA.index == 0)).set_axis(index)
    fit = gh.lm(FORMULA, data)
    assert fit.residuals.index.equals(data.index[1:])
    assert_allclose(fit.influence().table, WITH_GAP.influence().table)
    assert_allclose(fit.check().table["p"], WITH_GAP.check().table["p"])


def test_a_fit_and_its_data_do_not_change_each_other():
    data = DATA.astype({"a": "category", "x": float, "y": float}).assign(w=1.0)
    before = data.copy()
    fit = gh.lm(FORMULA, data, weights="w")
    pd.testing.assert_frame_equal(data, before)
    data.iloc[:9] = 1
    for values in (fit.fitted, fit.residuals, fit.coef):
        values.iloc[:] = 0
    assert_allclose(fit.residuals, EXPECTED.residuals)
    assert_allclose(fit.means("a").table, EXPECTED.means("a").table)


def test_a_fit_survives_pickling():
    fit = gh.lm("y ~ poly(x, 2)", DATA)
    predicted = pickle.loads(pickle.dumps(fit)).predict(DATA[:1]).table["estimate"]
    assert_allclose(predicted, fit.fitted[:1])


def test_accents_match_however_they_were_typed():
    fit = gh.lm("y ~ caf\u00e9", DATA.rename(columns={"x": "cafe\u0301"}))
    assert_allclose(fit.coef, gh.lm("y ~ x", DATA).coef)


@pytest.mark.parametrize("dtype", [object, "str", "category", "string[pyarrow]"])
@pytest.mark.parametrize("blank", ["", " ", "\t\u00a0"])
def test_a_blank_label_is_missing(blank, dtype):
    data = DATA.assign(a=DATA["a"].astype(str).mask(DATA.index == 0, blank).astype(dtype))
    fit = gh.lm(FORMULA, data)
    assert_allclose(fit.coef, WITH_GAP.coef)
    assert "1 of 18 rows left out as missing in factor(a)." in fit.anova().notes
    assert fit.predict(data).table["estimate"].isna().tolist() == [True] + [False] * 17
    assert gh.lm("y ~ I(a == '1')", data).n == 17


@pytest.mark.parametrize("dtype", [float, "float32", "Float64", object, "category"])
@pytest.mark.parametrize("term", ["factor(wait)", "factor(end - start)"])
def test_levels_that_differ_by_rounding_error_are_one(term, dtype):
    start = (np.arange(18) / 10).astype("float32" if dtype == "float32" else float)
    end = (start + (DATA["a"] + 1) / 10).round(1).astype(start.dtype)
    data = DATA.assign(wait=(end - start).astype(dtype), start=np.arange(18) / 10)
    data["end"] = end.astype(float).round(1)
    assert data["wait"].nunique() > 3
    fit = gh.lm(f"y ~ {term} + x + I(x^2)", data)
    assert_allclose(fit.coef, EXPECTED.coef)
    assert fit.coef.index[1:3].tolist() == [f"{term}[0.2]", f"{term}[0.3]"]
    assert_allclose(fit.predict(data[:1]).table["estimate"], fit.fitted[:1])


def test_what_rounding_leaves_of_zero_is_zero():
    data = DATA.assign(a=DATA["a"].mask(DATA.index == 1, 0.3 - 0.1 - 0.2))
    assert_allclose(gh.lm(FORMULA, data).coef, EXPECTED.coef)


@pytest.mark.parametrize(
    "levels",
    [[0, 1e-18, 1], [1e15, 1e15 + 1, 1e15 + 2], [0, 1.7e9 + 0.1, 1.7e9 + 0.2], [1, 1.000001, 2]],
)
def test_close_levels_that_were_meant_stay_apart(levels):
    assert_allclose(gh.lm(FORMULA, DATA.assign(a=np.take(levels, DATA["a"]))).coef, EXPECTED.coef)


@pytest.mark.parametrize("day", ["2020-09-03", date(2020, 9, 3), np.datetime64("2020-09-03")])
def test_a_date_may_be_named_without_its_time(day):
    data = DATA.assign(a=pd.Timestamp("2020-09-01") + pd.to_timedelta(DATA["a"], unit="D"))
    expected = gh.lm(FORMULA, DATA, reference={"a": 2})
    assert_allclose(gh.lm(FORMULA, data, reference={"a": day}).coef, expected.coef)
