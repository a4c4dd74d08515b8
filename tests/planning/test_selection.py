"""Rules of model selection that R's answers do not reach."""

import numpy as np
import pandas as pd
import pytest

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

DATA = pd.DataFrame(np.random.default_rng(6).normal(size=(30, 4)), columns=list("xzuy"))


def test_keeping_an_interaction_keeps_its_margins():
    chosen = gh.step(
        gh.lm("y ~ x * z + u", DATA), keep="z:x", criterion="F", f_enter=99, f_leave=99
    )
    assert chosen.fit.formula == "y ~ x + z + x:z"


def test_subsets_respect_marginality():
    table = gh.subsets(gh.lm("y ~ x * z", DATA)).table
    assert table.index.tolist() == ["1", "x", "z", "x + z", "x + z + x:z"]


def test_the_chosen_model_keeps_the_full_models_rows():
    data = DATA.assign(u=DATA["u"].mask(DATA.index < 5), y=DATA["y"] + 9 * DATA["x"])
    chosen = gh.step(gh.lm("y ~ x + u", data), criterion="F", f_enter=20, f_leave=20).fit
    assert (chosen.formula, chosen.n) == ("y ~ x", 25)


def test_an_aliased_term_leaves_first():
    assert gh.step(gh.lm("y ~ x + z + I(x + z) + u", DATA)).table.index[1] == "- I(x + z)"


def test_a_term_that_would_fit_perfectly_is_not_passed_over_in_silence():
    search = gh.step(gh.lm("y ~ x + z", DATA.assign(y=2 * DATA["x"])), direction="forward")
    assert "Passed over, as a perfect fit cannot be scored: + x." in search.notes
