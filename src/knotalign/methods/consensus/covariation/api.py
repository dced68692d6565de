"""E-values of pairs and p-values of stems, after Rivas et al. (2017, 2020) and Rivas (2023)."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from knotalign.methods.consensus.covariation import selection, substitutions, tree
from knotalign.methods.consensus.covariation.result import (
    SIGNIFICANT,
    Covariation,
    PairEvidence,
    StemEvidence,
)
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.alphabet import CANONICAL, CODES
from knotalign.rna.crossing import Pair
from knotalign.rna.stems import stems
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError
from knotalign.support.executor import thread_count
from knotalign.support.options import Shared
from knotalign.support.sizes import over_limit, table_bytes

# These were chosen by hand, not tuned.
SHUFFLES = 999  # a predicted stem's p-value is at least 1 / (SHUFFLES + 1)
_LEAST_PRESENCE = 0.5  # the bases that a column needs to be tested, as a share of the fullest's
_MISMATCH_COST = 6.0  # nats from a pair's score in a helix, if no row can form the pair
_CERTAIN = 1e-3  # the E-value below which a pair is no part of chance, and is left out of shuffles

_PLAIN = np.where(np.isin(np.arange(CODES), tree.BASE_CODES), np.arange(CODES), 0).astype(np.uint8)


def covariation_test(
    alignment: Alignment,
    structure: Structure,
    *,
    predicted: bool,
    seed: int = Shared.seed.default,
    threads: int | None = None,
    max_memory: int | str = Shared.max_memory.default,
) -> Covariation:
    """The evidence for each pair and stem of a structure over the alignment's columns.

    ``predicted`` says that the structure was chosen from this alignment. Only then does the seed
    matter. Threads change no result.
    """
    if structure.length != alignment.length:
        raise InputError(
            f"the structure has {structure.length} columns, the alignment {alignment.length}"
        )
    test = ColumnTest(
        code_matrix(alignment), structure.pairs, SHUFFLES, seed, thread_count(threads), max_memory
    )
    return Covariation(
        tuple(test.pair(i, j) for i, j in structure.pairs),
        tuple(
            StemEvidence(
                pairs,
                not structure.crossing_pairs.isdisjoint(pairs),
                *test.stem(pairs, predicted=predicted),
            )
            for (pairs,) in stems(structure)
        ),
        tuple(test.pair(i, j) for i, j in sorted(test.significant() - set(structure.pairs))),
    )


def needed_bytes(rows: int, width: int, tested: int, threads: int) -> int:
    """An upper estimate: the rows and ancestors, distances, square tables, blocks and shuffles."""
    group, block = min(rows, tree.LARGEST_GROUP), min(2 * rows, substitutions.BLOCK)
    return (
        rows * (3 * width + 12 * tested + 400)
        + 48 * group**2
        + 110 * tested**2
        + (40 * group + 200 * block + 40 * selection.BATCH * threads) * tested
    )


class ColumnTest:
    """The test of any two well-filled columns, and of the columns of the ``proposed`` pairs."""

    def __init__(
        self,
        codes: tree.Codes,
        proposed: Iterable[Pair],
        shuffles: int,
        seed: int,
        threads: int,
        max_memory: int | str,
    ) -> None:
        Shared.seed.check(seed)
        self._shuffling = shuffles, seed, threads
        filled = np.count_nonzero(codes, axis=0)
        tested = filled >= max(_LEAST_PRESENCE * filled.max(initial=0), 1)
        tested[[end for pair in proposed for end in pair]] = True
        self._columns, self._place = np.flatnonzero(tested), np.cumsum(tested) - 1
        width = len(self._columns)
        if (needed := needed_bytes(len(codes), len(filled), width, threads)) > table_bytes(
            max_memory
        ):
            raise over_limit(needed)
        # Sorted and distinct, so that neither the order of the rows nor their copies matter.
        distinct = sorted({row.tobytes() for row in _PLAIN[codes[:, tested]]}) or [bytes(width)]
        self._codes = np.frombuffer(b"".join(distinct), np.uint8).reshape(len(distinct), width)
        self._counts = substitutions.count(tree.branches(self._codes, tree.joins(self._codes)))
        self._tests = max(width * (width - 1) // 2, 1)
        # Each column is tested against the other's history. The two tests share their evidence.
        roots = np.sqrt(substitutions.upper_tail(*self._counts))
        self._evalues = roots * roots.T * self._tests

    def pair(self, i: int, j: int) -> PairEvidence:
        u, v = self._place[[i, j]]
        changes, _, expected = ((each[u, v] + each[v, u]) / 2 for each in self._counts)
        power = substitutions.power(changes, expected, SIGNIFICANT / self._tests)
        return PairEvidence(i, j, float(self._evalues[u, v]), power)

    def significant(self) -> set[Pair]:
        found = np.argwhere(np.triu(self._evalues <= SIGNIFICANT, 1))
        return {(i, j) for i, j in self._columns[found].tolist()}

    def stem(self, pairs: Iterable[Pair], *, predicted: bool) -> tuple[float, float]:
        """The p-value and the power of some of the proposed pairs together."""
        u, v = self._place[np.array(list(pairs), dtype=np.intp).reshape(-1, 2)].T
        n, k, mean = (np.array([each[u, v].sum(), each[v, u].sum()]) for each in self._counts)
        if predicted:
            score = selection.best_helix(self._scores, list(zip(u, v, strict=True)))
            reached = int((self._chance >= score - 1e-3).sum())
            pvalue, level = (reached + 1) / (len(self._chance) + 1), SIGNIFICANT / self._tests
        else:
            # The pairs pooled, or the best alone, which one wrong and variable pair cannot drown.
            pooled = float(np.sqrt(substitutions.upper_tail(n, k, mean)).prod())
            best = float(self._evalues[u, v].min()) / self._tests * len(u)
            pvalue, level = min(2 * pooled, 2 * best, 1.0), SIGNIFICANT / 2
        return pvalue, substitutions.power(n.mean(), mean.mean(), level)

    @cached_property
    def _scores(self) -> selection.Scores:
        """Covariation, less a cost for rows that cannot pair. A conserved pair scores 0."""
        width = len(self._columns)
        able, both = np.zeros((2, width, width))
        for start in range(0, len(self._codes), substitutions.BLOCK):
            block = self._codes[start : start + substitutions.BLOCK]
            bases = tree.one_hot(block)
            partners = CANONICAL[tree.BASE_CODES][:, block].astype(np.float32)
            able += bases.reshape(-1, width).T @ partners.reshape(-1, width)
            both += bases.sum(axis=0).T @ bases.sum(axis=0)
        cost = _MISMATCH_COST * (1 - able / np.maximum(both, 1))
        return (substitutions.log_odds(self._counts) - cost).astype(np.float32)

    @cached_property
    def _chance(self) -> selection.Scores:
        counts = tree.base_counts(self._codes)
        filled = counts.sum(axis=0)
        conserved = np.digitize(counts.max(axis=0) / np.maximum(filled, 1), [0.6, 0.95])
        classes = 3 * np.digitize(filled / len(self._codes), [0.75, 0.95]) + conserved
        scores = np.where(self._evalues < _CERTAIN, np.float32(0), self._scores)
        return selection.chance_helices(scores, classes, *self._shuffling)
