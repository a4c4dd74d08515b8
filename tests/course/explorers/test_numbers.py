"""The numbers that each explorer shows, against scipy, statsmodels or a closed form."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from matplotlib.collections import PathCollection
from matplotlib.text import Text
from scipy import stats
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.power import FTestAnovaPower

import glmhelpers as gh
from glmhelpers.course.explorers import (
    adjusted_means,
    cell_counts,
    cell_means,
    codings,
    multiplicity,
    sample_size,
    separation,
)


def words(artist):
    return [text.get_text().replace("−", "-") for text in artist.findobj(Text)]


def written_table(ax, columns):
    return np.reshape([text.get_text().replace("−", "-") for text in ax.texts], (-1, columns))


def observations(means, counts, s):
    """Rows with exactly these cell means and this standard deviation in each cell."""
    cells = [
        pd.DataFrame({"A": cell[:2], "B": cell[2:], "y": y + s * stats.zscore(range(n), ddof=1)})
        for (cell, y), n in zip(means.items(), counts, strict=True)
    ]
    return pd.concat(cells, ignore_index=True)


@pytest.mark.parametrize("settings", [{}, {"separation": 0, "n": 20, "sample": 7}])
def test_f_is_that_of_the_plotted_points(settings):
    figure = separation.EXPLORER.figure(**settings)
    left = figure.axes[0]
    swarms = [points.get_offsets() for points in left.findobj(PathCollection)]
    x, y = np.vstack(swarms or [left.lines[0].get_xydata()]).T
    f, p = stats.f_oneway(*(y[np.rint(x) == group] for group in range(3)))
    assert f"F = {f:.2f}\np = {p:.4f}" in words(figure)


def test_more_observations_keep_the_first_ones():
    few, many = (separation.simulate(4, 5, n, sample=1) for n in (3, 40))
    assert few.equals(many[:9])


@pytest.mark.parametrize("far_off", [False, True])
@pytest.mark.parametrize(("k", "n", "alpha"), [(3, 2, 0.1), (6, 6, 0.05), (12, 30, 0.01)])
def test_error_rates_follow_the_studentised_range(k, n, alpha, far_off):
    df = k * (n - 1)
    multipliers = {
        "none": stats.t.isf(alpha / 2, df),
        "tukey": stats.studentized_range.isf(alpha, k, df) / np.sqrt(2),
        "bonferroni": stats.t.isf(alpha / (k * (k - 1)), df),
        "scheffe": np.sqrt((k - 1) * stats.f.isf(alpha, k - 1, df)),
    }
    if far_off:  # the F test always rejects, so it protects nothing
        multipliers["protected"] = multipliers["none"]
    rates = multiplicity.error_rates(n, alpha, far_off).loc[k]
    for method, t in multipliers.items():
        exact = stats.studentized_range.sf(np.sqrt(2) * t, k - far_off, df)
        margin = 4 * np.sqrt(exact * (1 - exact) / multiplicity.REPLICATES)
        assert rates[method] == pytest.approx(exact, abs=margin)


def test_the_protected_rate_matches_whole_experiments():
    y = np.random.default_rng(1).standard_normal((6, 6, 40_000))
    means, se = y.mean(axis=1), np.sqrt(2 * y.var(axis=1, ddof=1).mean(axis=0) / 6)
    any_t = np.any([abs(a - b) / se > stats.t.isf(0.025, 30) for a, b in combinations(means, 2)], 0)
    expected = np.mean(any_t & (stats.f_oneway(*y).pvalue < 0.05))
    shown = multiplicity.EXPLORER.figure().axes[1].texts[1].get_text()
    assert float(shown.rstrip("%")) / 100 == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("coding", "expected"),
    [
        ("treatment", [72, 23, -6, 11]),
        ("last", [83, -11, 12, -17]),
        ("sum", [79, -7, 16, -13]),
        ("helmert", [79, 23 / 2, -35 / 6, 4 / 3]),
        ("none", [63.2, 8.8, 31.8, 2.8, 19.8]),
    ],
)
def test_corn_coefficients(coding, expected):
    figure = codings.EXPLORER.figure(coding=coding)
    estimates = written_table(figure.axes[1], 6)[1:, 1].astype(float)
    assert estimates == pytest.approx(expected, abs=0.005)
    assert "SSE 3272.0" in words(figure)


@pytest.mark.parametrize("coding", codings.EXPLORER.controls["coding"].options)
def test_the_weights_turn_tomato_cell_means_into_coefficients(coding):
    rows = written_table(codings.EXPLORER.figure(coding=coding, data="tomato").axes[1], 8)
    means = gh.load("tomato").groupby(["type", "ripe"], observed=True)["taste"].mean()
    in_order = [means[tuple(name.split())] for name in rows[0, 2:]]
    weights = [[float(Fraction(w.replace("·", "0"))) for w in row] for row in rows[1:, 2:]]
    assert rows[1:, 1].astype(float) == pytest.approx(np.dot(weights, in_order), abs=0.0051)


@pytest.mark.parametrize(("imbalance", "slope", "effect"), [(10, 1, -4), (-6, 0.5, 2)])
def test_raw_and_adjusted_differences(imbalance, slope, effect):
    settings = {"imbalance": imbalance, "slope": slope, "effect": effect, "noise": 5}
    data = adjusted_means.simulate(**settings)
    shown = words(adjusted_means.EXPLORER.figure(**settings))
    for name, terms, gap in [
        ("raw", "group", effect + slope * imbalance),
        ("adjusted", "group + covariate", effect),
    ]:
        ols = smf.ols(f"y ~ {terms}", data).fit()
        assert ols.params["group[T.B]"] == pytest.approx(gap)
        assert f"{name}: {gap:.1f}, p = {ols.pvalues['group[T.B]']:.4f}" in shown
    assert ols.mse_resid == pytest.approx(5**2)


def test_the_interaction_table():
    means = cell_means.CELLS | {"a1b1": 15}
    figure = cell_means.EXPLORER.figure(a1b1=15, s=4, n=3)
    expected = anova_lm(smf.ols("y ~ A * B", observations(means, [3] * 6, 4)).fit())
    shown = written_table(figure.axes[1], 5)[1:4, 1:].astype(float)
    for column, decimals, values in zip(
        ["df", "sum_sq", "F", "PR(>F)"], [0, 1, 2, 4], shown.T, strict=True
    ):
        assert values == pytest.approx(expected[column][:3].tolist(), abs=0.51 * 10**-decimals)
    profiles = np.concatenate([line.get_ydata() for line in figure.axes[0].lines])
    assert profiles == pytest.approx([means[cell] for cell in sorted(means)])


@pytest.mark.parametrize("pattern", cell_counts.PATTERNS)
def test_the_three_types(pattern):
    counts = {"a1b1": 9, "a1b2": 2, "a2b1": 5, "a2b2": 20}
    means = dict(zip(counts, cell_counts.PATTERNS[pattern], strict=True))
    data = observations(means, counts.values(), 3)
    a, b = "C(A, Sum)", "C(B, Sum)"
    ax = cell_counts.EXPLORER.figure(pattern=pattern, **counts).axes[1]
    tables = [(a, b, 1), (b, a, 1), (a, b, 2), (a, b, 3)]
    for bars, (first, second, type) in zip(ax.containers, tables, strict=True):
        table = anova_lm(smf.ols(f"y ~ {first} * {second}", data).fit(), typ=type)
        tests = table.loc[[a, b, f"{first}:{second}"]]
        assert bars.datavalues == pytest.approx(tests["sum_sq"].tolist(), abs=1e-9)
        assert any(text.endswith(f"p = {tests['PR(>F)'].iloc[2]:.4f}") for text in words(ax))


@pytest.mark.parametrize(("k", "alpha"), [(2, 0.01), (4, 0.05)])
def test_the_power_curve(k, alpha):
    ax = sample_size.EXPLORER.figure(groups=k, alpha=alpha).axes[0]
    n, shown = map(np.array, ax.lines[0].get_data())
    cohens_f = np.sqrt(15**2 / 2 / k) / 12
    expected = FTestAnovaPower().power(cohens_f, k * n, alpha, k)
    assert shown == pytest.approx(expected)
    title = f"Power {expected[n == 6][0]:.3f} at n = 6; n = {n[expected >= 0.8][0]} gives 80%"
    assert ax.get_title(loc="left") == title
