"""Are a unit's repeated measurements equally correlated?

Take m = k − 1 orthonormal contrasts among each unit's k measurements, and let S be their
covariance over the units. Under a random intercept its true value is a multiple of the identity,
which is called *sphericity*. Two numbers say how near S comes, and each is 1 at best:

    Mauchly's W = det(S) / (tr(S) / m)ᵐ,        Greenhouse and Geisser's ε = tr(S)² / (m tr(S²)).

Without sphericity, F for the repeated factor behaves as if both its df were multiplied by ε.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special
from scipy.linalg import helmert

from glmhelpers.design.formula import Term
from glmhelpers.estimation.groupings import Grouping, Partition
from glmhelpers.estimation.mixed import Mixed

MOST_OCCASIONS = 100  # a number with more values than this is no repeated factor


@dataclass(frozen=True)
class Repeated:
    """A variable at each of whose values a unit is measured once.

    Attributes
    ----------
    contrasts : the m contrasts of the residuals (columns), for each unit that has every level
    terms : the variable's own term, and its interactions with what is constant within units
    df : the df of S
    """

    grouping: Grouping
    variable: str
    contrasts: np.ndarray
    terms: list[Term]
    df: int

    @property
    def is_complete(self) -> bool:
        return len(self.contrasts) == len(self.grouping.units)

    @property
    def epsilon(self) -> float:
        s = self.contrasts.T @ self.contrasts
        return float(np.trace(s) ** 2 / (len(s) * np.vdot(s, s)))

    def test(self) -> tuple[str, float, float]:
        """The name, statistic and p of a test of sphericity."""
        s, m = self.contrasts.T @ self.contrasts, self.contrasts.shape[1]
        df = m * (m + 1) / 2 - 1
        if self.df < m:  # S is singular and W is 0, but John's U = 1/ε − 1 still serves
            u = 1 / self.epsilon - 1
            return "John", u, float(special.chdtrc(df, (self.df * m + 2) * u / 2))
        log_w = np.linalg.slogdet(s * m / np.trace(s))[1]
        # Box's series for the distribution of log W, to its second term.
        n = self.df - (2 * m**2 + m + 2) / (6 * m)
        weight = (
            (m + 2) * (m - 1) * (m - 2) * (2 * m**3 + 6 * m**2 + 3 * m + 2) / (288 * (n * m) ** 2)
        )
        first, second = special.chdtrc([df, df + 4], max(-n * log_w, 0))
        return "Mauchly", float(np.exp(log_w)), float(min(first + weight * (second - first), 1))


def repeated_variables(basis: Mixed) -> Iterator[Repeated]:
    frame = basis.solution.frame
    occasions = dict(frame.codes)
    for name, x in frame.sources.items():
        codes, values = pd.factorize(x)
        is_a_factor_too = any(name in frame.formula.variables[f].columns for f in frame.factors)
        if 2 < len(values) <= MOST_OCCASIONS and not is_a_factor_too:
            occasions[name] = codes
    for name, codes in occasions.items():
        for grouping in sorted(basis.groupings, key=lambda grouping: len(grouping.units)):
            cells = Partition.by([grouping.units.codes, codes])
            if len(cells) > len(grouping.units) and _is_an_error_term(basis, cells):
                repeated = _repeated(basis, grouping, name, codes)
                # A number counts only if most units have each of its values, as with days.
                if name in frame.factors or 2 * len(repeated.contrasts) >= len(grouping.units):
                    yield repeated
                break


def _is_an_error_term(basis: Mixed, cells: Partition) -> bool:
    """Whether these are single rows, or the units of one of the groupings."""
    return len(cells) == basis.solution.n or any(
        len(g.units) == len(cells) and cells.holds_constant(g.units.codes) for g in basis.groupings
    )


def _repeated(basis: Mixed, grouping: Grouping, name: str, codes: np.ndarray) -> Repeated:
    solution, units = basis.solution, grouping.units
    inner = (basis.predicted_effects(g) for g in basis.groupings if g.is_within(grouping))
    departures = pd.Series(basis.residuals + sum(inner)).groupby([units.codes, codes]).mean()
    k = int(codes.max()) + 1
    is_whole = departures.groupby(level=0).transform("size") == k
    contrasts = departures[is_whole].to_numpy().reshape(-1, k) @ helmert(k).T
    contrasts -= contrasts.sum(axis=0) / max(len(contrasts), 1)
    terms = [
        term
        for term in solution.design.terms
        if name in term
        and name in solution.frame.factors
        and grouping.holds_constant(solution.frame, [other for other in term if other != name])
    ]
    used = solution.df_of(terms) / (k - 1)
    return Repeated(grouping, name, contrasts, terms, len(contrasts) - max(round(used), 1))
