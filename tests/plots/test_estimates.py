import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import glmhelpers as gh

CORN_MEANS = np.array([72, 95, 66, 83])
CORN_SE = np.sqrt(3272 / 20 / 6)


def ends(collection, axis):
    return np.array([segment[:, axis] for segment in collection.get_segments()])


def test_means_have_their_t_intervals(corn_fit):
    ax = gh.plot.means(corn_fit.means("fert"))
    margin = stats.t.isf(0.025, 20) * CORN_SE
    assert ax.lines[0].get_ydata() == pytest.approx(CORN_MEANS)
    assert ends(ax.collections[0], 1) == pytest.approx(np.add.outer(CORN_MEANS, [-margin, margin]))
    assert not ax.texts


@pytest.mark.parametrize(("letters", "yardstick"), [(True, 20.67), ("none", 15.40)])
def test_means_share_a_letter_when_within_the_yardstick(corn_fit, letters, yardstick):
    ax = gh.plot.means(corn_fit.means("fert"), letters=letters)
    shown = [set(text.get_text()) for text in ax.texts]
    shared = [[bool(a & b) for a in shown] for b in shown]
    assert shared == (np.abs(np.subtract.outer(CORN_MEANS, CORN_MEANS)) < yardstick).tolist()


def test_means_by_another_factor():
    tomato = gh.load("tomato")
    cells = gh.lm("taste ~ type * ripe", tomato).means("type", by="ripe")
    ax = gh.plot.means(cells, letters=True)
    expected = tomato.pivot_table("taste", "ripe", "type", observed=True).to_numpy()
    assert np.array([line.get_ydata() for line in ax.lines]) == pytest.approx(expected)
    assert len(ax.texts) == 7
    assert "within each level of ripe" in ax.texts[-1].get_text()


def test_slopes():
    maths = gh.load("maths")
    ax = gh.plot.means(gh.lm("mark ~ classroom * iq", maths).slopes("iq", by="classroom"))
    classes = maths.groupby("classroom", observed=True)
    slopes = [stats.linregress(rows["iq"], rows["mark"]).slope for _, rows in classes]
    assert ax.lines[0].get_ydata() == pytest.approx(slopes)
    assert ax.get_ylabel() == "slope of iq"


def test_differences_are_filled_when_clear_of_zero(corn_fit):
    ax = gh.plot.differences(corn_fit.means("fert").pairs())
    zero, filled, hollow = ax.lines
    gaps = np.array([-23, 6, -11, 29, 12, -17])
    w = stats.studentized_range.isf(0.05, 4, 20) * CORN_SE
    assert list(zero.get_xdata()) == [0, 0]
    assert ends(ax.collections[0], 0) == pytest.approx(np.add.outer(gaps, [-w, w]))
    assert filled.get_xdata() == pytest.approx([-23, 29])
    assert hollow.get_xdata() == pytest.approx([6, -11, 12, -17])


def test_profiles_of_a_saturated_fit():
    table = gh.load("viscosity").query("scenario == 'interacting'")
    fit = gh.lm("true_mean ~ factor(temperature) * factor(pressure)", table)
    ax = gh.plot.profiles(fit, "pressure", by="temperature", intervals=True)
    expected = table.pivot_table("true_mean", "temperature", "pressure").to_numpy()
    assert np.array([line.get_ydata() for line in ax.lines]) == pytest.approx(expected)
    assert ax.get_xlabel() == "pressure"
    assert not ax.collections


def test_an_empty_cell_leaves_a_gap():
    tomato = gh.load("tomato").query("not (type == 'cherry' and ripe == 'short')")
    fit = gh.lm("taste ~ type * ripe", tomato)
    ax = gh.plot.profiles(fit, "type", by="ripe", intervals=True)
    assert np.isnan(ax.lines[1].get_ydata()).tolist() == [False, True, False]
    ax = gh.plot.differences(fit.means("type", by="ripe").pairs())
    assert [text.get_text().strip() for text in ax.texts] == ["not estimable"] * 2


def test_refusals(corn_fit):
    means = corn_fit.means("fert")
    many = gh.lm("y ~ factor(g)", pd.DataFrame({"g": np.arange(40) // 2, "y": np.arange(40)}))
    for call, message in [
        (lambda: gh.plot.means(corn_fit), "result of fit.means"),
        (lambda: gh.plot.means(means, letters=1), "True, False or the name"),
        (lambda: gh.plot.means(means, letters="tukee"), "Did you mean 'tukey'"),
        (lambda: gh.plot.differences(means), "table of comparisons"),
        (lambda: gh.plot.differences(many.means("g").pairs()), "190 comparisons are too many"),
        (lambda: gh.plot.profiles(means, "fert", by=None), "Expected a fit"),
        (lambda: gh.plot.profiles(corn_fit, "fert", by="fert"), "only once"),
    ]:
        with pytest.raises(gh.GLMError, match=message):
            call()


def test_adjusted_means_say_so_whatever_the_labels():
    vitamin = gh.load("vitamin")
    means = gh.lm("gain ~ diet + calories", vitamin).means("diet", at={"calories": 400})
    assert gh.plot.means(means).get_ylabel() == "adjusted mean gain"
    for ax in gh.plot.means(means, ylabel="g"), gh.plot.differences(means.pairs(), xlabel="g"):
        assert ax.texts[-1].get_text() == "Adjusted to calories = 400."
    assert gh.plot.means(gh.lm("gain ~ diet", vitamin).means("diet")).get_ylabel() == "mean gain"


def test_differences_within_levels_name_their_factors():
    fit = gh.lm("gain ~ temperature * density * salinity", gh.load("shrimp"))
    ax = gh.plot.differences(fit.means("density", by=["temperature", "salinity"]).pairs())
    assert ax.get_yticklabels()[1].get_text() == "temperature 25, salinity 25"
    assert ax.texts[-1].get_text() == "Each row is density 80 − 160."

    ax = gh.plot.differences(fit.means("salinity", by="density").pairs())
    pairs = ["10 − 25", "10 − 40", "25 − 40"]
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert labels == ["density 80", *pairs, "density 160", *pairs]
    assert ends(ax.collections[0], 1)[:, 0].tolist() == [1, 2, 3, 5, 6, 7]


def test_ratios_are_drawn_against_one_on_a_log_axis():
    means = gh.lm("log(yield) ~ fert", gh.load("corn")).means("fert", scale="response")
    ratios = means.pairs()
    ax = gh.plot.differences(ratios)
    null, filled, _ = ax.lines
    assert (ax.get_xscale(), null.get_xdata()[0]) == ("log", 1)
    assert_allclose(filled.get_xdata(), ratios.table.query("p < 0.05")["estimate"])
    assert gh.plot.means(means).get_ylabel() == "geometric mean yield"


def test_a_sorted_table_is_drawn_at_the_right_levels():
    means = gh.lm("breaks ~ wool * tension", gh.load("looms")).means("tension", by="wool")
    expected = means.table["estimate"].copy()
    means.table = means.table.sort_values("estimate")
    ax = gh.plot.means(means)
    levels = [tick.get_text() for tick in ax.get_xticklabels()]
    for line, wool in zip(ax.lines, means.table.index.unique("wool"), strict=True):
        drawn_at = [levels[round(x)] for x in line.get_xdata()]
        assert_allclose(line.get_ydata(), expected[wool][drawn_at])
