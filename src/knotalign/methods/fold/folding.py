"""The work of ``fold`` on each sequence."""

import zlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.decode import pairs as decoding
from knotalign.decode.pairs import PairProbabilities
from knotalign.methods.fold.constraints import Constraint, own_structure, unread
from knotalign.methods.fold.evidence import Evidence, no_pairs
from knotalign.methods.fold.grammar import Grammar
from knotalign.methods.fold.knot_features import FLOOR, Candidates, candidates
from knotalign.methods.fold.knot_stems import with_knot_pairs, with_probable_stems
from knotalign.methods.fold.knots import with_crossing_stems
from knotalign.methods.fold.parser import Parser
from knotalign.methods.fold.result import Folded
from knotalign.methods.fold.settings import Options
from knotalign.rna.alphabet import encode
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure, pair_ends
from knotalign.support.errors import InputError
from knotalign.support.sizes import check_memory

_SETTLED = 0.3  # the bases of a pair this probable sit out the second fold; chosen by hand
_SAMPLE_BYTES, _SAMPLE_BYTES_PER_RESIDUE = 1000, 50  # estimates, for one sampled structure


@dataclass(frozen=True)
class Folding:
    """One sequence under one grammar."""

    sequence: Sequence
    grammar: Grammar
    options: Options
    budget: _core.Budget
    evidence: Evidence | None = None
    reactivities: NDArray[np.float64] | None = None

    def results(self) -> list[Folded]:
        options, found = self.options, []
        summed = options.method == "mea" or options.knots or options.posteriors
        for rank, nested in enumerate(self.nested(), 1):
            whole, knots = self._knotted(nested) if options.knots else (nested, no_pairs())
            pairs = with_knot_pairs(nested.length, self.probabilities, knots) if summed else None
            folded = self.result(self.constraint.completed(whole), pairs)
            log_probability = None
            if options.method != "mea" and not options.knots:
                log_weight = self._parser.log_probability(nested)
                log_probability = min(log_weight - folded.log_partition, 0.0)
            found.append(replace(folded, rank=rank, log_probability=log_probability))
        return found

    def result(self, structure: Structure, pairs: PairProbabilities | None) -> Folded:
        """A structure with the confidence that these probabilities give it."""
        listed: tuple[tuple[int, int, float], ...] = ()
        pairs = self._with_forced_knots(pairs) if pairs else None
        if pairs and self.options.posteriors:
            listed = self._listed if self.options.samples else _listed(pairs)
        sequence = replace(self.sequence, structure=structure, pair_probabilities=listed)
        confidence = _confidence(structure, pairs) if pairs else None
        method, log_partition = self.options.method, self._parser.log_partition()
        return Folded(
            sequence, method, 1, None, log_partition, confidence, reactivities=self.reactivities
        )

    def nested(self) -> list[Structure]:
        if self.options.samples:
            return self._samples(self.options.samples)
        if self.options.given:
            return [self._given()]
        if self.options.decode == "optimal":
            return [self._parser.best()[0]]
        return [self.accurate(self.probabilities)]

    def crossing_candidates(self, nested: Structure) -> Candidates:
        """From the ensemble, and from a second one in which ``nested`` has taken its bases."""
        left, right = pair_ends(nested)
        settled = _confidence(nested, self.probabilities)[left] >= _SETTLED
        constraint = self.constraint
        required = constraint.paired.union(*constraint.pairs.pairs, constraint.unpaired)
        taken = required.union(left[settled].tolist(), right[settled].tolist())
        second = self._parser_with(unpaired=taken).pair_probabilities(FLOOR)
        found = candidates(encode(self.sequence.residues), nested, self.probabilities, second)
        # Neither these positions nor their partners may change.
        fixed = np.zeros(nested.length, dtype=bool)
        fixed[list(required)] = True
        fixed[left] = fixed[right] = fixed[left] | fixed[right]
        return found.only(~(fixed[found.i] | fixed[found.j]))

    def _knotted(self, nested: Structure) -> tuple[Structure, PairProbabilities]:
        found = self.crossing_candidates(nested)
        if self.options.all_knots:
            return with_crossing_stems(nested, found), no_pairs()
        return with_probable_stems(nested, found, self.evidence)

    def _with_forced_knots(self, pairs: PairProbabilities) -> PairProbabilities:
        """The forced pairs that the grammar cannot derive are certain too."""
        known, n = self.constraint, len(self.sequence)
        i, j = pair_ends(Structure(n, known.pairs.knot_pairs))
        return with_knot_pairs(n, pairs, (i, j, np.ones(len(i))))

    @cached_property
    def constraint(self) -> Constraint:
        length, constraint = len(self.sequence), self.options.constraint
        if self.options.keep_pairs:
            return Constraint(own_structure(self.sequence))
        if constraint and constraint.pairs.length != length:
            raise InputError(
                f"{self.sequence.name} has length {length} "
                f"but the constraint has length {constraint.pairs.length}"
            )
        return constraint or Constraint(Structure(length))

    @cached_property
    def _parser(self) -> Parser:
        known = self.constraint
        return self._parser_with(known.nested, known.closed, known.paired)

    def _parser_with(
        self,
        pairs: Structure | None = None,
        unpaired: frozenset[int] = frozenset(),
        paired: frozenset[int] = frozenset(),
    ) -> Parser:
        closed = unread(self.sequence) - paired
        if closed and (known := self._given() if self.options.given else pairs):
            closed = closed.difference(*known.pairs)
        return Parser(
            self.grammar,
            self.sequence,
            constraint=pairs,
            unpaired=unpaired | closed,
            paired=paired,
            evidence=self.evidence,
            max_span=self.options.max_span,
            budget=self.budget,
        )

    @cached_property
    def probabilities(self) -> PairProbabilities:
        return self._parser.pair_probabilities(FLOOR)

    @cached_property
    def _listed(self) -> tuple[tuple[int, int, float], ...]:
        """One list for all samples."""
        return _listed(self._with_forced_knots(self.probabilities))

    def accurate(self, pairs: PairProbabilities) -> Structure:
        """The most accurate nested structure of these pairs that meets the constraints."""
        n, gamma, (i, j, p) = len(self.sequence), self.options.gamma, pairs
        required = self.constraint.paired.union(*self.constraint.nested.pairs)
        if required:
            # The likeliest structure is offered too, so that some choice pairs all of them.
            left, right = pair_ends(self._parser.best()[0])
            i, j, p = np.append(i, left), np.append(j, right), np.append(p, np.zeros(len(left)))
        gains = decoding.gains(n, i, j, p, gamma) if gamma else decoding.f1_gains(n, i, j, p)
        bonus = np.zeros(n)
        bonus[list(required)] = n * abs(gains).max(initial=1)
        chosen = decoding.heaviest_nested(n, i, j, gains + bonus[i] + bonus[j])
        return decoding.structure_of(n, i, j, chosen)

    def _samples(self, count: int) -> list[Structure]:
        needed = count * (_SAMPLE_BYTES + _SAMPLE_BYTES_PER_RESIDUE * len(self.sequence))
        check_memory(needed, self.budget, self.sequence.name, f" for {count:,} samples")
        # Each sequence has random numbers of its own, wherever it stands in the input.
        own = zlib.crc32(encode(self.sequence.residues).tobytes())
        return self._parser.samples(count, self.options.seed ^ own << 32)

    def _given(self) -> Structure:
        return Constraint(own_structure(self.sequence)).nested


def _listed(pairs: PairProbabilities) -> tuple[tuple[int, int, float], ...]:
    i, j, p = (each[pairs[2] >= FLOOR] for each in pairs)
    return tuple(zip(i.tolist(), j.tolist(), np.minimum(p, 1).tolist(), strict=True))


def _confidence(structure: Structure, pairs: PairProbabilities) -> NDArray[np.float64]:
    n, (i, j, p) = structure.length, pairs
    left, right = pair_ends(structure)
    partners = np.full(n, -1)
    partners[left], partners[right] = right, left
    confidence = np.where(partners < 0, decoding.unpaired_probabilities(n, i, j, p), 0.0)
    shown = partners[i] == j
    confidence[i[shown]] = confidence[j[shown]] = np.minimum(p[shown], 1)
    return confidence
