"""Dirichlet-mixture priors (Sjölander et al. 1996), and entropy weighting (Nawrocki 2009)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from knotalign.profile.profile import Floats

_TARGET_BITS = 0.6  # the mean relative entropy of a position, for entropy weighting (Nawrocki 2009)
_LEAST_BITS = 45  # the least for a whole query, so that short ones stay specific; set by hand
_FEW_ROWS = 1000  # among more rows of counts, it pays to look for repeats; set by hand


def log_gamma(x: Floats) -> Floats:
    """Stirling's series at x + 4, good to 1e-8. SciPy's would double the start-up time.

    >>> np.exp(log_gamma(np.array([1.0, 5.0]))).round(6).tolist()
    [1.0, 24.0]
    """
    y = x + 4
    inverse_square = 1 / (y * y)
    series = (
        1 / 12 - (1 / 360 - (1 / 1260 - inverse_square / 1680) * inverse_square) * inverse_square
    ) / y
    shift = np.log(x * (x + 1) * (x + 2) * (x + 3))
    return np.asarray((y - 0.5) * np.log(y) - y + 0.5 * np.log(2 * np.pi) + series - shift)


@dataclass(frozen=True, eq=False)
class DirichletMixture:
    weights: Floats  # (components,)
    alphas: Floats  # (components, outcomes)

    @cached_property
    def _log_scales(self) -> Floats:
        """Each component's weight over its normalising constant."""
        log_beta = log_gamma(self.alphas).sum(axis=1) - log_gamma(self.alphas.sum(axis=1))
        return np.asarray(np.log(self.weights) - log_beta)

    def responsibilities(self, counts: Floats) -> Floats:
        """The posterior of each component, for each row of counts."""
        sums = counts[:, None, :] + self.alphas
        logs = log_gamma(np.concatenate([sums, sums.sum(axis=2, keepdims=True)], axis=2))
        evidence = self._log_scales + logs[:, :, :-1].sum(axis=2) - logs[:, :, -1]
        odds = np.exp(evidence - evidence.max(axis=1, keepdims=True))
        return np.asarray(odds / odds.sum(axis=1, keepdims=True))

    def posterior_mean(self, counts: Floats) -> Floats:
        """The expected probability of each outcome, for each row of counts."""
        distinct, index = _distinct(counts) if len(counts) > _FEW_ROWS else (counts, slice(None))
        scale = self.responsibilities(distinct)[index] / (
            counts.sum(axis=1)[:, None] + self.alphas.sum(axis=1)
        )
        return np.asarray(counts * scale.sum(axis=1, keepdims=True) + scale @ self.alphas)


@dataclass(frozen=True, eq=False)
class Priors:
    """Mixtures for the fields of ``Counts`` that have these names."""

    bases: DirichletMixture
    pairs: DirichletMixture
    after_match: DirichletMixture
    after_deletion: DirichletMixture

    def effective_rows(self, unpaired: Floats, pairs: Floats, rows: int) -> float:
        """How many sequences the shares count as: enough to reach a target relative entropy."""
        positions = len(unpaired) + 2 * len(pairs)
        target = max(_TARGET_BITS * positions, _LEAST_BITS)
        tables = [(self.bases, *_distinct(unpaired)), (self.pairs, *_distinct(pairs))]
        low, high = np.log(0.05), np.log(rows)
        for _ in range(7):
            middle = (low + high) / 2
            bits = sum(
                np.bincount(index) @ information_bits(prior.posterior_mean(np.exp(middle) * shares))
                for prior, shares, index in tables
            )
            low, high = (middle, high) if bits < target else (low, middle)
        return float(np.exp(high))


def _distinct(shares: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """The distinct rows, of which one sequence has only a few, and which of them each row is."""
    keys = np.ascontiguousarray(shares).view(f"V{shares.itemsize * shares.shape[1]}").ravel()
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)
    return shares[first], index


def information_bits(probabilities: Floats) -> Floats:
    """The relative entropy of each row against the uniform distribution."""
    return np.asarray((probabilities * np.log2(probabilities * probabilities.shape[1])).sum(axis=1))
