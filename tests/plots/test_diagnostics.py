from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from matplotlib.text import Text
from scipy import stats

import glmhelpers as gh

CARS = gh.load("mtcars").set_index("model")
FIT = gh.lm("mpg ~ hp + wt", CARS)
OLS = smf.ols("mpg ~ hp + wt", CARS).fit()
INFLUENCE = OLS.get_influence()
R = INFLUENCE.resid_studentized_internal
POINTS = {
    "fitted": (OLS.fittedvalues, OLS.resid),
    "qq": (stats.norm.ppf((np.arange(32) + 0.5) / 32), np.sort(R)),
    "scale": (OLS.fittedvalues, np.sqrt(np.abs(R))),
    "leverage": (INFLUENCE.hat_matrix_diag, R),
}


def test_the_four_panels_alone_and_together():
    figure = gh.plot.residuals(FIT)
    for panel, (which, points) in zip(figure.axes, POINTS.items(), strict=True):
        for ax in (panel, gh.plot.residuals(FIT, which)):
            assert ax.lines[0].get_xydata() == pytest.approx(np.column_stack(points))


@pytest.mark.parametrize(
    ("which", "sizes"),
    [("fitted", OLS.resid), ("qq", R), ("leverage", INFLUENCE.cooks_distance[0])],
)
def test_the_most_extreme_rows_are_named(which, sizes):
    names = [text.get_text() for text in gh.plot.residuals(FIT, which).texts[:3]]
    assert names[::-1] == pd.Series(np.abs(sizes), CARS.index).nlargest(3).index.tolist()


@pytest.mark.parametrize("terms", ["hp + wt", "cyl + hp + wt + am", "cyl * am", "wt + qsec + am"])
def test_names_cover_neither_each_other_nor_the_points(terms):
    figure = gh.plot.residuals(gh.lm(f"mpg ~ {terms}", CARS))
    figure.canvas.draw()
    for ax in figure.axes:
        boxes = [Text.get_window_extent(text).padded(-1) for text in ax.texts]
        assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
        points = ax.transData.transform(ax.lines[0].get_xydata())
        assert not any(box.padded(2).count_contains(points) for box in boxes)


def test_contours_have_constant_cooks_distance():
    contours = gh.plot.residuals(FIT, "leverage").lines[2:]
    for line, distance in zip(contours, [0.5, 0.5, 1, 1], strict=True):
        h, r = line.get_data()
        assert r**2 * h / (3 * (1 - h)) == pytest.approx(distance)


def test_the_trend_follows_a_curve_that_the_model_misses():
    x = np.linspace(-1, 1, 101)
    fit = gh.lm("y ~ x", pd.DataFrame({"x": x, "y": x + x**2}))
    places, trend = gh.plot.residuals(fit, "fitted").lines[-1].get_data()
    assert np.corrcoef(trend, (places - np.mean(x**2)) ** 2)[0, 1] > 0.98


def test_equal_leverage_is_replaced_by_cells(corn_fit):
    ax = gh.plot.residuals(corn_fit, "leverage")
    assert ax.get_xlabel() == "fert"
    assert ax.lines[0].get_xdata().tolist() == gh.load("corn")["fert"].cat.codes.tolist()


def test_weighted_residuals():
    ax = gh.plot.residuals(gh.lm("mpg ~ wt", CARS, weights="drat"), "fitted")
    expected = smf.wls("mpg ~ wt", CARS, weights=CARS["drat"]).fit().wresid
    assert ax.lines[0].get_ydata() == pytest.approx(np.asarray(expected))


def test_rows_with_leverage_one_are_counted():
    figure = gh.plot.residuals(gh.lm("mpg ~ factor(carb)", CARS))
    assert figure.axes[3].get_xlabel() == "leverage (2 at 1, not shown)"


def test_refusals():
    tennis = gh.lm_from_summary("mean ~ surface", gh.load("tennis"), variance=1)
    for call, message in [
        (lambda: gh.plot.residuals(FIT, "QQ"), "Did you mean 'qq'"),
        (lambda: gh.plot.residuals(FIT, ax=plt.gca()), "for one panel"),
        (lambda: gh.plot.residuals(tennis), "needs the observations"),
        (lambda: gh.plot.residuals(gh.lm("mpg ~ wt", CARS[:2])), "Every residual is 0"),
    ]:
        with pytest.raises(gh.GLMError, match=message):
            call()


def test_the_row_of_greatest_leverage_is_named():
    ax = gh.plot.residuals(gh.lm("mpg ~ cyl + hp + wt + am", CARS), "leverage")
    assert "Maserati Bora" in [text.get_text() for text in ax.texts]


def test_a_lone_panel_names_its_model():
    assert gh.plot.residuals(FIT, "qq").get_title("left") == "Normal Q–Q\nmpg ~ hp + wt"
