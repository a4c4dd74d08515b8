"""Estimated means and their differences, with intervals."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError
from glmhelpers.inference.means.means import Means, Names
from glmhelpers.model import Fit, basis_of
from glmhelpers.plots import canvas
from glmhelpers.plots.styles import COLOURS, GREY, style
from glmhelpers.plots.theming import themed

MOST_DIFFERENCES = 120


@themed()
def means(
    means: Means,
    *,
    letters: bool | str = False,
    xlabel: str | None = None,
    ylabel: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The result of `fit.means` or `fit.slopes`, each estimate with its interval.

    The first factor runs along the axis; any others, and `by`, set colour and marker. `letters` is
    True for Tukey's letters, or the name of another adjustment. With `by`, letters compare only
    means of the same `by` level.
    """
    if not isinstance(means, Means):
        raise GLMError('Give the result of fit.means or fit.slopes, as in fit.means("fert").')
    if not isinstance(letters, bool | str):
        raise GLMError('letters is True, False or the name of an adjustment, such as "holm".')
    table = means.table
    if letters:
        table = means.letters("tukey" if letters is True else letters).table
    ax = _draw_means(ax, table, means.factors[0], joined=False, intervals=True)
    if letters and means.by:
        scope = canvas.plain(canvas.factor_names(means.by))
        ax.set_title(f"Letters compare within each level of {scope}", loc="left", fontsize=9)
    return canvas.label_axes(
        ax, canvas.factor_names(means.factors[:1]), means.quantity, xlabel, ylabel
    )


@themed()
def profiles(
    fit: Fit,
    factor: str,
    *,
    by: Names,
    intervals: bool = False,
    xlabel: str | None = None,
    ylabel: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The interaction plot: the model's cell means along `factor`, a line for each level of `by`.

    An additive fit gives parallel lines, so fit the interaction to see the observed cell means.
    A mean that is not estimable leaves a gap. `intervals` adds a 95% interval for each mean.
    """
    basis_of(fit)
    cells = fit.means(factor, by=by)
    ax = _draw_means(ax, cells.table, cells.factors[0], joined=True, intervals=intervals)
    return canvas.label_axes(
        ax, canvas.factor_names(cells.factors[:1]), f"mean {cells.quantity}", xlabel, ylabel
    )


@themed()
def differences(
    result: Result,
    *,
    xlabel: str | None = None,
    ylabel: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The result of `pairs`, `versus` or `contrast`: each interval against a line at zero.

    The marker is filled where the interval leaves out zero, and open where it does not.
    """
    table = result.table if isinstance(result, Result) else pd.DataFrame()
    if not {"estimate", "lower", "upper", "t"} <= set(table.columns):
        raise GLMError('Give a table of comparisons, such as fit.means("fert").pairs().')
    if len(table) > MOST_DIFFERENCES:
        raise GLMError(
            f"{len(table)} comparisons are too many to read; the most is {MOST_DIFFERENCES}. "
            "Compare fewer, with versus or contrast."
        )
    ax = canvas.axes(ax, height=max(2.0, 1.1 + min(0.36 * len(table), 1.5 + 0.2 * len(table))))
    y, labels = np.arange(len(table), dtype=float), list(table.index)
    if table.index.nlevels > 1:
        y += 0.5 * table.index.droplevel(-1).factorize()[0]
        labels = [f"{', '.join(map(str, label[:-1]))}:  {label[-1]}" for label in labels]
    estimate, lower, upper = table[["estimate", "lower", "upper"]].to_numpy().T
    is_clear = (lower > 0) | (upper < 0)
    ax.axvline(0, color=GREY, linewidth=1, linestyle="--")
    ax.hlines(y, lower, upper, color=COLOURS[0], linewidth=1.6)
    for rows, face in ((is_clear, COLOURS[0]), (~is_clear, "white")):
        ax.plot(estimate[rows], y[rows], "o", color=COLOURS[0], markerfacecolor=face)
    for position in y[np.isnan(estimate)]:
        ax.annotate("  not estimable", (0, position), va="center", color=GREY, fontsize=9)
    ax.set_yticks(y, [canvas.plain(label) for label in labels])
    ax.set_ylim(y[-1] + 0.6, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    return canvas.label_axes(ax, result.title, "", xlabel, ylabel)


def _draw_means(
    ax: Axes | None, table: pd.DataFrame, along: str, *, joined: bool, intervals: bool
) -> Axes:
    """One factor along the axis, and a series for each combination of the others."""
    levels = table.index.unique(along)
    others = [name for name in table.index.names if name != along]
    keys = table.index.droplevel(along) if others else pd.Index([""] * len(table))
    series, labels = keys.factorize()
    intervals = intervals and table["se"].notna().any()
    spread = (0.06 * len(labels) if intervals else 0) if joined else 0.18 * len(labels)
    shifts = canvas.side_by_side(len(labels), min(spread, 0.8))

    ax, handles = canvas.axes(ax), []
    for j, shift in enumerate(shifts):
        rows, x = table[series == j], np.arange(len(levels)) + shift
        look = style(j) if joined else style(j) | {"linestyle": "none"}
        handles += ax.plot(x, rows["estimate"].to_numpy(), **look)
        if intervals:
            ax.vlines(x, rows["lower"], rows["upper"], color=look["color"], linewidth=1.4)
        if "letters" in rows:
            tops = rows["upper"].fillna(rows["estimate"])
            for position, top, text in zip(x, tops, rows["letters"], strict=True):
                canvas.write_near(
                    ax, text, (position, top), (0, 4), color=look["color"], ha="center"
                )
            ax.margins(y=0.1)
    if others:
        canvas.legend(ax, handles, labels, canvas.factor_names(others))
    canvas.levels_along_x(ax, levels)
    return ax
