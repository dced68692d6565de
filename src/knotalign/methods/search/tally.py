"""One query's hits, gathered from chunk after chunk."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from knotalign.methods.search.cascade import Cascade
from knotalign.methods.search.chunks import Found, Piece
from knotalign.methods.search.overlaps import with_antisense_marked
from knotalign.methods.search.result import Hit, SearchResult, Stage
from knotalign.methods.search.windows import Candidate

_DNA_COMPLEMENT = str.maketrans("ACGTUMRWSYKVHDB", "TGCAAKYWSRMBDHV")
_SLACK_BITS = 1e-6  # so that rounding never drops what the E-value would keep


class _Kept(NamedTuple):
    candidate: Candidate
    number: int
    target: str
    description: str
    sequence: str
    target_length: int


class Tally:
    """Keeps the candidates that could still be reported.

    The threshold is ``score`` if there is one, and else ``evalue``. Unless the search space is
    given, it grows as the database is read, and the score that an E-value asks for rises with it.
    """

    def __init__(
        self, cascade: Cascade, evalue: float, score: float | None, search_space_mb: float | None
    ) -> None:
        self._cascade = cascade
        self._evalue = evalue
        self._score = score
        self._given_mb = search_space_mb
        self._kept: list[_Kept] = []
        self._after_pruning = 0
        self._passed = np.zeros((len(cascade.stages), 2), dtype=np.int64)

    def floor_bits(self, residues: int) -> float:
        """No lower score is reported from a database of at least so many residues."""
        if self._score is not None:
            return self._score
        return self._cascade.score_for(self._evalue, self._space_mb(residues)) - _SLACK_BITS

    def add(self, pieces: list[Piece], found: Found, floor_bits: float) -> None:
        self._passed += found.passed
        for candidate in found.candidates:
            piece = pieces[candidate.stretch]
            text = piece.residues(candidate.start, candidate.end)
            if candidate.strand == "-":
                text = text[::-1].translate(_DNA_COMPLEMENT)
                text = text.replace("T", "U") if piece.is_rna else text
            self._kept.append(
                _Kept(candidate, piece.number, piece.name, piece.description, text, piece.length)
            )
        if len(self._kept) > 2 * self._after_pruning:
            self._kept = [kept for kept in self._kept if kept.candidate.score >= floor_bits]
            self._after_pruning = len(self._kept)

    def result(self, sequences: int, residues: int) -> SearchResult:
        space_mb = self._space_mb(residues)
        hits = with_antisense_marked(
            self._hit(kept, space_mb) for kept in _without_overlaps(self._kept)
        )
        return SearchResult(
            self._cascade.model,
            tuple(hit for hit in hits if self._score is not None or hit.evalue <= self._evalue),
            sequences,
            residues,
            space_mb,
            tuple(
                Stage(*stage, *passed)
                for stage, passed in zip(self._cascade.stages, self._passed.tolist(), strict=True)
            ),
        )

    def _space_mb(self, residues: int) -> float:
        return 2 * residues / 1e6 if self._given_mb is None else self._given_mb

    def _hit(self, kept: _Kept, space_mb: float) -> Hit:
        found = kept.candidate
        return Hit(
            self._cascade.model,
            kept.target,
            kept.description,
            found.start,
            found.end,
            found.strand,
            found.score,
            found.bias,
            self._cascade.evalue(found.score, space_mb),
            kept.sequence,
            np.array(found.matches, dtype=np.int32),
            None if found.confidence is None else np.array(found.confidence, dtype=np.float32),
            tuple(found.missing_stems),
            found.truncated,
            kept.target_length,
        )


def _without_overlaps(candidates: list[_Kept]) -> Iterator[_Kept]:
    """Best first, each that lies mostly clear of the better ones on its strand.

    Ties go in the order of the database. What is kept above a score does not depend on what lies
    below it, so pruning by score may come first.
    """

    def rank(kept: _Kept) -> tuple[float, int, int, int, str]:
        found = kept.candidate
        return -found.score, kept.number, found.start, found.end, found.strand

    taken: defaultdict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)
    for kept in sorted(candidates, key=rank):
        start, end = kept.candidate.start, kept.candidate.end
        spans = taken[kept.number, kept.candidate.strand]
        slack = (end - start) // 10  # tandem copies may reach a little into each other
        start, end = start + slack, end - slack
        place = bisect(spans, (start, end))
        if not any(a < end and start < b for a, b in spans[max(place - 1, 0) : place + 1]):
            spans.insert(place, (start, end))
            yield kept
