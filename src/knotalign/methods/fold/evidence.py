"""Soft evidence on a structure, from a template or from an experiment."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from knotalign.decode.pairs import PairProbabilities, Positions, Weights
from knotalign.profile.profile import Floats
from knotalign.rna.structure import Structure, pair_ends


def no_pairs() -> PairProbabilities:
    return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0)


def joined(parts: Iterable[PairProbabilities]) -> PairProbabilities:
    i, j, values = map(np.concatenate, zip(*parts, strict=True))
    return i, j, values


def summed(length: int, i: Positions, j: Positions, values: Weights) -> PairProbabilities:
    """Each pair once, with the sum of its values, sorted by i and then j."""
    keys, which = np.unique(i.astype(np.int64) * length + j, return_inverse=True)
    return keys // length, keys % length, np.bincount(which, values, len(keys)).astype(float)


def looked_up(length: int, pairs: PairProbabilities, i: Positions, j: Positions) -> Floats:
    """The values of ``(i, j)`` among sorted pairs, or 0 for those that are not listed."""
    keys = np.append(pairs[0].astype(np.int64) * length + pairs[1], np.iinfo(np.int64).max)
    wanted = i.astype(np.int64) * length + j
    at = np.searchsorted(keys, wanted)
    return np.where(keys[at] == wanted, np.append(pairs[2], 0)[at], 0.0)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Natural logs of factors on the weight of a structure. Independent sources are added.

    Attributes:
        paired: For each base, the log odds of what was observed if it is paired, against unpaired.
        pairs: ``(i, j, log factor)`` with ``i < j``. Entries for the same pair add up.

    >>> both = Evidence(np.ones(5)) + Evidence(np.zeros(5), tuple(np.array([[0], [4], [3]])))
    >>> both.log_weight(Structure.from_brackets("(...)"))
    5.0
    """

    paired: Floats
    pairs: PairProbabilities = field(default_factory=no_pairs)

    def __add__(self, other: "Evidence") -> "Evidence":
        return Evidence(self.paired + other.paired, joined([self.pairs, other.pairs]))

    def log_weight(self, structure: Structure) -> float:
        n, (i, j) = len(self.paired), pair_ends(structure)
        own = looked_up(n, summed(n, *self.pairs), i, j)
        return float((self.paired[i] + self.paired[j] + own).sum())

    def factors(self) -> tuple[Floats, NDArray[np.int32], NDArray[np.int32], Floats]:
        """As the kernel takes them: pairs by their span, and no letters if nothing is known."""
        n, (i, j, values) = len(self.paired), self.pairs
        if not len(i) and not self.paired.any():
            return np.zeros(0), np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)
        spans, first, values = summed(n, j - i + 1, i, values)
        starts = np.searchsorted(spans, np.arange(n + 2)).astype(np.int32)
        return np.exp(self.paired), starts, first.astype(np.int32), np.exp(values, dtype=float)
