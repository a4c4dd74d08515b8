"""The course's data sets: CSV files described by data/datasets.toml."""

import tomllib
from typing import Any

import pandas as pd

from glmhelpers.display.results import Result
from glmhelpers.errors import check_choice
from glmhelpers.reading.bundled import bundled_folder


def _catalogue() -> dict[str, Any]:
    return tomllib.loads((bundled_folder("data") / "datasets.toml").read_text(encoding="utf-8"))


def load(name: str) -> pd.DataFrame:
    """Return a course data set, with its factors as categoricals. `datasets()` lists the names."""
    catalogue = _catalogue()
    check_choice("data set", name, list(catalogue))
    data = pd.read_csv(bundled_folder("data") / f"{name}.csv")
    for factor, levels in catalogue[name].get("levels", {}).items():
        data[factor] = pd.Categorical(data[factor], levels)
    return data


def datasets() -> Result:
    """List the course's data sets: what each is about, its columns and units, and its origin."""
    table = pd.DataFrame.from_dict(_catalogue(), orient="index")[["about", "columns", "origin"]]
    table.insert(0, "rows", [len(load(name)) for name in table.index])
    return Result("Data sets", table, ['Open one with gh.load("corn").'])
