"""From one column for each group to one row for each observation."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from glmhelpers.display.arguments import guided
from glmhelpers.errors import GLMError, check_choice, listing
from glmhelpers.reading.doubts import warn
from glmhelpers.reading.extra_rows import SUMMARY
from glmhelpers.reading.foreign import as_pandas, decimals_as_floats


@guided
def to_long(
    data: pd.DataFrame | Mapping[str, Sequence[float]],
    *,
    factor: str = "group",
    response: str = "value",
    keep: str | Sequence[str] = (),
    groups: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Stack a table with one column for each group. Empty cells are left out.

    Parameters
    ----------
    data : DataFrame or dict
        The wide table, or a dict of lists that may differ in length.
    factor, response : str
        Names for the new column of groups and the new column of numbers.
    keep : str or list of str
        Columns that describe a row, such as its block, to repeat beside each number.
    groups : list of str, optional
        The columns to stack. By default, all that are not kept.

    Returns
    -------
    DataFrame
        One row for each observation. The groups are a categorical, in column order.

    Examples
    --------
    >>> import glmhelpers as gh
    >>> gh.to_long({"low": [12, 11], "high": [19]}, factor="dose", response="gain")
       dose  gain
    0   low  12.0
    1   low  11.0
    2  high  19.0
    """
    data = as_pandas(data)
    if isinstance(data, Mapping):
        data = pd.DataFrame({name: pd.Series(values) for name, values in data.items()})
    if not isinstance(data, pd.DataFrame):
        raise GLMError("to_long takes a DataFrame or a dict. Open a file with read_table first.")
    data = decimals_as_floats(data)
    columns = list(data.columns)
    kept = [keep] if isinstance(keep, str) else list(keep)
    if groups is None:
        stacked = [name for name in columns if name not in kept]
    else:
        stacked = [groups] if isinstance(groups, str) else list(groups)
    for name in [*kept, *stacked]:
        check_choice("column", name, columns)
    for names in ([*kept, *stacked], [*kept, factor, response]):
        if len(set(map(str, names))) < len(names):
            raise GLMError(f"These names must all differ: {listing(names)}. Rename one.")
    if len(stacked) < 2:
        raise GLMError("to_long needs two or more columns of groups. Is the table long already?")
    for name in stacked:
        if not pd.api.types.is_numeric_dtype(data[name]):
            raise GLMError(
                f"Column {name!r} is not all numbers, so it cannot be a group. If it describes "
                f"the rows, give keep={name!r}; or list the columns to stack in groups=. If it is "
                "a group with a stray word in it, give that word to read_table's missing=."
            )
        if groups is None:
            _check_is_group(name, data[name])

    levels = [str(name) for name in stacked]
    long = data[kept].iloc[np.tile(np.arange(len(data)), len(stacked))].reset_index(drop=True)
    long[factor] = pd.Categorical.from_codes(np.repeat(np.arange(len(levels)), len(data)), levels)
    long[response] = pd.concat([data[name] for name in stacked], ignore_index=True)
    return long.dropna(subset=[response]).reset_index(drop=True)


def _check_is_group(name: str, values: pd.Series) -> None:
    if len(values) > 2 and values.dropna().tolist() == list(range(1, len(values) + 1)):
        doubt = (
            f"counts 1, 2, 3, … but was stacked as a group. If it is not one, give keep={name!r}"
        )
    elif SUMMARY.fullmatch(str(name)):
        doubt = "is named like a summary but was stacked as a group. If it is not one, drop it"
    else:
        return
    warn(f"Column {name!r} {doubt}; or list the columns to stack in groups=.")
