"""The algorithms of Dowell (2004, ch. 2), for any grammar."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.methods.fold.evidence import Evidence
from knotalign.methods.fold.grammar import Grammar, compiled
from knotalign.methods.fold.options import FoldOption
from knotalign.methods.fold.steps import LETTERS
from knotalign.profile.profile import Floats
from knotalign.rna.alphabet import CODES, encode
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure, pair_ends
from knotalign.support.errors import InputError, phrase
from knotalign.support.sizes import over_limit, table_bytes

Positions = NDArray[np.int32]

DEFAULT_MEMORY = 4 << 30
_LETTER_OF_CODE = np.full(CODES, LETTERS - 1, dtype=np.uint8)
_LETTER_OF_CODE[[1, 2, 4, 8]] = range(4)


class _Answer(NamedTuple):
    log_partition: float
    counts: Floats
    partners: Positions
    i: Positions
    j: Positions
    p: Floats


class Parser:
    """Folds one sequence. All answers are exact, and logarithms are natural.

    The pairs of ``constraint`` are forced, ``unpaired`` positions never pair, and ``paired`` ones
    always do. A pair ``(i, j)`` has the span ``j - i + 1``. For n letters and a span of w, time is
    O(n w^2) and memory O(n w); w is n if the grammar's exterior loop is not regular, as in G1.
    ``budget`` takes the place of ``max_memory`` where threads share memory or may be cancelled.
    ``evidence`` multiplies the weight of each structure, in every answer.

    >>> from knotalign.methods.fold.grammar import shipped
    >>> Parser(shipped("G6"), Sequence("a", "GGGGAAAACCCC")).best()[0].to_brackets()
    '((((....))))'
    """

    def __init__(
        self,
        grammar: Grammar,
        sequence: Sequence,
        *,
        constraint: Structure | None = None,
        unpaired: Collection[int] = (),
        paired: Collection[int] = (),
        evidence: Evidence | None = None,
        max_span: int | None = None,
        max_memory: int = DEFAULT_MEMORY,
        budget: _core.Budget | None = None,
    ) -> None:
        n = len(sequence)
        if max_span is not None and max_span < 1:
            raise InputError(f"the longest span must be at least 1, not {max_span}")
        if not all(0 <= position < n for position in (*unpaired, *paired)):
            raise InputError(f"a constraint lies outside the {n} nt of {sequence.name}")
        self._grammar, self._name = grammar, sequence.name
        self._weights = grammar._weights
        self._letters = letters_of(sequence)
        self._background = float(np.log(grammar._background)[self._letters].sum())
        self._span = n if max_span is None else min(max_span, n)
        self._budget = budget or _core.Budget(table_bytes(max_memory))
        self._log_partition: float | None = None
        self._evidence = evidence or Evidence(np.zeros(n))
        if len(self._evidence.paired) != n:
            raise InputError(f"the evidence does not fit the {n} nt of {sequence.name}")
        self._factors = self._evidence.factors()

        forced = partners_of(constraint or Structure(n), n)
        if forced is None:
            raise InputError("forced pairs must neither cross nor share a position")
        self._keys = np.where(forced < 0, -1, np.minimum(forced, np.arange(n))).astype(np.int32)
        self._must_pair = forced >= 0
        self._must_pair[list(paired)] = True
        alone = np.array(sorted(unpaired), dtype=np.intp)
        if len(both := alone[self._must_pair[alone]]):
            raise InputError(f"position {both[0] + 1} cannot be both paired and unpaired")
        self._keys[alone] = alone

    def best(self) -> tuple[Structure, float]:
        """The structure of the likeliest parse (CYK), and that parse's joint log probability."""
        answer = self._possible(self._run(best=True))
        return _structure(answer.partners), answer.log_partition

    def log_partition(self) -> float:
        """The log probability of the sequence, over the structures that the constraints allow."""
        return self._run().log_partition if self._log_partition is None else self._log_partition

    def pair_probabilities(self, floor: float = 1e-4) -> tuple[Positions, Positions, Floats]:
        """``(i, j, probability)`` for the pairs that reach ``floor``, sorted by i and then j."""
        answer = self._possible(self._run(floor=min(floor, 1)))
        order = np.lexsort((answer.j, answer.i))
        return answer.i[order], answer.j[order], answer.p[order]

    def samples(self, n: int, seed: int = 0) -> list[Structure]:
        """Structures drawn independently, each with its probability given the sequence."""
        if not 0 <= n < 1 << 31:
            raise InputError(f"cannot draw {n} samples")
        answer = self._possible(self._run(samples=n, seed=seed % (1 << 64)))
        return list(map(_structure, answer.partners.reshape(n, len(self._letters))))

    def log_probability(self, structure: Structure) -> float:
        """Of the sequence and structure together, summed over parses.

        It is ``-inf`` if the grammar or the constraints rule the structure out.
        """
        partners = partners_of(structure, len(self._letters))
        i, j = pair_ends(structure)
        if (
            partners is None
            or (j - i >= self._span).any()
            or (self._keys[i] != self._keys[j]).any()
            or (partners[self._must_pair] < 0).any()
        ):
            return -math.inf
        log_odds, _ = parse_structure(
            self._grammar, self._weights, self._letters, partners, self._budget, self._name
        )
        return log_odds + self._background + self._evidence.log_weight(structure)

    def expected_counts(self) -> Floats:
        """The mean number of uses of each weight, given the sequence."""
        return self._possible(self._run(counts=True)).counts

    def _run(
        self,
        *,
        best: bool = False,
        floor: float = math.inf,
        samples: int = 0,
        seed: int = 0,
        counts: bool = False,
    ) -> _Answer:
        _, lowered, program = compiled(self._grammar.text)
        n, room = len(self._letters), _room(self._must_pair)
        band = n if self._span == n else min(n, lowered.band(self._span))
        problem = (self._weights, self._letters, self._keys, room, self._span, band)
        try:
            found = _core.parse_sequence(
                program, *problem, self._budget, best, floor, samples, seed, counts, *self._factors
            )
        except OverflowError as error:
            raise InputError(f"{self._name}: {error}; limit the span") from None
        _check_memory(found[0], self._name)
        answer = _Answer(found[1] + self._background, *found[2:])
        if not best:
            self._log_partition = answer.log_partition
        return answer

    def _possible(self, answer: _Answer) -> _Answer:
        if answer.log_partition == -math.inf:
            limited = self._must_pair.any() or (self._keys >= 0).any()
            raise InputError(
                f"the grammar {self._grammar.name} has no structure for {self._name}"
                + " that meets the constraints" * bool(limited)
            )
        return answer


