"""Do the units differ in how they respond, as well as in their level?

A random intercept gives every unit the same slope, and the same effect of each factor. To check
that, we fit again with one more variance, for the units' own slopes or own effects. If that
variance is really 0, the fall in the REML deviance is 0 half the time, and otherwise χ² on 1 df.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from glmhelpers.display.formatting import number
from glmhelpers.errors import GLMError
from glmhelpers.estimation.groupings import Grouping, Partition, TooManyCrossed
from glmhelpers.estimation.mixed import Mixed
from glmhelpers.inference.coefficients import coefficient_estimates

PLAIN = 0.01  # below this p, every table of the fit says that the units respond differently
SUSPECT = 0.1  # a rough test with a p above this saves the second fit


@dataclass(frozen=True)
class OwnEffects:
    """A model with one more variance, and its test. `wider` is None if it is too large to fit."""

    grouping: Grouping
    variable: str
    added: Grouping
    wider: Mixed | None
    statistic: float

    @property
    def p(self) -> float:
        return 1.0 if self.statistic == 0 else float(special.chdtrc(1, self.statistic)) / 2


def own_effects(basis: Mixed) -> list[OwnEffects]:
    """A test for each grouping, and each variable that varies within its units."""
    tests = (_test(basis, *each) for each in (*_slopes(basis), *_factor_effects(basis)))
    return [test for test in tests if test]


def plain_differences(basis: Mixed) -> list[str]:
    """A warning for each slope or effect that plainly differs between units."""
    suspects = [each for each in _slopes(basis) if _is_suspect(basis, each[2])]
    suspects += [each for each in _factor_effects(basis) if _cells_differ(basis, each[0], each[2])]
    return [
        f"The {'effect of' if test.added.slope is None else 'slope on'} {test.variable} differs "
        f"from one {test.grouping.name} to another, which a random intercept does not allow for: "
        f"{consequence(basis, test)}. See fit.check()."
        for test in (_test(basis, *each) for each in suspects)
        if test and test.p < PLAIN
    ]


def consequence(basis: Mixed, test: OwnEffects) -> str:
    """What the units' own slopes or effects do to the tests of the common one."""
    design = basis.solution.design
    label = design.covariate_label(test.variable, 0) if test.added.slope is not None else None
    if test.wider and label in design.names:
        position = design.names.index(label)
        given, right = (coefficient_estimates(fit).se[position] for fit in (basis, test.wider))
        if right > given:
            about = [number(float(f"{se:.3g}")) for se in (right, given)]
            return f"the slope's se should be about {about[0]}, not {about[1]}"
    return f"tests that involve {test.variable} cannot be trusted"


def _slopes(basis: Mixed) -> Iterator[tuple[Grouping, str, Grouping]]:
    for grouping in basis.groupings:
        for name, columns in basis.solution.frame.covariates.items():
            if not grouping.units.holds_constant(columns[0]):
                x = columns[0][:, None] - columns[0].mean()
                x -= grouping.units.means(x)
                yield (
                    grouping,
                    name,
                    Grouping((*grouping.columns, name), grouping.units, x / x.std()),
                )


def _factor_effects(basis: Mixed) -> Iterator[tuple[Grouping, str, Grouping]]:
    frame = basis.solution.frame
    for grouping in basis.groupings:
        for name, codes in frame.codes.items():
            if not grouping.units.holds_constant(codes):
                columns = (*grouping.columns, *frame.formula.variables[name].columns)
                yield grouping, name, Grouping(columns, Partition.by([grouping.units.codes, codes]))


def _is_suspect(basis: Mixed, slope: Grouping) -> bool:
    """Whether the residuals' slopes vary enough to be worth a second fit."""
    e = basis.residuals[:, None]
    ratio = np.vdot(e, slope.g_times(e)) / (len(e) * basis.residual_variance)  # about 1 by chance
    return bool(ratio > 1 + np.sqrt(1 / len(slope.units)))


def _cells_differ(basis: Mixed, grouping: Grouping, cells: Grouping) -> bool:
    """The same for a factor: a rough F test of a unit's cells against the rows within a cell."""
    e = basis.residuals[:, None]
    df, df_within = len(cells.units) - len(grouping.units), len(e) - len(cells.units)
    if not df_within:
        return False
    means = cells.units.means(e)
    between, within = np.square(means - grouping.units.means(e)).sum(), np.square(e - means).sum()
    return bool(between / df > special.fdtri(df, df_within, 1 - SUSPECT) * within / df_within)


def _test(basis: Mixed, grouping: Grouping, variable: str, added: Grouping) -> OwnEffects | None:
    try:
        wider = Mixed(basis.solution, [*basis.groupings, added])
    except TooManyCrossed:
        return OwnEffects(grouping, variable, added, None, np.nan)
    except GLMError:  # the model has this variance already, or the design cannot show it
        return None
    fall = basis.best.deviance - wider.best.deviance if wider.variances[added.name] else 0.0
    return OwnEffects(grouping, variable, added, wider, max(float(fall), 0.0))
