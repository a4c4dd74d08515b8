"""Rewrite linear functions of the coefficients as weights on cell means and slopes.

Under the model, a cell's mean (with covariates at 0) is Fβ, where F is the factor part of the
columns that have no covariate; its slope in x is the same for the columns that multiply x. So
cᵀβ equals wᵀμ for any w with wᵀF = cᵀ. Unless the model is saturated there are many such w, all
equal under the model, and `style` picks the one that reads best:

- "coded": the one that holds when all interactions are added in the same coding, which compares
  with reference levels under treatment coding and with averages under sum coding;
- "equal": the most even weights;
- "counts": the weights that the data give the cells, which depend on their counts.
"""

from itertools import combinations

import numpy as np
import pandas as pd

from glmhelpers.design.algebra import clean_product, express, row_products
from glmhelpers.design.cells import Product
from glmhelpers.design.matrix import Design, count_cells, every_cell
from glmhelpers.display.formatting import combination
from glmhelpers.errors import GLMError
from glmhelpers.estimation.solver import Solution
from glmhelpers.tolerances import ALIASED, NEGLIGIBLE, ROUNDED

MOST_CELLS = 2_000


def cell_weights(solution: Solution, functions: np.ndarray, style: str) -> pd.DataFrame:
    """Weights on μ(...) and slope(...) for estimable functions of the user's coefficients."""
    design = solution.design
    blocks = []
    for whole, columns in design.columns_by_product.items():
        factors = _factors_with(design, whole)
        codes, counts = _cells(solution, factors, observed=style == "counts")
        first_levels = dict.fromkeys(design.frame.factors, np.zeros(len(counts), dtype=int))
        factor_part = design.factor_part(first_levels | codes, len(counts))[:, columns]
        if style == "coded":
            completed = np.hstack([factor_part, *_all_interactions(design, codes, len(counts))])
            inverse = express(np.eye(len(counts)), completed)[: len(columns)]
        else:
            root = np.sqrt(counts) if style == "counts" else np.ones(len(counts))
            inverse = np.linalg.pinv(factor_part * root[:, None], ALIASED) * root
        weights = functions[:, columns] @ inverse
        weights[np.abs(weights) < NEGLIGIBLE * np.abs(weights).max(axis=1, keepdims=True)] = 0
        blocks.append(pd.DataFrame(weights, columns=_labels(design, whole, codes, len(counts))))
    return pd.concat(blocks, axis="columns")


def without_noise(solution: Solution, functions: np.ndarray) -> np.ndarray:
    """Set to zero the entries of computed working functions that are only rounding error."""
    scaled = np.abs(functions / solution.lengths)
    return np.where(scaled < NEGLIGIBLE * scaled.max(axis=1, keepdims=True), 0.0, functions)


def uncentred(design: Design, functions: np.ndarray) -> np.ndarray:
    """Working functions, restated on the user's coefficients."""
    return clean_product(functions, design.uncentring, ROUNDED)


def written(weights: pd.DataFrame) -> list[str]:
    """Each row as a sum, with the means before the slopes."""
    labels, sums = weights.columns, []
    is_slope = ~labels.str.startswith("μ")
    for row in weights.to_numpy():
        position = np.arange(len(row))
        # A plain difference reads best from the last cell back; averages, in the cells' order.
        is_difference = np.allclose(np.abs(row[row != 0]), 1) and (row < 0).any()
        order = np.lexsort(
            (-position, is_slope) if is_difference else (position, row < 0, is_slope)
        )
        sums.append(combination(row[order], labels[order]))
    return sums


def legend(design: Design) -> list[str]:
    """Say what the symbols stand for."""
    notes = []
    if () in design.columns_by_product:
        factors = _factors_with(design, ())
        symbol = f"μ({', '.join(factors)}) is a cell's" if factors else "μ is the"
        at_zero = " where every covariate is 0" if design.frame.covariates else ""
        notes.append(f"{symbol} true mean under the model{at_zero}.")
    if any(whole and _factors_with(design, whole) for whole in design.columns_by_product):
        notes.append("slope(x | cell) is the true coefficient of x within that cell.")
    return notes


def _factors_with(design: Design, whole: Product) -> list[str]:
    """The factors that this product's coefficient is allowed to depend on."""
    columns = set(design.columns_by_product[whole])
    terms = [term for term, span in design.spans.items() if columns.intersection(span)]
    return [name for name in design.frame.factors if any(name in term for term in terms)]


def _cells(
    solution: Solution, factors: list[str], *, observed: bool
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Cells and their weights. An empty cell is left out unless the model can fill it in."""
    frame, cells = solution.frame, solution.design.cells
    if not factors:
        return {}, np.ones(1)
    size = count_cells(frame, factors)
    if not (observed or solution.aliased.size or size > MOST_CELLS):
        return every_cell(frame, factors), np.ones(size)
    stacked = np.array([cells.codes[name] for name in factors])
    found, position = np.unique(stacked, axis=1, return_inverse=True)
    if found.shape[1] > MOST_CELLS:
        raise GLMError(
            f"There are {found.shape[1]:,} cells, and explain() writes out at most {MOST_CELLS:,}. "
            "Try it on a model with fewer factors."
        )
    return dict(zip(factors, found, strict=True)), np.bincount(position.ravel(), cells.weights)


def _all_interactions(design: Design, codes: dict[str, np.ndarray], rows: int) -> list[np.ndarray]:
    """Columns that complete any model to one with a free mean in each cell."""
    if count_cells(design.frame, codes) > MOST_CELLS:
        return [np.eye(rows)]
    terms = [term for size in range(len(codes) + 1) for term in combinations(codes, size)]
    return [
        row_products([design.codings[name].matrix[codes[name]] for name in term], rows)
        for term in terms
    ]


def _labels(design: Design, whole: Product, codes: dict[str, np.ndarray], rows: int) -> list[str]:
    cells = [design.frame.cell_label({f: codes[f][i] for f in codes}) for i in range(rows)]
    if not whole:
        return [f"μ({cell})" if codes else "μ" for cell in cells]
    covariate = ":".join(design.covariate_label(*key) for key in whole)
    return [f"slope({covariate} | {cell})" if codes else f"slope({covariate})" for cell in cells]
