"""The pipeline under ``search`` and ``scan``.

The database is cut into chunks. In each, filters pick windows, and a query's scorer finds the hits
in its windows. ``TopHits`` gathers them.
"""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, fields
from typing import Any, Protocol

from knotalign import _core
from knotalign.methods.search.chunks import Chunk, Cutter, Piece
from knotalign.methods.search.cutoffs import Cutoffs, Statistics
from knotalign.methods.search.journal import Journal
from knotalign.methods.search.text import Text
from knotalign.methods.search.top_hits import ChunkHits, TopHits
from knotalign.methods.search.windows import Candidate, Passed, Stretch, Window
from knotalign.profile.model import Model
from knotalign.rna.alphabet import encode
from knotalign.rna.sequence import Sequence
from knotalign.support.executor import ordered_map

_FILTERS_PER_CHUNK = 64  # so that many queries keep all cores busy on a small database


class Filter(Protocol):
    """Serves one query, or many in one pass. None of their hits is longer than ``reach``."""

    @property
    def reach(self) -> int: ...

    def windows(
        self, text: Text, budget: _core.Budget
    ) -> tuple[dict[int, list[Window]], list[Passed]]:
        """The windows of each query that has any, by its number, and what each stage passed."""


class Scorer(Statistics, Protocol):
    @property
    def model(self) -> Model: ...

    def candidates(
        self, text: Text, windows: list[Window], floor_bits: float, budget: _core.Budget
    ) -> tuple[list[Candidate], list[Passed]]: ...


class Scorers(Protocol):
    def __getitem__(self, query: int, /) -> Scorer: ...


@dataclass(eq=False)
class Pipeline:
    """The work on one chunk. Threads may share it; a pickled copy has a budget of its own."""

    filters: list[Filter]
    scorers: Scorers
    cutoffs: Cutoffs
    strand: str | None
    circular: bool
    table_bytes: int
    _budget: _core.Budget = field(init=False)

    def __post_init__(self) -> None:
        self._budget = _core.Budget(self.table_bytes)

    def __reduce__(self) -> tuple[Any, ...]:
        return Pipeline, tuple(getattr(self, each.name) for each in fields(self) if each.init)

    def cancel(self) -> None:
        self._budget.cancel()

    def __call__(self, chunk: Chunk) -> list[ChunkHits]:
        return [self._hits(self.filters[number], chunk) for number in chunk.filters]

    def _hits(self, filter: Filter, chunk: Chunk) -> ChunkHits:
        pieces = chunk.pieces
        spans = [piece.span(filter.reach) for piece in pieces]
        text = Text(map(_stretch, pieces, spans), self.strand)
        windows, filtered = filter.windows(text, self._budget)
        hits = ChunkHits([], filtered, [])
        for query, own in windows.items():
            scorer = self.scorers[query]
            floor_bits = self.cutoffs.floor_bits(query, scorer, chunk.residues)
            candidates, scored = scorer.candidates(text, own, floor_bits, self._budget)
            hits.scored.append(scored)
            for found in candidates:
                piece, (shift, _) = pieces[found.stretch], spans[found.stretch]
                start, end = found.start + shift, found.end + shift
                # One wholly in a margin may be cut short, and the neighbour sees all of it.
                if start < piece.end and end > piece.start and end - start <= piece.length:
                    hits.candidates.append((query, found._replace(start=start, end=end)))
        return hits


def _stretch(piece: Piece, span: tuple[int, int]) -> Stretch:
    start, end = span
    linear = not piece.circular
    return Stretch(
        encode(piece.residues(start, end)), linear and start == 0, linear and end == piece.length
    )


def run(
    pipeline: Pipeline,
    database: Iterable[Sequence],
    *,
    threads: int,
    scheduler: str | None,
    journal: str | os.PathLike[str] | None,
    identity: Callable[[], tuple[object, object]],
    on_progress: Callable[[int], None] | None,
) -> TopHits:
    """Read the database once. ``identity`` gives the queries and settings, for the journal."""
    cutter = Cutter(max(each.reach for each in pipeline.filters), pipeline.circular)
    chunks = _chunks(cutter, database, len(pipeline.filters))
    top_hits = TopHits(pipeline.scorers.__getitem__, pipeline.cutoffs, cutter)

    def count(chunk: Chunk, found: list[ChunkHits]) -> None:
        top_hits.add(chunk, found)
        if on_progress and len(pipeline.filters) - 1 in chunk.filters:
            on_progress(chunk.residues)

    with ExitStack() as stack:
        record = None
        if journal is not None:
            queries, settings = identity()
            asked = [settings, pipeline.cutoffs.numbers(), pipeline.strand, pipeline.circular]
            record = stack.enter_context(closing(Journal(journal, queries, asked)))
            for chunk, found in record.replay(chunks):
                count(chunk, found)
        for chunk, found in stack.enter_context(
            closing(_finished(pipeline, chunks, threads, scheduler))
        ):
            if record:
                record.append(chunk, found)
            count(chunk, found)
    return top_hits


def _chunks(cutter: Cutter, database: Iterable[Sequence], filters: int) -> Iterator[Chunk]:
    for pieces in cutter(database):
        residues = cutter.residues
        for first in range(0, filters, _FILTERS_PER_CHUNK):
            numbers = range(first, min(first + _FILTERS_PER_CHUNK, filters))
            yield Chunk(pieces, list(numbers), residues)


def _finished(
    pipeline: Pipeline, chunks: Iterator[Chunk], threads: int, scheduler: str | None
) -> Generator[tuple[Chunk, list[ChunkHits]], None, None]:
    in_flight: deque[Chunk] = deque()

    def sent() -> Iterator[Chunk]:
        for chunk in chunks:
            in_flight.append(chunk)
            yield chunk

    with closing(ordered_map(pipeline, sent(), threads, pipeline.cancel, scheduler)) as results:
        for found in results:
            yield in_flight.popleft(), found
