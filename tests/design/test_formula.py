"""Formulas mean what they mean in R. The expected terms are those of R's terms()."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import glmhelpers as gh
from glmhelpers.design.formula import parse, term_label

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(2)
DATA = pd.DataFrame({"a": list("pqr") * 6, "x": rng.uniform(1, 9, 18), "y": rng.normal(size=18)})
NAMES = ["yield", "class", "C", "I", "log", "c0", "v1", "Sepal.Length", "größe", "温度", "2nd"]
QUOTED = ["soil type", "a:b", "x^2", "cost ($)", "1", ".", "a ~ b", "<b>", "print(1)", "it's"]


@pytest.mark.parametrize(
    ("right", "terms"),
    [
        ("a * b", "Intercept a b a:b"),
        ("b:a + a", "Intercept a b:a"),
        ("a:b + b:a + a:a", "Intercept a a:b"),
        ("a * b * c - a:b:c", "Intercept a b c a:b a:c b:c"),
        ("(a + b + c)^2", "Intercept a b c a:b a:c b:c"),
        ("(a + b)^5", "Intercept a b a:b"),
        ("(a + b) * c", "Intercept a b c a:c b:c"),
        ("a / b / c", "Intercept a a:b a:b:c"),
        ("a / (b + c)", "Intercept a a:b a:c"),
        ("(a + b) / c", "Intercept a b a:b:c"),
        ("a + b %in% a", "Intercept a a:b"),
        ("a * b %in% c", "Intercept a b:c a:b:c"),
        ("a - 1", "a"),
        ("-1 + a", "a"),
        ("a + 0", "a"),
        ("0 + a + 1", "Intercept a"),
        ("a - b", "Intercept a"),
        (". - b", "Intercept a c"),
        (".^2", "Intercept a b c a:b a:c b:c"),
        ("a +\n b", "Intercept a b"),
        ("(a + b)**2 - a:b", "Intercept a b"),
        ("a * (b + c) - a:(b + c)", "Intercept a b c"),
    ],
)
def test_terms(right, terms):
    assert [term_label(term) for term in parse(f"y ~ {right}", "yabc").terms] == terms.split()


@pytest.mark.parametrize(
    ("term", "column"),
    [
        ("I(x^2)", DATA["x"] ** 2),
        ("I(x**2)", DATA["x"] ** 2),
        ("I(-x^2 / 2)", -(DATA["x"] ** 2) / 2),
        ("I(x^-1)", 1 / DATA["x"]),
        ("log10(x + 1e-3)", np.log10(DATA["x"] + 0.001)),
        ("I(x - mean(x))", DATA["x"] - DATA["x"].mean()),
        ("scale(x)", stats.zscore(DATA["x"], ddof=1)),
        ("scale(x, scale=FALSE)", DATA["x"] - DATA["x"].mean()),
        ("scale(x, center=FALSE)", DATA["x"] / np.sqrt((DATA["x"] ** 2).sum() / 17)),
        ("asin(sqrt(x / 10))", np.arcsin(np.sqrt(DATA["x"] / 10))),
        ("rank(x)", stats.rankdata(DATA["x"])),
        ("rank(x > 5)", stats.rankdata(DATA["x"] > 5)),
        ("I(x >= 5)", DATA["x"] >= 5),
        ("I(x * (a == 'q'))", DATA["x"] * (DATA["a"] == "q")),
        ("factor(x > 5)", DATA["x"] > 5),
        ("as.factor(x > 5)", DATA["x"] > 5),
        ("C(x > 5)", DATA["x"] > 5),
    ],
)
def test_expressions_in_fitting_and_in_prediction(term, column):
    fit = gh.lm(f"y ~ {term}", DATA)
    assert_allclose(fit.X.iloc[:, 1], column)
    assert_allclose(fit.predict(DATA[:2]).table["estimate"], fit.fitted[:2])


@pytest.mark.parametrize("name", NAMES + QUOTED)
def test_a_column_may_have_any_name(name):
    plain, spelt = gh.lm("y ~ a * x", DATA), name if name in NAMES else f"`{name}`"
    data = DATA.rename(columns={"x": name})
    fit = gh.lm(f"y ~ a * {spelt}", data)
    assert_allclose(fit.coef, plain.coef)
    assert_allclose(fit.slopes(name, by="a").table, plain.slopes("x", by="a").table)
    assert_allclose(fit.test(f"{name} = 2 a[q]:{name}").F, plain.test("x = 2 a[q]:x").F)
    assert_allclose(gh.lm(f"log({spelt}) ~ C(a)", data).coef, gh.lm("log(x) ~ a", DATA).coef)
    chosen = gh.step(gh.lm("y ~ .", data), keep=name).fit
    assert_allclose(gh.lm(chosen.formula, data).coef, chosen.coef)
    grouped = gh.lm("y ~ .", DATA.rename(columns={"a": name}))
    assert_allclose(grouped.means(name).table, gh.lm("y ~ .", DATA).means("a").table)


@pytest.mark.parametrize("x", ["x", "log(x)"])
def test_a_power_outside_i_gets_a_note(x):
    assert f"{x}^2 is just {x}; a power is I({x}^2)." in gh.lm(f"y ~ {x}^2", DATA).anova().notes


def test_a_centred_covariate_may_be_missing_in_every_new_row():
    predicted = gh.lm("y ~ I(x - mean(x))", DATA).predict({"x": [np.nan]})
    assert predicted.table["estimate"].isna().all()


def test_a_dot_leaves_out_the_weights():
    assert list(gh.lm("y ~ .", DATA, weights="x").coef.index) == ["Intercept", "a[q]", "a[r]"]


def test_ranks_as_the_response_give_kruskal_wallis():
    data = DATA.assign(y=DATA["y"].round().mask(DATA.index == 4))
    groups = [y.dropna() for _, y in data.groupby("a")["y"]]
    assert_allclose(16 * gh.lm("rank(y) ~ a", data).r_squared, stats.kruskal(*groups).statistic)


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("offset(x)", r"I\(y - x\)"),
        ("C(a, Sum)", 'coding="sum"'),
        ("C(a, Treatment(reference='q'))", "reference="),
        ("Q('soil type')", "backticks"),
        ("scale(x, center=3)", r"write scale\(x\)"),
        ("scale(0 * x)", "2 distinct values"),
        ("asin(x)", "undefined"),
    ],
)
def test_a_refused_call_says_what_to_write(term, words):
    with pytest.raises(gh.GLMError, match=words):
        gh.lm(f"y ~ {term}", DATA)


def test_a_high_order_has_every_subset_up_to_it():
    assert len(parse("y ~ .^7", "abcdefghij").terms) == 2**10 - 45 - 10 - 1


@pytest.mark.parametrize("right", [".^7", " * ".join(f"x{i}" for i in range(40))])
def test_too_many_terms_are_refused_before_they_are_listed(right):
    with pytest.raises(gh.FormulaError, match="limit of 3,000"):
        parse(f"y ~ {right}", [f"x{i}" for i in range(40)])
