"""The raw data, group by group."""

import heapq
from collections import deque

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from glmhelpers.design.frame import model_frame
from glmhelpers.errors import GLMError
from glmhelpers.plots import canvas
from glmhelpers.plots.styles import INK, dots
from glmhelpers.plots.theming import themed


@themed()
def groups(
    formula: str,
    data: pd.DataFrame,
    *,
    xlabel: str | None = None,
    ylabel: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Every observation by group, with a bar at each group's mean.

    The formula has one or two factors, as in "taste ~ type * ripe". The first runs along the
    axis and the second sets colour and marker. Points that would overlap stand side by side.
    """
    frame = model_frame(formula, data)
    if frame.covariates:
        source = frame.formula.variables[next(iter(frame.covariates))].source
        raise GLMError(
            f"{source} is a number, not a factor. To treat its values as groups, write "
            f"factor({source}); to plot against it, use gh.plot.lines."
        )
    if len(frame.factors) not in (1, 2):
        raise GLMError('Give one or two factors, as in "y ~ a" or "y ~ a * b".')
    first, *others = frame.factors.values()
    series = others[0].codes if others else np.zeros_like(first.codes)
    shifts = canvas.side_by_side(int(series.max()) + 1, 0.8)
    slot = 0.8 / len(shifts)

    ax = canvas.axes(ax)
    handles = [ax.plot([], [], **dots(j, len(frame.y)))[0] for j in range(len(shifts))]
    if others:
        canvas.legend(ax, handles, others[0].levels, canvas.factor_names([others[0].name]))
    size = handles[0].get_markersize() / 72
    dot_width = size * len(first.levels) / canvas.width_in_inches(ax)
    span = np.ptp(frame.y if ax.get_autoscaley_on() else ax.get_ylim())
    dot_height = size * span / (ax.bbox.height / ax.figure.dpi)
    x, bars = np.empty(len(frame.y)), []
    for (i, j), rows in pd.Series(frame.y).groupby([first.codes, series]).indices.items():
        lanes = _lanes(frame.y[rows], dot_height)
        centre = i + shifts[j]
        x[rows] = centre + lanes * min(dot_width, 0.42 * slot / max(np.abs(lanes).max(), 1))
        half = min(0.42 * slot, 0.25)
        bars.append((frame.y[rows].mean(), centre - half, centre + half))
    for j, handle in enumerate(handles):
        handle.set_data(x[series == j], frame.y[series == j])
    ax.update_datalim(np.column_stack([x, frame.y]))
    ax.hlines(*np.transpose(bars), color=INK, linewidth=1.6, zorder=1 if len(frame.y) <= 100 else 3)
    canvas.levels_along_x(ax, first.levels)
    names = canvas.factor_names([first.name]), frame.formula.response.label
    return canvas.label_axes(ax, *names, xlabel, ylabel)


def _lanes(y: np.ndarray, gap: float) -> np.ndarray:
    """For each value, the first of lanes 0, 1, −1, 2, ... that has no other value within `gap`."""
    turns = np.empty(len(y), dtype=int)
    busy: deque[int] = deque()
    free: list[int] = []
    for row in np.argsort(y, kind="stable"):
        while busy and y[row] - y[busy[0]] > gap:
            heapq.heappush(free, turns[busy.popleft()])
        turns[row] = heapq.heappop(free) if free else len(busy)
        busy.append(row)
    return np.where(turns % 2, (turns + 1) // 2, -turns // 2)
