"""Numbers given for each cell or each row. A Series or dict is read by its labels, never by its
order, since `value_counts()` and `sort_values()` put the same numbers in another."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.design.algebra import finite_numbers
from glmhelpers.design.cells import number_cells
from glmhelpers.design.factors import Factor, names_levels
from glmhelpers.design.frame import Frame
from glmhelpers.errors import GLMError, listing


def is_labelled(given: Any) -> bool:
    return isinstance(given, Mapping) or (
        isinstance(given, pd.Series) and names_levels(given.index)
    )


def per_cell(frame: Frame, given: Any, name: str, *, allow_spare: bool = False) -> np.ndarray:
    """The numbers in the order of the cells; `allow_spare` ignores any for cells without data."""
    if not is_labelled(given):
        return finite_numbers(given).ravel()
    factors = _labelling_factors(frame, given)
    values: dict[tuple[int, ...], Any] = {}
    for label, value in given.items():
        try:
            key = _codes_of(label, factors)
        except GLMError as error:
            if np.ndim(value) == 0 and (pd.isna(value) or value == 0):
                continue  # value_counts() and groupby() also list unused categories
            raise GLMError(f"{name} is read by its labels. {error}") from None
        if key in values:
            raise GLMError(f"{name} has several values for {label!r}.")
        values[key] = value

    def written(keys: list[tuple[int, ...]]) -> str:
        names = [factor.name for factor in factors]
        return listing(f"({frame.cell_label(dict(zip(names, key, strict=True)))})" for key in keys)

    codes = number_cells(frame)[1]
    cells = list(zip(*(codes[factor.name].tolist() for factor in factors), strict=True))
    if missing := [key for key in dict.fromkeys(cells) if key not in values]:
        raise GLMError(f"{name} has no value for {written(missing)}.")
    spare = sorted(key for key in values.keys() - set(cells) if values[key])
    if spare and not allow_spare:
        raise GLMError(f"{name} has a value for {written(spare)}, where the fit has no data.")
    return finite_numbers([values[key] for key in cells])


def per_row(frame: Frame, given: Any, name: str) -> np.ndarray:
    """One number, one for each cell or one for each row, as one for each row."""
    cell, _ = number_cells(frame)
    cells, rows = cell.max() + 1, len(cell)
    if isinstance(given, pd.Series) and _is_by_row(frame, given):
        given = (given if given.index.equals(frame.index) else given.loc[frame.index]).to_numpy()
    values = per_cell(frame, given, name, allow_spare=True)
    if len(values) not in (1, cells, rows):
        raise GLMError(
            f"{name} must be one number, or one for each of the {cells} cells, or one for each "
            f"of the {rows} rows."
        )
    is_by_row = len(values) == rows and not is_labelled(given)
    return values if is_by_row else np.resize(values, cells)[cell]


def _is_by_row(frame: Frame, given: pd.Series) -> bool:
    """Whether a Series carries the data's row labels, as fit.fitted or a column does."""
    if given.index.names != frame.index.names:
        return False
    return given.index.equals(frame.index) or (
        given.index.is_unique and frame.index.is_unique and frame.index.isin(given.index).all()
    )


def _labelling_factors(frame: Frame, given: Any) -> list[Factor]:
    """The factors that a Series' index is named after; failing that, all, in the model's order."""
    try:
        return [frame.factor(name) for name in given.index.names]
    except (AttributeError, GLMError):
        return list(frame.factors.values())


def _codes_of(label: Any, factors: list[Factor]) -> tuple[int, ...]:
    is_several = isinstance(label, tuple) and (len(factors) > 1 or len(label) == 1)
    levels = label if is_several else (label,)
    if len(levels) != len(factors):
        names = listing(factor.name for factor in factors) or "none"
        raise GLMError(f"{label!r} must give one level of each factor: {names}.")
    return tuple(factor.position(level) for factor, level in zip(factors, levels, strict=True))
