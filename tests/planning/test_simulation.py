"""Simulated F tests agree with fitting each replicate, and with the noncentral F."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

DATA = gh.load("tradein").drop([0, 1, 2, 9, 20]).assign(w=np.linspace(0.5, 2, 31))
FIT = gh.lm("value ~ age * gender", DATA, weights="w")


@pytest.mark.parametrize("type", [1, 2, 3])
def test_a_replicates_f_is_that_of_fitting_it(type):
    simulation = gh.simulate(FIT, replicates=3, type=type)
    refit = gh.lm(FIT.formula, DATA.assign(value=simulation.responses[2]), weights="w")
    assert_allclose(simulation.F.loc[2], refit.anova(type).table["F"].dropna())


@pytest.mark.parametrize("type", [1, 2, 3])
def test_rejection_rates_match_the_power(type):
    rates = gh.simulate(FIT, sigma=5, type=type).table["rejection_rate"].dropna()
    assert_allclose(rates, gh.power(FIT, sigma=5, type=type).table["power"], atol=0.02)


def test_one_mean_makes_every_null_true():
    table = gh.simulate(FIT, means=7, sigma=2).table
    assert_allclose(table["rejection_rate"].dropna(), 0.05, atol=0.009)
    assert_allclose(table["average_mean_sq"], 4, rtol=0.06)


def test_cell_means_come_in_the_order_of_fit_means():
    (response,) = gh.simulate(FIT, means=range(6), sigma=1e-9, replicates=1).responses
    means = gh.lm(FIT.formula, DATA.assign(value=response)).means(["age", "gender"])
    assert_allclose(means.table["estimate"], range(6), atol=1e-7)


def test_the_seed_alone_sets_the_draws():
    one, again, other = (gh.simulate(FIT, replicates=2, seed=seed).F for seed in (1, 1, 2))
    assert one.equals(again)
    assert not one.equals(other)


def test_a_term_called_residuals_keeps_its_own_row():
    corn = gh.load("corn").rename(columns={"fert": "Residuals"})
    runs = gh.simulate(gh.lm("yield ~ Residuals", corn), replicates=10)
    assert runs["df"].to_dict() == {"Residuals": 3, "(Residuals)": 20}
