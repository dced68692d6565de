"""Alignment of two forest-RNAPOAs that are given as arrays."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.support.sizes import over_limit


class Forest(NamedTuple):
    """A graph of n nodes in topological order, and what it costs to lose each part of it.

    A threading is a path from -1 to n along ``edges``, with nested ``pairs`` on it that cover every
    node that is not ``single``.
    """

    edges: NDArray[np.int32]
    single: NDArray[np.bool_]  # whether each node may be unpaired
    gaps: NDArray[np.float32]  # the score of each node against a gap
    pairs: NDArray[np.int32]
    losses: NDArray[np.float32]  # for each pair, the score of a pair indel and of a bond indel


class Kind(IntEnum):
    """A node of the aligned forest. The last three have children, which ``CLOSE`` ends."""

    BASE = 0
    CLOSE = 1
    PAIR = 2
    PAIR_INDEL = 3
    BOND_INDEL = 4


class Step(NamedTuple):
    """``a`` and ``b`` number nodes for a base and pairs otherwise; -1 is a gap."""

    kind: Kind
    a: int
    b: int


def best_forest(
    a: Forest,
    b: Forest,
    base_scores: NDArray[np.float32],
    pair_scores: NDArray[np.float32],
    gap_open: float,
    local: bool,
    budget: _core.Budget,
) -> tuple[float, list[Step]]:
    """The best aligned forest of any threading of ``a`` with any of ``b``: its score and preorder.

    This is §3.2.2 of Bromberg-Martin's thesis, after Jiang et al. (1995). For two runs of siblings
    that begin with the bases i and k, or with the pairs p and q::

        H(i f, k g) >= base(i, k) + H(f, g)
        H(i f, g)   >= open + gap(i) + D(f, g)
        D(i f, g)    = max(H(i f, g), gap(i) + D(f, g))
        H(p f, q g) >= pair(p, q) + H(inside p, inside q) + H(f, g)
        H(p f, g g') >= indel(p) + H(inside p, g) + H(f, g')
        H(p f, g g') >= bond(p) + H(inside p with its two bases, g) + H(f, g')

    and likewise for insertions. A local alignment takes any one run of siblings from each graph.
    Scores of minus infinity form a band; a pair must be barred if either of its bases is.

    Exact, in single precision. One of the two runs always ends its loop, so plain structures with
    loops of up to L siblings take O(nmL) memory and O(nmL^2) time. The band saves no memory.
    """
    score, steps, needed = _core.forest_align(
        a, b, base_scores, pair_scores, gap_open, local, budget
    )
    if needed:
        raise over_limit(needed)
    return score, [Step(Kind(kind), i, k) for kind, i, k in steps.reshape(-1, 3).tolist()]
