"""The hits of all queries, gathered from chunk after chunk."""

from bisect import bisect, insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from knotalign.methods.search.chunks import Chunk, Cutter, Piece
from knotalign.methods.search.cutoffs import Cutoffs
from knotalign.methods.search.result import Hit
from knotalign.methods.search.windows import Candidate, Passed

if TYPE_CHECKING:
    from knotalign.methods.search.pipeline import Scorer

_DNA_COMPLEMENT = str.maketrans("ACGTUMRWSYKVHDB", "TGCAAKYWSRMBDHV")


class ChunkHits(NamedTuple):
    """What one filter led to in one chunk.

    Each candidate is with its query's number, and counts from the start of the whole sequence.
    ``filtered`` is what the filter's stages passed, and ``scored`` the same for each scorer.
    """

    candidates: list[tuple[int, Candidate]]
    filtered: list[Passed]
    scored: list[list[Passed]]


class TopHits:
    """Keeps the candidates that could still be reported, and counts what each stage passed."""

    def __init__(self, scorer: Callable[[int], "Scorer"], cutoffs: Cutoffs, cutter: Cutter) -> None:
        self._scorer, self._cutoffs, self.database = scorer, cutoffs, cutter
        self._kept: defaultdict[int, list[tuple[int, Hit]]] = defaultdict(list)
        self._after_pruning: defaultdict[int, int] = defaultdict(int)
        self.filtered: defaultdict[int, list[Passed]] = defaultdict(list)
        self.scored: defaultdict[int, list[Passed]] = defaultdict(list)

    def add(self, chunk: Chunk, found: list[ChunkHits]) -> None:
        for number, hits in zip(chunk.filters, found, strict=True):
            self.filtered[number] = _totals([self.filtered[number], hits.filtered])
            self.scored[number] = _totals([self.scored[number], *hits.scored])
            for query, candidate in hits.candidates:
                self._keep(query, chunk.pieces[candidate.stretch], candidate)
                self._prune(query, chunk.residues)

    @property
    def search_space_mb(self) -> float:
        return self._cutoffs.space_mb(self.database.residues)

    def of_query(self, query: int) -> list[Hit]:
        """Best first."""
        return [hit for _, hit in self._reported(query)]

    def by_sequence(self) -> list[Hit]:
        """Those of all queries, in the order of the database's sequences."""
        hits = [each for query in sorted(self._kept) for each in self._reported(query)]
        return [hit for _, hit in sorted(hits, key=lambda each: each[0])]

    def _keep(self, query: int, piece: Piece, found: Candidate) -> None:
        text = piece.residues(found.start, found.end)
        if found.strand == "-":
            text = text[::-1].translate(_DNA_COMPLEMENT)
            text = text.replace("T", "U") if piece.is_rna else text
        start = found.start % piece.length
        hit = Hit(
            self._scorer(query).model,
            piece.name,
            piece.description,
            start,
            start + len(text),
            found.strand,
            found.score,
            found.bias,
            np.nan,  # until the search space is known
            text,
            np.array(found.matches, dtype=np.int32),
            None if found.confidence is None else np.array(found.confidence, dtype=np.float32),
            tuple(found.missing_stems),
            found.truncated,
            piece.length,
        )
        self._kept[query].append((piece.number, hit))

    def _prune(self, query: int, residues: int) -> None:
        if len(self._kept[query]) > 2 * self._after_pruning[query]:
            floor_bits = self._cutoffs.floor_bits(query, self._scorer(query), residues)
            self._kept[query] = [each for each in self._kept[query] if each[1].score >= floor_bits]
            self._after_pruning[query] = len(self._kept[query])

    def _reported(self, query: int) -> Iterator[tuple[int, Hit]]:
        for number, hit in without_overlaps(self._kept.get(query, ())):
            evalue = self._scorer(query).evalue(hit.score, self.search_space_mb)
            if self._cutoffs.bits[query] is not None or evalue <= self._cutoffs.evalue:
                yield number, replace(hit, evalue=evalue)


def _totals(counts: Iterable[list[Passed]]) -> list[Passed]:
    """Summed stage by stage. A list with fewer stages lacks the first ones."""
    stages = zip_longest(*(each[::-1] for each in counts), fillvalue=(0, 0))
    return [(sum(a for a, _ in stage), sum(b for _, b in stage)) for stage in stages][::-1]


def without_overlaps(hits: Iterable[tuple[int, Hit]]) -> Iterator[tuple[int, Hit]]:
    """Best first, each that lies mostly clear of the better ones on its strand.

    Each hit is with its sequence's number, and ties go in that order. What is kept above a score
    does not depend on what lies below it, so pruning by score may come first.
    """

    def rank(numbered: tuple[int, Hit]) -> tuple[float, int, int, int, str]:
        number, hit = numbered
        return -hit.score, number, hit.start, hit.end, hit.strand

    def is_free(spans: list[tuple[int, int]], start: int, end: int) -> bool:
        place = bisect(spans, (start, end))
        return not any(a < end and start < b for a, b in spans[max(place - 1, 0) : place + 1])

    taken: defaultdict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)
    for number, hit in sorted(hits, key=rank):
        spans = taken[number, hit.strand]
        slack = (hit.end - hit.start) // 10  # tandem copies may reach a little into each other
        shifts = (0, hit.target_length) if hit.end > hit.target_length else (0,)  # over the origin
        own = [(hit.start + slack - shift, hit.end - slack - shift) for shift in shifts]
        if all(is_free(spans, *span) for span in own):
            for span in own:
                insort(spans, span)
            yield number, hit
