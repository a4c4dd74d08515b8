"""Robust fits and separate variances. R's answers for both are in test_against_r.py."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

CORN = gh.load("corn")


def test_games_howell_keeps_its_error_rate_where_tukey_does_not():
    """The smallest group has the largest spread. The first rate's standard error is 0.008."""
    rng, sizes = np.random.default_rng(0), [8, 12, 20, 30]
    group, sd = np.repeat(list("pqrs"), sizes), np.repeat([4, 2, 1, 1], sizes)

    def error_rate(means_of, replicates):
        samples = ({"g": group, "y": rng.normal(0, sd)} for _ in range(replicates))
        return np.mean([means_of(data).pairs().table["p"].min() < 0.05 for data in samples])

    assert 0.03 < error_rate(lambda data: gh.welch("y ~ g", data).means(), 700) < 0.07
    assert error_rate(lambda data: gh.lm("y ~ g", data).means("g"), 100) > 0.15


def test_many_pairs_each_have_the_studentised_range_on_their_own_df():
    rng = np.random.default_rng(1)
    group = np.repeat(np.arange(9), rng.integers(3, 30, 9))
    data = {"g": group, "y": rng.normal(0, 1 + group % 4)}
    pairs = gh.welch("y ~ factor(g)", data).means().pairs()
    rows = pairs.table.iloc[::7]
    q = np.sqrt(2) * (rows["upper"] - rows["estimate"]) / rows["se"]
    assert_allclose(stats.studentized_range.sf(q, 9, rows["df"]), 0.05, rtol=1e-5)
    assert "Games–Howell" in pairs.notes[0]


def test_a_contrast_has_welchs_df_and_is_reported_with_them():
    weights, groups = np.array([3, -1, -1, -1]), CORN.groupby("fert", observed=True)["yield"]
    parts = weights**2 * groups.var() / groups.size()
    df = parts.sum() ** 2 / (parts**2 / (groups.size() - 1)).sum()
    contrast = gh.welch("yield ~ fert", CORN).means().contrast(weights)
    assert_allclose(contrast.table[["se", "df"]], [[np.sqrt(parts.sum()), df]])
    assert contrast.report().startswith(f"t({df:.2f}) = ")


def test_a_robust_table_has_no_sums_of_squares():
    fit = gh.lm("yield ~ fert", CORN, robust=True)
    anova = fit.anova()
    assert list(anova.table) == ["df", "F", "p"]
    assert anova.report().startswith("F(3, 20) = ")
    assert "HC3" in anova.to_latex()
    assert list(fit.means("fert").test().table) == ["df", "df_resid", "F", "p"]


def test_groups_with_no_spread_are_not_tested_against_each_other():
    data = {"g": list("pppqqqrrr"), "y": [1, 1, 1, 2, 2, 2, 3, 5, 9]}
    fit = gh.lm("y ~ g", data, robust=True)
    assert fit.means("g").pairs().table["p"].isna().tolist() == [True, False, False]
    assert np.isnan(fit.anova().table.loc["g", "F"])
    assert "no spread" in str(fit.anova())


@pytest.mark.parametrize(
    "call",
    [
        lambda fit: fit.drop1(),
        lambda fit: fit.nonadditivity(),
        lambda fit: fit.anova(effect_sizes=True),
        lambda fit: fit.predict(CORN, interval="prediction"),
        lambda fit: gh.compare(gh.lm("yield ~ 1", CORN), fit),
        gh.step,
        gh.subsets,
        gh.power,
        gh.simulate,
    ],
)
def test_what_assumes_one_variance_refuses_a_robust_fit(call):
    with pytest.raises(gh.GLMError, match="a robust fit"):
        call(gh.lm("yield ~ fert", CORN, robust=True))


def test_a_group_of_one_has_no_robust_variance():
    data = pd.DataFrame({"g": list("pppq"), "y": [1, 2, 4, 3]}, list("abcd"))
    with pytest.raises(gh.GLMError, match=r"leverage 1.*: d\."):
        gh.lm("y ~ g", data, robust=True)


@pytest.mark.parametrize(
    ("terms", "type", "advice"),
    [
        ("temperature * density * salinity", 1, "Prefer type=3"),
        ("temperature * density * salinity", 2, "prefer type=3"),
        ("temperature * density * salinity", 3, None),
        ("temperature + density", 1, "Prefer type=2"),
        ("temperature + density", 2, None),
        ("temperature", 1, None),
    ],
)
def test_a_robust_table_that_ignores_terms_says_so(terms, type, advice):
    shrimp = gh.load("shrimp")
    robust, plain = (gh.lm(f"gain ~ {terms}", shrimp, robust=r).anova(type) for r in (True, False))
    cautions = [note for note in robust.notes if "even under balance" in note]
    assert [advice in note for note in cautions] == ([True] if advice else [])
    assert "even under balance" not in " ".join(plain.notes)
