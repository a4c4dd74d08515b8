"""The one test of a linear hypothesis, H₀: Cβ = d.

    F = (Cb − d)ᵀ [C G Cᵀ]⁻¹ (Cb − d) / (m s²)

where G is any generalised inverse of XᵀX and C has m independent, estimable rows. With K the
loadings of C (see solver.py), C G Cᵀ = K Kᵀ. Making K's rows orthonormal turns the middle matrix
into the identity, so the numerator is a plain sum of squares.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from glmhelpers.design.algebra import ordered_qr, unit_columns
from glmhelpers.errors import GLMError, listing
from glmhelpers.estimation.solver import Solution


@dataclass(frozen=True)
class Hypothesis:
    """The claim that the effects have mean `target` along some orthonormal `directions` (rows)."""

    directions: np.ndarray
    target: np.ndarray | float = 0.0

    @property
    def df(self) -> int:
        return len(self.directions)

    def sum_sq(self, solution: Solution) -> float:
        distance = solution.values(self.directions) - self.target
        return float(distance @ distance)


def f_test(
    sum_sq: np.ndarray | float,
    df: np.ndarray | float,
    variance: np.ndarray | float,
    df_resid: float,
) -> tuple[np.ndarray, np.ndarray]:
    """F and its upper tail, for one sum of squares or many. With no df, both are NaN."""
    f = sum_sq / np.where(df, df, np.nan) / variance
    return f, special.fdtrc(df, df_resid, f)


def hypothesis_from(
    solution: Solution, functions: np.ndarray, rhs: np.ndarray | None = None
) -> tuple[Hypothesis, np.ndarray]:
    """The hypothesis that estimable functions equal `rhs`, and which of its rows are needed."""
    loadings, lengths = unit_columns(solution.loadings(functions).T)
    q, r, needed = ordered_qr(loadings, 1e-11)
    if rhs is None:
        return Hypothesis(q.T), needed
    wanted = rhs / lengths
    target = np.linalg.solve(r.T, wanted[needed])
    implied = loadings.T @ q @ target
    clash = np.abs(implied - wanted) > 1e-8 * np.linalg.norm(target)
    if clash.any():
        raise GLMError(
            f"The hypothesis contradicts itself: no coefficients satisfy row "
            f"{listing(np.flatnonzero(clash) + 1)} together with the rows before it."
        )
    return Hypothesis(q.T, target), needed