def letters_of(sequence: Sequence) -> NDArray[np.uint8]:
    return _LETTER_OF_CODE[encode(sequence.residues)]


def partners_of(structure: Structure, length: int) -> Positions | None:
    """Each position's partner or -1. None if pairs cross or share a position."""
    if structure.length != length:
        raise InputError(
            f"the sequence has length {length} but the structure has length {structure.length}"
        )
    partners = np.full(length, -1, dtype=np.int32)
    ends = [length]
    for i, j in structure.pairs:
        while ends[-1] < i:
            ends.pop()
        if j >= ends[-1] or partners[i] >= 0:
            return None
        ends.append(j)
        partners[i], partners[j] = j, i
    return partners


def parse_structure(
    grammar: Grammar,
    weights: Floats,
    letters: NDArray[np.uint8],
    partners: Positions,
    budget: _core.Budget,
    name: str,
    *,
    first_only: bool = False,
) -> tuple[float, Floats]:
    """The log of the summed weight of a structure's parses, and the uses of each weight in one.

    ``first_only`` prefers earlier rules and skips the other parses, for speed.
    """
    places = np.arange(len(partners), dtype=np.int32)
    keys = np.where(partners < 0, places, np.minimum(partners, places))
    program, room = compiled(grammar.text)[2], _room(partners >= 0)
    needed, log_weight, counts = _core.parse_structure(
        program, weights, letters, keys, room, partners, budget, first_only
    )
    _check_memory(needed, name)
    return log_weight, counts


def _room(must_pair: NDArray[np.bool_]) -> Positions:
    """How many letters in a row may be unpaired, from each position and from the end."""
    places = np.arange(len(must_pair) + 1)
    stops = np.append(np.flatnonzero(must_pair), len(must_pair))
    return np.asarray(stops[np.searchsorted(stops, places)] - places, dtype=np.int32)


def _structure(partners: Positions) -> Structure:
    return Structure(len(partners), ((i, j) for i, j in enumerate(partners.tolist()) if i < j))


def _check_memory(needed_bytes: float, name: str) -> None:
    if needed_bytes:
        raise over_limit(needed_bytes, name, phrase(", or a {}", FoldOption.max_span, page=""))
