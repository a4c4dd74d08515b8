"""The checks, Box–Cox and permutation tests give what R gives (answers/checking.R)."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

ANSWERS = json.loads((Path(__file__).parents[1] / "answers/checking.json").read_text("utf-8"))
each_fit = pytest.mark.parametrize(
    "case", ANSWERS["fits"], ids=lambda case: f"{case['data']}: {case['formula']}"
)


def fit_of(case):
    return gh.lm(case["formula"], ANSWERS["sets"][case["data"]], weights=case["weights"])


@each_fit
def test_boxcox(case):
    assert_allclose(gh.boxcox(fit_of(case)).table.iloc[0], case["boxcox"], atol=1e-6)


@each_fit
def test_checks(case):
    table = fit_of(case).check().table[["statistic", "p"]]
    for row, expected in case["checks"].items():
        assert_allclose(table.loc[row], np.array(expected, dtype=float), rtol=1e-5, err_msg=row)
    assert ("curvature" in table.index) == ("curvature" in case["checks"])


@pytest.mark.parametrize("case", ANSWERS["shuffles"], ids=lambda case: case["formula"])
def test_shuffles_approach_the_p_of_every_order(case):
    fit, replicates = gh.lm(case["formula"], case["data"], weights=case["weights"]), 40_000
    row = gh.permute(fit, within=case["within"], replicates=replicates).table.loc[case["term"]]
    assert_allclose(row[["df", "F"]], [case["df"], case["F"]])
    assert abs(row["p"] - case["p"]) < 3.5 * np.sqrt(case["p"] * (1 - case["p"]) / replicates)
