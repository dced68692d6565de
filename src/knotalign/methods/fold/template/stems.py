"""Stems that a target can form near a template's knots, which an alignment may miss narrowly."""

import numpy as np

from knotalign.decode.pairs import PairProbabilities, Positions
from knotalign.methods.fold.evidence import summed
from knotalign.profile.profile import Floats
from knotalign.rna.alphabet import CANONICAL, encode
from knotalign.rna.sequence import Sequence

# These were set by hand.
_LEAST_SHARE = 0.005  # a smaller share of a knot's pair has no neighbourhood
_REACH, _DECAY = 8, 4.8  # the furthest shift of either base, and the shift that costs a factor e
_STEM_REACH = 7  # the pairs that count on either side of a pair
_STRENGTHS = {"GC": 3, "AU": 2, "GU": 1}


def near_knots(target: Sequence, knots: PairProbabilities) -> PairProbabilities:
    """The knots' shares, spread over the canonical pairs around them."""
    n, codes = len(target), encode(target.residues)
    (a, b, share), likely = knots, knots[2] > _LEAST_SHARE
    a, b, share = a[likely, None], b[likely, None], share[likely, None]
    u, v = np.mgrid[-_REACH : _REACH + 1, -_REACH : _REACH + 1].reshape(2, -1)
    i, j, weight = a + u, b + v, share * np.exp(-(abs(u) + abs(v)) / _DECAY)
    kept = (i >= 0) & (j < n) & (j - i > 3)
    kept[kept] = CANONICAL[codes[i[kept]], codes[j[kept]]]
    return summed(n, i[kept], j[kept], weight[kept])


def stems(target: Sequence, i: Positions, j: Positions, free: Floats) -> Floats:
    """The length and strength of the stem through each pair, and its strength on ``free`` bases.

    >>> stems(Sequence("x", "GAGAAAAUUC"), np.array([1]), np.array([8]), np.full(10, 0.5)).tolist()
    [[3.0], [6.0], [1.5]]
    """
    codes, table = encode(target.residues), np.zeros(CANONICAL.shape)
    for letters, strength in _STRENGTHS.items():
        x, y = encode(letters)
        table[x, y] = table[y, x] = strength
    totals = np.zeros((3, len(i)))
    for steps in (range(_STEM_REACH + 1), range(-1, -_STEM_REACH - 1, -1)):
        going = np.arange(len(i))
        for step in steps:
            a, b = i[going] + step, j[going] - step
            kept = (a >= 0) & (b < len(codes)) & (b - a > 3)
            kept[kept] = table[codes[a[kept]], codes[b[kept]]] > 0
            going, a, b = going[kept], a[kept], b[kept]
            strengths = table[codes[a], codes[b]]
            totals[:, going] += np.array([strengths > 0, strengths, strengths * free[a] * free[b]])
    return totals
