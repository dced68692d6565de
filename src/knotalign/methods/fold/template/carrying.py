"""A template's pairs on a target, summed over the alignments of the two."""

from dataclasses import dataclass

import numpy as np

from knotalign.decode.pairs import PairProbabilities, Positions
from knotalign.methods.align.result import Posteriors
from knotalign.methods.fold.evidence import Evidence, looked_up, summed
from knotalign.profile.profile import Floats
from knotalign.rna.alphabet import CANONICAL, encode
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure, pair_ends

# These were set by hand.
_LEAST_MATCH = 1e-3  # less probable matches carry nothing
_SHORTEST_HAIRPIN = 3
_NONCANONICAL = 0.1  # the weight of a place whose bases cannot pair
_OWN_FLOOR = 0.01  # added to the target's own pair probabilities, so that they rule out nothing
_LOOP_NATS = 0.5  # against pairing a base that matches an unpaired position
_KNOT_NATS = 2.0  # against a nested partner for a base that matches a position in a knot
# These were the best of a few values on the training cases of benchmarks/transfer_cases.py.
_OWN_POWER = 0.5  # of the target's own pair probability, in the weight of a place
_PAIR_POWER, _PAIR_SLOPE = 0.5, 40.0  # a carried pair has the factor (1 + slope * share) ** power


@dataclass(frozen=True, eq=False)
class Carried:
    """How much of the template's nested pairs, knots and unpaired positions lands on each place.

    ``sharpness`` is the mean, over the target's residues, of the posterior of their best match.
    """

    nested: PairProbabilities
    knots: PairProbabilities
    unpaired: Floats
    sharpness: float

    def evidence(self) -> Evidence:
        i, j, share = self.nested
        in_knots = np.minimum(at_bases(len(self.unpaired), self.knots), 1)
        return Evidence(
            -_LOOP_NATS * self.unpaired - _KNOT_NATS * in_knots,
            (i, j, _PAIR_POWER * np.log1p(_PAIR_SLOPE * share)),
        )


def at_bases(length: int, pairs: PairProbabilities) -> Floats:
    """For each base, the sum over its pairs."""
    i, j, p = pairs
    return (np.bincount(i, p, length) + np.bincount(j, p, length)).astype(float)


def carried(
    template: Structure, target: Sequence, posteriors: Posteriors, own: PairProbabilities
) -> Carried:
    """The pair ``(a, b)`` lands on ``(i, j)`` with the product of the two matches' posteriors.

    The product is a heuristic, since the two matches are not independent. So each pair's share is
    moved towards the places that are canonical, and that the target's ``own`` folding finds likely.
    """
    n, codes = len(target), encode(target.residues)
    kept = np.flatnonzero(posteriors.probabilities >= _LEAST_MATCH)
    kept = kept[np.argsort(posteriors.positions[kept], kind="stable")]
    positions, residues = posteriors.positions[kept], posteriors.residues[kept]
    p = posteriors.probabilities[kept]

    pair, first, second = _combinations(template, positions)
    apart = residues[second] - residues[first] > _SHORTEST_HAIRPIN
    pair, first, second = pair[apart], first[apart], second[apart]
    i, j, share = residues[first], residues[second], p[first] * p[second]
    knot = np.array([each in template.knot_pairs for each in template.pairs], dtype=bool)[pair]
    canonical = CANONICAL[codes[i], codes[j]]
    folds = np.where(knot, 1, (_OWN_FLOOR + looked_up(n, own, i, j)) ** _OWN_POWER)
    weight = share * folds * np.where(canonical, 1, _NONCANONICAL)
    share = weight * np.bincount(pair, share)[pair] / np.bincount(pair, weight)[pair]

    nested, knots = (summed(n, i[k], j[k], share[k]) for k in (canonical & ~knot, canonical & knot))
    in_loop = ~np.isin(positions, pair_ends(template))
    best = np.zeros(n)
    np.maximum.at(best, residues, p)
    unpaired = np.bincount(residues, p * in_loop, n).astype(float)
    return Carried(nested, knots, unpaired, float(best.sum() / max(n, 1)))


def _combinations(
    template: Structure, positions: Positions
) -> tuple[Positions, Positions, Positions]:
    """The index of a pair, with each match of its 5' end and each of its 3' end."""
    starts = np.searchsorted(positions, np.arange(template.length + 1))
    matches, (left, right) = np.diff(starts), pair_ends(template)
    counts = matches[left] * matches[right]
    pair = np.repeat(np.arange(len(left)), counts)
    offsets = np.arange(len(pair)) - (np.cumsum(counts) - counts)[pair]
    first, second = np.divmod(offsets, matches[right][pair])
    return pair, starts[left][pair] + first, starts[right][pair] + second
