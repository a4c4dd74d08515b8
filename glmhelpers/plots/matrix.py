"""The design matrix as a picture."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from glmhelpers.display.arguments import guided
from glmhelpers.model import Fit, basis_of
from glmhelpers.plots import canvas
from glmhelpers.plots.styles import INK
from glmhelpers.plots.theming import themed
from glmhelpers.tolerances import ROUNDED

SHADES = LinearSegmentedColormap.from_list("signs", ["#EBA673", "#F7F7F7", "#7FB8D9"])
MOST_ROWS_WRITTEN, MOST_COLUMNS_WRITTEN = 40, 16


@guided
@themed()
def design_matrix(
    fit: Fit, *, xlabel: str | None = None, ylabel: str | None = None, ax: Axes | None = None
) -> Axes:
    """The design matrix X: blue where positive, orange where negative, pale at zero.

    Each column is shaded against its own largest entry. The values are written in if there are at
    most 40 rows and 16 columns. Rows are in the data's order, and named by cell where they can be.

    Parameters
    ----------
    fit : Fit
        A model from `gh.lm`.
    xlabel, ylabel : str, optional
        Labels for the axes, in place of the default ones.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib Axes
        The picture, to add to or restyle.

    Examples
    --------
    >>> import glmhelpers as gh
    >>> fit = gh.lm("yield ~ fert", gh.load("corn"))
    >>> gh.plot.design_matrix(fit).get_ylabel()
    'rows, by fert'
    """
    frame = basis_of(fit).solution.frame
    x = fit.X.to_numpy()
    n, p = x.shape
    is_small = n <= MOST_ROWS_WRITTEN and p <= MOST_COLUMNS_WRITTEN
    below = min(0.8 + 0.045 * max(map(len, fit.X.columns)), 3)  # room for slanted names
    ax = canvas.axes(ax, height=below + (max(1.4, 0.15 * n) if is_small else 3.4))
    largest = np.abs(x).max(axis=0)
    shades = x / np.where(largest > 0, largest, 1)
    ax.imshow(shades, cmap=SHADES, vmin=-1, vmax=1, aspect="auto", interpolation="nearest")
    ax.vlines(np.arange(1, p) - 0.5, -0.5, n - 0.5, color="white", linewidth=min(2, 30 / p))
    if is_small:
        for (i, j), value in np.ndenumerate(x):
            text = f"{value:z.0f}" if abs(value) >= 1000 else f"{value:z.{4 if p <= 8 else 3}g}"
            text = "0" if abs(shades[i, j]) < ROUNDED else text.replace("-", "−")
            ax.text(j, i, text, ha="center", va="center_baseline", fontsize=8, color=INK)

    changes = np.any([np.diff(codes) != 0 for codes in frame.codes.values()] or [False], axis=0)
    starts = np.append(0, np.flatnonzero(changes) + 1)
    sizes = np.diff(starts, append=n)
    is_by_cell = bool(frame.factors) and sizes.min() >= n / MOST_ROWS_WRITTEN
    if is_by_cell:
        cells = [frame.cell_label({f: c[row] for f, c in frame.codes.items()}) for row in starts]
        ax.set_yticks(starts + (sizes - 1) / 2, map(canvas.plain, cells), fontsize=9)
        ax.hlines(starts[1:] - 0.5, -0.5, p - 0.5, color="white", linewidth=2)
    else:
        rows = range(0, n, 1 if is_small else -(-n // 10))
        ax.set_yticks(rows, [canvas.plain(frame.index[row]) for row in rows], fontsize=9)
    canvas.levels_along_x(ax, fit.X.columns)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    side = ["rows, by " + ", ".join(canvas.factor_names(frame.factors))] if is_by_cell else "row"
    return canvas.label_axes(ax, "", side, xlabel, ylabel)
