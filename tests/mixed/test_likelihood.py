"""The stepwise likelihood against its definition, with every n × n matrix written out."""

import numpy as np
import pytest

from glmhelpers.estimation import reml
from glmhelpers.estimation.groupings import Grouping, Partition, packed
from glmhelpers.estimation.likelihood import Likelihood


def random_model(seed):
    """Up to three groupings, each nested in the one before or crossed with it."""
    rng, n = np.random.default_rng(seed), 45
    units = [Partition.by([rng.integers(6, size=n)])]
    for _ in range(seed % 3):
        outer = [units[-1].codes] if rng.random() < 0.5 else []
        units.append(Partition.by([*outer, rng.integers(2 if outer else 5, size=n)]))
    groupings = [Grouping((str(i),), each) for i, each in enumerate(units)]
    if seed % 2:
        groupings.append(Grouping(("slope",), units[0], rng.normal(size=(n, 1))))
    x = np.column_stack([np.ones(n), rng.normal(size=n)])
    y = rng.normal(size=n) + sum(rng.choice([0, 1, 9]) * rng.normal(size=n)[u.codes] for u in units)
    return packed(groupings), x, y


def written_out(layout, x, y, variances):
    gs = [np.eye(len(y))]
    for grouping in (each.grouping for each in layout):
        z = np.eye(len(grouping.units))[grouping.units.codes]
        z = z if grouping.slope is None else z * grouping.slope
        gs.append(z @ z.T)
    v = np.tensordot(variances, gs, 1)
    vx = np.linalg.solve(v, x)
    p = np.linalg.inv(v) - vx @ np.linalg.solve(x.T @ vx, vx.T)
    return np.linalg.slogdet(v)[1] + np.linalg.slogdet(x.T @ vx)[1] + y @ p @ y, p, gs


@pytest.mark.parametrize("seed", range(12))
def test_the_deviance_and_its_traces_are_as_defined(seed):
    layout, x, y = random_model(seed)
    variances = np.array([0.7, 2.0, 0.0, 0.3, 5.0])[: len(layout) + 1]
    likelihood = Likelihood(layout, x, y, variances)
    deviance, p, gs = written_out(layout, x, y, variances)
    assert likelihood.deviance == pytest.approx(deviance, rel=1e-11)
    np.testing.assert_allclose(likelihood.traces, [np.trace(p @ g) for g in gs])
    curvature = [[np.trace(p @ g @ p @ h) for g in gs] for h in gs]
    np.testing.assert_allclose(likelihood.curvature, curvature)
    np.testing.assert_allclose(likelihood.leverage(), 1 - variances[0] * p.diagonal())


@pytest.mark.parametrize("seed", range(12))
def test_no_nearby_variances_are_better(seed):
    layout, x, y = random_model(seed)

    def at(variances):
        return Likelihood(layout, x, y, variances)

    best, has_converged = reml.maximise(at, at(np.ones(len(layout) + 1)))
    assert has_converged
    nudges = 1e-3 * np.diag(best.variances + best.variances[0])
    for variances in [*(best.variances + nudges), *(best.variances - nudges).clip(0)]:
        assert written_out(layout, x, y, variances)[0] >= best.deviance - 1e-9


def test_nested_groupings_pack_into_one_column_however_many_units_they_have():
    row = np.arange(24_000)
    layout = packed([Grouping((str(size),), Partition(row // size)) for size in (8_000, 2, 20)])
    assert [each.z.shape for each in layout] == [(24_000, 1)] * 3
