"""What the plots share: quiet axes, labels that stay text, and a legend beside the data."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import seaborn as sns
from matplotlib.axes import Axes

from glmhelpers.errors import GLMError
from glmhelpers.plots.styles import GREY, INK
from glmhelpers.plots.theming import HEIGHT, WIDTH

LETTERS_PER_INCH = 12
MOST_TICKS = 40
SMALL_PRINT = "#555555"


def axes(ax: Axes | None, height: float = HEIGHT) -> Axes:
    """The given Axes or new ones, with two grey spines."""
    if ax is None:
        ax = plt.subplots(figsize=(WIDTH, height), layout="tight")[1]
    if not isinstance(ax, Axes):
        raise GLMError(f"ax must be one matplotlib Axes, such as axes[0], not {type(ax).__name__}.")
    sns.despine(ax=ax)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(color=GREY, labelcolor=INK, labelsize=plt.rcParams["xtick.labelsize"])
    return ax


def plain(label: object) -> str:
    """A label, or a cell's tuple of labels, as text that matplotlib will not read as maths."""
    text = ", ".join(map(str, label)) if isinstance(label, tuple | list) else str(label)
    return text.replace("$", r"\$")


def label_axes(ax: Axes, x: object, y: object, xlabel: str | None, ylabel: str | None) -> Axes:
    """Call the axes x and y, unless the caller has given labels."""
    # On shared axes seaborn hides the labels.
    ax.set_xlabel(plain(x if xlabel is None else xlabel), visible=True)
    ax.set_ylabel(plain(y if ylabel is None else ylabel), visible=True)
    return ax


def levels_along_x(ax: Axes, levels: Iterable[object]) -> None:
    """Name the positions 0, 1, 2, ..., slanting the names if they would collide."""
    labels = [plain(level) for level in levels]
    step = -(-len(labels) // MOST_TICKS)
    ax.set_xticks(range(0, len(labels), step), labels[::step])
    ax.set_xlim(-0.5, len(labels) - 0.5)
    room = width_in_inches(ax) * LETTERS_PER_INCH / len(labels[::step])
    if max(map(len, labels)) + 0.5 > room:
        angle, side = (35, "right") if room > 4 else (90, "center")
        plt.setp(ax.get_xticklabels(), rotation=angle, ha=side, fontsize=9 if room > 2 else 7)
        plt.setp(ax.get_xticklabels(), rotation_mode="anchor" if room > 4 else "default")


def write_near(
    ax: Axes, text: str, point: tuple[float, float], offset: tuple[float, float], **look: Any
) -> None:
    """Write text at an offset, in points, from a place in the data."""
    ax.annotate(text, point, xytext=offset, textcoords="offset points", **look)


def footnote(ax: Axes, sentences: Sequence[str]) -> None:
    """Small print below the x label, where it outlasts the caller's own labels and title."""
    if sentences:
        text = textwrap.fill(" ".join(sentences), int(width_in_inches(ax) * LETTERS_PER_INCH) + 8)
        below = {"xycoords": ax.xaxis.label, "ha": "center", "va": "top"}
        write_near(ax, plain(text), (0.5, 0), (0, -5), color=SMALL_PRINT, fontsize=8.5, **below)


def width_in_inches(ax: Axes) -> float:
    """Roughly the width left for the data once a legend has had its share."""
    return max(ax.bbox.width / ax.figure.dpi - (0.8 if ax.get_legend() else 0), 0.5)


def legend(ax: Axes, handles: Sequence[Any], labels: Iterable[object], title: object = "") -> None:
    """A key to the right of the Axes, where it can hide no data."""
    key = ax.legend(
        handles,
        [" "] * len(handles),
        title=plain(title),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        alignment="left",
        handlelength=2.4,
        ncols=1 + len(handles) // 15,
    )
    # Matplotlib would drop a label that starts with an underscore, so fill them in afterwards.
    for text, label in zip(key.get_texts(), labels, strict=True):
        text.set_text(plain(label))
    figure = ax.figure.figure
    if figure.get_layout_engine() is None and ax.get_subplotspec():
        figure.set_layout_engine("tight")  # or the key would lie over the next panel


def side_by_side(count: int, width: float) -> np.ndarray:
    """The centres of `count` equal slots that share a width, around 0."""
    return (np.arange(count) - (count - 1) / 2) * width / count


def factor_names(labels: Iterable[str]) -> list[str]:
    """What to call factors in a picture: factor(dose) is just dose."""
    return [re.sub(r"^(?:factor|C)\((.*)\)$", r"\1", label) for label in labels]
