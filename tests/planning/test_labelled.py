"""A Series or dict gives what the list in the cells' own order gives."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

DATA = pd.DataFrame({"a": list("qqppqqpp"), "b": list("uvuvuvuv"), "y": [3, 9, 1, 4, 5, 8, 2, 2]})
FIT, NUMBERS = gh.lm("y ~ a * b", DATA), [3, 5, 7, 11]
BY_CELL = pd.Series(NUMBERS, pd.MultiIndex.from_product([["p", "q"], ["u", "v"]], names=["a", "b"]))
SPELLINGS = [BY_CELL[::-1], BY_CELL.swaplevel(), dict(BY_CELL[::-1].items())]


def responses(fit=FIT, **truth):
    return gh.simulate(fit, replicates=2, **truth).responses


@pytest.mark.parametrize("given", SPELLINGS)
def test_cells_are_read_by_label(given):
    assert_allclose(gh.power(FIT, n=given).table, gh.power(FIT, n=NUMBERS).table)
    assert_allclose(responses(means=given, sigma=given), responses(means=NUMBERS, sigma=NUMBERS))


def test_a_sorted_table_of_means_is_the_same_truth():
    means = FIT.means(["b", "a"]).table["estimate"].sort_values(ascending=False)
    assert_allclose(responses(means=means), responses())


def test_a_series_by_one_factor_applies_to_all_its_cells():
    sigma = pd.Series({"v": 9, "u": 1}).rename_axis("b")
    assert_allclose(responses(sigma=sigma), responses(sigma=[1, 9, 1, 9]))


def test_rows_are_read_by_label():
    fit = gh.lm("y ~ a * b", DATA[1:].sort_values("y"))
    assert_allclose(responses(fit, means=fit.fitted.sort_index()), responses(fit))
    assert_allclose(responses(fit, means=DATA["y"]), responses(fit, means=sorted(DATA["y"][1:])))


def test_cells_are_not_rows_when_each_has_one():
    fit = gh.lm("y ~ a + b", DATA[:4])
    assert_allclose(responses(fit, means=BY_CELL), responses(fit, means=[7, 11, 3, 5]))


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_true_means_and_sizes_are_matched_by_label(kind):
    means, n = kind({"low": 1, "mid": 2, "high": 6}), kind({"high": 3, "low": 20, "mid": 8})
    expected = gh.power([1, 2, 6], sigma=4, n=[20, 8, 3]).table
    assert_allclose(gh.power(means, sigma=4, n=n).table, expected)
    assert_allclose(gh.power([6, 1, 2], sigma=4, n=n).table, expected)


def test_an_unused_category_in_the_counts_is_harmless():
    data = DATA[1:].astype({"a": pd.CategoricalDtype(list("qzp"))})
    fit = gh.lm("y ~ a", data)
    assert_allclose(gh.power(fit, n=data["a"].value_counts()).table, gh.power(fit).table)


@pytest.mark.parametrize(
    ("fit", "n", "words"),
    [
        (FIT, BY_CELL[1:], r"no value for \(p, u\)"),
        (FIT, BY_CELL.rename({"p": "P"}), "no a level 'P'"),
        (FIT, {"p": 3, "q": 4}, "one level of each factor: a, b"),
        (FIT, pd.concat([BY_CELL, BY_CELL]), "several values"),
        (gh.lm("y ~ a + b", DATA.drop([0, 4])), BY_CELL, "where the fit has no data"),
    ],
)
def test_labels_that_do_not_fit_are_refused(fit, n, words):
    with pytest.raises(gh.GLMError, match=words):
        gh.power(fit, n=n)
