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
from knotalign.methods.fold.grammar import Grammar
from knotalign.methods.fold.knot_features import FLOOR, Candidates, candidates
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

    def results(self) -> list[Folded]:
        options = self.options
        summed = options.method == "mea" or options.knots or options.posteriors
        listed = self._listed() if options.posteriors else ()
        sequence, found = replace(self.sequence, pair_probabilities=listed), []
        for rank, nested in enumerate(self.nested(), 1):
            whole = self._knotted(nested) if options.knots else self._constraint.completed(nested)
            confidence = self._confidence(whole) if summed else None
            log_partition, log_probability = self._parser.log_partition(), None
            if options.method != "mea" and not options.knots:
                log_probability = min(self._parser.log_probability(nested) - log_partition, 0.0)
            folded = replace(sequence, structure=whole)
            found.append(
                Folded(folded, options.method, rank, log_probability, log_partition, confidence)
            )
        return found

    def nested(self) -> list[Structure]:
        if self.options.samples:
            return self._samples(self.options.samples)
        if self.options.given:
            return [self._given()]
        return [self._parser.best()[0] if self.options.decode == "optimal" else self._accurate()]

    def crossing_candidates(self, nested: Structure) -> Candidates:
        """From the ensemble, and from a second one in which ``nested`` has taken its bases."""
        left, right = pair_ends(nested)
        settled = self._confidence(nested)[left] >= _SETTLED
        constraint = self._constraint
        required = constraint.paired.union(*constraint.pairs.pairs, constraint.unpaired)
        taken = required.union(left[settled].tolist(), right[settled].tolist())
        second = self._parser_with(unpaired=taken).pair_probabilities(FLOOR)
        found = candidates(encode(self.sequence.residues), nested, self._probabilities, second)
        # Neither these positions nor their partners may change.
        fixed = np.zeros(nested.length, dtype=bool)
        fixed[list(required)] = True
        fixed[left] = fixed[right] = fixed[left] | fixed[right]
        return found.only(~(fixed[found.i] | fixed[found.j]))

    def _knotted(self, nested: Structure) -> Structure:
        whole = with_crossing_stems(nested, self.crossing_candidates(nested))
        return self._constraint.completed(whole)

    @cached_property
    def _constraint(self) -> Constraint:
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
        known = self._constraint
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
            max_span=self.options.max_span,
            budget=self.budget,
        )

    @cached_property
    def _probabilities(self) -> PairProbabilities:
        return self._parser.pair_probabilities(FLOOR)

    def _listed(self) -> tuple[tuple[int, int, float], ...]:
        i, j, p = self._probabilities
        return tuple(zip(i.tolist(), j.tolist(), np.minimum(p, 1).tolist(), strict=True))

    def _accurate(self) -> Structure:
        n, gamma = len(self.sequence), self.options.gamma
        i, j, p = self._probabilities
        required = self._constraint.paired.union(*self._constraint.nested.pairs)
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

    def _confidence(self, structure: Structure) -> NDArray[np.float64]:
        n, (i, j, p) = structure.length, self._probabilities
        left, right = pair_ends(structure)
        partners = np.full(n, -1)
        partners[left], partners[right] = right, left
        confidence = np.where(partners < 0, decoding.unpaired_probabilities(n, i, j, p), 0.0)
        shown = partners[i] == j
        confidence[i[shown]] = confidence[j[shown]] = np.minimum(p[shown], 1)
        return confidence
