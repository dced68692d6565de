"""The alignment of maximum expected accuracy (Holmes and Durbin 1998), from the gains of matches.

One kernel, ``cpp/decode/matches.cpp``, serves these functions and, from C++, ``align``.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign import _core

Matches = NDArray[np.int32]
Indices = NDArray[np.int32]


def heaviest_matches(gains: NDArray[np.floating[Any]]) -> Matches:
    """The matches ``(i, k)``, in order, whose gains have the greatest sum::

        best(i, k) = max(best(i-1, k), best(i, k-1), best(i-1, k-1) + gain(i, k))

    Exact. Of equals, the one that ends first. Only the c positive gains are kept, at 20 bytes each,
    and time is O(nm + c log m). The result has shape (matches, 2).

    >>> heaviest_matches(np.array([[0.3, 0.6, 0], [0, 0.4, 0.5]])).tolist()
    [[0, 1], [1, 2]]
    """
    return _core.heaviest_matches(gains).reshape(-1, 2)


def tidy_matches(
    matches: Matches,
    gains: NDArray[np.float64],
    width: int,
    costs: NDArray[np.float64],
    gaps: NDArray[np.float64],
    beside: float,
    lone: float,
    reach: int,
) -> Indices:
    """For each i, its k or -1, in the alignment whose gains most exceed its charges (Gotoh 1982).

    Any ``(i, k)`` may match, at ``costs[i]``, and the sorted ``matches`` also gain. Whatever its
    length, the step from a match ``(h, j)`` to the next, ``(i, k)``, costs::

        0                          if it skips nothing
        gaps[i]                    if it skips only in k, an insertion
        (gaps[h+1] + gaps[i]) / 2  if it skips only in i, a deletion
        beside                     if it skips in both

    No gap may cost more than ``beside``. An end that skips in just one costs the first or last of
    ``gaps``. A run of one match costs ``lone``, and a run of two half of it: without that, one
    chance match between an insertion and a deletion would evade ``beside``.

    Exact among the matches within ``reach`` of the heaviest alignment of ``matches``, so time and
    memory grow with length times reach. If none is listed, nothing is matched.

    >>> cells, gaps = np.array([[0, 0], [2, 2]], np.int32), np.full(4, 0.1)
    >>> tidy_matches(cells, np.ones(2), 3, np.full(3, 0.4), gaps, 1, 0, 2).tolist()
    [0, 1, 2]
    """
    return _core.tidy_matches(matches, gains, width, costs, gaps, beside, lone, reach)


def heaviest_with_arcs(
    matches: Matches,
    gains: NDArray[np.float64],
    arcs: Indices,
    arc_gains: NDArray[np.float64],
    budget: _core.Budget,
) -> tuple[Indices, Indices]:
    """The indices of the matches, in order, and of the nested arcs that gain most together.

    ``matches`` are sorted. An arc is the indices of two of them, as the ends of a base pair, and
    its gain replaces theirs. So ``best(i, k)`` has one more case (Sankoff 1985), for each arc from
    ``(h, j)`` to ``(i, k)``::

        best(h-1, j-1) + gain(arc) + the best between the arc's ends

    Exact. Arcs come in the order of their left ends.
    """
    matched, paired = _core.heaviest_with_arcs(matches, gains, arcs, arc_gains, budget)
    return np.sort(matched), paired[np.argsort(arcs[paired, 0])]
