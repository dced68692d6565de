"""Repeated constrained passes, which match crossing pairs: §3.3 of Bromberg-Martin's thesis."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.msa.partial_order.graph import PartialOrder
from knotalign.methods.msa.partial_order.scores import GraphAlignment
from knotalign.rna.crossing import Pair


def align_in_passes(
    align: Callable[..., GraphAlignment],
    a: PartialOrder,
    b: PartialOrder,
    *,
    allowed: NDArray[np.bool_] | None = None,
    passes: int | None = None,
) -> GraphAlignment:
    """Call ``align(a, b, allowed=...)`` until it matches no new pair, at most ``passes`` times.

    Each pass ignores the pairs matched so far, and may make no match that contradicts theirs. Other
    earlier matches stay where the new ones leave room. Greedy, so heuristic. The score is that of
    the first pass, the only one that is an optimum.
    """
    found = align(a, b, allowed=allowed)
    for done in count(1):
        if not found.pairs or done == passes:
            break
        anchors = {match for p, q in found.pairs for match in zip(p, q, strict=True)}
        free = _consistent(a, b, anchors)
        further = align(
            _ignoring(a, (p for p, _ in found.pairs)),
            _ignoring(b, (q for _, q in found.pairs)),
            allowed=free if allowed is None else free & allowed,
        )
        if not further.pairs:
            break
        free = _consistent(a, b, further.matches)
        matches = {
            a.node_columns[x]: (x, y) for x, y in (*found.matches, *further.matches) if free[x, y]
        }
        found = GraphAlignment(
            found.score, tuple(sorted(matches.values())), tuple(sorted(found.pairs + further.pairs))
        )
    return found


def _ignoring(graph: PartialOrder, pairs: Iterable[Pair]) -> PartialOrder:
    column = graph.node_columns.tolist()
    return replace(graph, ignored=graph.ignored | {(column[i], column[j]) for i, j in pairs})


def _consistent(a: PartialOrder, b: PartialOrder, matches: Iterable[Pair]) -> NDArray[np.bool_]:
    """Which two nodes lie in the columns of the same match, or between the same two matches."""
    nodes = np.array(list(matches), dtype=np.intp)

    def zones(graph: PartialOrder, side: int) -> NDArray[np.intp]:
        fixed = np.unique(graph.node_columns[nodes[:, side]])
        return np.searchsorted(fixed, graph.node_columns) * 2 + np.isin(graph.node_columns, fixed)

    return np.asarray(zones(a, 0)[:, None] == zones(b, 1))
