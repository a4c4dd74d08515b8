"""Estimates of linear functions, with standard errors, t tests and intervals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from glmhelpers.errors import check_probability
from glmhelpers.estimation.basis import Basis
from glmhelpers.tolerances import TIED

Numbers = np.ndarray | float


@dataclass(frozen=True)
class Estimates:
    """Linear functions of the coefficients. What is not estimable is NaN throughout."""

    basis: Basis
    loadings: np.ndarray

    @classmethod
    def of(cls, basis: Basis, functions: np.ndarray) -> "Estimates":
        solution = basis.solution
        loadings = solution.loadings(functions)
        loadings[~solution.is_estimable(functions) | np.isnan(functions).any(axis=1)] = np.nan
        return cls(basis, loadings)

    @property
    def estimable(self) -> np.ndarray:
        return ~np.isnan(self.loadings).any(axis=1)

    @cached_property
    def estimate(self) -> np.ndarray:
        return self.basis.values(self.loadings)

    @cached_property
    def spread(self) -> np.ndarray:
        return self.basis.spread(self.loadings)

    @cached_property
    def se(self) -> np.ndarray:
        return np.linalg.norm(self.spread, axis=1)

    @cached_property
    def df(self) -> np.ndarray:
        if self.basis.df_resid is not None:
            return self.basis.df(self.loadings)
        df, varies = np.full(len(self.se), np.nan), self.se > 0
        if varies.any():
            df[varies] = self.basis.df(self.loadings[varies])
        # Whole df, as a balanced design has, should not show as 10.00 for a rounding error.
        return np.where(np.isclose(df, np.rint(df), rtol=TIED, atol=0), np.rint(df), df)

    def t(self, null: Numbers = 0.0) -> np.ndarray:
        return (self.estimate - null) / np.where(self.se > 0, self.se, np.nan)

    def limits(self, multiplier: Numbers) -> dict[str, np.ndarray]:
        margin = multiplier * self.se
        return {"lower": self.estimate - margin, "upper": self.estimate + margin}

    def columns(self, level: float) -> dict[str, np.ndarray]:
        """The usual columns, with no adjustment for multiplicity."""
        t = self.t()
        return (
            {"estimate": self.estimate, "se": self.se}
            | {"df": self.df, "t": t, "p": two_sided_p(t, self.df)}
            | self.limits(t_multiplier(level, self.df))
        )


def two_sided_p(t: np.ndarray, df: Numbers) -> np.ndarray:
    return 2 * special.stdtr(df, -np.abs(t))


def t_critical(alpha: float, df: Numbers) -> Numbers:
    if np.ndim(df) and np.size(df) and np.ptp(df) == 0:  # the usual case needs only one inversion
        return np.full(np.shape(df), t_critical(alpha, np.ravel(df)[0]))
    return -special.stdtrit(df, alpha / 2)


def t_multiplier(level: float, df: Numbers) -> Numbers:
    check_probability("level", level)
    return t_critical(1 - level, df)


def percent(level: float) -> str:
    return f"{100 * level:g}%"
