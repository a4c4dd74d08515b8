"""Estimates of linear functions, with standard errors, t tests and intervals."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from glmhelpers.errors import check_probability
from glmhelpers.estimation.solver import Solution


@dataclass(frozen=True)
class Estimates:
    """Linear functions of the coefficients. What is not estimable is NaN throughout."""

    solution: Solution
    loadings: np.ndarray

    @classmethod
    def of(cls, solution: Solution, functions: np.ndarray) -> "Estimates":
        loadings = solution.loadings(functions)
        loadings[~solution.is_estimable(functions) | np.isnan(functions).any(axis=1)] = np.nan
        return cls(solution, loadings)

    @property
    def estimable(self) -> np.ndarray:
        return ~np.isnan(self.loadings).any(axis=1)

    @property
    def estimate(self) -> np.ndarray:
        return self.solution.values(self.loadings)

    @property
    def se(self) -> np.ndarray:
        return np.sqrt(self.solution.mse) * np.linalg.norm(self.loadings, axis=1)

    def t(self, null: np.ndarray | float = 0.0) -> np.ndarray:
        se = self.se
        return (self.estimate - null) / np.where(se > 0, se, np.nan)

    def limits(self, multiplier: float | np.ndarray) -> dict[str, np.ndarray]:
        estimate, margin = self.estimate, multiplier * self.se
        return {"lower": estimate - margin, "upper": estimate + margin}

    def columns(self, level: float) -> dict[str, np.ndarray]:
        """The usual columns, with no adjustment for multiplicity."""
        df, t = self.solution.df_resid, self.t()
        tests = {"df": np.full(len(t), df), "t": t, "p": two_sided_p(t, df)}
        return (
            {"estimate": self.estimate, "se": self.se}
            | tests
            | self.limits(t_multiplier(level, df))
        )


def two_sided_p(t: np.ndarray, df: float) -> np.ndarray:
    return 2 * special.stdtr(df, -np.abs(t))


def t_critical(alpha: float, df: float) -> float:
    return float(-special.stdtrit(df, alpha / 2))


def t_multiplier(level: float, df: float) -> float:
    check_probability("level", level)
    return t_critical(1 - level, df)


def percent(level: float) -> str:
    return f"{100 * level:g}%"
