"""The course's data sets: CSV files described by data/datasets.toml."""

import tomllib
from typing import Any

import pandas as pd

from glmhelpers.display.arguments import guided
from glmhelpers.display.results import Result
from glmhelpers.errors import check_choice
from glmhelpers.reading.bundled import bundled_folder


def _catalogue() -> dict[str, Any]:
    return tomllib.loads((bundled_folder("data") / "datasets.toml").read_text(encoding="utf-8"))


@guided
def load(name: str) -> pd.DataFrame:
    """Open one of the course's data sets.

    Parameters
    ----------
    name : str
        One of the names that `datasets()` lists.

    Returns
    -------
    DataFrame
        A fresh copy, with its factors as categoricals, whose first level is the baseline.

    Examples
    --------
    >>> import glmhelpers as gh
    >>> gh.load("corn").head(2)
          fert  yield
    0  Control     99
    1  Control     40
    """
    catalogue = _catalogue()
    check_choice("data set", name, list(catalogue))
    data = pd.read_csv(bundled_folder("data") / f"{name}.csv")
    for factor, levels in catalogue[name].get("levels", {}).items():
        data[factor] = pd.Categorical(data[factor], levels)
    return data


@guided
def datasets() -> Result:
    """List the course's data sets: what each is about, its columns and units, and its origin.

    Returns
    -------
    Result
        `rows about columns origin`, with a row for each name that `load` takes.

    Examples
    --------
    >>> import glmhelpers as gh
    >>> print(gh.datasets()["rows"]["corn"])
    24
    """
    table = pd.DataFrame.from_dict(_catalogue(), orient="index")[["about", "columns", "origin"]]
    table.insert(0, "rows", [len(load(name)) for name in table.index])
    return Result("Data sets", table, ['Open one with gh.load("corn").'])
