"""Every refusal: the call, and words that its message must hold."""

import inspect

import numpy as np
import pandas as pd
import pytest

import glmhelpers as gh
from glmhelpers.inference.means.letters import assign_letters

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(0)
DATA = pd.DataFrame({"a": list("pqr") * 8, "b": list("uuuvvv") * 4, "w": 1.0})
DATA = DATA.assign(x=rng.uniform(1, 9, 24), y=rng.normal(size=24))
HOLED = DATA[(DATA["a"] != "r") | (DATA["b"] != "v")]
GROUPS = pd.DataFrame({"a": list("pqr"), "y": [1.0, 2, 4], "n": 3, "sd": 1.0})
FIT = gh.lm("y ~ a * b + x", DATA)
MEANS, CELLS = FIT.means("a"), FIT.means(["a", "b"])
EVERY_LEVEL = gh.lm("y ~ a", DATA, coding="none")
SUMMARY = gh.lm_from_summary("y ~ a", GROUPS, sd="sd")


def lm(formula="y ~ a", data=DATA, columns=None, **options):
    return gh.lm(formula, data.assign(**columns or {}), **options)


def summary(formula="y ~ a", columns=None, **options):
    return gh.lm_from_summary(formula, GROUPS.assign(**columns or {}), **options)


def wide(rows, **levels):
    """Factors with these numbers of levels, combined at random."""
    data = {name: rng.permutation(np.arange(rows) % k).astype(str) for name, k in levels.items()}
    return pd.DataFrame(data).assign(y=rng.normal(size=rows), x=rng.normal(size=rows))


