"""What one sequence shows of its pairs, and helpers for features of candidate pairs."""

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign._core import Sparse
from knotalign.decode.pairs import PairProbabilities
from knotalign.methods.fold.api import pair_probabilities
from knotalign.rna.alphabet import CANONICAL, encode
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import pair_ends
from knotalign.support.errors import MemoryLimitError

Floats = NDArray[np.float32]
Cells = tuple[NDArray[np.intp], NDArray[np.intp]]

FLOOR = 3e-3  # smaller probabilities are dropped; set by hand

LEAST_LOOP = 3  # the fewest unpaired bases that a hairpin loop can have


def own_pairs(member: Sequence, budget: _core.Budget | None = None) -> PairProbabilities:
    """A member's dot plot, or else its structure, or else what the default grammar predicts."""
    if member.pair_probabilities:
        i, j, p = np.array(member.pair_probabilities).T
        return i.astype(np.intp), j.astype(np.intp), p
    if member.structure is not None:
        return *pair_ends(member.structure), np.ones(len(member.structure.pairs))
    known = _foldings(member.residues)
    if not known:
        try:
            known.append(pair_probabilities(member, budget))
        except MemoryLimitError as error:
            raise MemoryLimitError(member.name, error.cause, error.needed_bytes) from None
    return known[0]


@lru_cache(maxsize=32)
def _foldings(residues: str) -> list[PairProbabilities]:
    """Where a recent folding is kept, since both the alignment and its consensus ask for it."""
    return []


def has_given_structure(member: Sequence) -> bool:
    return member.structure is not None and not member.pair_probabilities


def sparse(pairs: PairProbabilities, length: int, floor: float = FLOOR) -> Sparse:
    i, j, p = (each[pairs[2] > floor] for each in pairs)
    return Sparse.summed(
        i.astype(np.int64), j.astype(np.int64), p.astype(np.float32), length, length
    )


def stackable(codes: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Which positions i < j could pair within a stack of three canonical pairs."""
    able = np.triu(CANONICAL[codes][:, codes], LEAST_LOOP + 1)
    middles = able[1:-1, 1:-1] & able[:-2, 2:] & able[2:, :-2]
    stacked = np.zeros_like(able)
    for part in (stacked[1:-1, 1:-1], stacked[:-2, 2:], stacked[2:, :-2]):
        part |= middles
    return stacked


class Member:
    """A sequence, and what it shows alone."""

    def __init__(self, sequence: Sequence, pairs: PairProbabilities) -> None:
        self.sequence, self.pairs = sequence, pairs
        self.given = has_given_structure(sequence)
        self.codes = encode(sequence.residues)

    @cached_property
    def evidence(self) -> tuple[Sparse, Sparse]:
        """For homologs: the square roots of its pair probabilities, and the pairs it can stack."""
        i, j, p = self.pairs
        roots = sparse((i, j, np.sqrt(p)), len(self.codes), 0.03)
        return roots, Sparse.above(stackable(self.codes).astype(np.float32), 0)


def rivals(cells: Cells, values: NDArray[np.floating]) -> Floats:
    """For each pair, the summed values of the other pairs at its two ends."""
    i, j = cells
    sums = np.bincount(np.concatenate(cells), np.tile(values, 2))
    return np.asarray(sums[i] + sums[j] - 2 * values, dtype=np.float32)


def log_scale(probabilities: Floats) -> Floats:
    """A logarithm that takes 0 to 0, and 1 to about 2."""
    return np.asarray(np.log(1 + 500 * probabilities) / 3, dtype=np.float32)
