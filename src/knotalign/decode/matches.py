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
