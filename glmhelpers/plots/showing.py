"""Showing a figure together with words for those who cannot see it."""

import io
import sys

import matplotlib.pyplot as plt

from glmhelpers.display.arguments import guided
from glmhelpers.errors import GLMError


@guided
def show(alt: str) -> None:
    """Show the current figure with a description of it. Use it in place of `plt.show()`.

    In a notebook the description is saved with the picture, as its alternative text, and the
    figure is closed. Anywhere else this is `plt.show()`.

    Parameters
    ----------
    alt : str
        What the figure shows, in a sentence or two, for a reader who cannot see it.

    Returns
    -------
    None

    Examples
    --------
    >>> import glmhelpers as gh
    >>> ax = gh.plot.groups("yield ~ fert", gh.load("corn"))
    >>> gh.plot.show("Corn yield under four treatments.")  # doctest: +SKIP
    """
    if not isinstance(alt, str) or not alt.strip():
        raise GLMError('Say what the figure shows, as in gh.plot.show("Yield rises with dose.").')
    if not plt.get_fignums():
        raise GLMError("There is no figure to show. Draw it and show it in the same cell.")
    if not in_notebook():
        plt.show()
        return

    from IPython.display import display

    figure, picture = plt.gcf(), io.BytesIO()
    try:
        figure.savefig(picture, format="png", bbox_inches="tight")
    finally:
        plt.close(figure)  # a figure left open is shown again when the cell ends
    forms = {"text/plain": alt, "image/png": picture.getvalue()}
    display(forms, raw=True, metadata={"image/png": {"alt": alt}})


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")
