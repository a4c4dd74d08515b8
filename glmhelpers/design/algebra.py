"""The matrix algebra that everything rests on, above all QR that skips dependent columns."""

from typing import Any

import numpy as np

from glmhelpers.tolerances import ALIASED, CANCELLED, ROUNDED


def finite_numbers(given: Any) -> np.ndarray:
    """What a user gave, as an array; an empty one unless it is all finite numbers."""
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return np.empty(0)
    return values if np.isfinite(values).all() else np.empty(0)


def ordered_qr(matrix: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return Q, R and `kept`, with `matrix[:, kept] = Q @ R`.

    Going left to right, a column is kept if its distance from the span of the earlier ones is
    above the tolerance. The columns should therefore have lengths near 1.
    """
    q, r = np.linalg.qr(matrix)
    if r.shape[0] == r.shape[1] and (np.abs(r.diagonal()) > tolerance).all():
        return q, r, np.arange(r.shape[1])
    kept = _independent_columns(r, tolerance)
    q, r = np.linalg.qr(matrix[:, kept])
    return q, r, kept


def _independent_columns(matrix: np.ndarray, tolerance: float) -> np.ndarray:
    basis = np.empty((len(matrix), len(matrix)))
    kept: list[int] = []
    for position in np.flatnonzero(matrix.any(axis=0)):
        rest, earlier = matrix[:, position], basis[: len(kept)]
        for _ in range(2):  # the second sweep removes the rounding error of the first
            rest = rest - (earlier @ rest) @ earlier
        distance = np.linalg.norm(rest)
        if distance > tolerance and len(kept) < len(basis):
            basis[len(kept)] = rest / distance
            kept.append(int(position))
    return np.array(kept, dtype=int)


def unit_columns(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The matrix with each nonzero column scaled to length 1, and the divisors."""
    lengths = np.linalg.norm(matrix, axis=0)
    lengths[lengths == 0] = 1
    return matrix / lengths, lengths


def express(targets: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Weights W with `columns @ W = targets`, using the earliest columns that will do."""
    scaled, lengths = unit_columns(columns)
    q, r, kept = ordered_qr(scaled, ALIASED)
    weights = np.zeros((columns.shape[1], targets.shape[1]))
    weights[kept] = np.linalg.solve(r, q.T @ targets) / lengths[kept, None]
    return snapped(weights)


def snapped(values: np.ndarray) -> np.ndarray:
    """Make values that are whole numbers but for rounding error exactly whole."""
    whole = np.rint(values)
    return np.where(np.abs(values - whole) < ROUNDED, whole + 0.0, values)


def clean_product(left: np.ndarray, right: np.ndarray, noise: float = CANCELLED) -> np.ndarray:
    """`left @ right`, exactly 0 where the terms of a sum cancel but for rounding error."""
    product = left @ right
    return np.where(np.abs(product) <= noise * (np.abs(left) @ np.abs(right)), 0.0, product)


def row_products(blocks: list[np.ndarray], rows: int) -> np.ndarray:
    """Every product of one column from each block, row by row; the first block runs fastest."""
    result, *others = blocks or [np.ones((rows, 1))]
    for block in others:
        width = block.shape[1] * result.shape[1]
        result = (block[:, :, None] * result[:, None, :]).reshape(rows, width)
    return result
