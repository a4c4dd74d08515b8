"""Marginal means and slopes, and the comparisons that can be asked of them."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product
from math import comb, prod
from typing import Any

import numpy as np
import pandas as pd

from glmhelpers.design.algebra import finite_numbers
from glmhelpers.design.factors import Factor
from glmhelpers.display.formatting import number
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError, check_choice, check_probability, count, listing, unknown
from glmhelpers.estimation.basis import Basis
from glmhelpers.estimation.solver import Solution
from glmhelpers.inference.hypothesis import f_columns
from glmhelpers.inference.intervals import Estimates, percent
from glmhelpers.inference.means import contrasts
from glmhelpers.inference.means.adjustments import ADJUSTMENTS
from glmhelpers.inference.means.averaging import Averaging
from glmhelpers.inference.means.comparisons import (
    Comparisons,
    all_equal,
    are_contrasts,
    compare_means,
)
from glmhelpers.inference.means.letters import assign_letters

FOR_ANY_WEIGHTS = ["none", "bonferroni", "holm", "sidak", "scheffe"]
FOR_PAIRS = [*FOR_ANY_WEIGHTS, "tukey", "protected"]
MOST_PAIRED = 300

Names = str | Sequence[str] | None


class Means(Result):
    """Marginal means, or slopes, for the levels of some factors.

    Attributes
    ----------
    quantity : what is estimated, such as "yield" or "slope of iq"
    factors : the factors whose levels the methods compare
    by : the factors within whose levels they compare
    """

    def __init__(
        self,
        basis: Basis,
        factors: Names,
        by: Names,
        *,
        at: Mapping[str, Any] | None,
        weights: str,
        level: float,
        slope_of: str | None = None,
    ) -> None:
        self._basis, self._level, solution = basis, level, basis.solution
        self._factors, self._by = _find(solution, factors), _find(solution, by)
        self.factors, self.by = [f.name for f in self._factors], [f.name for f in self._by]
        shown = self.by + self.factors
        if not self.factors or len(set(shown)) < len(shown):
            raise GLMError("Name at least one factor, and each of them only once.")
        averaging = Averaging(solution.design, shown, at, weights)
        rows = averaging.slopes(slope_of) if slope_of else averaging.means()
        self._rows = rows.reshape(-1, prod(len(f.levels) for f in self._factors), rows.shape[1])
        self._context = averaging.notes(slope_of) + basis.notes

        response = solution.frame.formula.response.label
        self.quantity = f"slope of {slope_of}" if slope_of else response
        self._estimates = estimates = Estimates.of(basis, rows)
        columns = {k: v for k, v in estimates.columns(level).items() if k not in ("t", "p")}
        table = pd.DataFrame(columns, _index(self._by + self._factors))
        title = f"Slopes of {response} on {slope_of}" if slope_of else f"Means of {response}"
        notes = [f"{percent(level)} intervals.", *_gaps(table), *self._context]
        super().__init__(f"{title} by {listing(shown)}", table, notes)

    def pairs(self, adjust: str = "tukey") -> Result:
        """Every difference of two levels, first minus second, within each `by` level.

        `adjust` is "tukey", "none" (the LSD), "protected" (the LSD only after a significant F),
        "bonferroni", "holm", "sidak" or "scheffe".
        """
        check_choice("adjustment", adjust, FOR_PAIRS)
        return self._table("Differences", self._pairs(), adjust)

    def versus(self, control: Any, adjust: str = "dunnett") -> Result:
        """Each other level minus the control."""
        check_choice("adjustment", adjust, ["dunnett", *FOR_PAIRS])
        weights = contrasts.against_control(self._labels(), self._position(control))
        return self._table("Differences from the control", weights, adjust)

    def contrast(self, weights: Any, *, adjust: str = "none", null: Any = 0) -> Result:
        """Estimate and test weighted sums of the means.

        `weights` is a list with a weight for each level, a dict of weights by level, or a dict of
        named weightings of either kind. Or it names a family: "average" (each level minus the
        average of all), "poly" (trends over equally spaced levels) or "interaction"
        (differences of differences among cell means). `null` is the value tested against.
        """
        check_choice("adjustment for general weights", adjust, FOR_ANY_WEIGHTS)
        labels, matrix = self._weights(weights)
        nulls = finite_numbers(null).ravel()
        if len(nulls) not in (1, len(matrix)):
            raise GLMError("null must be one number, or one for each weighting.")
        notes = [f"Tested against {listing(map(number, nulls))}."] if nulls.any() else []
        if sums := np.array(labels)[~are_contrasts(matrix)].tolist():
            notes.append(f"Not a contrast, as the weights do not sum to 0: {listing(sums)}.")
        if isinstance(weights, str) and weights == "poly":
            notes.append(f"The levels are taken as equally spaced: {listing(self._labels())}.")
        return self._table("Contrasts", (labels, matrix), adjust, nulls, notes)

    def test(self) -> Result:
        """The F test that the means are equal, within each `by` level (a simple effect)."""
        basis = self._basis
        tests = [all_equal(basis.solution, rows).test(basis) for rows in self._rows]
        index = _index(self._by) if self._by else [listing(self.factors)]
        table = pd.DataFrame(f_columns(basis, tests), index)
        notes = ["No adjustment for making several tests."] if self._by else []
        if self.table["estimate"].isna().any():
            notes.append("Only the differences that are estimable are tested.")
        title = f"F test of equal {self.quantity} across {listing(self.factors)}"
        return Result(title, table, notes + self._context, df_resid=basis.df_resid)

    def letters(self, adjust: str = "tukey", alpha: float = 0.05) -> Result:
        """The means with letters: two levels share one exactly when they do not differ."""
        families = self._pair_families(adjust, alpha)
        pairs = list(combinations(range(self._rows.shape[1]), 2))
        estimates = self._estimates.estimate.reshape(len(families), -1)
        letters = []
        for family, values in zip(families, estimates, strict=True):
            differing = [pairs[i] for i in np.flatnonzero(family.columns["p"] < alpha)]
            can_test = bool((self._estimates.se > 0).any())
            letters += assign_letters(values, differing) if can_test else [""] * len(values)
        notes = [
            f"Levels that share a letter were not shown to differ at α = {alpha:g}; that does not "
            "make them equal.",
            f"{self._method(adjust, families)}; the intervals are for each mean by itself.",
        ]
        return Result(self.title, self.table.assign(letters=letters), notes + self.notes)

    def yardstick(self, adjust: str = "tukey", alpha: float = 0.05) -> Result:
        """The smallest significant difference: Tukey's W, or with adjust="none" the LSD."""
        check_choice("adjustment with a yardstick", adjust, [a for a in FOR_PAIRS if a != "holm"])
        families = self._pair_families(adjust, alpha)
        se = np.concatenate([family.columns["se"] for family in families])
        multipliers = np.concatenate([family.multipliers for family in families])
        table = pd.DataFrame(
            {"se": se, "multiplier": multipliers, "yardstick": multipliers * se},
            self._comparison_index(self._pairs()[0]),
        )
        if np.allclose(table, table.iloc[0], rtol=1e-9, atol=0):
            table = table.iloc[:1].set_axis(["every pair"])
        notes = [f"{self._method(adjust, families)}, α = {alpha:g}."]
        if adjust == "tukey":
            notes.append("The multiplier is the studentised range quantile q divided by √2.")
        if adjust == "protected":
            notes.append("Use it only where the F test of .test() is significant.")
        return Result(f"Yardstick for differences in {self.quantity}", table, notes + self._context)

    def _labels(self) -> list[str]:
        return [", ".join(map(str, cell)) for cell in product(*(f.levels for f in self._factors))]

    def _position(self, level: Any) -> int:
        if len(self._factors) == 1:
            return self._factors[0].position(level)
        label = ", ".join(map(str, level)) if isinstance(level, tuple | list) else str(level)
        if label not in self._labels():
            raise unknown("cell", label, self._labels())
        return self._labels().index(label)

    def _pairs(self) -> contrasts.Weights:
        if self._rows.shape[1] > MOST_PAIRED:
            raise GLMError(f"All pairs can be listed for at most {MOST_PAIRED} means.")
        return contrasts.pairwise(self._labels())

    def _weights(self, given: Any) -> contrasts.Weights:
        if not isinstance(given, str):
            return contrasts.from_user(given, self._labels(), self._position)
        check_choice("family of contrasts", given, ["average", "poly", "interaction"])
        if given == "interaction":
            return contrasts.interactions([list(map(str, f.levels)) for f in self._factors])
        if given == "poly" and len(self._factors) > 1:
            raise GLMError("Trends run over one factor. Give the others as by=.")
        return (contrasts.trends if given == "poly" else contrasts.against_average)(self._labels())

    def _pair_families(self, adjust: str, alpha: float) -> list[Comparisons]:
        check_choice("adjustment", adjust, FOR_PAIRS)
        check_probability("alpha", alpha)
        weights = self._pairs()[1]
        return [compare_means(self._basis, rows, weights, adjust, alpha) for rows in self._rows]

    def _table(
        self,
        title: str,
        weights: contrasts.Weights,
        adjust: str,
        null: np.ndarray | float = 0.0,
        notes: Sequence[str] = (),
    ) -> Result:
        labels, matrix = weights
        families = [
            compare_means(self._basis, rows, matrix, adjust, 1 - self._level, null)
            for rows in self._rows
        ]
        names = families[0].columns
        columns = {name: np.concatenate([f.columns[name] for f in families]) for name in names}
        table = pd.DataFrame(columns, self._comparison_index(labels))
        method = f"{self._method(adjust, families)}; {percent(self._level)} intervals."
        all_notes = [method, *notes, *_gaps(table), *self._context]
        return Result(
            f"{title}: {self.quantity} by {listing(self.factors)}",
            table,
            all_notes,
            df_resid=self._basis.df_resid,
        )

    def _method(self, adjust: str, families: list[Comparisons]) -> str:
        sizes = sorted({family.size for family in families})
        family = (
            count(sizes[0], "comparison") if len(sizes) == 1 else f"up to {sizes[-1]} comparisons"
        )
        within = f" within each level of {listing(self.by)}" if self.by else ""
        if adjust == "scheffe":
            family = "all contrasts of these means"
        elif adjust == "tukey" and len(families[0].columns["t"]) < comb(len(self._labels()), 2):
            family = "all pairs of these means"
        return f"{ADJUSTMENTS[adjust][1]} for {family}{within}"

    def _comparison_index(self, labels: list[str]) -> pd.Index:
        return _index([*self._by, Factor("contrast", labels, np.empty(0))])


def _find(solution: Solution, names: Names) -> list[Factor]:
    if isinstance(names, str):
        names = [names] if names in solution.frame.factors else names.replace("*", ":").split(":")
    if not isinstance(names, Sequence | None) or not all(isinstance(n, str) for n in names or []):
        raise GLMError('Give factors by name, as "a" or ["a", "b"].')
    return [
        solution.frame.factor(name if name in solution.frame.factors else name.strip())
        for name in names or []
    ]


def _index(factors: list[Factor]) -> pd.Index:
    if len(factors) == 1:
        return pd.Index(factors[0].levels, name=factors[0].name, tupleize_cols=False)
    codes = np.indices([len(factor.levels) for factor in factors]).reshape(len(factors), -1)
    return pd.MultiIndex([f.levels for f in factors], codes, names=[f.name for f in factors])


def _gaps(table: pd.DataFrame) -> list[str]:
    if not table["estimate"].isna().any():
        return []
    return ["A blank row is not estimable: it depends on an empty cell or an aliased term."]
