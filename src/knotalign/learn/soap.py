"""SOAP (Vyas et al. 2024): Adam in the eigenbasis of the covariances of a matrix's slopes.

The network's inputs are highly correlated, so plain Adam needs several times as many steps.
"""

from collections.abc import Mapping

import numpy as np

from knotalign.profile.profile import Floats

_WEIGHT_DECAY = 0.05
_SETTLING = 10  # steps that only observe
_BASIS_LIFE = 25  # steps


class Soap:
    """Moves matrices, whose last rows are biases, in place. ``paces`` scale their rates."""

    def __init__(self, weights: dict[str, Floats], paces: Mapping[str, float]) -> None:
        self.weights = weights
        self._paces = paces
        self._slopes = {name: _Slopes(*values.shape) for name, values in weights.items()}
        self._steps = 0
        self._typical_norm = 0.0

    def step(self, gradients: list[dict[str, Floats]], rate: float) -> None:
        self._steps += 1
        norms = [sum(np.vdot(part, part) for part in each.values()) ** 0.5 for each in gradients]
        self._typical_norm += (np.mean(norms) - self._typical_norm) / min(self._steps, 100)
        # One badly curated family must not outweigh the others.
        scales = [min(1, self._typical_norm / (norm + 1e-12)) for norm in norms]
        for name, values in self.weights.items():
            slope = sum(scale * each[name] for scale, each in zip(scales, gradients, strict=True))
            direction = self._slopes[name].direction(np.asarray(slope), self._steps)
            if self._steps >= _SETTLING:
                values[:-1] *= 1 - rate * _WEIGHT_DECAY
                values -= rate * self._paces.get(name, 1) * direction


class _Slopes:
    """Moving means of one matrix's slopes, their covariances and their turned squares."""

    def __init__(self, rows: int, columns: int) -> None:
        self._mean: Floats = np.zeros((rows, columns))
        self._square: Floats = np.zeros((rows, columns))
        self._covariances = [np.zeros((size, size)) for size in (rows, columns)]
        self._bases: list[Floats] = []

    def direction(self, slope: Floats, step: int) -> Floats:
        self._mean += 0.1 * (slope - self._mean)
        for covariance, side in zip(self._covariances, (slope, slope.T), strict=True):
            covariance += 0.01 * (side @ side.T - covariance)
        if step < _SETTLING or step % _BASIS_LIFE == 1:
            self._bases = [np.linalg.eigh(each).eigenvectors for each in self._covariances]
        left, right = self._bases
        self._square += 0.01 * ((left.T @ slope @ right) ** 2 - self._square)
        spread = np.sqrt(self._square / (1 - 0.99**step)) + 1e-6
        return np.asarray(left @ (left.T @ self._mean @ right / spread) @ right.T)
