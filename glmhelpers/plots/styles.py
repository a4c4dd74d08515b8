"""How groups are told apart: by marker and line style as well as by colour."""

from typing import Any

# Okabe and Ito's palette for colour-blind readers, with a grey for its faint yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*", "<")
LINES = ("-", "--", "-.", ":")

INK, GREY, FAINT = "#222222", "#777777", "#E6E6E6"


def style(i: int) -> dict[str, Any]:
    """The colour, marker and line style of group i (from 0), as in `ax.plot(x, y, **style(i))`.

    Parameters
    ----------
    i : int
        The group's position.

    Returns
    -------
    dict
        Keyword arguments for `ax.plot`.

    Examples
    --------
    >>> import glmhelpers as gh
    >>> gh.plot.style(1)
    {'color': '#D55E00', 'marker': 's', 'linestyle': '--'}
    """
    return {
        "color": COLOURS[i % len(COLOURS)],
        "marker": MARKERS[i % len(MARKERS)],
        "linestyle": LINES[i % len(LINES)],
    }


def dots(i: int, total: int) -> dict[str, Any]:
    """The style of group i's observations, which shrink when the total is large."""
    size = 6 if total <= 100 else 4.5 if total <= 1000 else 2.5
    edge = {"markeredgecolor": "white", "markeredgewidth": size / 15}
    return style(i) | edge | {"linestyle": "none", "markersize": size, "alpha": 0.85}
