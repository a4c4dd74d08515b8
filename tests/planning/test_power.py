import pytest
from pandas.api.types import is_integer_dtype

import glmhelpers as gh

COUNTS = ["n", "total", "df", "df_resid"]


@pytest.mark.parametrize("size", [{"n": 23}, {"target": 0.9}])
def test_counts_are_whole_numbers(size):
    counts = gh.power([10, 12], sigma=2, **size).table[COUNTS]
    assert counts.dtypes.map(is_integer_dtype).all()
    assert counts.iloc[0].tolist() == [23, 46, 1, 44]  # R's power.t.test gives n = 22.02


def test_counts_stay_whole_beside_a_term_with_no_effect():
    plan = gh.load("shrimp").eval("gain = 1.0 * (density == 80)")
    result = gh.power(gh.lm("gain ~ temperature * density", plan), sigma=2, target=0.8)
    assert result.table[COUNTS].dtypes.map(is_integer_dtype).all()
    assert result.table["n"].isna().tolist() == [True, False, True]
    assert "NA" not in repr(result)


def test_the_average_of_unequal_sizes_keeps_its_fraction():
    assert gh.power([10, 12], sigma=2, n=[3, 4]).table["n"].item() == 3.5
