"""Exact alignment along a parse tree of the first structure (Möhl 2009, chapter 5)."""

import numpy as np

from knotalign import _core
from knotalign.methods.compare.parse_tree.parser import parse
from knotalign.methods.compare.problem import Matches, Problem
from knotalign.support.sizes import over_limit


def solve(problem: Problem, budget: _core.Budget) -> Matches:
    """An optimal alignment.

    For each fragment ``F`` of the tree, with children ``F1`` and ``F2``, and each fragment ``X`` of
    the second sequence whose boundaries lie in the corridor::

        gain(F, X) = max(gain(F1, X1) + gain(F2, X2)  over the splits of X of the same type,
                         gain(F, X less one boundary base))

    A child that is one base or arc takes at most one base for each end, which the second case makes
    up for. With ``w`` places for each boundary and at most ``k`` intervals in a fragment, this
    takes O(n w^2k) memory and O(n w^3k) time; for the CCJ class, O(n w^4) and O(n w^5).
    """
    n, m = problem.match_gains.shape
    if not n:
        return np.empty(0, dtype=np.int32)
    corridor, ends = problem.corridor, np.zeros((2, m + 1))
    if problem.end_gains is not None:
        ends[0, 1:] = np.cumsum(problem.end_gains)
        ends[1] = ends[0, -1] - ends[0]
        # The region starts at the first match and ends at the last, wherever the corridor runs.
        corridor = np.tile([0, m], (n + 1, 1))
    matches, table_bytes = _core.align_fragments(
        np.array(parse(n, [(i, j) for i, j in problem.arcs_a.tolist()]), dtype=np.int32),
        np.ascontiguousarray(problem.match_gains, dtype=np.float64),
        np.ascontiguousarray(problem.arcs_b, dtype=np.int32),
        np.ascontiguousarray(problem.arc_gains, dtype=np.float64),
        np.ascontiguousarray(corridor, dtype=np.int32),
        ends,
        budget,
    )
    if table_bytes:
        raise over_limit(table_bytes)
    return matches
