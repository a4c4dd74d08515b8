"""The numbers in the explorers of blocks and of shared units, against scipy or a closed form."""

import numpy as np
import pytest
from scipy import stats

from glmhelpers.course.explorers import blocks, shared_units


@pytest.mark.parametrize(("between", "noise", "b"), [(4, 2, 8), (0, 2, 8), (10, 5, 3)])
def test_the_intervals_are_those_of_the_plotted_pairs(between, noise, b):
    left, right = blocks.EXPLORER.figure(between=between, effect=3, noise=noise, blocks=b).axes
    first, second = np.array([line.get_ydata() for line in left.lines]).T
    tests = [stats.ttest_ind(second, first), stats.ttest_rel(second, first)]
    variances = [noise**2 + between**2, noise**2]
    for test, variance, line, text in zip(
        tests, variances, right.lines[1:], right.texts, strict=True
    ):
        margin = stats.t.isf(0.025, test.df) * np.sqrt(2 * variance / b)
        assert test.confidence_interval() == pytest.approx((3 - margin, 3 + margin))
        assert list(line.get_xdata()) == pytest.approx([3 - margin, 3, 3 + margin])
        assert text.get_text().endswith(f"{margin:.2f} on {test.df:.0f} df, p = {test.pvalue:.4f}")


@pytest.mark.parametrize(("similarity", "rows", "units"), [(0.3, 10, 4), (0.9, 2, 2), (0.1, 30, 2)])
def test_the_false_alarm_rates_match_whole_experiments(similarity, rows, units):
    rng, runs = np.random.default_rng(0), 20_000
    y = rng.normal(0, np.sqrt(1 - similarity), (2, runs, units, rows))
    y += rng.normal(0, np.sqrt(similarity), (2, runs, units, 1))
    ax = shared_units.EXPLORER.figure(similarity=similarity, rows=rows, units=units).axes[1]
    for line, values in zip(ax.lines, [y.reshape(2, runs, -1), y.mean(axis=3)], strict=True):
        rate = np.mean(stats.ttest_ind(*values, axis=1).pvalue < 0.05)
        shown = dict(line.get_xydata())[similarity]
        assert shown == pytest.approx(rate, abs=4 * np.sqrt(rate * (1 - rate) / runs))


def test_independent_rows_keep_the_promised_rate():
    ax = shared_units.EXPLORER.figure(similarity=0).axes[1]
    assert ax.lines[0].get_ydata()[0] == pytest.approx(0.05)
    assert ax.get_title(loc="left") == "Counting rows: 5% false alarms"


def test_the_two_p_values_are_those_of_the_plotted_points():
    ax = shared_units.EXPLORER.figure(similarity=0.1, rows=5, units=3, sample=2).axes[0]
    groups = [line.get_ydata() for line in ax.lines]
    on_rows = stats.f_oneway(*groups).pvalue
    on_units = stats.f_oneway(*(y.reshape(3, 5).mean(axis=1) for y in groups)).pvalue
    assert ax.get_title(loc="left") == f"Rows: p = {on_rows:.4f}. Averages: p = {on_units:.4f}"
