"""Which pairs cross, and how to split them into layers that do not."""

from collections.abc import Iterable, Iterator, Set
from functools import lru_cache

import numpy as np

from knotalign.support.limits import check_crossing_pairs

Pair = tuple[int, int]


def crossing_pairs(pairs: Iterable[Pair]) -> frozenset[Pair]:
    """The pairs that cross another. O(P log P) time for P pairs.

    >>> sorted(crossing_pairs([(0, 2), (1, 3), (4, 5)]))
    [(0, 2), (1, 3)]
    """
    pairs = list(pairs)
    mirrored = _overrun([(-j, -i) for i, j in pairs])
    return frozenset([*_overrun(pairs), *((-j, -i) for i, j in mirrored)])


def _overrun(pairs: list[Pair]) -> list[Pair]:
    """The pairs (i, j) with some (k, l) such that i < k < j < l."""
    found = []
    enclosing: list[Pair] = []
    for k, l in sorted(pairs, key=lambda pair: (pair[0], -pair[1])):  # noqa: E741
        while enclosing and enclosing[-1][1] < l:
            pair = enclosing.pop()
            if pair[1] > k:
                found.append(pair)
        enclosing.append((k, l))
    return found


def largest_nested(pairs: Iterable[Pair], preferred: Set[Pair] = frozenset()) -> frozenset[Pair]:
    """A largest subset in which no two pairs cross. Of equals, the one that opens first.

    The number of ``preferred`` pairs counts first: one of them weighs more than all the others.

    Over the ends of the crossing pairs, in order, for the interval ``[i, j)``::

        best(i, j) = max(best(i+1, j),
                         weight(i, k) + best(i+1, k) + best(k+1, j)  if (i, k) is a pair and k < j)

    Exact; quadratic, in time and memory, in the crossing pairs of one domain, which are limited.
    Unlike in ``decode.pairs``, two of the pairs may share a position.

    >>> sorted(largest_nested([(0, 4), (1, 3), (2, 5)]))
    [(0, 4), (1, 3)]
    """
    pairs = frozenset(pairs)
    crossing = crossing_pairs(pairs)
    return (pairs - crossing).union(
        *(_nested_in_domain(each, preferred) for each in _domains(crossing))
    )


def _domains(pairs: Iterable[Pair]) -> Iterator[list[Pair]]:
    """The pairs in groups that lie side by side."""
    domain: list[Pair] = []
    end = 0
    for i, j in sorted(pairs):
        if domain and i >= end:
            yield domain
            domain = []
        domain.append((i, j))
        end = max(end, j)
    if domain:
        yield domain


def _nested_in_domain(crossing: list[Pair], preferred: Set[Pair]) -> list[Pair]:
    check_crossing_pairs(len(crossing))
    # Ends on one position are ordered so that their pairs nest or lie side by side.
    ends = sorted([(i, 1, -j) for i, j in crossing] + [(j, 0, -i) for i, j in crossing])
    rank = {end: index for index, end in enumerate(ends)}
    closing = tuple(rank[-other, 0, -own] if opens else -1 for own, opens, other in ends)
    heavy = 1 + sum(pair not in preferred for pair in crossing)
    weights = tuple(
        opens * (heavy if (own, -other) in preferred else 1) for own, opens, other in ends
    )
    return [(ends[index][0], -ends[index][2]) for index in _kept_openings(closing, weights)]


@lru_cache(maxsize=256)
def _kept_openings(closing: tuple[int, ...], weights: tuple[int, ...]) -> tuple[int, ...]:
    n = len(closing)
    best = np.zeros((n + 1, n + 1), dtype=np.min_scalar_type(sum(weights)))
    for i in reversed(range(n)):
        best[i] = best[i + 1]
        if (k := closing[i]) >= 0:
            with_pair = weights[i] + best[i + 1, k] + best[k + 1, k + 1 :]
            np.maximum(best[i, k + 1 :], with_pair, out=best[i, k + 1 :])
    kept = []
    intervals = [(0, n)]
    while intervals:
        i, j = intervals.pop()
        while i < j:
            k = closing[i]
            if 0 <= k < j and best[i, j] == weights[i] + best[i + 1, k] + best[k + 1, j]:
                kept.append(i)
                intervals.append((k + 1, j))
                j = k
            i += 1
    return tuple(kept)


def layers(pairs: Iterable[Pair], preferred: Set[Pair] = frozenset()) -> list[frozenset[Pair]]:
    """A largest nested set, then layers for the other pairs, each pair in the first that fits.

    >>> [sorted(layer) for layer in layers([(0, 3), (1, 4), (2, 5)])]
    [[(0, 3)], [(1, 4)], [(2, 5)]]
    """
    pairs = frozenset(pairs)
    nested = largest_nested(pairs, preferred)
    return [nested, *first_fit_layers(pairs - nested)] if pairs else []


def first_fit_layers(pairs: Iterable[Pair]) -> list[frozenset[Pair]]:
    """Take the pairs from 5' to 3', and put each in the first layer where it crosses nothing."""
    members: list[list[Pair]] = []
    open_ends: list[list[int]] = []
    for i, j in sorted(pairs, key=lambda pair: (pair[0], -pair[1])):
        for layer, ends in zip(members, open_ends, strict=True):
            while ends and ends[-1] <= i:
                ends.pop()
            if not ends or j <= ends[-1]:
                layer.append((i, j))
                ends.append(j)
                break
        else:
            members.append([(i, j)])
            open_ends.append([j])
    return [frozenset(layer) for layer in members]
