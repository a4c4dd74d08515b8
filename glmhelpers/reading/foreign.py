"""Tables and columns from other libraries, such as polars and Arrow, as plain pandas."""

from typing import Any

import pandas as pd

from glmhelpers.errors import GLMError


def as_pandas(data: Any) -> Any:
    """Convert anything that has `to_pandas()`, and leave the rest as it is."""
    if isinstance(data, pd.DataFrame) or not callable(getattr(data, "to_pandas", None)):
        return data
    try:
        return data.to_pandas()
    except ImportError as error:
        raise GLMError(
            f"These data need another package to become a pandas DataFrame: {error}. "
            "For polars, install pyarrow."
        ) from None


def plain_column(column: pd.Series) -> pd.Series:
    """Arrow's decimals as floats, and its ordered dictionaries as categoricals in that order."""
    if not isinstance(column.dtype, pd.ArrowDtype):
        return column
    arrow_type = column.dtype.pyarrow_dtype
    if str(arrow_type).startswith("decimal"):
        return _floats(column)
    if getattr(arrow_type, "ordered", False):
        levels = column.array.__arrow_array__().to_pandas().array
        return pd.Series(levels, column.index, name=column.name)
    return column


def decimals_as_floats(data: pd.DataFrame) -> pd.DataFrame:
    """A copy in which columns of exact decimals, from Arrow or polars, are ordinary numbers."""
    data = data.copy()
    for position, (_, column) in enumerate(data.items()):
        if pd.api.types.infer_dtype(column) == "decimal":
            data.isetitem(position, _floats(column))
    return data


def _floats(decimals: pd.Series) -> pd.Series:
    return decimals.astype(object).where(decimals.notna()).astype(float)
