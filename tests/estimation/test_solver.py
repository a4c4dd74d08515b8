"""Degenerate fits, and data that strain floating point."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(1)
DATA = pd.DataFrame({"a": list("pqr") * 8, "b": list("uuuvvv") * 4})
DATA = DATA.assign(x=rng.integers(1, 40, 24) / 4, y=rng.integers(0, 80, 24) / 8)

WITHOUT_ERROR = [
    ("y ~ 1", DATA[:1], "degrees of freedom"),
    ("y ~ x", DATA[:1], "degrees of freedom"),
    ("y ~ a", DATA[:3], "degrees of freedom"),
    ("y ~ a * b * x", DATA[:5], "degrees of freedom"),
    ("y ~ a + x", DATA.assign(y=0.1), "constant"),
    ("y ~ 0 + a", DATA.assign(y=1e9 / 3), "constant"),
    ("y ~ a * x", DATA.assign(y=0), "constant"),
    ("y ~ a + x", DATA.assign(y=DATA["x"] / 3 + 1e6), "perfect"),
]
AWKWARD = [
    ("y ~ a * x + b", DATA),
    ("y ~ 1", DATA),
    ("y ~ 0 + a", DATA),
    ("y ~ a", DATA[:4]),
    ("y ~ 0 + x", DATA.assign(x=0)),
    ("y ~ a * x", DATA.assign(x=5)),
    ("y ~ a * x", DATA.assign(x=DATA["x"] + 1e13)),
    ("y ~ a + b", DATA.assign(b=DATA["a"])),
    ("y ~ a * x", DATA.set_axis([0] * 24)),
    ("y ~ a * x", DATA.set_index(["a", "b"], drop=False)),
    ("y ~ a * Residuals + Total", DATA.assign(Residuals=DATA["x"], Total=DATA["b"])),
]
QUESTIONS = [
    lambda fit: fit.summary(),
    lambda fit: fit.explain(),
    lambda fit: fit.influence(),
    lambda fit: fit.check(),
    lambda fit: fit.nonadditivity(),
    lambda fit: fit.drop1(),
    lambda fit: fit.anova(2, effect_sizes=True),
    lambda fit: fit.anova(1).explain(),
    lambda fit: fit.anova(3).explain(),
    lambda fit: fit.estimable(np.ones(len(fit.coef))),
    lambda fit: fit.test(fit.X[:1]).explain(),
    lambda fit: fit.predict(DATA, interval="prediction"),
    lambda fit: fit.predict(DATA[:0]),
    lambda fit: fit.slopes("x", by="a").pairs(),
    lambda fit: fit.means("a").test(),
    lambda fit: fit.means("a").letters(),
    lambda fit: fit.means("a").yardstick(),
    lambda fit: fit.means("a").contrast("poly", adjust="scheffe"),
    lambda fit: gh.compare(fit, fit),
    lambda fit: gh.step(fit, direction="forward"),
    lambda fit: gh.subsets(fit),
    lambda fit: gh.power(fit, sigma=1, target=0.8),
    lambda fit: gh.simulate(fit, replicates=3),
]


@pytest.mark.parametrize(("formula", "data", "words"), WITHOUT_ERROR)
def test_a_fit_with_no_measure_of_error_has_no_tests_and_says_why(formula, data, words):
    fit = gh.lm(formula, data)
    assert_allclose(fit.fitted, data["y"], rtol=1e-12)
    for result in (fit.anova(), fit.anova(2), fit.coefficients(), fit.drop1()):
        assert result.table.filter(["F", "t", "p"]).isna().all(axis=None)
        assert words in " ".join(result.notes)


@pytest.mark.parametrize(("formula", "data"), AWKWARD + [case[:2] for case in WITHOUT_ERROR])
def test_every_question_is_answered_or_refused_in_silence(formula, data, capfd):
    fit, shown = gh.lm(formula, data), []
    for question in QUESTIONS:
        with contextlib.suppress(gh.GLMError):
            shown.append(str(question(fit)))
    assert len(shown) >= 12
    assert not [text for text in shown if "nan" in text.split()]
    assert capfd.readouterr() == ("", "")


def test_a_fully_aliased_term_stays_with_no_df():
    fit = gh.lm("y ~ x + I(2 * x + 1) + a", DATA)
    assert fit.anova().table["df"].tolist() == [1, 0, 2, 20, 23]
    assert fit.coef.isna().tolist() == [False, False, True, False, False]
    assert "I(2*x + 1)" in fit.anova().notes[1]


@pytest.mark.parametrize(("shift", "unit"), [(1e12, 1), (0, 1e-60), (0, 1e60)])
def test_the_responses_origin_and_units_cost_no_digits(shift, unit):
    moved = DATA.assign(y=shift + unit * DATA["y"])
    for type in (1, 2, 3):
        one, other = (gh.lm("y ~ a * b + x", d).anova(type).table["F"] for d in (DATA, moved))
        assert_allclose(one, other, rtol=1e-9)


def test_a_nearly_dependent_column_is_kept():
    x = np.linspace(-9, -3, 80)
    fit = gh.lm("y ~ poly(x, 10, raw=TRUE)", {"x": x, "y": np.cos(3 * x)})
    orthogonal = np.polynomial.Legendre.fit(x, np.cos(3 * x), 10)
    assert fit.rank == 11
    assert_allclose(fit.fitted, orthogonal(x), atol=1e-6)


@pytest.mark.parametrize("origin", [0, 3000, 1.7e9])
def test_a_covariates_origin_cannot_hide_an_empty_cell(origin):
    data = DATA[(DATA["a"] != "r") | (DATA["b"] != "v")].assign(x=DATA["x"] + origin)
    fit = gh.lm("y ~ a * b + x", data)
    for at in (None, {"x": 0}):
        assert fit.means("a", at=at).table["estimate"].isna().tolist() == [False, False, True]


@pytest.mark.parametrize("origin", [3000, 1e6, 1.7e9])
def test_one_quantity_in_two_units_leaves_the_means_estimable(origin):
    data = DATA.assign(x=DATA["x"] * 60 + origin, z=DATA["x"] / 7 - origin / 3)
    both, one = (gh.lm(f, data).means("a").table for f in ("y ~ a * x + z", "y ~ a * x"))
    assert_allclose(both, one, rtol=1e-6)


def test_whole_weights_give_the_estimates_of_repeated_rows():
    data = DATA.assign(w=np.arange(24) % 4)
    weighted = gh.lm("y ~ a * x", data, weights="w")
    assert_allclose(weighted.coef, gh.lm("y ~ a * x", data.loc[data.index.repeat(data["w"])]).coef)
    assert weighted.n == 18
    assert "6 rows with weight 0 left out." in weighted.anova().notes


def test_the_moore_penrose_solution_is_the_shortest_with_a_timestamp_too():
    fit = gh.lm("y ~ a * x", DATA.assign(x=DATA["x"] * 60 + 1.7e9), coding="none")
    assert_allclose(fit.coef["x"], fit.coef.filter(like=":x").sum(), rtol=1e-6)
