"""Which columns of two graphs may match, by the posteriors of a few of their members. Heuristic."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.methods.consensus.members import own_pairs
from knotalign.methods.consensus.representatives import representatives
from knotalign.methods.fold_align.grammar import shipped
from knotalign.methods.fold_align.hmm import match_probabilities
from knotalign.methods.fold_align.log_linear import Features, features_of, shipped_log_linear_model
from knotalign.methods.msa.partial_order.graph import PartialOrder
from knotalign.rna.sequence import Sequence

BYTES_PER_CELL = 48
"""The most that a band takes while it is drawn, for each two columns."""

_REPRESENTATIVES = 4  # the most members of each graph that draw the band; chosen by hand


class HmmBands:
    """Draws bands with the pair HMM of ``fold-align``, steered by how each member pairs."""

    def __init__(self, least: float) -> None:
        self._least = least
        self._features: dict[str, Features] = {}

    def __call__(self, a: PartialOrder, b: PartialOrder, budget: _core.Budget) -> NDArray[np.bool_]:
        """Of shape (columns of a, columns of b)."""
        best = np.zeros((a.width, b.width), dtype=np.float32)
        for x, y in product(
            *(representatives(graph.members, _REPRESENTATIVES) for graph in (a, b))
        ):
            first, second = a.members[x], b.members[y]
            bonus = shipped_log_linear_model().bonus(self._of(first), self._of(second))
            found = match_probabilities(shipped().hmm, first, second, bonus, budget)
            cells = np.ix_(a.node_columns[a.path(x)], b.node_columns[b.path(y)])
            best[cells] = np.maximum(best[cells], found)
        return band_around(best > self._least)

    def _of(self, member: Sequence) -> Features:
        if member.name not in self._features:
            self._features[member.name] = features_of(member, own_pairs(member))
        return self._features[member.name]


def band_around(plausible: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A rising band that holds the plausible cells, and leads from each of them to the next.

    Columns that none of the chosen members has can thus still be matched, near their neighbours.

    >>> band_around(np.diag([True, False, False, True])).astype(int).tolist()
    [[1, 1, 1, 0], [0, 1, 1, 0], [0, 1, 1, 0], [0, 1, 1, 1]]
    """
    width = plausible.shape[1]
    filled = plausible.any(axis=1)
    first = np.where(filled, plausible.argmax(axis=1), width)
    last = np.where(filled, width - 1 - plausible[:, ::-1].argmax(axis=1), -1)
    low, high = np.minimum.accumulate(first[::-1])[::-1], np.maximum.accumulate(last)
    low, high = (
        np.minimum(low, np.r_[-1, high[:-1]] + 1),
        np.maximum(high, np.r_[low[1:], width] - 1),
    )
    columns = np.arange(width)
    return np.asarray((low[:, None] <= columns) & (columns <= high[:, None]))
