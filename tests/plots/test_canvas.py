"""What every plot promises."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

# Read as mathematics, these names would stop the drawing with an error.
Y, B = r"$\y$", r"$\b$"
LEVELS = [r"$\one$", "_two"]
DATA = pd.DataFrame(
    {
        "a": np.repeat([r"$\p$", r"$\q$"], 6),
        B: np.tile(LEVELS, 6),
        "x": np.sin(np.arange(12)),
        Y: np.cos(np.arange(12) ** 2),
    },
    [rf"$\row{i}$" for i in range(12)],
)
FIT = gh.lm(f"`{Y}` ~ a * `{B}` + x", DATA)
WITH_LEGEND = {
    "groups": lambda **o: gh.plot.groups(f"`{Y}` ~ a * `{B}`", DATA, **o),
    "means": lambda **o: gh.plot.means(FIT.means("a", by=B), letters=True, **o),
    "profiles": lambda **o: gh.plot.profiles(FIT, "a", by=B, **o),
    "lines": lambda **o: gh.plot.lines(FIT, "x", by=B, **o),
    "added_variable": lambda **o: gh.plot.added_variable(FIT, "x", by=B, **o),
}
PLOTS = WITH_LEGEND | {
    "differences": lambda **o: gh.plot.differences(FIT.means("a", by=B).pairs(), **o),
    "residuals": lambda **o: gh.plot.residuals(FIT, "leverage", **o),
    "design_matrix": lambda **o: gh.plot.design_matrix(FIT, **o),
    "f_density": lambda **o: gh.plot.f_density(2, 3, 20, **o),
}


@pytest.mark.parametrize("name", PLOTS)
def test_names_stay_text_and_global_settings_stay_put(name):
    before = dict(plt.rcParams)
    figure = PLOTS[name]().figure
    figure.canvas.draw()
    assert not any("$" in text.get_text().replace(r"\$", "") for text in figure.findobj(Text))
    assert dict(plt.rcParams) == before


@pytest.mark.parametrize("name", PLOTS)
def test_given_axes_and_labels_are_used(name):
    figure, ax = plt.subplots()
    assert PLOTS[name](ax=ax, xlabel="dose (mg)", ylabel="") is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("dose (mg)", "")
    assert plt.get_fignums() == [figure.number]
    with pytest.raises(gh.GLMError, match="one matplotlib Axes"):
        PLOTS[name](ax=figure)


@pytest.mark.parametrize("name", WITH_LEGEND)
def test_the_legend_is_whole_and_covers_no_panel(name):
    figure, panels = plt.subplots(1, 2, figsize=(9, 4))
    legend = PLOTS[name](ax=panels[0]).get_legend()
    figure.canvas.draw()
    assert [text.get_text().replace(r"\$", "$") for text in legend.get_texts()] == LEVELS
    assert not any(legend.get_window_extent().overlaps(ax.bbox) for ax in panels)


def test_styles_stay_distinct_beyond_the_palette():
    assert len({tuple(gh.plot.style(i).values()) for i in range(50)}) == 50


@pytest.mark.parametrize("name", PLOTS)
def test_the_look_is_the_same_without_calling_theme(name):
    def pixels():
        figure = PLOTS[name]().figure
        figure.canvas.draw()
        return np.array(figure.canvas.buffer_rgba())

    without = pixels()
    with plt.rc_context():
        gh.plot.theme()
        assert np.array_equal(pixels(), without)
