"""Training examples drawn from a curated alignment: some rows as the query, others as targets."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from knotalign.profile.counts import Codes, Counts, consensus_columns, sequence_weights
from knotalign.rna.alignment import Alignment, code_matrix, residue_numbers
from knotalign.rna.alphabet import CANONICAL
from knotalign.rna.structure import Structure, restricted

# These were set by hand.
_TARGETS = 5  # held-out rows in one example
_MOST_ROWS = 300  # rows kept of one seed, since each two are compared
_SINGLE_SHARE = 0.5  # the share of queries that are one row
_FRAGMENT_SHARE = 0.15  # the share of targets that are cut short
_FLANKED_SHARE = 0.07  # the share of targets that get flanks
_NO_KNOTS_SHARE = 0.1  # the share of queries that lose their knots


@dataclass(frozen=True, eq=False)
class Example:
    counts: Counts
    structure: Structure
    targets: list[Codes]
    matches: list[NDArray[np.int32]]  # the curated alignment of each target


class Family:
    def __init__(self, seed: Alignment, rng: np.random.Generator) -> None:
        assert seed.structure is not None
        codes = code_matrix(seed)
        self._structure = seed.structure
        self._codes = rng.permutation(codes[codes.any(axis=1)])[:_MOST_ROWS]
        filled = self._codes > 0
        same = np.array([((self._codes == row) & filled).sum(axis=1) for row in self._codes])
        lengths = filled.sum(axis=1)
        self._identity = same / np.minimum.outer(lengths, lengths)
        weights = sequence_weights(self._codes) + 1e-9
        self._weights = weights / weights.sum()
        # Near-identical rows teach little, and long ones take long. Knots are rare, and our point,
        # but if they are drawn much more often than the rest, the network learns them by heart.
        divergence = 1 - self._weights @ self._identity @ self._weights
        self.interest = float(
            (divergence + 0.02)
            * min(len(self._codes), 20) ** 0.5
            * min(1, 150 / lengths.mean()) ** 1.5
            * (1.5 if self._structure.crossing_pairs else 1)
        )

    def draw(self, rng: np.random.Generator) -> Example:
        structure = self._structure
        if rng.random() < _NO_KNOTS_SHARE:
            structure = structure.without_knots()
        query, targets = self._single(rng) if rng.random() < _SINGLE_SHARE else self._split(rng)
        codes = self._codes[query]
        if len(codes) == 1 and rng.random() < 0.8:
            structure = structure.keeping(
                (i, j) for i, j in structure.pairs if CANONICAL[codes[0, i], codes[0, j]]
            )
        columns = consensus_columns(codes)
        structure = restricted(structure, columns)
        rows = [
            _as_found(row[row > 0], residue_numbers(row)[columns], rng)
            for row in self._codes[targets]
        ]
        counts = Counts.of(codes, columns, structure)
        return Example(counts, structure, [row[0] for row in rows], [row[1] for row in rows])

    def _choose(self, odds: NDArray[np.float64], count: int, rng: np.random.Generator) -> list[int]:
        count = min(count, int(np.count_nonzero(odds)))
        return [*rng.choice(len(odds), count, replace=False, p=odds / odds.sum())]

    def _single(self, rng: np.random.Generator) -> tuple[list[int], list[int]]:
        (query,) = self._choose(self._weights, 1, rng)
        odds = self._weights * (1.01 - self._identity[query])
        odds[query] = 0
        return [query], self._choose(odds, _TARGETS, rng)

    def _split(self, rng: np.random.Generator) -> tuple[list[int], list[int]]:
        """Hold out some rows and their close relatives, as a new homolog would be."""
        ceiling = rng.uniform(0.6, 0.9)
        chosen = self._choose(self._weights, min(_TARGETS, len(self._codes) - 1), rng)
        while len(chosen) > 1 and (self._identity[chosen].max(axis=0) <= ceiling).sum() < 3:
            chosen.pop()
        nearest = self._identity[chosen].max(axis=0)
        nearest[chosen] = np.inf
        distant = np.flatnonzero(nearest <= max(ceiling, nearest.min()))
        query = rng.permutation(distant)[: int(np.exp(rng.uniform(np.log(3), np.log(600))))]
        odds = self._weights * (self._identity[query].max(axis=0) <= ceiling)
        odds[query] = odds[chosen] = 0
        more = self._choose(odds, _TARGETS - len(chosen), rng) if odds.any() else []
        return [*query], chosen + more


def _as_found(
    codes: Codes, matches: NDArray[np.int32], rng: np.random.Generator
) -> tuple[Codes, NDArray[np.int32]]:
    """Now and then, cut a target short as in a read, or give it flanks as in a contig."""
    start, end = 0, int(codes.size)
    if rng.random() < _FRAGMENT_SHARE and end >= 30:
        length = int(end * rng.uniform(0.35, 0.9))
        reach = length // 4  # so that many fragments keep one true end
        drawn = int(rng.integers(-reach, end - length + reach))
        start = min(max(drawn, 0), end - length)
        end = start + length
    flanks = [np.zeros(0, dtype=np.uint8)] * 2
    if rng.random() < _FLANKED_SHARE:
        for side, whole in enumerate((start == 0, end == len(codes))):
            if whole or rng.random() < 0.2:
                flanks[side] = rng.choice(codes, rng.integers(1, 40))
    kept = (matches >= start) & (matches < end)
    moved = np.where(kept, matches - start + len(flanks[0]), -1).astype(np.int32)
    return np.concatenate([flanks[0], codes[start:end], flanks[1]]), moved
