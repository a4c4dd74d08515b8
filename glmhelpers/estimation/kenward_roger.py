"""Standard errors and degrees of freedom that allow for estimated variances.

If the variances v were known, b would have covariance Φ = (XᵀV⁻¹X)⁻¹, and tests would need no
denominator df. They are estimates, with a covariance W of their own: twice the inverse of the
deviance's expected curvature. Kenward and Roger (1997, Biometrics 53) allow for that in two ways.

1. Φ is too small, so standard errors come from

       Φ + 2 Σᵢⱼ Wᵢⱼ ΦXᵀV⁻¹ GᵢPGⱼ V⁻¹XΦ        (P and Gᵢ are as in likelihood.py).

2. For a hypothesis C with m rows, Mᵢ = (CΦCᵀ)⁻¹ C (∂Φ/∂vᵢ) Cᵀ says how much the covariance of Cb
   depends on vᵢ. So

       A₁ = Σᵢⱼ Wᵢⱼ tr(Mᵢ) tr(Mⱼ)    and    A₂ = Σᵢⱼ Wᵢⱼ tr(MᵢMⱼ)

   measure how uncertain that covariance is. The df, and a scale for F, are chosen so that F has
   the mean and variance of an F distribution. With one row, or one error term as in a balanced
   design, A₁ = mA₂; then the df are 2m / A₂ and the scale is 1.

The work is done in coordinates where Φ is the identity, so that a small variance is not lost
beside a large one.
"""

import numpy as np

from glmhelpers.estimation.likelihood import Likelihood
from glmhelpers.tolerances import TIED

LEAST_SCALE = 0.5  # where the method works, the scale is close to 1


class KenwardRoger:
    """What the method needs from the likelihood at its maximum.

    Attributes
    ----------
    variances, w : the estimated variances, and their covariance
    root, adjusted_root : Φ, and the adjusted covariance, are each R Rᵀ for these R
    slopes : ∂Φ/∂vᵢ is `root @ slopes[i] @ root.T`
    """

    def __init__(self, best: Likelihood) -> None:
        scale = np.sqrt(np.outer(best.curvature.diagonal(), best.curvature.diagonal()))
        self.variances = best.variances
        self.w = 2 * np.linalg.inv(best.curvature / scale) / scale
        gh = [best.g_times(i, best.h) for i in range(len(self.w))]
        self.slopes = np.array([best.h.T @ each for each in gh])
        adjusted = np.eye(len(best.root))
        for weights, each in zip(self.w, gh, strict=True):
            mixed = sum(weight * other for weight, other in zip(weights, gh, strict=True))
            adjusted += 2 * best.p_times(each).T @ mixed
        self.root, self.adjusted_root = best.root, best.root @ np.linalg.cholesky(adjusted)

    def gradients(self, functions: np.ndarray) -> np.ndarray:
        """How the variance of each function (row) grows with each of the variances (column)."""
        rows = functions @ self.root
        return ((rows @ self.slopes) * rows).sum(axis=2).T

    def df(self, gradients: np.ndarray) -> np.ndarray:
        """The df of each estimated variance that has such a row of gradients: 2 / A₂."""
        # Doubling every vᵢ doubles a variance, so it is the sum of vᵢ times its gradients.
        each = gradients / (gradients @ self.variances)[:, None]
        return 2 / ((each @ self.w) * each).sum(axis=1)

    def scale_and_df(self, functions: np.ndarray) -> tuple[float, float]:
        """The factor on F, and its denominator df, for a joint test of independent functions."""
        m = len(functions)
        q = np.linalg.qr((functions @ self.root).T)[0]
        each = q.T @ self.slopes @ q
        traces = np.trace(each, axis1=1, axis2=2)
        a1, a2 = traces @ self.w @ traces, np.einsum("ij,iab,jab", self.w, each, each)
        one_error_term = 1.0, float(2 * m / a2)
        if a1 > m * a2 * (1 - TIED):
            return one_error_term

        b = (a1 + 6 * a2) / (2 * m)
        g = ((m + 1) * a1 - (m + 4) * a2) / ((m + 2) * a2)
        c1, c2, c3 = np.array([g, m - g, m + 2 - g]) / (3 * m + 2 * (1 - g))
        mean = 1 / (1 - a2 / m)
        variance = 2 / m * (1 + c1 * b) / ((1 - c2 * b) ** 2 * (1 - c3 * b))
        df = 4 + (m + 2) / (m * variance / (2 * mean**2) - 1)
        scale = df / (mean * (df - 2))
        # On four df or fewer F has no variance to match, and the match can give nonsense.
        return (float(scale), float(df)) if df > 0 and scale > LEAST_SCALE else one_error_term
