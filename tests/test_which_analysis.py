"""Every Python call on the one-page sheet runs, on data with the columns that the sheet names."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import glmhelpers as gh

SHEET = Path(__file__).parents[1] / "notebooks" / "which_analysis.ipynb"


def table_rows(cell):
    """The rows of a cell's table, each as a dict by column."""
    lines = [line for line in cell.source.splitlines() if line.startswith("|")]
    header, _, *rows = ([part.strip() for part in re.split(r"(?<!\\)\|", line)] for line in lines)
    return [dict(zip(header, row, strict=True)) for row in rows]


def code_in(text):
    return re.findall(r"`([^`]+)`", text.replace(r"\|", "|"))


SET_UP, *QUESTIONS = map(table_rows, nbformat.read(SHEET, as_version=4).cells)


@pytest.fixture
def data():
    """Twelve subjects, six at each level of b, who each try the three levels of a."""
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "id": np.repeat(range(12), 3),
            "a": ["control", "one", "two"] * 12,
            "b": np.repeat(["old", "young"], 18),
            "x": [1, 2, 4, 8] * 9,
            "y": 20 + np.repeat(rng.normal(0, 2, 12), 3) + rng.normal(size=36),
        }
    )


def test_the_opening_lines_read_a_file_and_fit_it(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data.to_csv("mine.csv", index=False)
    names = {}
    exec("\n".join(line for row in SET_UP for line in code_in(row["Python"])), names)
    assert names["fit"].n == len(data)


@pytest.mark.parametrize(
    "row", [row for table in QUESTIONS for row in table], ids=lambda row: row["My question"]
)
def test_each_question_has_a_call_that_answers(row, data):
    calls = code_in(row["Python"])
    fits = [(gh.mixed if "|" in text else gh.lm)(text, data) for text in code_in(row["Formula"])]
    assert calls
    for fit in fits or [None]:
        for call in calls:
            result = eval(call, {"gh": gh, "data": data, "fit": fit})
            if isinstance(result, Figure):
                plt.close(result)
            else:
                assert result.table.notna().any(axis=None)