FORMULAS = {
    "y": "one ~",
    "~ a": "one ~",
    "y ~ a ~ b": "one ~",
    "y ~ a + y": "is the response",
    "y ~ 0": "nothing to fit",
    "y ~ a b": r"backticks.*\n    y ~ a b\n {10}\^",
    "y ~ a + (1 | b)": "gh.mixed",
    "y ~ a + 2": "arithmetic in I",
    "y ~ x %in% (a + b)": "nesting out",
    "y ~ log(x": "never closed",
    "y ~ (a + b": "brackets match",
    "y ~ a +": "both sides",
    "y ~ log(x w)": "cannot be read",
    "y ~ log(2)": "any column",
    "y ~ x[0]": "no meaning",
    "y ~ I(x % 2)": "cannot be computed",
    "y ~ log(x, 2)": "cannot be computed",
    "y ~ factor(a, 2)": "coding=",
    "y ~ 1 / x": "inside I",
    "y ~ x - mean(x)": "inside I",
    "y ~ poly(x, 2, raw=x)": "raw=TRUE",
    "y ~ poly(x, 1.5)": "whole degree",
    "y ~ poly(x, 2, rare=TRUE)": "whole degree",
}
REFUSALS = [
    # Data
    (lambda: gh.lm(DATA, "y ~ a"), "formula comes first"),
    (lambda: gh.lm("y ~ a", DATA.to_numpy()), "DataFrame, not ndarray"),
    (lambda: gh.lm("y ~ a", {"y": [1, 2], "a": [1]}), "do not make a table"),
    (lambda: gh.lm("y ~ a", DATA.groupby("a")), "not DataFrameGroupBy"),
    (lambda: gh.lm("y ~ a", {"y": [1, 2], "a": {"p", "q"}}), "do not make a table"),
    (lambda: lm(data=DATA.set_index("a")), "reset_index"),
    (lambda: lm("y ~ .", DATA[["y"]]), "no other columns"),
    (lambda: lm("y ~ A"), "Did you mean 'a'"),
    (lambda: lm("y ~ soil", columns={"soil-type": 1}), "backticks"),
    (lambda: lm("y ~ lg(x)"), "Did you mean 'log'"),
    (lambda: gh.lm("y ~ a", DATA[["y", "a", "a"]]), "Several columns"),
    (lambda: lm("a ~ x"), "holds 'p' in row 0"),
    (lambda: lm(columns={"y": DATA["y"].astype(str)}), r"astype\(float\)"),
    (lambda: lm("factor(x) ~ a"), "must be numbers, not factor"),
    (lambda: lm("poly(x, 2) ~ a"), "one column"),
    (lambda: lm("y ~ log(a)"), "must be numbers"),
    (lambda: lm("y ~ poly(w, 1)"), "distinct values"),
    (lambda: lm("y ~ x", columns={"x": pd.date_range("2020", periods=24)}), "plain numbers"),
    (lambda: lm("y ~ x", columns={"x": 1j}), "plain numbers"),
    (lambda: lm(columns={"a": [[1]] * 24}), "one label"),
    (lambda: lm(columns={"a": "p"}), "only one level, 'p'"),
    (lambda: lm(columns={"y": DATA["y"].where(DATA["a"] == "q")}), "only one level, 'q'"),
    (lambda: lm(columns={"y": np.nan}), "no complete rows"),
    (lambda: lm(data=DATA[:0]), "no complete rows"),
    (lambda: lm("log(y) ~ a", columns={"y": 0}), r"log\(y\) is infinite in 24 rows"),
    (lambda: lm("sqrt(y) ~ a"), r"sqrt\(y\) is undefined"),
    (lambda: lm("y ~ exp(50 * x)"), "too large"),
    (lambda: lm(weights=DATA["w"]), "name of a column"),
    (lambda: lm(weights="w", columns={"w": -1}), "negative or infinite"),
    # Size
    (lambda: gh.lm("y ~ id", wide(4000, id=4000)), "'id' has 4,000 levels, and the limit is 3,000"),
    (lambda: gh.lm("y ~ f + g", wide(2000, f=2000, g=1500)), "3,498 columns"),
    (lambda: gh.lm("y ~ f * g", wide(200, f=60, g=70)), "4,200 columns"),
    (lambda: gh.lm("y ~ f * g + h", wide(60000, f=45, g=45, h=45)), "entries"),
    (lambda: gh.lm("y ~ f + g + h", wide(99, f=60, g=60, h=60)).means(list("fgh")), "too many"),
    (lambda: gh.lm("y ~ f + g", wide(5000, f=60, g=60)).explain(), "at most 2,000"),
    (lambda: gh.lm("y ~ f + g", wide(99, f=20, g=20)).means("f:g").pairs(), "at most 300"),
    (lambda: assign_letters(np.arange(12), [(i, i + 6) for i in range(6)]), "over 52 letters"),
    # Codings
    (lambda: lm(coding="helmet"), "Did you mean 'helmert'"),
    (lambda: lm(coding={"c": "sum"}), "no factor"),
    (lambda: lm(coding=np.eye(3)), "3 rows"),
    (lambda: lm(coding=[[1, 0], [1, 0], [1, 1]]), "linearly independent"),
    (lambda: lm(coding=pd.DataFrame(np.eye(3, 2), list("ppq"))), "repeats a level"),
    (lambda: lm(reference="p"), "maps a factor"),
    (lambda: lm(reference={"a": "s"}), "choices are: p, q, r"),
    (lambda: lm(reference={"a": "p"}, coding="poly"), "no reference level"),
    # Summaries
    (lambda: summary(), "either sd"),
    (lambda: summary(sd="sd", variance=1), "either sd"),
    (lambda: summary(sd=1.0), "names of columns"),
    (lambda: summary(sd="sd", columns={"n": 2.5}), "whole numbers"),
    (lambda: summary(sd="sd", columns={"sd": -1}), "standard deviation"),
    (lambda: summary(variance=-1), "0 or more"),
    (lambda: summary(sd="sd", columns={"y": [1, None, 2]}), "is missing"),
    (lambda: summary("log(y) ~ a", sd="sd"), "column of means itself"),
    (lambda: SUMMARY.residuals, "needs the observations"),
    (SUMMARY.influence, "needs the observations"),
    (SUMMARY.check, "needs the observations"),
    (SUMMARY.nonadditivity, "needs the observations"),
    (lambda: gh.subsets(SUMMARY), "needs the observations"),
    (lambda: gh.simulate(SUMMARY), "needs the observations"),
    # Tables and hypotheses
    (lambda: FIT.anova("2"), r"Did you mean 2\?"),
    (lambda: FIT.anova(effect_sizes="eta"), "True or False"),
    (lambda: lm("y ~ a * b", HOLED).anova(3), r"empty cells: \(r, v\). Use type=2"),
    (lambda: FIT.coefficients(95), "between 0 and 1"),
    (lambda: FIT.test([1, 0]), "needs 7 numbers"),
    (lambda: FIT.test({"x": np.nan}), "needs 7 numbers"),
    (lambda: FIT.test({"z": 1}), "no coefficient 'z'"),
    (lambda: FIT.test("a[p] = a[q]"), "reference level has no coefficient"),
    (lambda: FIT.test("x = = 1"), "cannot be read"),
    (lambda: FIT.test("x = 1e999"), "cannot be read"),
    (lambda: FIT.test("x(2)"), "cannot be read"),
    (lambda: FIT.test(" "), "empty"),
    (lambda: FIT.test("x * a[q] = 0"), "linear"),
    (lambda: FIT.test("x / 0 = 0"), "linear"),
    (lambda: FIT.test("x = x"), "says nothing"),
    (lambda: FIT.test("x = 1, 2 x = 3"), "contradicts itself.*row 2"),
    (lambda: lm("y ~ x", columns={"x": DATA["x"] + 1e13}).test(np.eye(2)), "Centre or rescale"),
    (lambda: FIT.test("x = 1", rhs=1), "Leave rhs out"),
    (lambda: FIT.test("x", rhs=[1, 2]), "rhs must be"),
    (lambda: lm("y ~ Intercept", columns={"Intercept": DATA["x"]}).test("Intercept"), "Rename"),
    (lambda: FIT.estimate("x = 1"), r"use test\(\)"),
    (lambda: EVERY_LEVEL.estimate("a[p]"), r"a\[p\] is not estimable"),
    (lambda: EVERY_LEVEL.test("a[p] = a[q] = 0"), r"\(row 2\) is not estimable"),
    (lambda: gh.compare(FIT), "two or more"),
    (lambda: gh.compare(FIT, "y ~ a"), "Expected a fit"),
    (lambda: gh.compare(lm("y ~ x"), lm("y ~ a * b")), "not nested"),
    (lambda: gh.compare(FIT, lm(data=HOLED)), "20 and 24"),
    (lambda: gh.compare(FIT, lm("exp(y) ~ a")), "different responses"),
    (lambda: gh.compare(FIT, lm(weights="x")), "different weights"),
    # Means and predictions
    (lambda: FIT.means("x"), r"write factor\(x\)"),
    (lambda: FIT.means(3), "by name"),
    (lambda: FIT.means("a", by="a"), "only once"),
    (lambda: FIT.means("a", weights="flat"), "equal, proportional, cells"),
    (lambda: FIT.means("a", at=3), "by name"),
    (lambda: FIT.means("a", at={"a": "p"}), "both listed and held"),
    (lambda: FIT.means("a", at={"x": [1, 1]}), "different values"),
    (lambda: FIT.means("a", at={"x": "big"}), "is a number"),
    (lambda: FIT.means("a", at={"z": 1}), "no variable"),
    (lambda: lm("y ~ a + log(x)").means("a", at={"x": 0}), "not finite"),
    (lambda: lm("y ~ a + I(x * (b == 'u'))").slopes("x", by="a"), "computed from b"),
    (lambda: FIT.slopes(None, by="a"), "covariate by name"),
    (lambda: FIT.slopes("b", by="a"), "no covariate"),
    (lambda: MEANS.pairs("dunnett"), "no adjustment"),
    (lambda: MEANS.versus("s"), "no a level 's'"),
    (lambda: CELLS.versus(("p", "w")), "no cell"),
    (lambda: MEANS.yardstick("holm"), "with a yardstick"),
    (lambda: MEANS.letters(alpha=5), "between 0 and 1"),
    (lambda: MEANS.contrast([1, -1, 0], adjust="tukey"), "for general weights"),
    (lambda: MEANS.contrast([1, -1]), "Give 3 weights"),
    (lambda: MEANS.contrast([0, 0, 0]), "not all 0"),
    (lambda: MEANS.contrast(pd.DataFrame(np.eye(2, 3), ["c", "c"])), "same name"),
    (lambda: MEANS.contrast(1), "a weight for each of: p, q, r"),
    (lambda: MEANS.contrast([1, -1, 0], null=np.nan), "null must be"),
    (lambda: MEANS.contrast("interaction"), "need cell means"),
    (lambda: CELLS.contrast("poly"), "one factor"),
    (lambda: FIT.predict(DATA.assign(a="s")), "no a level 's'"),
    (lambda: FIT.predict(DATA.assign(x="big")), "must be numbers"),
    (lambda: FIT.predict(DATA[["a", "b"]]), "no column 'x'"),
    (lambda: FIT.predict(DATA, interval="conf"), "Did you mean 'confidence'"),
    # Procedures
    (lambda: gh.welch("y ~ a + b", DATA), "one factor alone"),
    (lambda: gh.welch("y ~ x", DATA), r"factor\(group\)"),
    (lambda: gh.welch("y ~ a", DATA[:5]), "level 'r' has only one distinct value"),
    (lambda: lm("y ~ a + b", DATA.loc[[0, 1, 3, 4]]).nonadditivity(), "at least 2 residual"),
    (lambda: lm("y ~ a * b").nonadditivity(), "no interaction left"),
    (lambda: gh.step(FIT, direction="back"), "Did you mean 'backward'"),
    (lambda: gh.step(FIT, f_enter=2, f_leave=3), "for ever"),
    (lambda: gh.step(FIT, keep="c"), "no term 'c'"),
    (lambda: gh.step(FIT, keep=None), "keep names terms"),
    (lambda: gh.step(lm(data=DATA[:3])), "fits perfectly"),
    (lambda: gh.subsets(lm("y ~ a * b * x * w")), "limit is 12"),
    (lambda: gh.power([1], sigma=1, n=3), "two or more"),
    (lambda: gh.power([1, 2], sigma=1), "Give n"),
    (lambda: gh.power([1, 2], n=3), "Give sigma"),
    (lambda: gh.power([1, 2], sigma=1, n=3, target=0.8), "not both"),
    (lambda: gh.power([1, 2], sigma=1, n=2.5), "whole number"),
    (lambda: gh.power(FIT, n=3), "With a covariate"),
    (lambda: gh.power(lm(weights="x"), n=3), "With weights"),
    (lambda: gh.power(lm("y ~ 1")), "no term"),
    (lambda: gh.simulate(FIT, replicates=10**9), "replicates must be"),
    (lambda: gh.simulate(FIT, seed=-1), "seed must be"),
    (lambda: gh.simulate(FIT, sigma=0), "above 0"),
    (lambda: gh.simulate(FIT, means=[1, 2]), "6 cells"),
    (lambda: gh.simulate(lm(data=DATA[:3])), "no residual degrees"),
    # Results
    (MEANS.report, "no F or t test"),
    (lambda: FIT.anova().report("Residuals"), "no tested row"),
    (lambda: MEANS.to_csv(1), "name of a new file"),
]


