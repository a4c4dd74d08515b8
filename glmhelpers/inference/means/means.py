"""Marginal means and slopes, and the comparisons that can be asked of them."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.design.algebra import finite_numbers
from glmhelpers.design.grid import Grid
from glmhelpers.design.matrix import check_size
from glmhelpers.display.formatting import number
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError, check_choice, check_probability, listing
from glmhelpers.estimation.basis import Basis
from glmhelpers.inference.hypothesis import f_columns
from glmhelpers.inference.intervals import Estimates, percent
from glmhelpers.inference.means import contrasts, trends, wording
from glmhelpers.inference.means.averaging import Averaging
from glmhelpers.inference.means.comparisons import (
    Comparisons,
    all_equal,
    are_contrasts,
    compare_means,
)
from glmhelpers.inference.means.layout import Layout, Names, index_of
from glmhelpers.inference.means.letters import assign_letters
from glmhelpers.inference.means.scales import Scale, response_scale

FOR_ANY_WEIGHTS = ["none", "bonferroni", "holm", "sidak", "scheffe"]
FOR_PAIRS = [*FOR_ANY_WEIGHTS, "tukey", "protected"]


class Ratios(Result):
    """Comparisons of means as ratios, so that 1 stands for no difference."""


class Means(Result):
    """Marginal means, or slopes, for the levels of some factors.

    Attributes
    ----------
    quantity : what is estimated, such as "yield" or "slope of iq"
    factors : the factors whose levels the methods compare
    by : the factors, and the variables with several values in `at`, within which they compare
    """

    def __init__(
        self,
        basis: Basis,
        factors: Names,
        by: Names = None,
        *,
        at: Mapping[str, Any] | None = None,
        weights: str = "equal",
        level: float = 0.95,
        scale: str = "model",
        slope_of: str | None = None,
    ) -> None:
        check_choice("scale", scale, ["model", "response"])
        frame = basis.solution.frame
        layout = self._layout = Layout.of(frame, factors, by, at)
        self._basis, self._level = basis, level
        self.factors, self.by = [f.name for f in layout.factors], [f.name for f in layout.outer]
        rows, notes = _design_rows(basis, layout, weights, slope_of)
        self._rows = rows.reshape(-1, len(layout.labels), rows.shape[1])
        self._estimates, self._context = Estimates.of(basis, rows), notes + basis.notes

        response = frame.formula.response.label
        self._tested = f"slope of {slope_of}" if slope_of else response
        self._scale = response_scale(frame) if scale == "response" else Scale(self._tested)
        self._is_back_transformed, self.quantity = scale == "response", self._scale.quantity
        title = f"Slopes of {response} on {slope_of}" if slope_of else f"Means of {self.quantity}"
        self._title = f"{title} by {listing(self.by + self.factors)}"
        super().__init__(self._title, *self._table_and_notes())

    def pairs(self, adjust: str = "tukey") -> Result:
        """Every difference of two levels, first minus second, within each `by` level.

        `adjust` is "tukey", "none" (the LSD), "protected" (the LSD only after a significant F),
        "bonferroni", "holm", "sidak" or "scheffe". Means back-transformed from a log give ratios.
        """
        check_choice("adjustment", adjust, FOR_PAIRS)
        return self._paired("", contrasts.pairwise(self._layout.labels, self._sign), adjust)

    def versus(self, control: Any, adjust: str = "dunnett") -> Result:
        """Each other level minus the control; or over it, if back-transformed from a log."""
        check_choice("adjustment", adjust, ["dunnett", *FOR_PAIRS])
        layout = self._layout
        weights = contrasts.against_control(layout.labels, layout.position(control), self._sign)
        to = "to" if self._scale.has_ratios else "from"
        return self._paired(f" {to} the control", weights, adjust)

    def contrast(
        self, weights: Any, *, adjust: str = "none", null: Any = 0, scores: Any = None
    ) -> Result:
        """Estimate and test weighted sums of the means.

        `weights` is a list with a weight for each level, a dict of weights by level, or a dict of
        named weightings of either kind. Or it names a family: "average" (each level minus the
        average of all), "poly" (trends) or "interaction" (differences of differences among cell
        means). `null` is the value tested against. Trends take the levels as equally spaced,
        unless `scores` gives each its place, as a list or a dict by level.
        """
        check_choice("adjustment for general weights", adjust, FOR_ANY_WEIGHTS)
        (labels, matrix), about_weights = self._weights(weights, scores)
        nulls = finite_numbers(null).ravel()
        if len(nulls) not in (1, len(matrix)):
            raise GLMError("null must be one number, or one for each weighting.")
        notes = [f"Tested against {listing(map(number, nulls))}."] if nulls.any() else []
        if sums := np.array(labels)[~are_contrasts(matrix)].tolist():
            notes.append(f"Not a contrast, as the weights do not sum to 0: {listing(sums)}.")
        families = self._families(matrix, adjust, 1 - self._level, nulls)
        return self._compared("Contrasts", labels, families, adjust, notes + about_weights)

    def test(self) -> Result:
        """The F test that the means are equal, within each `by` level (a simple effect)."""
        basis, outer = self._basis, self._layout.outer
        tests = [all_equal(basis.solution, rows).test(basis) for rows in self._rows]
        table = pd.DataFrame(f_columns(basis, tests), index_of(outer) if outer else [self._across])
        notes = ["No adjustment for making several tests."] if outer else []
        if not self._estimates.estimable.all():
            notes.append("Only the differences that are estimable are tested.")
        title = f"F test of equal {self._tested} across {self._across}"
        return Result(title, table, notes + self._context, df_resid=basis.df_resid)

    def letters(self, adjust: str = "tukey", alpha: float = 0.05) -> Result:
        """The means with letters: two levels share one exactly when they do not differ."""
        families, (table, notes) = self._pair_families(adjust, alpha), self._table_and_notes()
        pairs = list(combinations(range(self._rows.shape[1]), 2))
        estimates = self._columns()["estimate"].reshape(len(families), -1)
        can_test, letters = (self._estimates.se > 0).any(), []
        for family, values in zip(families, estimates, strict=True):
            differing = [pairs[i] for i in np.flatnonzero(family.columns["p"] < alpha)]
            letters += assign_letters(values, differing) if can_test else [""] * len(values)
        how = [
            f"Levels that share a letter were not shown to differ at α = {alpha:g}; that does not "
            "make them equal.",
            f"{self._method(adjust, families)}; the intervals are for each mean by itself.",
        ]
        return Result(self._title, table.assign(letters=letters), how + notes)

    def yardstick(self, adjust: str = "tukey", alpha: float = 0.05) -> Result:
        """The smallest significant difference: Tukey's W, or with adjust="none" the LSD."""
        check_choice("adjustment with a yardstick", adjust, [a for a in FOR_PAIRS if a != "holm"])
        families = self._pair_families(adjust, alpha)
        se = np.concatenate([family.columns["se"] for family in families])
        multipliers = np.concatenate([family.multipliers for family in families])
        table = pd.DataFrame(
            {"se": se, "multiplier": multipliers, "yardstick": multipliers * se},
            self._layout.comparison_index(contrasts.pairwise(self._layout.labels)[0]),
        )
        if np.allclose(table, table.iloc[0], rtol=1e-9, atol=0):
            table = table.iloc[:1].set_axis(["every pair"])
        notes = [f"{self._method(adjust, families)}, α = {alpha:g}."]
        if adjust == "tukey":
            notes.append("The multiplier is the studentised range quantile q divided by √2.")
        if adjust == "protected":
            notes.append("Use it only where the F test of .test() is significant.")
        notes += wording.on_model_scale(self._scale, self._tested)
        return Result(f"Yardstick for differences in {self._tested}", table, notes + self._context)

    @property
    def _across(self) -> str:
        return listing(factor.name for factor in self._layout.factors)

    @property
    def _sign(self) -> str:
        return "/" if self._scale.has_ratios else "-"

    def _columns(self) -> dict[str, np.ndarray]:
        columns = self._estimates.columns(self._level)
        return self._scale.back({k: v for k, v in columns.items() if k not in ("t", "p")})

    def _table_and_notes(self) -> tuple[pd.DataFrame, list[str]]:
        """Made afresh each time, since the user may sort or edit `table`."""
        columns, estimates = self._columns(), self._estimates
        notes = [f"{percent(self._level)} intervals.", *wording.gaps(estimates.estimate)]
        if self._is_back_transformed:
            shown = columns["estimate"]
            notes += wording.back_transformed(self._scale, self._tested, estimates, shown)
        index = index_of(self._layout.outer + self._layout.factors)
        return pd.DataFrame(columns, index), notes + self._context

    def _weights(self, given: Any, scores: Any) -> tuple[contrasts.Weights, list[str]]:
        """The weights that `contrast` was asked for, and any notes on them."""
        layout = self._layout
        if isinstance(given, str):
            check_choice("family of contrasts", given, ["average", "poly", "interaction"])
            if given == "poly":
                return trends.over(layout.factors, scores)
        if scores is not None:
            raise GLMError('scores are for trends, as in contrast("poly", scores=[0.5, 1, 2]).')
        if not isinstance(given, str):
            return contrasts.from_user(given, layout.labels, layout.position), []
        if given == "average":
            return contrasts.against_average(layout.labels), []
        levels = [list(map(str, factor.levels)) for factor in layout.factors]
        return contrasts.interactions(levels, len(self._rows), self._rows.shape[2]), []

    def _families(
        self, weights: np.ndarray, adjust: str, alpha: float, null: np.ndarray | float = 0.0
    ) -> list[Comparisons]:
        return [compare_means(self._basis, r, weights, adjust, alpha, null) for r in self._rows]

    def _pair_families(self, adjust: str, alpha: float) -> list[Comparisons]:
        check_choice("adjustment", adjust, FOR_PAIRS)
        check_probability("alpha", alpha)
        return self._families(contrasts.pairwise(self._layout.labels)[1], adjust, alpha)

    def _method(self, adjust: str, families: list[Comparisons]) -> str:
        return wording.method(self._basis, self._layout, adjust, families)

    def _paired(self, subtitle: str, weights: contrasts.Weights, adjust: str) -> Result:
        families, as_ratios = self._families(weights[1], adjust, 1 - self._level), self._sign == "/"
        title = f"{'Ratios' if as_ratios else 'Differences'}{subtitle}"
        return self._compared(title, weights[0], families, adjust, as_ratios=as_ratios)

    def _compared(
        self,
        title: str,
        labels: list[str],
        families: list[Comparisons],
        adjust: str,
        notes: Sequence[str] = (),
        *,
        as_ratios: bool = False,
    ) -> Result:
        names = families[0].columns
        columns = {name: np.concatenate([f.columns[name] for f in families]) for name in names}
        method = f"{self._method(adjust, families)}; {percent(self._level)} intervals."
        if as_ratios:
            columns, quantity = self._scale.of_ratios().back(columns), self._scale.quantity
            notes = [*notes, wording.ratios(self._tested)]
        else:
            quantity = self._tested
            notes = [*notes, *wording.on_model_scale(self._scale, quantity)]
        return (Ratios if as_ratios else Result)(
            f"{title}: {quantity} by {self._across}",
            pd.DataFrame(columns, self._layout.comparison_index(labels)),
            [method, *notes, *wording.gaps(columns["estimate"]), *self._context],
            df_resid=self._basis.df_resid,
        )


def _design_rows(
    basis: Basis, layout: Layout, weights: str, slope_of: str | None
) -> tuple[np.ndarray, list[str]]:
    """The row of the design that each line of the table estimates, and notes on how it was made."""
    design, shown = basis.solution.design, [f.name for f in layout.by + layout.factors]
    averaging = Averaging(design, shown, weights)
    grids = [Grid(design, shown, at) for at in layout.settings()]
    blocks = []
    for grid in grids:
        blocks.append(averaging.slopes(grid, slope_of) if slope_of else averaging.means(grid))
        check_size(design.frame, len(design.products), len(grids) * len(blocks[0]))
    listed = [f.name for f in layout.several]
    listed += [
        f for f in grids[0].held if set(design.frame.formula.variables[f].columns) & {*listed}
    ]
    return np.vstack(blocks), averaging.notes(grids[0], listed, slope_of)
