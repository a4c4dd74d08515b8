"""Refuse a mixed model whose variances the data cannot tell apart."""

from collections.abc import Sequence

import numpy as np

from glmhelpers.design.formula import quoted
from glmhelpers.errors import GLMError
from glmhelpers.estimation import reml
from glmhelpers.estimation.groupings import Grouping
from glmhelpers.estimation.likelihood import Likelihood
from glmhelpers.estimation.solver import Solution
from glmhelpers.tolerances import INSEPARABLE


def check_groupings(solution: Solution, groupings: Sequence[Grouping], x: np.ndarray) -> None:
    """Each grouping needs differences between its units, and within them. `x` is orthonormal."""
    for grouping in groupings:
        name, units = grouping.name, grouping.units
        if len(units) == 1:
            raise GLMError(
                f"{name} has only one level in the rows used, and a variance needs several. "
                "Leave the term out; with no other random term, use gh.lm."
            )
        if len(units) == solution.n:
            raise GLMError(
                f"{name} has one row for each level, so its variance is the residual variance. "
                "Leave the term out; with no other random term, use gh.lm. If each row holds "
                "several measurements side by side, gh.to_long gives each a row of its own."
            )
        # These are the squared lengths of Z, and of its projection on X.
        length = solution.n if grouping.slope is None else np.square(grouping.slope).sum()
        if np.vdot(x, grouping.g_times(x)) > (1 - INSEPARABLE) * length:
            raise GLMError(
                f"The fixed terms already absorb {name}: they give each of its {len(units)} "
                "levels a mean of its own, which leaves nothing to estimate its variance from. "
                + _in_place_of(grouping, groupings)
            )
    if not solution.sse:
        raise GLMError(
            "The fixed terms fit the response perfectly, so there is no variance to share out. "
            "See the fit of those terms alone, with gh.lm."
        )


def _in_place_of(absorbed: Grouping, groupings: Sequence[Grouping]) -> str:
    """In (1 | arm / id) with arm fixed, (1 | id) would join subjects who only share a number."""
    if inner := [g for g in groupings if set(g.columns) > set(absorbed.columns)]:
        terms = " + ".join(f"(1 | {':'.join(map(quoted, g.columns))})" for g in inner)
        return f"To keep it fixed, with random units inside it, write {terms}."
    return (
        "Make it either fixed or random. If each treatment has just one unit, the study cannot "
        "tell the treatments' effects from the units'."
    )


def check_variances(start: Likelihood) -> None:
    """The likelihood is flat along any exchange between variances that act alike."""
    scale = np.sqrt(start.curvature.diagonal())
    sizes, directions = np.linalg.eigh(start.curvature / np.outer(scale, scale))
    if sizes[0] < INSEPARABLE:
        names = np.array(["the residual", *(each.grouping.name for each in start.packed)])
        alike = names[np.abs(directions[:, 0]) > np.sqrt(INSEPARABLE)][::-1]
        raise GLMError(
            f"The variances of {' and '.join(alike)} cannot be told apart: once the fixed terms "
            "are fitted, they group the rows in the same way. Leave out one random term."
        )


def check_residual(best: Likelihood) -> None:
    if reml.has_no_residual(best):
        raise GLMError(
            "The residual variance is estimated as zero: the fixed terms and the units' effects "
            "account for every row. If a unit's rows repeat one measurement, keep one row for "
            "each unit and use gh.lm. Otherwise try fewer terms."
        )
