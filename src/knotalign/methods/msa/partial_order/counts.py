"""What the members of a graph add up to, so that no merge has to read them all again."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.rna.sequence import Sequence

Indices = NDArray[np.intp]

LEAST_PROBABILITY = 0.01  # a dot plot's pairs count only above this; chosen by hand


class Links(NamedTuple):
    """Pairs of nodes, with the sum and the greatest of the weights that members give each."""

    ends: Indices  # of shape (links, 2)
    total: NDArray[np.float64]
    greatest: NDArray[np.float64]

    @classmethod
    def of(cls, weighted: list[tuple[int, int, float]]) -> "Links":
        table = np.array(weighted, dtype=float).reshape(-1, 3)
        return cls(table[:, :2].astype(np.intp), table[:, 2], table[:, 2])

    @classmethod
    def fused(cls, placed: Iterable[tuple["Links", Indices]]) -> "Links":
        """Sorted and without repeats, given the new place of each part's nodes."""
        parts = [(places[links.ends], links.total, links.greatest) for links, places in placed]
        ends, total, greatest = map(np.concatenate, zip(*parts, strict=True))
        keys = ends[:, 0].astype(np.int64) << 32 | ends[:, 1]
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        return cls(
            ends[order[starts]],
            np.add.reduceat(total[order], starts),
            np.maximum.reduceat(greatest[order], starts),
        )


class Counts(NamedTuple):
    """Its size is that of the graph, whatever the number of members."""

    uses: NDArray[np.float64]  # for each of the n nodes, the members that pass through it
    steps: Links  # the backbone, from 0 to n + 1, so a node's number is one higher here
    pairs: Links  # of the structures
    likely_pairs: Links  # of the dot plots, or of the structure where a member has none

    @classmethod
    def of(cls, member: Sequence) -> "Counts":
        """A probability weighs its logarithm, scaled from 0 to 1, as in Hofacker et al. (2004)."""
        pairs = [(i, j, 1.0) for i, j in member.structure.pairs] if member.structure else []
        likely = [
            (i, j, 1 - math.log(probability, LEAST_PROBABILITY))
            for i, j, probability in member.pair_probabilities
            if probability > LEAST_PROBABILITY
        ]
        return cls(
            np.ones(len(member)),
            Links.of([(i, i + 1, 1.0) for i in range(len(member) + 1)]),
            Links.of(pairs),
            Links.of(likely if member.pair_probabilities else pairs),
        )

    @classmethod
    def fused(cls, placed: list[tuple["Counts", Indices]], n: int) -> "Counts":
        """Over n nodes, given the new place of each part's nodes.

        >>> two = [(Counts.of(Sequence("", "GC")), np.array(path)) for path in ([0, 1], [0, 2])]
        >>> Counts.fused(two, 3).uses.tolist()
        [2.0, 1.0, 1.0]
        """
        uses = np.zeros(n)
        for part, places in placed:
            np.add.at(uses, places, part.uses)
        return cls(
            uses,
            Links.fused((part.steps, np.r_[0, places + 1, n + 1]) for part, places in placed),
            Links.fused((part.pairs, places) for part, places in placed),
            Links.fused((part.likely_pairs, places) for part, places in placed),
        )
