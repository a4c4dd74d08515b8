import numpy as np
import pytest

import glmhelpers as gh


def test_density_tails_and_labels():
    # On 2 and 10 df the tail beyond x is (1 + x/5)^-5, so the 5% point is 4.1028.
    ax = gh.plot.f_density(5, 2, 10)
    x, density = ax.lines[0].get_data()
    assert density == pytest.approx((1 + x / 5) ** -6)
    starts = [tail.get_paths()[0].vertices[:, 0].min() for tail in ax.collections[:2]]
    assert starts == pytest.approx([4.1028, 5], abs=1e-4)
    labels = [text.get_text() for text in ax.texts]
    assert labels == ["5% critical value\n4.10", "F = 5.00\np = 0.0313"]


def test_a_distant_f_does_not_squash_the_curve():
    ax = gh.plot.f_density(1e6, 3, 200)
    assert ax.get_xlim()[1] < 10
    assert ax.texts[1].get_text() == "F = 1000000.00\np < 1e-300"


@pytest.mark.parametrize("df", [1, 2, 30])
def test_f_may_be_zero(df):
    ax = gh.plot.f_density(0, df, 5)
    assert np.isfinite(ax.lines[0].get_ydata()).all()
    assert ax.texts[1].get_text() == "F = 0.00\np = 1.0000"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"F": -1}, "F must be"),
        ({"F": np.nan}, "F must be"),
        ({"df": "3"}, "df must be"),
        ({"df_resid": 0}, "df_resid must be"),
        ({"alpha": 5}, "alpha must be"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(gh.GLMError, match=message):
        gh.plot.f_density(**{"F": 2, "df": 3, "df_resid": 20} | change)


def test_a_thin_tail_is_magnified():
    assert not gh.plot.f_density(1, 2, 10).child_axes
    (inset,) = gh.plot.f_density(8, 2, 10).child_axes
    x, density = inset.lines[0].get_data()
    assert density == pytest.approx((1 + x / 5) ** -6)
    area = inset.collections[0].get_paths()[0].vertices
    assert area[:, 0].min() == 8
    assert area[:, 1].max() > inset.get_ylim()[1] / 2
