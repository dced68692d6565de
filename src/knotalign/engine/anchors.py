"""Anchors: word matches that are extended without gaps, and chained. A heuristic.

The extension is that of BLAST (Altschul et al. 1990), with +1 for equal bases and -1 otherwise. The
chain is found as in minimap2 (Li 2018). Time is about linear in the two lengths.
"""

import math

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.engine.bands import Band

# All were chosen by hand.
_WORDS_PER_POSITION = 2  # the least ratio of possible words to the query's
_LONGEST_WORD = 8
_LEAST_SCORE = 10
_ANCHOR_COST = 6  # what each further anchor costs a chain, beside the log2 of its shift
_SHIFT_COST = 0.01  # for each diagonal between two anchors
_REACH = 200  # the anchors before it, among which each seeks its predecessor
_TRIM = 4  # residues at each end of an anchor that are not trusted

_BITS_PER_POINT = math.log2(3)  # Karlin and Altschul's lambda, for +1 and -1 on equal bases


class AnchorFinder:
    """Threads may share it."""

    def __init__(self, query: NDArray[np.uint8]) -> None:
        self._positions = len(query)
        word = math.ceil(math.log(_WORDS_PER_POSITION * max(len(query), 1), 4))
        self._words = _core.WordPlaces(query, min(word, _LONGEST_WORD))

    def band(self, codes: NDArray[np.uint8], budget: _core.Budget) -> Band:
        """The matches of the best chain. Its ``bits`` are what it scores above chance."""
        chance = math.log2(max(self._positions * len(codes), 1))
        # Some tens of chance matches get this far, and a chain has to pay for each.
        least = max(_LEAST_SCORE, round(chance / _BITS_PER_POINT) - 4)
        anchors = self._words.anchors(codes, least, budget)
        score, chain = _core.best_chain(anchors, max(_ANCHOR_COST, least - 4), _SHIFT_COST, _REACH)
        low, high = np.zeros((2, self._positions), np.int32)
        for position, residue, length in _trusted(chain):
            low[position : position + length] = np.arange(residue, residue + length)
            high[position : position + length] = low[position : position + length] + 1
        return Band(score * _BITS_PER_POINT - chance, low, high)


def _trusted(chain: list[list[int]]) -> list[tuple[int, int, int]]:
    """Each anchor less its ends, and less what it shares with its neighbours.

    >>> _trusted([[0, 0, 30, 30], [28, 35, 20, 20]])
    [(4, 4, 20), (34, 41, 10)]
    """
    shared = [0] * (len(chain) + 1)
    for x in range(1, len(chain)):
        (k, j, length, _), (next_k, next_j, _, _) = chain[x - 1], chain[x]
        shared[x] = max(0, length - min(next_k - k, next_j - j))
    return [
        (k + shared[x] + _TRIM, j + shared[x] + _TRIM, kept)
        for x, (k, j, length, _) in enumerate(chain)
        if (kept := length - shared[x] - shared[x + 1] - 2 * _TRIM) > 0
    ]
