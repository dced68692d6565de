"""The pair grammar's kernel: any log weights on its rules, over any envelope."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.methods.fold_align.grammar import Floats
from knotalign.support.errors import InputError, MemoryLimitError
from knotalign.support.sizes import over_limit

Integers = NDArray[np.int32]


@dataclass(frozen=True)
class Side:
    """One sequence: its gaps' weights, and the pairs (i, j) it may form, in order of i."""

    gaps: Floats
    pairs: NDArray[np.integer[Any]]
    pair_weights: Floats
    kinds: NDArray[np.integer[Any]]


@dataclass(frozen=True)
class Weights:
    """The terms whose sum is the log weight of a structural alignment.

    A consensus pair takes the ``pair_weights`` of both sides, the entry of ``kinds`` for their two
    kinds, and ``stem_matches`` at both ends. Any other match takes ``loop_matches``. A residue
    beyond an end of the other sequence takes ``end_gap`` on top of its gap weight.
    """

    edges: Floats
    loop_matches: Floats
    stem_matches: Floats
    kinds: Floats
    a: Side
    b: Side
    end_gap: float = 0.0


@dataclass(frozen=True)
class Parse:
    """A structural alignment: its ``matches`` (i, k) and consensus ``pairs`` (i, j, k, l), sorted.

    In a consensus pair, i pairs with j in the first sequence, and they match k and l in the second.
    """

    matches: Integers
    pairs: Integers
    log_probability: float


@dataclass(frozen=True)
class Posteriors:
    """The probability of each match, paired or not, and of the consensus pairs (i, j, k, l)."""

    matches: Floats
    pairs: Integers
    pair_probabilities: Floats
    log_partition: float


class Chart:
    """CYK, inside and outside.

    Cell (i, k) lies after i residues of one sequence and k of the other. ``band`` holds the first
    and last k that an alignment may visit at each i. ``couples`` lists, in order, which pairs of
    the one side may match which of the other; without it all may.

    A consensus pair takes 28 bytes. Time is, summed over the cells where one starts, the cells and
    consensus pairs that the widest of them encloses: O(n^3 m^3) if all are allowed.
    """

    def __init__(
        self,
        weights: Weights,
        band: NDArray[np.integer[Any]],
        budget: _core.Budget,
        couples: Integers | None = None,
    ) -> None:
        self._budget = budget
        self._shape = weights.loop_matches.shape
        a, b = weights.a, weights.b
        self._problem = _core.PairProblem(
            _integers(band),
            *(_floats(weights.edges), _floats(weights.loop_matches), _floats(weights.stem_matches)),
            *(_floats(a.gaps), _floats(b.gaps), weights.end_gap),
            *(_integers(np.column_stack([a.pairs, a.kinds])), _floats(a.pair_weights)),
            *(_integers(np.column_stack([b.pairs, b.kinds])), _floats(b.pair_weights)),
            _floats(weights.kinds),
            np.zeros((0, 2), dtype=np.int32) if couples is None else _integers(couples),
            couples is None,
        )

    def best(self) -> Parse:
        needed, weight, matches, pairs = self._problem.best(self._budget)
        _check(needed, weight)
        return Parse(_sorted(matches.reshape(-1, 2)), _sorted(pairs.reshape(-1, 4)), weight)

    def posteriors(self, floor: float) -> Posteriors:
        """Consensus pairs no likelier than ``floor`` are left out, with the loops they close."""
        return self.expectations(floor, count_edges=False)[0]

    def expectations(self, floor: float, *, count_edges: bool) -> tuple[Posteriors, Floats]:
        """The posteriors, and the expected uses of each edge and then of ``end_gap``."""
        needed, total, matches, pairs, probabilities, edges = self._problem.expectations(
            floor, count_edges, self._budget
        )
        _check(needed, total)
        matches, pairs = matches.reshape(self._shape), pairs.reshape(-1, 4)
        for end in (0, 1):
            np.add.at(matches, (pairs[:, end], pairs[:, end + 2]), probabilities)
        return Posteriors(matches, pairs, probabilities, total), edges

    def heaviest(self, count: int, least: float) -> Integers:
        """The couples of at most ``count`` consensus pairs whose own weights exceed ``least``."""
        return self._problem.heaviest(count, least, self._budget).reshape(-1, 2)


def _check(refused_bytes: float, log_weight: float) -> None:
    if math.isinf(refused_bytes):
        raise MemoryLimitError("", "has too many consensus pairs to try them all")
    if refused_bytes:
        raise over_limit(refused_bytes)
    if not math.isfinite(log_weight):
        raise InputError("no structural alignment meets the constraints")


def _sorted(rows: Integers) -> Integers:
    return rows[np.argsort(rows[:, 0])]


def _integers(values: NDArray[np.integer[Any]]) -> Integers:
    return np.ascontiguousarray(values, dtype=np.int32)


def _floats(values: Floats) -> Floats:
    return np.ascontiguousarray(values, dtype=np.float64)
