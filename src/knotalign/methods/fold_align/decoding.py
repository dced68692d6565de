"""The gains by which a structural alignment of maximum expected accuracy is decoded."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.decode.matches import Matches, heaviest_with_arcs
from knotalign.decode.pairs import gains
from knotalign.methods.fold_align.chart import Posteriors

LEAST_MATCH = 1e-3
"""Only the matches that are likelier than this are candidates. Chosen by hand."""
STRUCTURE_WEIGHT = 0.25
"""What a rightly paired or unpaired residue counts, if a right match counts 1. Set by hand."""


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
    matched, paired = heaviest_with_arcs(
        matches, own, ends.astype(np.int32), own[ends].sum(axis=1) + added, budget
    )
    return matches[matched], pairs[paired]


def _pair_gains(
    length: int, pairs: NDArray[np.int32], chances: NDArray[np.float64], gamma: float
) -> NDArray[np.floating[Any]]:
    """A pair's probability in one sequence is the sum over what it may match in the other."""
    keys, which = np.unique(pairs[:, 0].astype(np.intp) * length + pairs[:, 1], return_inverse=True)
    summed = np.bincount(which, chances).astype(np.float64)
    return gains(length, keys // length, keys % length, summed, gamma)[which]
