"""The correction for a stem's having been chosen from the same alignment.

A stem is compared with the best helix anywhere in each shuffle of the columns (Westfall and Young
1993). A shuffled column keeps its history on the tree, and takes the place of one with like
variation and gaps.
"""

import numpy as np
from numpy.typing import NDArray

from knotalign.support.executor import ordered_map

Scores = NDArray[np.float32]

BATCH = 100  # shuffles scored at once, which bounds memory; chosen by hand


def best_helices(scores: Scores, orders: NDArray[np.intp]) -> Scores:
    """For each order of the columns, the highest sum of scores along an unbroken helix, or 0::

        ending(i, j) = max(0, score(i, j) + ending(i - 1, j + 1))

    Exact, in O(n^2) time and O(n) memory for each order of n columns.
    """
    count, width = orders.shape
    best, ending = np.zeros(count, np.float32), np.zeros((count, width + 1), np.float32)
    for i in range(width - 1):
        here = scores.take(orders[:, i, None] * len(scores) + orders[:, i + 1 :])
        here += ending[:, i + 2 :]
        np.maximum(here, 0, out=ending[:, i + 1 : width])
        best = np.maximum(best, here.max(axis=1))
    return best


def best_helix(scores: Scores, pairs: list[tuple[int, int]]) -> float:
    """The same among these pairs alone."""
    ending: dict[tuple[int, int], float] = {}
    for i, j in sorted(pairs):
        ending[i, j] = max(0.0, float(scores[i, j]) + ending.get((i - 1, j + 1), 0.0))
    return max(ending.values(), default=0.0)


def shuffled(classes: NDArray[np.intp], count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """For each shuffle, the column that stands at each place. It is of that place's class."""
    orders = np.tile(np.arange(len(classes)), (count, 1))
    for kind in np.unique(classes):
        orders[:, classes == kind] = rng.permuted(orders[:, classes == kind], axis=1)
    return orders


def chance_helices(
    scores: Scores, classes: NDArray[np.intp], shuffles: int, seed: int, threads: int
) -> Scores:
    """The score of the best helix in each shuffle."""

    def batch(done: int) -> Scores:
        rng = np.random.default_rng([seed, done])
        return best_helices(scores, shuffled(classes, min(BATCH, shuffles - done), rng))

    return np.concatenate(list(ordered_map(batch, range(0, shuffles, BATCH), threads)))
