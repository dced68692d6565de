"""The pairs that could cross a nested structure, and what speaks for each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.decode.pairs import PairProbabilities, Positions, Weights, unpaired_probabilities
from knotalign.rna.alphabet import CANONICAL
from knotalign.rna.structure import Structure, pair_ends

# These were set by hand.
FLOOR = 1e-4  # probabilities below this count as this
FEATURES = 31

_LEAST_IN_HELIX = 1e-3  # a helix is a candidate if one pair has this probability
_FARTHEST_NEIGHBOUR = 30  # the cap on the distance to a paired base
_GC, _GU = 6, 12  # the codes of the two bases, added


class Candidates(NamedTuple):
    """``displaced`` is the probability of the nested pairs that hold the two ends."""

    i: Positions
    j: Positions
    displaced: Weights
    features: Weights

    def only(self, kept: NDArray[np.bool_]) -> "Candidates":
        return Candidates(self.i[kept], self.j[kept], self.displaced[kept], self.features[kept])


def candidates(
    codes: NDArray[np.uint8], nested: Structure, first: PairProbabilities, second: PairProbabilities
) -> Candidates:
    """Canonical pairs that stack on another, cross ``nested``, and occur in either ensemble."""
    n = len(codes)
    left, right = pair_ends(nested)
    nested_keys = _keys(n, left, right)
    keys = np.setdiff1d(np.union1d(_keys(n, *first[:2]), _keys(n, *second[:2])), nested_keys)
    i, j = _ends(n, keys)
    keys = keys[CANONICAL[codes[i], codes[j]]]
    helix, _, size = _helices(keys)
    p1, p2 = _looked_up(n, first, keys), _looked_up(n, second, keys)
    likely = np.bincount(helix, np.maximum(p1, p2) >= _LEAST_IN_HELIX)[helix] > 0
    kept = likely & (size > 1)
    keys, p1, p2 = keys[kept], p1[kept], p2[kept]
    i, j = _ends(n, keys)
    helix, place, size = _helices(keys)

    def total(values: Weights | NDArray[np.bool_]) -> Weights:
        return np.bincount(helix, values)[helix].astype(float)

    held = np.zeros(n)
    held[left] = held[right] = _looked_up(n, first, nested_keys) + FLOOR
    displaced = held[i] + held[j]
    crossed = np.sort(_crossed(n, left, right, held[left], i, j), axis=0)
    unpaired = unpaired_probabilities(n, *first)
    kind = codes[i] + codes[j]
    outer, inner = (i - place, j + place), (i - place + size - 1, j + place - size + 1)
    before, after = _gaps(held > 0), _gaps(held[::-1] > 0)[::-1]
    in_hairpin, hairpins_before = _hairpins(n, left, right)
    features = np.column_stack(
        [
            *(np.log(p + FLOOR) for p in (p1, p2, total(p1) / size, total(p2) / size)),
            *(p2, total(p1), total(p2), np.log(size), np.minimum(place, size - 1 - place) == 0),
            *(kind == _GC, kind == _GU, total(kind == _GC), total(kind == _GU)),
            *(displaced, total(displaced) / size, total(displaced == 0)),
            *(unpaired[i] * unpaired[j], np.log(j - i), *np.log1p(crossed)),
            *(before[outer[0]], after[inner[0]], before[inner[1]], after[outer[1]]),
            *(in_hairpin[i], in_hairpin[j], total(in_hairpin[i] | in_hairpin[j]) / size),
            np.log1p(hairpins_before[j] - hairpins_before[i]),
            np.minimum(after[inner[0]], before[inner[1]]) == 0,
            total(unpaired[i] + unpaired[j]) / size,
            np.log(inner[1] - inner[0]),
        ]
    )
    return Candidates(i, j, displaced, features).only(crossed[1] > FLOOR / 2)


def _keys(n: int, i: Positions, j: Positions) -> Positions:
    """Numbers that are consecutive along a helix, from the outside in."""
    return (i.astype(np.int64) + j) * n + i


def _ends(n: int, keys: Positions) -> tuple[Positions, Positions]:
    return keys % n, keys // n - keys % n


def _looked_up(n: int, probabilities: PairProbabilities, keys: Positions) -> Weights:
    i, j, p = probabilities
    _, own, wanted = np.intersect1d(_keys(n, i, j), keys, assume_unique=True, return_indices=True)
    found = np.zeros(len(keys))
    found[wanted] = p[own]
    return found


def _helices(keys: Positions) -> tuple[Positions, Positions, Positions]:
    """For each pair: the number of its helix, its place in it, and the helix's size."""
    opens = np.diff(keys, prepend=-2) != 1
    helix = np.cumsum(opens) - 1
    return helix, np.arange(len(keys)) - np.flatnonzero(opens)[helix], np.bincount(helix)[helix]


def _crossed(
    n: int, left: Positions, right: Positions, weights: Weights, i: Positions, j: Positions
) -> Weights:
    """The weight of the nested pairs that close between ``i`` and ``j``, and of those that open."""
    depth = np.cumsum(np.bincount(left, weights, n) - np.bincount(right, weights, n))
    # In this order the stretches between the pairs, which ``reduceat`` also reduces, are empty.
    order = np.argsort(-i)
    least = np.empty(len(i))
    least[order] = np.minimum.reduceat(depth, np.column_stack([i, j])[order].ravel())[::2]
    return np.array([depth[i] - least, depth[j - 1] - least])


def _gaps(paired: NDArray[np.bool_]) -> Weights:
    """For each position, the log of one more than the unpaired positions directly before it."""
    places = np.arange(len(paired))
    latest = np.maximum.accumulate(np.where(paired, places, -_FARTHEST_NEIGHBOUR))
    distances: Positions = places - np.append(-_FARTHEST_NEIGHBOUR, latest[:-1])
    return np.log(np.minimum(distances, _FARTHEST_NEIGHBOUR))


def _hairpins(n: int, left: Positions, right: Positions) -> tuple[NDArray[np.bool_], Positions]:
    """For each position: whether it lies in a hairpin loop, and how many have begun before it."""
    innermost = np.append(left[1:], n) > right
    opened = np.cumsum(np.bincount(left[innermost] + 1, minlength=n))
    return opened > np.cumsum(np.bincount(right[innermost], minlength=n)), opened
