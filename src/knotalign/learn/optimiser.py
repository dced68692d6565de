"""Adam (Kingma and Ba 2015), with the preconditioning of SOAP (Vyas et al. 2024) as an option."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from knotalign.learn.network import Array, Tables

# All four were set by hand.
_SOAP_FIRST_STEP = 10  # earlier steps only estimate the covariances
_SOAP_BASIS_STEPS = 25  # steps between two eigendecompositions
_SOAP_WEIGHT_DECAY = 0.05  # decoupled, as in AdamW; it spares a matrix's last row, the bias
_CLIPPING_STEPS = 100  # the steps over which the typical norm of a gradient is averaged


@dataclass(frozen=True)
class Adam:
    """Gradient descent at a rate that rises for ``warmup`` steps and falls to zero at ``steps``.

    ``l2`` adds that multiple of the weights to their gradient. ``pooling`` adds that multiple of a
    matrix's mean squared gradient to each entry's, so that entries with little evidence move
    little. ``soap`` steps in the eigenbasis of the covariances of each matrix's gradients, which
    saves most of the steps where inputs are highly correlated. ``rate_scales`` are by table.

    >>> weights = {"x": np.zeros(1)}
    >>> Adam(0.1, 200).minimise(weights, ({"x": weights["x"] - 3} for _ in range(200)))
    >>> weights["x"].round(1).tolist()
    [3.0]
    """

    rate: float
    steps: int
    warmup: int = 1
    epsilon: float = 1e-9
    l2: float = 0
    pooling: float = 0
    soap: bool = False
    rate_scales: Mapping[str, float] = field(default_factory=dict)

    def minimise(self, weights: Tables, gradients: Iterable[Tables]) -> None:
        """Move the weights in place, before the next gradient is drawn. One may omit tables."""
        moments: dict[str, _Moments] = defaultdict(_Moments)
        move = self._soap_step if self.soap else self._adam_step
        for step, gradient in enumerate(gradients):
            rate = self.rate * min((step + 1) / self.warmup, 1 - step / self.steps)
            for name, slope in gradient.items():
                slope = slope + self.l2 * weights[name]
                move(weights[name], slope, moments[name], rate, self.rate_scales.get(name, 1))

    def _adam_step(
        self, values: Array, slope: Array, moments: "_Moments", rate: float, scale: float
    ) -> None:
        square = moments.update(slope, slope)
        if square.ndim == 2:
            square = self.pooling * square.mean() + square
        mean = moments.mean / (1 - 0.9**moments.count)
        values -= rate * scale * mean / (np.sqrt(square) + self.epsilon)

    def _soap_step(
        self, values: Array, slope: Array, moments: "_Moments", rate: float, scale: float
    ) -> None:
        left, right = moments.eigenbases(slope)
        spread = np.sqrt(moments.update(slope, left.T @ slope @ right)) + self.epsilon
        if moments.count >= _SOAP_FIRST_STEP:
            values[:-1] *= 1 - rate * _SOAP_WEIGHT_DECAY
            values -= rate * scale * (left @ (left.T @ moments.mean @ right / spread) @ right.T)


class _Moments:
    """Moving means for one table, with β1 = 0.9 and β2 = 0.99."""

    def __init__(self) -> None:
        self.count = 0
        self.mean: Array = np.zeros((), np.float32)
        self._square = self.mean
        self._covariances = [self.mean, self.mean]
        self._bases: list[Array] = []

    def update(self, slope: Array, rotated: Array) -> Array:
        """The mean square of ``rotated``, corrected for having started at zero."""
        self.count += 1
        self.mean = self.mean + 0.1 * (slope - self.mean)
        self._square = self._square + 0.01 * (rotated**2 - self._square)
        return np.asarray(self._square / (1 - 0.99**self.count))

    def eigenbases(self, slope: Array) -> list[Array]:
        """Those of the covariances of the rows and of the columns. Call it before ``update``."""
        self._covariances = [
            covariance + 0.01 * (side @ side.T - covariance)
            for covariance, side in zip(self._covariances, (slope, slope.T), strict=True)
        ]
        if self.count + 1 < _SOAP_FIRST_STEP or self.count % _SOAP_BASIS_STEPS == 0:
            self._bases = [np.linalg.eigh(each).eigenvectors for each in self._covariances]
        return self._bases


def clipped_sums(batches: Iterable[list[Tables]]) -> Iterator[Tables]:
    """The sum of each batch of gradients, each first cut down to the typical norm."""
    typical = 0.0
    for step, batch in enumerate(batches, 1):
        norms = [sum(np.vdot(part, part) for part in each.values()) ** 0.5 for each in batch]
        typical += (np.mean(norms) - typical) / min(step, _CLIPPING_STEPS)
        scales = [min(1, typical / (norm + 1e-12)) for norm in norms]
        scaled = list(zip(scales, batch, strict=True))
        yield {
            name: np.asarray(sum(scale * each[name] for scale, each in scaled)) for name in batch[0]
        }
