"""Whether both stems of a knot covary more than the best of all chance stems would.

The alternative to a knot is a nested structure, in which one of the two stems may well be real. So
each stem is tested in turn while the other stays in place, and the knot gets the larger p-value:
an intersection-union test (Berger 1982).

The null shuffles whole columns among those of like conservation and gaps (Washietl and Hofacker
2004). A stem is compared with the best helix anywhere in each shuffle, which allows for its having
been chosen from many (Westfall and Young 1993). The alignment is taken as given.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.discover.homologs import Columns, Homologs
from knotalign.methods.msa.weights import Floats
from knotalign.rna.crossing import Pair

_LEAST_LOOP = 3  # the fewest unpaired bases that a hairpin loop can have
# The share of members that must fill a column for it to be shuffled; set by hand.
_LEAST_PRESENCE = 0.5
_BATCH = 200  # shuffles scored at once, which bounds memory; set by hand


def best_helices(scores: Floats, orders: NDArray[np.intp]) -> Floats:
    """For each order of the columns, the highest sum of scores along an unbroken helix, or 0::

        ending(i, j) = max(0, score(i, j) + ending(i - 1, j + 1))

    Exact, in O(n^2) time and O(n) memory for each order of n columns.
    """
    count, width = orders.shape
    best, ending = np.zeros(count, np.float32), np.zeros((count, width + 1), np.float32)
    for i in range(width - _LEAST_LOOP - 1):
        first = i + _LEAST_LOOP + 1
        here = scores.take(orders[:, i, None] * len(scores) + orders[:, first:])
        here += ending[:, first + 1 :]
        ending[:, first:width] = np.maximum(here, 0)
        best = np.maximum(best, here.max(axis=1))
    return best


class Null:
    """Shuffles of the columns that at least half the members fill."""

    def __init__(self, homologs: Homologs, shuffles: int, seed: int) -> None:
        self._shuffles, self._seed = shuffles, seed
        filled = homologs.presence >= _LEAST_PRESENCE
        self._place = np.where(filled, np.cumsum(filled) - 1, -1)
        self._scores = homologs.covariation[np.ix_(filled, filled)]
        conserved = np.digitize(homologs.conservation / homologs.presence.clip(1e-6), [0.6, 0.95])
        self.classes = (3 * np.digitize(homologs.presence, [0.75, 0.95]) + conserved)[filled]

    def pvalue(self, first: Iterable[Pair], second: Iterable[Pair]) -> float:
        """For two stems, as pairs of columns."""
        a, b = self._placed(first), self._placed(second)
        return max(self._tested(a, b), self._tested(b, a))

    def orders(self, fixed: Columns, count: int, rng: np.random.Generator) -> NDArray[np.intp]:
        """For each shuffle, the column that stands at each place."""
        orders = np.tile(np.arange(len(self.classes)), (count, 1))
        for kind in np.unique(self.classes):
            places = np.setdiff1d(np.flatnonzero(self.classes == kind), fixed)
            orders[:, places] = rng.permuted(orders[:, places], axis=1)
        return orders

    def _placed(self, pairs: Iterable[Pair]) -> Columns:
        places = self._place[np.array(sorted(pairs), dtype=np.intp).reshape(-1, 2)]
        return np.asarray(places[(places >= 0).all(axis=1)])

    def _tested(self, stem: Columns, other: Columns) -> float:
        fixed, scores = other.ravel(), self._scores.copy()
        scores[fixed] = scores[:, fixed] = -np.inf
        own = np.full_like(scores, -np.inf)
        own[*stem.T] = scores[*stem.T]
        (observed,) = best_helices(own, np.arange(len(own))[None])
        rng, reached = np.random.default_rng(self._seed), 0
        for done in range(0, self._shuffles, _BATCH):
            orders = self.orders(fixed, min(_BATCH, self._shuffles - done), rng)
            reached += int((best_helices(scores, orders) >= observed - 1e-4).sum())
        return (reached + 1) / (self._shuffles + 1)
