"""Locally optimal and suboptimal simple pseudoknots of one sequence.

A stem is a chain of pairs, each inside the last, with at most ``LONGEST_BULGE`` unpaired bases
between them on either side. A simple pseudoknot is two stems whose arms lie in the order A B A' B',
as in Reeder and Giegerich (2004). The loops may hold anything.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from knotalign.rna.crossing import Pair
from knotalign.rna.stems import Stem

LONGEST_BULGE = 2  # the most unpaired bases on one side, between two pairs of a stem; set by hand
BULGE_COST = 0.15  # what a bulge takes from a stem's gain; set by hand

_STEPS = [(x, y) for x in range(1, LONGEST_BULGE + 2) for y in range(1, LONGEST_BULGE + 2)]


class Pseudoknot(NamedTuple):
    """``support`` is the product of the two stems' gains, so a knot needs both."""

    support: float
    first: Stem
    second: Stem

    @property
    def pairs(self) -> tuple[Pair, ...]:
        return self.first.pairs + self.second.pairs

    @property
    def arms(self) -> tuple[tuple[int, int], ...]:
        return self.first.arms + self.second.arms

    @property
    def span(self) -> tuple[int, int]:
        """Half-open."""
        return self.first.pairs[0][0], self.second.pairs[0][1] + 1


def best_stems(gains: Mapping[Pair, float]) -> list[tuple[float, Stem]]:
    """For each outer pair p and different inner pair q, the best stem, if its gain is positive::

        best(p, p) = gain(p)
        best(p, q) = gain(p) + max(best(r, q) - BULGE_COST * [r does not stack on p])

    over the pairs r that may follow p. Exact.
    """
    best: dict[Pair, dict[Pair, tuple[float, tuple[Pair, ...]]]] = {}
    for i, j in sorted(gains, reverse=True):
        chains = best[i, j] = {(i, j): (gains[i, j], ((i, j),))}
        for x, y in _STEPS:
            step = gains[i, j] - BULGE_COST * (x + y > 2)
            for inner, (gain, pairs) in best.get((i + x, j - y), {}).items():
                if inner not in chains or gain + step > chains[inner][0]:
                    chains[inner] = gain + step, ((i, j), *pairs)
    return [
        (gain, Stem(pairs))
        for chains in best.values()
        for gain, pairs in chains.values()
        if gain > 0 and len(pairs) > 1
    ]


def simple_pseudoknots(gains: Mapping[Pair, float], count: int) -> list[Pseudoknot]:
    """The ``count`` best locally optimal knots that these pairs can form, best first.

    Pairs that can follow each other belong to one ladder. A knot is locally optimal if no other on
    the same two ladders has more support. Exact; O(S^2) time and O(S) memory for S stems.

    >>> gains = dict.fromkeys([(0, 8), (1, 7), (3, 12), (4, 11)], 1.0)
    >>> (knot,) = simple_pseudoknots(gains, 5)
    >>> knot.support, str(knot.first), str(knot.second)
    (4.0, '1-2:8-9', '4-5:12-13')
    """
    stems, ladder_of = best_stems(gains), ladders(gains)
    stems.sort(key=lambda each: -each[0])
    arms = np.array([stem.arms for _, stem in stems], dtype=np.intp).reshape(-1, 4).T
    ladder = np.array([ladder_of[stem.pairs[0]] for _, stem in stems])
    found: dict[tuple[int, int], Pseudoknot] = {}
    for x, (gain, stem) in enumerate(stems):
        (_, left_end), (right_start, right_end) = stem.arms
        crossing = np.flatnonzero(
            (arms[0] >= left_end) & (arms[1] <= right_start) & (arms[2] >= right_end)
        )
        for y in crossing[np.unique(ladder[crossing], return_index=True)[1]].tolist():
            key, support = (ladder[x], ladder[y]), gain * stems[y][0]
            if key not in found or support > found[key].support:
                found[key] = Pseudoknot(support, stem, stems[y][1])
    return sorted(found.values(), reverse=True)[:count]


def ladders(gains: Mapping[Pair, float]) -> dict[Pair, int]:
    """A number for each pair, shared by those that are joined by steps of a stem."""
    ladder_of: dict[Pair, int] = {}
    for number, start in enumerate(gains):
        waiting = [start]
        while waiting:
            i, j = pair = waiting.pop()
            if pair in gains and pair not in ladder_of:
                ladder_of[pair] = number
                waiting += [(i + x * way, j - y * way) for x, y in _STEPS for way in (1, -1)]
    return ladder_of
