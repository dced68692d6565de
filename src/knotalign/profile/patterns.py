"""Tables over letters, made from a seed, that the network scales and adds to the scores.

How conserved a position is, and which letter it holds, are separate questions. With these the
network need answer only the first.
"""

from typing import NamedTuple

import numpy as np

from knotalign.profile.counts import Counts
from knotalign.profile.profile import Floats, joint
from knotalign.rna.alphabet import BASES, CANONICAL, encode

BASE_PATTERNS, PAIR_PATTERNS, DOUBLET_PATTERNS = 5, 6, 3

CAN_PAIR = CANONICAL[np.ix_(encode(BASES), encode(BASES))].ravel().astype(float)
_WATSON_CRICK = np.eye(4)[::-1].ravel()
_TRANSITIONS = [2, 3, 0, 1]
_DOUBLET_PRIOR_ROWS = 3  # the pseudocount, in rows, for independent neighbours; set by hand


class Emissions(NamedTuple):
    """The probabilities of letters, if the seed counts as so many rows."""

    rows: float
    bases: Floats  # (m, 4), which for a paired position are marginal
    pairs: Floats  # (P, 16)


class Patterns(NamedTuple):
    bases: Floats  # (m, BASE_PATTERNS, 4)
    pairs: Floats  # (P, PAIR_PATTERNS, 25): the fifth symbol is a deletion
    doublets: Floats  # (m + 1, DOUBLET_PATTERNS, 16)

    @classmethod
    def of(cls, counts: Counts, plain: Emissions, sharp: Emissions) -> "Patterns":
        bases = [
            np.log(4 * plain.bases),
            np.log(4 * sharp.bases) / 2,
            2 * counts.bases - 0.5,
            2 * np.sqrt(counts.bases) - 0.7,
            2 * counts.bases[:, _TRANSITIONS] - 0.5,
        ]
        pairs = np.broadcast_arrays(
            coupling(plain.pairs) / 2,
            coupling(sharp.pairs) / 3,
            2 * counts.pairs,
            2 * np.sqrt(counts.pairs),
            2 * CAN_PAIR - 1,
            _WATSON_CRICK,
        )
        by_bases = np.stack(pairs, axis=1).reshape(-1, PAIR_PATTERNS, 4, 4)
        by_symbols = np.pad(by_bases, ((0, 0), (0, 0), (0, 1), (0, 1)))
        seen, expected = (
            np.pad(each - 0.25, ((1, 1), (0, 0))) for each in (counts.bases, sharp.bases)
        )
        unlinked = joint(expected[:-1] + 0.25, expected[1:] + 0.25)
        doublets = [
            2 * joint(seen[:-1], seen[1:]),
            coupling(sharp.rows * counts.doublets + _DOUBLET_PRIOR_ROWS * unlinked),
            np.sqrt(counts.doublets),
        ]
        return cls(
            np.stack(bases, axis=1),
            by_symbols.reshape(-1, PAIR_PATTERNS, 25),
            np.stack(doublets, axis=1),
        )


def coupling(weights: Floats) -> Floats:
    """The log-odds of each two bases beyond those of the two alone, from (rows, 16) weights.

    >>> coupling(np.ones((1, 16))).any().item()
    False
    """
    table = weights.reshape(-1, 4, 4) / weights.sum(axis=1)[:, None, None]
    apart = joint(table.sum(axis=2), table.sum(axis=1))
    return np.asarray(np.log(table.reshape(-1, 16) / apart))