@pytest.mark.parametrize(("formula", "words"), FORMULAS.items())
def test_a_faulty_formula_is_refused(formula, words):
    with pytest.raises(gh.FormulaError, match=words):
        lm(formula)


@pytest.mark.parametrize(("call", "words"), REFUSALS, ids=[words for _, words in REFUSALS])
def test_refusal(call, words):
    with pytest.raises(gh.NotEstimableError if "estimable" in words else gh.GLMError, match=words):
        call()


def test_choices_that_differ_only_in_case_are_all_listed():
    with pytest.raises(gh.GLMError, match="choices are: high, low, Low"):
        lm(columns={"a": ["low", "Low", "high"] * 8}, reference={"a": "mid"})


ODD_VALUES = [None, True, -1, 2.5, np.nan, pd.NA, "", b"a", [], [[1], [2, 3]], ["a", 1], {"a"}]
ODD_VALUES += [{"a": None}, {"a": np.arange(3)}, {1: 2}, np.eye(2), DATA, DATA["a"], object()]
CALLS = [
    (gh.lm, {"formula": "y ~ a + x", "data": DATA}),
    (gh.lm_from_summary, {"formula": "y ~ a", "data": GROUPS, "variance": 1}),
    (gh.welch, {"formula": "y ~ a", "data": DATA}),
    (gh.step, {"fit": EVERY_LEVEL}),
    (gh.subsets, {"fit": EVERY_LEVEL}),
    (gh.power, {"truth": [1, 2, 3], "sigma": 1, "n": 4}),
    (gh.simulate, {"fit": EVERY_LEVEL, "replicates": 5}),
    (FIT.coefficients, {}),
    (FIT.anova, {}),
    (FIT.estimable, {"c": "x"}),
    (FIT.estimate, {"c": "x"}),
    (FIT.test, {"C": "x"}),
    (FIT.means, {"factor": "a"}),
    (FIT.slopes, {"covariate": "x", "by": "a"}),
    (FIT.predict, {"new": DATA}),
    (MEANS.pairs, {}),
    (MEANS.versus, {"control": "p", "adjust": "none"}),
    (CELLS.versus, {"control": ("p", "u"), "adjust": "none"}),
    (MEANS.contrast, {"weights": [1, -1, 0]}),
    (MEANS.letters, {}),
    (MEANS.yardstick, {}),
    (FIT.anova().report, {}),
]


@pytest.mark.parametrize(("function", "valid"), CALLS, ids=[f.__name__ for f, _ in CALLS])
def test_an_argument_of_the_wrong_type_raises_only_glm_error(function, valid):
    function(**valid)
    for name in inspect.signature(function).parameters:
        refused = 0
        for value in ODD_VALUES:
            try:
                function(**valid | {name: value})
            except gh.GLMError:
                refused += 1
        assert refused, name
    with pytest.raises(TypeError):
        function(**valid, misspelt=1)
