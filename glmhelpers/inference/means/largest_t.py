"""The distribution of the largest |t| in a family: Tukey's and Dunnett's.

The t statistics are Zᵢ/S, with S² a mean square that they share. So

    P(max |t| > c) = E[ P(max |Z| > cS) ],

and P(max |Z| > w) is one comparison's tail, 2Φ(−w), times a smooth *ratio* that climbs from 1 to
the size of the family. The ratio is tabulated once for each family, then averaged over S. Since
the tail itself is never found by subtraction, tiny p-values keep their digits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import interpolate, optimize, special, stats

from glmhelpers.inference.intervals import t_critical, two_sided_p

W = np.concatenate([np.arange(0, 8, 0.025), np.arange(8, 26, 0.2)])  # where ratios are tabulated
DIRECTIONS_LOG2 = 16


@dataclass(frozen=True)
class LargestT:
    """A family of `size` comparisons on `df` degrees of freedom."""

    size: int
    df: float
    tail: Callable[[np.ndarray], np.ndarray]

    def critical(self, alpha: float) -> float:
        """The root lies between one comparison's critical value and Bonferroni's."""
        low, high = t_critical(alpha, self.df), t_critical(alpha / self.size, self.df)
        return optimize.brentq(
            lambda c: np.log(self.tail(np.array([c]))[0] / alpha), 0.999 * low, 1.001 * high
        )


def tukey(means: int, df: float) -> LargestT:
    """All pairs among independent means. √2 times this |t| is the studentised range."""
    ratio = _range_ratio(means)
    return LargestT(means * (means - 1) // 2, df, lambda t: _tail(t, df, ratio))


def dunnett(correlation: np.ndarray, df: float) -> LargestT:
    """Comparisons with any correlations.

    When they share only a control, the correlations are products λᵢλⱼ and one integral is exact.
    Otherwise (with a covariate, say) the nearest such family is corrected by a factor found by
    averaging over a fixed, evenly spread set of directions.
    """
    size = len(correlation)
    shares = _shared_parts(correlation)
    nearest = np.outer(shares, shares) + np.diag(1 - shares**2)
    ratio = _control_ratio(shares)
    if np.abs(nearest - correlation).max() < 1e-9:
        return LargestT(size, df, lambda t: _tail(t, df, ratio))
    reaches = _reaches(correlation), _reaches(nearest)

    def tail(t: np.ndarray) -> np.ndarray:
        actual, product = (
            special.fdtrc(size, df, np.square(t[:, None] / reach) / size).mean(axis=1) + 1e-300
            for reach in reaches
        )
        single = two_sided_p(t, df)
        return np.clip(_tail(t, df, ratio) * actual / product, single, np.minimum(size * single, 1))

    return LargestT(size, df, tail)


def _tail(t: np.ndarray, df: float, log_ratio: interpolate.CubicSpline) -> np.ndarray:
    """Average the ratio over log S by the trapezium rule, around the peak of the integrand."""
    width = 1 / np.sqrt(2 * df)
    steps = np.arange(-30 / df - 9 * width, min(4, 12 * width), min(0.05, width / 2))
    tails = []
    for block in np.array_split(np.abs(t), 1 + len(t) // 2000):
        log_s = steps - np.log1p(block[:, None] ** 2 / df) / 2
        s = np.exp(log_s)
        w = block[:, None] * s
        log_weight = df * (log_s - s**2 / 2) + special.log_ndtr(-w)
        weight = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
        ratio = (weight * np.exp(log_ratio(np.minimum(w, W[-1])))).sum(axis=1) / weight.sum(axis=1)
        tails.append(np.minimum(two_sided_p(block, df) * ratio, 1))
    return np.concatenate(tails)


def _tabulated(normal_tail: np.ndarray) -> interpolate.CubicSpline:
    return interpolate.CubicSpline(W, np.log(normal_tail / (2 * special.ndtr(-W))))


@lru_cache(maxsize=64)
def _range_ratio(means: int) -> interpolate.CubicSpline:
    """Given the largest of the means, z, at least one of the others is below z − range."""
    step, spread = 0.125, np.sqrt(2) * W[:, None]
    z = spread / 2 + np.arange(-8, 8, step)
    below = special.ndtr(z)
    share = np.minimum(special.ndtr(z - spread) / below, 1 - 1e-16)
    density = means * stats.norm.pdf(z) * below ** (means - 1)
    return _tabulated(step * (density * -np.expm1((means - 1) * np.log1p(-share))).sum(axis=1))


def _control_ratio(shares: np.ndarray) -> interpolate.CubicSpline:
    """Given the part z that they share, the comparisons are independent."""
    distinct, repeats = np.unique(np.abs(shares).round(12), return_counts=True)
    own = np.sqrt(1 - distinct**2)
    step = min(0.25, own.min() / 3)
    z = np.arange(step / 2, W[-1] + 8, step)
    log_all_inside = np.zeros((len(W), len(z)))
    for share, sd, repeat in zip(distinct, own, repeats, strict=True):
        outside = sum(special.ndtr((sign * share * z - W[:, None]) / sd) for sign in (1, -1))
        log_all_inside += repeat * np.log1p(-np.minimum(outside, 1 - 1e-16))
    return _tabulated(2 * step * -np.expm1(log_all_inside) @ stats.norm.pdf(z))


def _shared_parts(correlation: np.ndarray) -> np.ndarray:
    """The λ whose products come nearest the correlations, by one-factor analysis."""
    reduced = correlation.copy()
    np.fill_diagonal(reduced, np.abs(correlation - np.eye(len(reduced))).max(axis=1))
    for _ in range(500):
        values, vectors = np.linalg.eigh(reduced)
        shares = np.clip(np.sqrt(max(values[-1], 0)) * vectors[:, -1], -0.999, 0.999)
        if np.abs(shares**2 - reduced.diagonal()).max() < 1e-13:
            break
        np.fill_diagonal(reduced, shares**2)
    return shares


def _reaches(correlation: np.ndarray) -> np.ndarray:
    """The largest |Z| per unit of radius in each direction, averaged in sorted groups."""
    sobol = stats.qmc.Sobol(len(correlation), seed=0)
    directions = special.ndtri(sobol.random_base2(DIRECTIONS_LOG2).clip(1e-12))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(correlation)
    root = vectors * np.sqrt(values.clip(0)) @ vectors.T
    return np.sort(np.abs(directions @ root).max(axis=1)).reshape(2048, -1).mean(axis=1)
