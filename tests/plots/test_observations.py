import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")


def series(ax):
    """The points of each colour, where they are drawn, whether as swarms or as a strip."""
    ax.figure.canvas.draw()
    points = {}
    for line in ax.lines:
        points.setdefault(to_hex(line.get_color()), []).extend(line.get_xydata())
    for swarm in ax.collections[:-1]:
        points.setdefault(to_hex(swarm.get_facecolor()[0]), []).extend(swarm.get_offsets())
    return [np.array(xy) for xy in points.values()]


def test_every_observation_and_mean_is_drawn():
    corn = gh.load("corn")
    ax = gh.plot.groups("yield ~ fert", corn)
    ((x, y),) = (xy.T for xy in series(ax))
    assert y == pytest.approx(corn["yield"].to_numpy())
    assert np.rint(x).tolist() == corn["fert"].cat.codes.tolist()
    assert [bar[0, 1] for bar in ax.collections[-1].get_segments()] == [72, 95, 66, 83]
    assert [t.get_text() for t in ax.get_xticklabels()] == list(corn["fert"].cat.categories)


def test_the_second_factor_sets_colour_and_marker():
    tomato = gh.load("tomato")
    ax = gh.plot.groups("taste ~ type * ripe", tomato)
    for xy, (_, rows) in zip(series(ax), tomato.groupby("ripe", observed=True), strict=True):
        drawn = sorted(zip(np.rint(xy[:, 0]), xy[:, 1].round(9), strict=True))
        assert drawn == sorted(zip(rows["type"].cat.codes, rows["taste"], strict=True))
    assert len({len(swarm.get_paths()[0]) for swarm in ax.collections[:-1]}) == 2
    assert [t.get_text() for t in ax.get_legend().get_texts()] == ["long", "short"]


@pytest.mark.parametrize("ties", [2, 7, 20, 24, 40, 300])
def test_ties_stand_apart_within_their_group_and_always_alike(ties):
    data = pd.DataFrame({"g": ["a"] * ties + ["b"] * ties, "y": 5.0})
    first, second = (series(gh.plot.groups("y ~ g", data))[0][:, 0] for _ in range(2))
    assert len(set(first)) == 2 * ties
    assert np.rint(first).tolist() == [0] * ties + [1] * ties
    assert first.tolist() == second.tolist()


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("mpg ~ hp", r"write factor\(hp\)"),
        ("mpg ~ 1", "one or two factors"),
        ("mpg ~ am + vs + factor(cyl)", "one or two factors"),
    ],
)
def test_refusals(formula, message):
    with pytest.raises(gh.GLMError, match=message):
        gh.plot.groups(formula, gh.load("mtcars"))


def test_crowded_groups_keep_their_points_and_markers():
    penguins = gh.load("penguins")
    ax = gh.plot.groups("mass ~ species * sex", penguins)
    for xy, (_, rows) in zip(series(ax), penguins.groupby("sex", observed=True), strict=True):
        assert xy[:, 1].tolist() == rows["mass"].tolist()
        assert np.rint(xy[:, 0]).tolist() == rows["species"].cat.codes.tolist()
    assert [line.get_marker() for line in ax.lines] == ["o", "s"]
