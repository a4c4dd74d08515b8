import numpy as np
import pytest

import glmhelpers as gh

FIT = gh.lm("time ~ poison * treatment", gh.load("poisons"))
SHUFFLED = gh.permute(FIT, replicates=999)


def test_the_profile_crosses_its_cutoff_at_the_limits():
    result = gh.boxcox(FIT, level=0.9)
    curve, cutoff = gh.plot.boxcox(result).lines
    heights = np.interp(result.table.iloc[0], *curve.get_data())
    assert heights == pytest.approx([0, -2.7055 / 2, -2.7055 / 2], abs=0.005)  # χ²₁ at 90%
    assert cutoff.get_ydata()[0] == pytest.approx(-2.7055 / 2, abs=1e-4)


def test_a_profile_with_no_top_is_still_drawn():
    ax = gh.plot.boxcox(gh.lm("I(yield + 10000) ~ fert", gh.load("corn")))
    assert ax.get_xlim() == (-5, 5)


@pytest.mark.parametrize("term", ["poison", "poison:treatment"])
def test_the_hatched_bars_are_the_p_value(term):
    bars = gh.plot.permutations(SHUFFLED, term).patches
    assert sum(bar.get_height() for bar in bars) == 999
    hatched = sum(bar.get_height() for bar in bars if bar.get_hatch())
    assert (1 + hatched) / 1000 == pytest.approx(SHUFFLED.table.loc[term, "p"])


@pytest.mark.parametrize(
    ("given", "words"),
    [((SHUFFLED,), "Name the term"), ((SHUFFLED, "poisn"), "poison"), ((FIT,), "gh.permute")],
)
def test_refusals(given, words):
    with pytest.raises(gh.GLMError, match=words):
        gh.plot.permutations(*given)
