"""The notes beneath tables of means and comparisons."""

from math import comb

import numpy as np

from glmhelpers.errors import count, listing
from glmhelpers.estimation.basis import Basis
from glmhelpers.estimation.separate import SeparateVariances
from glmhelpers.inference.intervals import Estimates
from glmhelpers.inference.means.adjustments import ADJUSTMENTS
from glmhelpers.inference.means.comparisons import Comparisons
from glmhelpers.inference.means.layout import Layout
from glmhelpers.inference.means.scales import Scale


def method(basis: Basis, layout: Layout, adjust: str, families: list[Comparisons]) -> str:
    """Which adjustment was made, and for what family."""
    sizes = sorted({family.size for family in families})
    family = count(sizes[0], "comparison") if len(sizes) == 1 else f"up to {sizes[-1]} comparisons"
    if sizes == [0]:
        return "No comparison can be tested"
    if adjust == "scheffe":
        family = "all contrasts of these means"
    elif adjust == "tukey" and len(families[0].columns["t"]) < comb(len(layout.labels), 2):
        family = "all pairs of these means"
    name = ADJUSTMENTS[adjust][1]
    if adjust == "tukey" and isinstance(basis, SeparateVariances):
        name = "Games–Howell adjustment (Tukey's, on each pair's own se and df)"
    within = f" within each level of {listing(f.name for f in layout.outer)}"
    return f"{name} for {family}{within if layout.outer else ''}"


def gaps(estimates: np.ndarray) -> list[str]:
    if not np.isnan(estimates).any():
        return []
    return ["A blank row is not estimable: it depends on an empty cell or an aliased term."]


def back_transformed(scale: Scale, response: str, model: Estimates, shown: np.ndarray) -> list[str]:
    """What means on the response scale are, and what they are not."""
    if not scale.steps:
        return [f"The formula does not transform {response}, so there is nothing to undo."]
    kind = "geometric means, not" if scale.has_ratios else "not"
    notes = [
        f"Back-transformed from {response}: these are {kind} arithmetic means. Each se is by the "
        "delta method."
    ]
    if (np.isnan(shown) & model.estimable).any():
        notes.append(
            f"A row is blank where no value of {scale.quantity} gives the mean {response}."
        )
    return notes


def ratios(response: str) -> str:
    return (
        f"Ratios of geometric means, not of arithmetic means; 1 is no difference. The tests are "
        f"made on the scale of {response}."
    )


def on_model_scale(scale: Scale, response: str) -> list[str]:
    if not scale.steps:
        return []
    return [f"This is on the scale of {response}, not of {scale.quantity}."]
