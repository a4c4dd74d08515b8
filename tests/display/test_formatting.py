"""Weights are written as fractions only when they are fractions."""

import numpy as np
import pytest

from glmhelpers.display.formatting import combination, fraction


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0, "0"),
        (1 - 2 / 3, "1/3"),
        (-73 / 165, "-73/165"),
        (1005 / 10, "201/2"),
        (2**0.5, "1.41421"),
        (1.7e9 + np.pi, "1700000003.14"),
    ],
)
def test_fraction(value, text):
    assert fraction(value) == text


def test_large_numbers_are_not_taken_for_fractions_by_chance():
    values = np.random.default_rng(7).uniform(100, 10_000, 200)
    assert not [value for value in values if "/" in fraction(value)]


def test_a_combination_leads_with_a_positive_term():
    assert combination([-1, 0, 0.5, -2], "abcd") == "1/2 c − a − 2 d"
