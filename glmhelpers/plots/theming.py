"""One look for every figure, ours and the reader's own."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import seaborn as sns
from matplotlib import rcsetup

from glmhelpers.plots.styles import COLOURS, GREY, INK

WIDTH, HEIGHT = 6.4, 3.8

SETTINGS: dict[Any, Any] = {
    **sns.axes_style("ticks"),
    **sns.plotting_context("notebook", font_scale=0.875),
    "axes.prop_cycle": rcsetup.cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.8,
    "axes.labelcolor": INK,
    "axes.titlelocation": "left",
    "text.color": INK,
    **{f"{axis}tick.color": GREY for axis in "xy"},
    **{f"{axis}tick.labelcolor": INK for axis in "xy"},
    **{f"{axis}tick.major.size": 3.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.8 for axis in "xy"},
    **{f"{axis}tick.minor.size": 2 for axis in "xy"},
    **{f"{axis}tick.minor.width": 0.6 for axis in "xy"},
    "legend.frameon": False,
    "legend.title_fontsize": 10,
    "font.size": 10,
    # It comes with matplotlib, so a figure is the same on every computer.
    "font.sans-serif": ["DejaVu Sans"],
    # seaborn's white outlines would hide arrows and unfilled shapes.
    "patch.edgecolor": INK,
    "patch.force_edgecolor": False,
    "patch.linewidth": 0.8,
    "figure.figsize": (WIDTH, HEIGHT),
    "figure.dpi": 100,
    "figure.autolayout": True,
    "savefig.facecolor": "white",  # opaque, or dark text would be lost on a dark page
}


def theme() -> None:
    """Give all later matplotlib and seaborn figures the look of `gh.plot`.

    The look is seaborn's "ticks" style with open axes, a white background and Okabe and Ito's
    colours, which colour-blind readers can tell apart. Call it once, at the top of a notebook.
    `matplotlib.rcdefaults()` undoes it.

    Returns
    -------
    None

    Examples
    --------
    >>> import glmhelpers as gh
    >>> import matplotlib.pyplot as plt
    >>> gh.plot.theme()
    >>> plt.rcParams["axes.spines.top"]
    False
    >>> plt.rcdefaults()
    """
    mpl.rcParams.update(SETTINGS)


@contextmanager
def themed() -> Iterator[None]:
    """Draw in the theme, keep any setting that the user has changed, and leave no trace."""
    # rc_context would also undo what Jupyter sets up as the first figure opens.
    untouched = {
        name: mpl.rcParams[name]
        for name in SETTINGS
        if mpl.rcParams[name] == mpl.rcParamsDefault[name]
    }
    mpl.rcParams.update({name: SETTINGS[name] for name in untouched})
    try:
        yield
    finally:
        mpl.rcParams.update(untouched)
