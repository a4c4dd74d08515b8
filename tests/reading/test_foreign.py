"""Tables from polars and Arrow give what the same pandas table gives."""

from decimal import Decimal

import matplotlib.pyplot as plt
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import glmhelpers as gh

LEVELS = ["low", "medium", "high"]
COLUMNS = {
    "g": ["high", "low", "medium"] * 4,
    "x": [Decimal(tenths) / 10 for tenths in (11, 25, 32, 47, 53, 68, 71, 86, 94, 15, 22)] + [None],
    "y": [3.0, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8],
}
PANDAS = pd.DataFrame(COLUMNS).astype({"g": pd.CategoricalDtype(LEVELS), "x": float})
ORDERED = pa.DictionaryArray.from_arrays([2, 0, 1] * 4, LEVELS, ordered=True)
ARROW = pa.table(COLUMNS | {"g": ORDERED})
TABLES = {
    "polars": pl.DataFrame(COLUMNS, schema_overrides={"g": pl.Enum(LEVELS)}),
    "arrow": ARROW,
    "pandas with Arrow types": ARROW.to_pandas(types_mapper=pd.ArrowDtype),
}
CALLS = {
    "lm": lambda data: gh.lm("y ~ .", data).coefficients().table,
    "welch": lambda data: gh.welch("y ~ g", data).table,
    "predict": lambda data: gh.lm("y ~ g + x", PANDAS).predict(data).table,
    "summary": lambda data: gh.lm_from_summary("y ~ g", data, n="y", variance=2).anova().table,
    "to_long": lambda data: gh.to_long(data, keep="g")[["value"]],
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("table", TABLES)
def test_same_answer(table, call):
    found, expected = CALLS[call](TABLES[table]), CALLS[call](PANDAS)
    assert found.index.tolist() == expected.index.tolist()
    assert_allclose(found.astype(float), expected)


@pytest.mark.parametrize("table", TABLES)
def test_a_plot_keeps_the_order_of_levels(table):
    ax = gh.plot.groups("y ~ g", TABLES[table])
    assert [label.get_text() for label in ax.get_xticklabels()] == LEVELS
    plt.close(ax.figure)


def test_a_missing_converter_is_named():
    class Table:
        def to_pandas(self):
            raise ModuleNotFoundError("No module named 'pyarrow'")

    with pytest.raises(gh.GLMError, match="install pyarrow"):
        gh.lm("y ~ g", Table())
