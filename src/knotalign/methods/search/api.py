"""``knotalign.search``."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import asdict

from knotalign import _core
from knotalign.methods.search.cascade import Cascade, Settings
from knotalign.methods.search.chunks import Chunk, Cutter, Found, Scanner
from knotalign.methods.search.journal import Journal
from knotalign.methods.search.options import Method, SearchOption
from knotalign.methods.search.result import SearchResult
from knotalign.methods.search.tally import Tally
from knotalign.profile.model import Model, as_model
from knotalign.rna.alignment import Alignment
from knotalign.rna.sequence import Sequence, single_strands
from knotalign.support.errors import InputError, phrase
from knotalign.support.executor import ordered_map, thread_count
from knotalign.support.options import QueryOption
from knotalign.support.sizes import table_bytes

Query = Sequence | Alignment | Model

_QUERIES_PER_CHUNK = 64  # so that many queries keep all cores busy on a small database


def search(
    queries: Query | Iterable[Query],
    database: Iterable[Sequence | str] | Sequence | str,
    *,
    evalue: float = SearchOption.evalue.default,
    score: float | None = SearchOption.score.default,
    cut_ga: bool = SearchOption.cut_ga.default,
    search_space_mb: float | None = SearchOption.search_space_mb.default,
    filters: bool = SearchOption.filters.default,
    method: Method = SearchOption.method.default,
    stem_filter: bool = SearchOption.stem_filter.default,
    max_null_stems: int | None = SearchOption.max_null_stems.default,
    knots: bool = QueryOption.knots.default,
    seed: int = SearchOption.seed.default,
    threads: int | None = SearchOption.threads.default,
    max_memory: int | str = SearchOption.max_memory.default,
    scheduler: str | None = SearchOption.scheduler.default,
    journal: str | os.PathLike[str] | None = None,
    on_calibration: Callable[[int, int], None] | None = None,
    on_progress: Callable[[int], None] | None = None,
) -> list[SearchResult]:
    """Find structures or families on both strands of a database, pseudoknots included.

    The database is read once for all queries, a sequence at a time. There is one result for each
    query, in their order. Of a query's hits that overlap on one strand, the best is kept.

    Args:
        queries: Sequences with structures, alignments with consensus structures, or models.
        database: Sequences, or their residues as strings.
        evalue: Report hits with at most this E-value.
        score: Instead, report hits with at least this many bits.
        cut_ga: Instead, report hits that reach their query's gathering cut-off.
        search_space_mb: The millions of residues, on both strands, that E-values refer to. By
            default, those of the database. Give the total to each run over a part of one.
        filters: If false, skip the heuristic filters, which may lose hits. This is far slower.
        method: Score by the ``full`` knotted alignment, or by the graph of ``stems`` (Huang).
        stem_filter: Also filter by the graph of stems.
        max_null_stems: The most stems that a hit may lack.
        knots: If false, score only a largest nested set of each query's pairs.
        seed: For the E-value statistics of a query that has none yet.
        threads: By default, one for each usable core. It changes no result.
        max_memory: In bytes, or as text such as ``"4G"``. With ``scheduler``, for each worker.
        scheduler: The address of a Dask scheduler that is to run the chunks. It changes no result.
        journal: A file that records finished chunks. If it exists, the search goes on from it.
        on_calibration: Called with the number of queries that are ready, and that of all.
        on_progress: Called with the number of database residues that are done so far.
    """
    SearchOption.check(locals())
    if score is not None and cut_ga:
        raise InputError(
            phrase("give {} or {}, but not both", SearchOption.score, SearchOption.cut_ga)
        )
    settings = Settings(filters, method, stem_filter, max_null_stems, seed)
    workers, limit = thread_count(threads), table_bytes(max_memory)
    models = [
        as_model(query, knots=knots)
        for query in ([queries] if isinstance(queries, Query) else queries)
    ]
    if not models:
        raise InputError("a search needs at least one query")
    scores = [_gathering_bits(model) if cut_ga else score for model in models]

    budget = _core.Budget(limit)
    cascades = []
    for cascade in ordered_map(
        lambda model: Cascade(model, settings, budget), models, workers, budget.cancel
    ):
        cascades.append(cascade)
        if on_calibration:
            on_calibration(len(cascades), len(models))
    tallies = [
        Tally(cascade, evalue, bits, search_space_mb)
        for cascade, bits in zip(cascades, scores, strict=True)
    ]
    cutter = Cutter(max(cascade.reach for cascade in cascades))
    chunks = _chunks(cutter, single_strands(database), tallies)

    def count(chunk: Chunk, found: list[Found]) -> None:
        for (query, floor_bits), each in zip(chunk.floors_bits.items(), found, strict=True):
            tallies[query].add(chunk.pieces, each, floor_bits)
        if on_progress and len(tallies) - 1 in chunk.floors_bits:
            on_progress(chunk.residues)

    with ExitStack() as stack:
        record = None
        if journal is not None:
            asked = [asdict(settings), knots, float(evalue), cut_ga]
            asked += [None if value is None else float(value) for value in (score, search_space_mb)]
            record = Journal(journal, [_identity(cascade) for cascade in cascades], asked)
            for chunk, found in stack.enter_context(closing(record)).replay(chunks):
                count(chunk, found)
        scanned = _scanned(Scanner(cascades, limit), chunks, workers, scheduler)
        for chunk, found in stack.enter_context(closing(scanned)):
            if record:
                record.append(chunk, found)
            count(chunk, found)
    return [tally.result(cutter.sequences, cutter.residues) for tally in tallies]


def _gathering_bits(model: Model) -> float:
    if model.gathering_bits is None:
        raise InputError(
            f"the query {model.name} has no GA cut-off; add a '#=GF GA' line to its alignment, "
            "or give a score or an E-value"
        )
    return model.gathering_bits


def _identity(cascade: Cascade) -> list[object]:
    """What a query's hits depend on."""
    model = cascade.model
    return [
        *(model.name, model.gathering_bits, model.seed.rows, model._columns, model.structure.pairs),
        model._scores and asdict(model._scores),
        *(cascade.reach, cascade.stages, cascade.score_for(1, 1)),
    ]


def _chunks(cutter: Cutter, database: Iterator[Sequence], tallies: list[Tally]) -> Iterator[Chunk]:
    for pieces in cutter(database):
        residues = cutter.residues
        for first in range(0, len(tallies), _QUERIES_PER_CHUNK):
            group = enumerate(tallies[first : first + _QUERIES_PER_CHUNK], first)
            floors_bits = {query: float(tally.floor_bits(residues)) for query, tally in group}
            yield Chunk(pieces, floors_bits, residues)


def _scanned(
    scanner: Scanner, chunks: Iterator[Chunk], threads: int, scheduler: str | None
) -> Generator[tuple[Chunk, list[Found]], None, None]:
    in_flight: deque[Chunk] = deque()

    def sent() -> Iterator[Chunk]:
        for chunk in chunks:
            in_flight.append(chunk)
            yield chunk

    with closing(ordered_map(scanner, sent(), threads, scanner.cancel, scheduler)) as results:
        for found in results:
            yield in_flight.popleft(), found
