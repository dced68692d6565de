"""The nested structure of maximum expected accuracy, from sparse pair probabilities."""

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.rna.structure import Structure

Positions = NDArray[np.integer]
Weights = NDArray[np.floating]
PairProbabilities = tuple[Positions, Positions, Weights]

UNLIKELY = 0.02
"""Without this floor, F1 would favour pairing even a sequence that has no structure. Chosen by
hand."""


def most_accurate(
    length: int, i: Positions, j: Positions, p: Weights, gamma: float = 1.0
) -> Structure:
    """The nested structure with the most positions expected to be right (Do et al. 2006).

    Positions ``i[c] < j[c]`` pair with probability ``p[c]``. A paired position counts ``gamma``
    times as much as an unpaired one. Exact.

    >>> i, j, p = np.array([0, 1, 1]), np.array([5, 4, 3]), np.array([0.9, 0.3, 0.1])
    >>> [most_accurate(6, i, j, p, gamma).to_brackets() for gamma in (1, 4)]
    ['(....)', '((..))']
    """
    return structure_of(length, i, j, heaviest_nested(length, i, j, gains(length, i, j, p, gamma)))


def unpaired_probabilities(length: int, i: Positions, j: Positions, p: Weights) -> Weights:
    return np.maximum(1.0 - np.bincount(i, p, length) - np.bincount(j, p, length), 0.0)


def gains(length: int, i: Positions, j: Positions, p: Weights, gamma: float) -> Weights:
    """What each pair adds to the expected accuracy, over leaving its ends unpaired."""
    unpaired = unpaired_probabilities(length, i, j, p)
    return 2 * gamma * p - unpaired[i] - unpaired[j]


def f1_gains(length: int, i: Positions, j: Positions, p: Weights) -> Weights:
    """Weights whose heaviest nested set has the highest pseudo-expected F1 (Hamada et al. 2010).

    That is ``2 * sum(p of the chosen) / (number chosen + sum(p))``. A pair raises it if its
    probability exceeds half of it, so the threshold is iterated to its fixed point (Dinkelbach
    1967). Exact, among the pairs that are not ``UNLIKELY``.
    """
    allowed, threshold = np.where(p >= UNLIKELY, p, 0), 0.0
    while len(chosen := heaviest_nested(length, i, j, allowed - threshold)):
        half = float(p[chosen].sum() / (len(chosen) + p.sum()))
        if half <= threshold:
            break
        threshold = half
    return allowed - threshold


def heaviest_nested(length: int, i: Positions, j: Positions, weights: Weights) -> Positions:
    """The indices of the heaviest set of pairs that neither cross nor share a position.

    For the interval ``[s, k]``::

        best(s, k) = max(best(s, k-1),
                         best(s, l-1) + weight(l, k) + best(l+1, k-1)  for pairs with s <= l)

    Exact. Only the last term is stored, for each pair, so memory is linear. Time is that of one
    pass over the inside of the widest pair of each position.
    """
    useful = np.flatnonzero(weights > 0)
    left, right = (ends[useful].astype(np.int32) for ends in (i, j))
    return useful[_core.heaviest_nested(length, left, right, weights[useful].astype(np.float64))]


def structure_of(length: int, i: Positions, j: Positions, chosen: Positions) -> Structure:
    return Structure(length, zip(i[chosen].tolist(), j[chosen].tolist(), strict=True))
