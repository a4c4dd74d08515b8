"""The working that explain() and estimable() print, on cases small enough to do on paper."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

# Cells (p, u), (p, v), (q, u) and (q, v) have 1, 3, 2 and 2 rows.
DATA = pd.DataFrame({"a": list("ppppqqqq"), "b": list("uvvvuuvv"), "y": [1, 2, 4, 3, 7, 5, 9, 6]})


@pytest.mark.parametrize(
    ("right", "coding", "name", "meaning"),
    [
        ("a * b", "treatment", "a[q]", "μ(q, u) − μ(p, u)"),
        ("a * b", "treatment", "a[q]:b[v]", "μ(q, v) − μ(q, u) − μ(p, v) + μ(p, u)"),
        ("a", "sum", "a[p]", "1/2 μ(p) − 1/2 μ(q)"),
        ("b", "weighted", "Intercept", "3/8 μ(u) + 5/8 μ(v)"),
        ("a", "none", "a[p]", "nothing by itself: it is not estimable"),
        ("a + I(a == 'p')", "treatment", "I(a == 'p')[True]", "nothing: it is aliased"),
    ],
)
def test_what_a_coefficient_estimates(right, coding, name, meaning):
    table = gh.lm(f"y ~ {right}", DATA, coding=coding).explain().table
    assert table.loc[name, "meaning"].startswith(meaning)


@pytest.mark.parametrize(
    ("type", "hypothesis"),
    [
        (1, "1/2 μ(q, u) + 1/2 μ(q, v) − 1/4 μ(p, u) − 3/4 μ(p, v) = 0"),
        (2, "5/14 μ(q, u) + 9/14 μ(q, v) − 5/14 μ(p, u) − 9/14 μ(p, v) = 0"),
        (3, "1/2 μ(q, u) + 1/2 μ(q, v) − 1/2 μ(p, u) − 1/2 μ(p, v) = 0"),
    ],
)
def test_how_each_type_weights_the_cells(type, hypothesis):
    assert gh.lm("y ~ a * b", DATA).anova(type).explain().table.loc["a", "hypothesis"] == hypothesis


@pytest.mark.parametrize("origin", [0, 3000, 1.7e9, 1e13])
def test_type_3_tests_a_factor_at_covariate_0_and_says_so(origin):
    data = gh.load("maths").assign(iq=lambda maths: maths["iq"] + origin)
    anova = gh.lm("mark ~ classroom * iq", data).anova(3)
    assert "classroom is tested at iq = 0" in " ".join(anova.notes)
    assert anova.explain().table.loc["classroom", "hypothesis"].tolist() == [
        "μ(class_2) − μ(class_1) = 0",
        "μ(class_3) − μ(class_1) = 0",
    ]


def test_the_steps_of_a_test():
    test = gh.lm("y ~ a", DATA, coding="none").test("a[q] = a[p] + 1, 2 a[q] - 2 a[p] = 2")
    steps = test.explain().table["working"]
    assert "Redundant, and dropped: row 2." in test.notes
    assert steps["in cell means"] == "μ(q) − μ(p) = 1"
    assert steps["Cb − d"] == "[3.25]"  # 27/4 − 10/4 − 1
    assert steps["C G Cᵀ"] == "[0.5]"  # 1/4 + 1/4
    assert steps["F"] == "(21.125 / 1) / 2.2917 = 9.2182"  # SSE = 5 + 8.75, on 6 df


@pytest.mark.parametrize("unit", [1, 1e9, 1e20])
def test_the_two_solutions_of_a_proof_differ_visibly_in_any_units(unit):
    fit = gh.lm("y ~ a", DATA.assign(y=DATA["y"] * unit), coding="none")
    verdict = fit.estimable("a[p]")
    first, second = verdict.table[["solution_1", "solution_2"]].to_numpy().T
    assert not verdict
    assert_allclose(fit.X @ second, fit.fitted)
    assert not np.isclose(first[1], second[1], rtol=5e-5)


def test_coefficients_keep_their_meaning_when_covariates_are_timestamps():
    data = gh.load("teachers")
    data[["x1", "x2"]] += 1.7e9
    meanings = gh.lm("effectiveness ~ x1 * x2", data).explain().table["meaning"]
    assert meanings.tolist() == ["μ", "slope(x1)", "slope(x2)", "slope(x1:x2)"]


def test_a_type_3_smaller_model_that_is_no_formula_is_pointed_out():
    cars = gh.load("mtcars")
    fit = gh.lm("mpg ~ am * cyl", cars)
    why = fit.anova(3).explain()
    assert gh.lm("mpg ~ cyl + am:cyl", cars).sse == pytest.approx(fit.sse)
    assert why.table.loc["am", "smaller_model"].endswith("cyl + am:cyl")
    assert "the full model again" in " ".join(why.notes)
    additive = gh.lm("mpg ~ am + cyl", cars).anova(3).explain()
    assert "the full model again" not in " ".join(additive.notes)
