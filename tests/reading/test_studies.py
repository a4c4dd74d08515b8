"""The published studies load as R has them. Expected values are R 4.2.2's, with car's type II."""

import pytest

import glmhelpers as gh


@pytest.mark.parametrize(
    ("name", "formula", "term", "df", "F"),
    [
        ("recall", "words ~ format", "format", 2, 4.341),
        ("chicks", "weight ~ feed", "feed", 5, 15.36),
        ("teeth", "length ~ source * factor(dose)", "source:factor(dose)", 2, 4.107),
        ("reading", "post_1 ~ pre_1 + method", "method", 2, 12.17),
        ("insulation", "gas ~ period * temperature", "period:temperature", 1, 12.89),
        ("litters", "gain ~ litter * mother", "mother", 3, 4.763),
        ("poisons", "time ~ poison * treatment", "poison", 2, 23.22),
        ("orchard", "log(decrease) ~ row + column + spray", "spray", 7, 51.20),
    ],
)
def test_f_agrees_with_r(name, formula, term, df, F):
    row = gh.lm(formula, gh.load(name)).anova(type=2).table.loc[term]
    assert (row["df"], float(f"{row['F']:.4g}")) == (df, F)


@pytest.mark.parametrize(
    ("name", "factors"),
    [
        ("light", ["series"]),
        ("orchard", ["row", "column", "spray"]),
        ("oats", ["block", "variety"]),
        ("reaction", ["subject"]),
        ("yarn", []),
    ],
)
def test_labels_are_factors_and_quantities_are_numbers(name, factors):
    assert list(gh.load(name).select_dtypes("category")) == factors
