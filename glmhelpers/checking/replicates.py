"""What shuffling and simulating share: many responses meet one decomposition of the design."""

from numbers import Integral

import numpy as np

from glmhelpers.design.matrix import check_size
from glmhelpers.errors import GLMError
from glmhelpers.estimation.solver import Solution


def check_replicates(replicates: object, most: int, seed: object) -> None:
    if not isinstance(replicates, Integral) or not 1 <= int(replicates) <= most:
        raise GLMError(f"replicates must be a whole number from 1 to {most:,} for this design.")
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise GLMError(f"seed must be a whole number, 0 or more, not {seed!r}.")


def orthonormal_columns(solution: Solution) -> np.ndarray:
    """Q, with a row for each observation: any weighted response y has the effects Qᵀy."""
    check_size(solution.frame, solution.rank, solution.n)
    return solution.rows_of_q() * solution.frame.root_weights[:, None]
