"""R's answers on the designs that the scripts in answers/ simulate."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")


def cases_in(name):
    answers = json.loads((Path(__file__).parent / "answers" / name).read_text(encoding="utf-8"))
    return [case | {"columns_of_data": answers["data"][case["data"]]} for case in answers["cases"]]


CASES = cases_in("r_answers.json") + cases_in("mixed_answers.json")


@pytest.mark.parametrize("case", CASES, ids="{0[data]} {0[fit]} {0[call]}".format)
def test_agrees_with_r(case):
    names = {"gh": gh, "pd": pd, "data": pd.DataFrame(case["columns_of_data"])}
    names["fit"] = eval(case["fit"], names)
    result = eval(case["call"], names)
    table = result.table if isinstance(result, gh.Result) else result
    for column, values in case["columns"].items():
        expected, tolerance = np.array(values, dtype=float), case["tolerance"]
        # R's adjusted p-values come from numerical integrals, whose error is absolute.
        floor = tolerance if tolerance > 1e-7 else 1e-13 if column == "p" else 1e-9
        if column == "lower":
            floor = tolerance * (table["upper"] - table["lower"]).fillna(0).max()
        np.testing.assert_allclose(
            table[column], expected, rtol=tolerance, atol=floor, err_msg=column
        )
