"""Alignments of maximum expected accuracy (Holmes and Durbin 1998), with or without a structure."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.decode.pairs import gains
from knotalign.methods.fold_align.chart import Posteriors

Matches = NDArray[np.int32]

LEAST_MATCH = 1e-3
"""A structural alignment is decoded from the matches that are likelier than this."""
STRUCTURE_WEIGHT = 0.25
"""What a residue's being rightly paired or unpaired counts, where a right match counts 1."""


def most_accurate_matches(probabilities: NDArray[np.floating[Any]]) -> Matches:
    """The matches ``(i, k)``, in order, whose probabilities have the greatest sum::

        best(i, k) = max(best(i-1, k), best(i, k-1), best(i-1, k-1) + p(i, k))

    Exact; O(nm) time and memory. The result has shape (matches, 2).

    >>> most_accurate_matches(np.array([[0.3, 0.6, 0], [0, 0.4, 0.5]])).tolist()
    [[0, 1], [1, 2]]
    """
    i, k = probabilities.shape
    best = np.zeros((i + 1, k + 1))
    for above, row, own in zip(best, best[1:], probabilities, strict=False):
        np.maximum.accumulate(np.maximum(above[:-1] + own, above[1:]), out=row[1:])
    matches = []
    while i and k:
        if best[i, k] == best[i - 1, k]:
            i -= 1
        elif best[i, k] == best[i, k - 1]:
            k -= 1
        else:
            i, k = i - 1, k - 1
            matches.append((i, k))
    return np.array(matches[::-1], dtype=np.int32).reshape(-1, 2)


def most_accurate_structural(
    posteriors: Posteriors, gamma: float, budget: _core.Budget
) -> tuple[Matches, NDArray[np.int32]]:
    """The matches ``(i, k)`` and nested consensus pairs ``(i, j, k, l)`` of the greatest gain.

    A match gains its probability. A consensus pair gains, in each sequence, what it adds to the
    expected accuracy of that sequence's structure, at ``gamma``. Exact, over the consensus pairs
    that have a posterior, by Sankoff's (1985) recursion on sparse candidates. Both come in order.
    """
    pairs, chances = posteriors.pairs, posteriors.pair_probabilities
    n, m = posteriors.matches.shape
    added = STRUCTURE_WEIGHT * (
        _pair_gains(n, pairs[:, :2], chances, gamma) + _pair_gains(m, pairs[:, 2:], chances, gamma)
    )
    plausible = posteriors.matches > LEAST_MATCH
    useful = (added > 0) & plausible[pairs[:, :2], pairs[:, 2:]].all(axis=1)
    pairs, added = pairs[useful], added[useful]
    cells = np.flatnonzero(plausible)
    ends = np.searchsorted(cells, pairs[:, :2].astype(np.intp) * m + pairs[:, 2:])
    matches = np.argwhere(plausible).astype(np.int32, order="C")
    own = posteriors.matches[plausible].astype(np.float64)
    matched, paired = _core.accurate_alignment(
        matches, own, ends.astype(np.int32), own[ends].sum(axis=1) + added, budget
    )
    return matches[np.sort(matched)], pairs[paired[np.argsort(pairs[paired, 0])]]


def _pair_gains(
    length: int, pairs: NDArray[np.int32], chances: NDArray[np.float64], gamma: float
) -> NDArray[np.floating[Any]]:
    """A pair's probability in one sequence is the sum over what it may match in the other."""
    keys, which = np.unique(pairs[:, 0].astype(np.intp) * length + pairs[:, 1], return_inverse=True)
    summed = np.bincount(which, chances).astype(np.float64)
    return gains(length, keys // length, keys % length, summed, gamma)[which]
