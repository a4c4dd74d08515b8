"""Panels and tables at fixed places, so that the picture holds still while a slider moves."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from glmhelpers.display.formatting import p_value
from glmhelpers.plots import canvas
from glmhelpers.plots.styles import GREY, INK


def panel(figure: Figure, left: float, right: float, title: str = "") -> Axes:
    """Axes between two fractions of the figure's width."""
    ax = canvas.axes(figure.add_axes((left, 0.14, right - left, 0.76)))
    ax.set_title(title, loc="left", fontsize=10, y=1.02)
    return ax


def table(ax: Axes, rows: Sequence[Sequence[str]], edges: Sequence[float], depth: int) -> None:
    """Write a header and rows in Axes `depth` rows deep; later columns end at the `edges`."""
    ax.set(xlim=(0, 1), ylim=(depth - 0.5, -0.5))
    ax.set_axis_off()
    for (i, j), text in np.ndenumerate(np.array(rows)):
        x, side = (edges[j - 1], "right") if j else (0, "left")
        y, anchor = (i, "center") if i else (0.2, "bottom")  # a header may have two lines
        ax.text(x, y, text.replace("-", "−"), ha=side, va=anchor, color=INK, fontsize=9.5)
    ax.axhline(0.35, color=GREY, linewidth=0.8)


def p_is(p: float) -> str:
    return "p < 0.0001" if p < 1e-4 else f"p = {p_value(p)}"
