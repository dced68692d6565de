"""Part the arc pairs into crossing and non-crossing ones (Möhl 2009, section 4.3.2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.compare.problem import Problem
from knotalign.profile.profile import Floats
from knotalign.rna.crossing_number import crossed_from_left, maximal_stems


@dataclass(frozen=True, eq=False)
class ArcPairs:
    """The arc pairs that an alignment can match, sorted by block and then by right end.

    A block is a pair of maximal stems, numbered by their left ends. A non-crossing pair has block
    -1, and no other pair starts before it and ends inside it in both sequences.
    """

    rows: NDArray[np.int32]  # (K, 5): left end in a and in b, right end in a and in b, block
    gains: Floats  # (K,): with those of the two matches

    @property
    def crossing(self) -> int:
        return int((self.rows[:, 4] >= 0).sum())


def left_partition(problem: Problem) -> ArcPairs:
    """Lemma 10, on the arc pairs that are not forbidden: the left-crossing ones are crossing."""
    low, high = problem.corridor.T
    gains = problem.arc_gains.copy()
    for end in (0, 1):
        i, j = problem.arcs_a[:, end, None], problem.arcs_b[:, end]
        inside = (low[i] <= j) & (j <= high[i]) & (low[i + 1] <= j + 1) & (j + 1 <= high[i + 1])
        gains += np.where(inside, problem.match_gains[i, j], -np.inf)
    p, q = np.nonzero(np.isfinite(gains))

    stem_a, crossed_a = _stems(problem.arcs_a, p)
    stem_b, crossed_b = _stems(problem.arcs_b, q)
    possible = np.zeros((len(crossed_a), len(crossed_b)))
    possible[stem_a, stem_b] = 1
    crossing = (crossed_a @ possible @ crossed_b.T)[stem_a, stem_b] > 0
    blocks = np.where(crossing, stem_a * len(crossed_b) + stem_b, -1)

    (left_a, right_a), (left_b, right_b) = problem.arcs_a[p].T, problem.arcs_b[q].T
    rows = np.column_stack([left_a, left_b, right_a, right_b, blocks]).astype(np.int32)
    order = np.lexsort((right_b, right_a, blocks))
    return ArcPairs(rows[order], gains[p, q][order])


def mirrored(problem: Problem) -> Problem:
    """Both sequences read backwards, which makes right-crossing arcs left-crossing."""
    n, m = problem.match_gains.shape
    p, q = np.argsort(-problem.arcs_a[:, 1]), np.argsort(-problem.arcs_b[:, 1])
    return Problem(
        problem.match_gains[::-1, ::-1],
        n - 1 - problem.arcs_a[p, ::-1],
        m - 1 - problem.arcs_b[q, ::-1],
        problem.arc_gains[np.ix_(p, q)],
        problem.unmatched_cost,
        m - problem.corridor[::-1, ::-1],
        None if problem.end_gains is None else problem.end_gains[::-1],
    )


def _stems(
    arcs: NDArray[np.int32], used: NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """The stem of each used arc, and which stems cross. Unused arcs interrupt no stem."""
    kept, places = np.unique(used, return_inverse=True)
    stem, outermost = maximal_stems(arcs[kept])
    return stem[places], crossed_from_left(outermost)
