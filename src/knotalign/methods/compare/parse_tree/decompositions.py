"""Ways to build one knot from its arcs, by the split types of Möhl (2009, section 3.2.3).

A knot is a set of arcs joined by crossings. It is given as ``partner``, the mate of each of its
ends, which are numbered from 0. An arc is named by its 5' end.
"""

import heapq
from collections.abc import Iterable, Iterator
from itertools import accumulate
from operator import xor
from typing import NamedTuple

from knotalign.rna.crossing import Pair


class Merge(NamedTuple):
    """The fragment named ``kept`` takes in another. At first, each arc is a fragment."""

    kept: int
    taken: int


def partners(pairs: Iterable[Pair]) -> tuple[list[int], list[int]]:
    """The positions of the ends in order, and ``partner``."""
    ends = sorted(end for i, j in pairs for end in ((i, j), (j, i)))
    rank = {own: index for index, (own, _) in enumerate(ends)}
    return list(rank), [rank[other] for _, other in ends]


def simple_pseudoknot(partner: list[int]) -> list[Merge] | None:
    """Grow the first arc by the types 12'G2'1 and 1G2'12' (Akutsu 2000), if they suffice."""
    i, j, k = 1, partner[0] - 1, partner[0] + 1
    merges = []
    while i <= j:
        if partner[i] == j:
            merges.append(Merge(0, i))
            i += 1
        elif partner[j] == k:
            merges.append(Merge(0, j))
            k += 1
        else:
            return None
        j -= 1
    return merges


def two_band_groups(partner: list[int]) -> list[Merge] | None:
    """Join two fragments of three groups of bands by the type 1212 (Chen et al. 2009), if possible.

    The fragments are ``[0, a) + [b, c)`` and the rest. Quadratic time.
    """
    n = len(partner)
    open_arcs = [0, *accumulate((1 << min(end) for end in enumerate(partner)), xor)]
    cut_with = {
        arcs: cut for cut, arcs in enumerate(open_arcs)
    }  # distinct within a knot, but for 0
    for a in range(1, n):
        for b in range(a + 1, n):
            c = cut_with.get(open_arcs[a] ^ open_arcs[b], 0)
            if b < c < n and (first := _peeled(partner, 0, a - 1, b, c - 1)):
                second = _peeled(partner, a, b - 1, c, n - 1)
                if second:
                    merges = [Merge(arcs[0], arc) for arcs in (first, second) for arc in arcs[1:]]
                    return [*merges, Merge(first[0], second[0])]
    return None


def _peeled(partner: list[int], i: int, j: int, k: int, m: int) -> list[int] | None:
    """An order in which 2'12'G1, 2'1G12', 12'G2'1 and 1G2'12' build ``[i, j] + [k, m]``."""
    arcs = []
    while i <= j or k <= m:
        if i < j and partner[i] == j:
            arcs.append(i)
            i, j = i + 1, j - 1
        elif k < m and partner[k] == m:
            arcs.append(k)
            k, m = k + 1, m - 1
        elif i <= j and k <= m and partner[i] == m:
            arcs.append(i)
            i, m = i + 1, m - 1
        elif i <= j and k <= m and partner[j] == k:
            arcs.append(j)
            j, k = j - 1, k + 1
        else:
            return None
    return arcs[::-1]


def greedy_merges(partner: list[int]) -> Iterator[tuple[Merge, int]]:
    """Merge the neighbours that leave the fewest intervals, and give that number with each merge.

    If the knot can be built with two intervals throughout, this does so (Gómez-Rodríguez and Satta
    2009). Beyond that, it is a heuristic.
    """
    cuts = {i: {i, i + 1} ^ {j, j + 1} for i, j in enumerate(partner) if i < j}
    owner = [min(end) for end in enumerate(partner)]  # kept up only for the ends of intervals
    grown = dict.fromkeys(cuts, 0)  # the step at which each fragment last grew
    queue: list[tuple[int, int, int, int, int, int, int]] = []

    def offer(fragment: int) -> None:
        for cut in cuts[fragment] - {0, len(partner)}:
            x, y = sorted(owner[cut - 1 : cut + 1], key=lambda each: -grown[each])
            loops = len(cuts[x] | cuts[y]) - (0 if grown[y] else 2)
            heapq.heappush(
                queue, (len(cuts[x] ^ cuts[y]), loops, -grown[x], x, y, grown[x], grown[y])
            )

    for arc in cuts:
        offer(arc)
    step = 0
    while queue:
        *_, x, y, age_x, age_y = heapq.heappop(queue)
        if (grown.get(x), grown.get(y)) != (age_x, age_y):
            continue
        cuts[x] ^= cuts.pop(y)
        del grown[y]
        grown[x] = step = step + 1
        for index, cut in enumerate(sorted(cuts[x])):
            owner[cut - index % 2] = x
        yield Merge(x, y), len(cuts[x]) // 2
        offer(x)


def has_one_gap(partner: list[int]) -> bool:
    """Whether fragments with at most one gap can build the knot (Rivas and Eddy 1999)."""
    return all(intervals <= 2 for _, intervals in greedy_merges(partner))
