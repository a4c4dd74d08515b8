"""The restricted likelihood of some variances, and its derivatives, with no n × n matrix.

With a random intercept for each unit of groupings 1 to k, the response has covariance

    V = v₀G₀ + v₁G₁ + ... + vₖGₖ,    G₀ = I,  Gᵢ = ZᵢZᵢᵀ.

The restricted likelihood is that of the residuals, so it allows for the estimation of β. With
P = V⁻¹ − V⁻¹X(XᵀV⁻¹X)⁻¹XᵀV⁻¹, minus twice its logarithm is the *deviance*

    log|V| + log|XᵀV⁻¹X| + yᵀPy,

whose slope along vᵢ is tr(PGᵢ) − yᵀPGᵢPy, and whose expected curvature is tr(PGᵢPGⱼ).

We reach P from I/v₀ in steps. Adding vZZᵀ to a covariance whose inverse is P changes that to

    P − HHᵀ,    where H = √v PZL⁻ᵀ and LLᵀ = I + v ZᵀPZ

(Woodbury's identity), and adds log|LLᵀ| to the deviance. The fixed terms are one last step of the
same kind, with X for Z and an infinite v, which leaves H = PXL⁻ᵀ and LLᵀ = XᵀPX. Each H is as
narrow as its packed Z (see groupings.py), and each step updates the traces from H alone.
"""

import numpy as np

from glmhelpers.estimation.groupings import Packed, Partition


class Likelihood:
    """The restricted likelihood at given variances, the residual variance first.

    Attributes
    ----------
    deviance : minus twice the log likelihood, but for a constant
    traces, curvature : tr(PGᵢ) and tr(PGᵢPGⱼ)
    py : Py, as a column
    h, root : the last step's H, and its L⁻ᵀ; so (XᵀV⁻¹X)⁻¹ is `root @ root.T`
    """

    def __init__(
        self, packed: list[Packed], x: np.ndarray, y: np.ndarray, variances: np.ndarray
    ) -> None:
        self.packed, self.variances = packed, variances
        self._steps: list[tuple[Partition, np.ndarray]] = []
        n, size = len(y), len(variances)
        self.deviance = n * np.log(variances[0])
        self.traces, self.curvature = np.zeros(size), np.zeros((size, size))
        self.traces[0], self.curvature[0, 0] = n / variances[0], n / variances[0] ** 2
        for k in range(1, size):
            self._add_grouping(k)
        px = self.p_times(x)
        self.root = self._inverse_root(x.T @ px)
        self.h = px @ self.root
        self._subtract(Partition(np.zeros(n, dtype=int)), self.h, size)
        self.py = self.p_times(y[:, None])
        self.deviance += y @ self.py[:, 0]

    def p_times(self, a: np.ndarray) -> np.ndarray:
        """PA, for the steps taken so far."""
        product = a / self.variances[0]
        for blocks, h in self._steps:
            product -= blocks.times(h, blocks.inner(h, a))
        return product

    def g_times(self, i: int, a: np.ndarray) -> np.ndarray:
        """GᵢA."""
        return self.packed[i - 1].grouping.g_times(a) if i else a

    def predicted(self, i: int) -> np.ndarray:
        """vᵢGᵢPy: for each row, the best prediction of its unit's effect, or of its own error."""
        return self.variances[i] * self.g_times(i, self.py)[:, 0]

    def leverage(self) -> np.ndarray:
        """1 − v₀Pᵢᵢ: how much each row pulls its fitted value, units' effects included."""
        return self.variances[0] * sum(np.square(h).sum(axis=1) for _, h in self._steps)

    def _add_grouping(self, k: int) -> None:
        blocks, z, v = self.packed[k - 1].blocks, self.packed[k - 1].z, self.variances[k]
        pz = self.p_times(z)
        root = self._inverse_root(np.eye(z.shape[1]) + v * blocks.inner(z, pz))
        pz = blocks.times(pz, root)
        self._subtract(blocks, np.sqrt(v) * pz, k)
        pz = blocks.times(pz, root.swapaxes(1, 2))  # the new PZ, with no subtraction to lose digits
        self.traces[k] = np.vdot(z, pz)
        for i in range(k + 1):
            self.curvature[i, k] = self.curvature[k, i] = np.vdot(pz, self.g_times(i, pz))

    def _inverse_root(self, matrix: np.ndarray) -> np.ndarray:
        """L⁻ᵀ for a step, whose log|LLᵀ| joins the deviance."""
        lower = np.linalg.cholesky(matrix)
        self.deviance += 2 * np.log(lower.diagonal(axis1=-2, axis2=-1)).sum()
        return np.linalg.inv(lower).swapaxes(-2, -1)

    def _subtract(self, blocks: Partition, h: np.ndarray, known: int) -> None:
        """Replace P by P − HHᵀ, and correct the traces that are already known."""
        gh = [self.g_times(i, h) for i in range(known)]
        hgh = [blocks.inner(h, each) for each in gh]
        for i in range(known):
            self.traces[i] -= np.vdot(h, gh[i])
            pgh = self.p_times(gh[i])
            for j in range(known):
                self.curvature[i, j] -= 2 * np.vdot(pgh, gh[j]) - np.vdot(hgh[i], hgh[j])
        self._steps.append((blocks, h))
