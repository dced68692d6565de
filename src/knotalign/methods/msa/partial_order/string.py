"""The string algorithm: §3.2.1 of Bromberg-Martin's thesis, after Wang and Zhang (2001)."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.methods.msa.partial_order.graph import PartialOrder
from knotalign.methods.msa.partial_order.scores import (
    GraphAlignment,
    Scores,
    Side,
    base_scores,
    in_graphs,
)
from knotalign.support.sizes import over_limit

_LEAST_BYTES_PER_CELL = 28  # a low estimate for each two nodes, to refuse hopeless work early


class Role(IntEnum):
    """What a column of the alignment is to a replaced, deleted or inserted pair."""

    NONE = 0
    OPENS = 1
    CLOSES = 2


def align_strings(
    a: PartialOrder,
    b: PartialOrder,
    *,
    scores: Scores,
    local: bool = False,
    pair_indels: bool = True,
    probabilities: bool = False,
    profile: bool = False,
    allowed: NDArray[np.bool_] | None = None,
    budget: _core.Budget,
) -> GraphAlignment:
    """The best alignment of any path of ``a`` with any of ``b``, and of nested pairs on them.

    ``allowed`` says which nodes may match, and keeps gaps to the band around those. Without it the
    result is exact, in single precision. ``probabilities`` takes pairs from the dot plots of the
    members that have one.

    >>> from knotalign import Sequence, Structure
    >>> a, b = (
    ...     PartialOrder.of(Sequence("", residues, Structure.from_brackets(brackets)))
    ...     for residues, brackets in [("GAAC", "(..)"), ("CAAG", "(..)")]
    ... )
    >>> align_strings(a, b, scores=Scores(), budget=_core.Budget(1e6)).pairs
    (((0, 3), (0, 3)),)
    """
    first, second = Side.of(a, profile, probabilities), Side.of(b, profile, probabilities)
    score, columns = best_columns(first, second, scores, local, pair_indels, allowed, budget)
    matches, pairs, opened = [], [], []
    for role, x, y in columns:
        if x < 0 or y < 0:
            continue
        matches.append((x, y))
        if role == Role.OPENS:
            opened.append((x, y))
        elif role == Role.CLOSES:
            i, k = opened.pop()
            pairs.append(((i, x), (k, y)))
    return in_graphs(first, second, GraphAlignment(score, tuple(matches), tuple(sorted(pairs))))


def best_columns(
    a: Side,
    b: Side,
    scores: Scores,
    local: bool,
    pair_indels: bool,
    allowed: NDArray[np.bool_] | None,
    budget: _core.Budget,
) -> tuple[float, list[list[int]]]:
    """The score and, for each column, its ``Role`` and its two nodes, of which -1 is a gap.

    ``H[i,k](x, y)`` aligns what follows the nodes i and k, up to x and y. A prime is the best
    predecessor of a node, and (u, x) and (v, y) are pairs::

        H(x, y) >= H(x', y') + base(x, y)
        H(x, y) >= E(x, y) = max(E(x', y), H(x', y) + open) + extend
        H(x, y) >= H(u', v') + H[u,v](x', y') + pair(u, x, v, y)
        H(x, y) >= H(u', z) + H[u,z](x', y) + pair_indel        for any node z

    and likewise for insertions. One table is held at a time, and only its values at the right ends
    of pairs are kept. For n nodes, p pairs and a band of width w, that takes O(n^2 + p^2) memory
    and O(n^2 w^2) time. Pair indels add O(p w^2) memory, and a factor of w in time.
    """
    if (least := _LEAST_BYTES_PER_CELL * len(a.nodes) * len(b.nodes)) > budget.limit_bytes:
        raise over_limit(least + 4 * len(a.pairs) * len(b.pairs))
    first, second = (
        (side.edges, side.pairs, (side.weights * scores.pair / 2).astype(np.float32))
        for side in (a, b)
    )
    score, columns, needed = _core.string_align(
        first,
        second,
        base_scores(a, b, scores, allowed),
        scores.gap_open,
        scores.gap_extend,
        scores.pair_indel if pair_indels else -np.inf,
        local,
        budget,
    )
    if needed:
        raise over_limit(needed)
    return score, columns.reshape(-1, 3).tolist()
