"""``knotalign.search``."""

import os
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Literal

from knotalign import _core
from knotalign.methods.search.cutoffs import Cutoffs, asked_bits
from knotalign.methods.search.options import Method, SearchOption
from knotalign.methods.search.overlaps import with_antisense_marked
from knotalign.methods.search.pipeline import Filter, Pipeline, Scorer, run
from knotalign.methods.search.prepare import prepare
from knotalign.methods.search.query_filter import QueryFilter, Tiles
from knotalign.methods.search.result import SearchResult, Stage
from knotalign.methods.search.settings import Settings
from knotalign.methods.search.text import Text
from knotalign.methods.search.windows import Passed, Window
from knotalign.profile.model import Model, as_model
from knotalign.rna.alignment import Alignment
from knotalign.rna.sequence import Sequence, single_strands
from knotalign.support.errors import InputError
from knotalign.support.executor import ordered_map, thread_count
from knotalign.support.options import QueryOption
from knotalign.support.sizes import table_bytes

Query = Sequence | Alignment | Model


def search(
    queries: Query | Iterable[Query],
    database: Iterable[Sequence | str] | Sequence | str,
    *,
    evalue: float = SearchOption.evalue.default,
    score: float | None = SearchOption.score.default,
    cut_ga: bool = SearchOption.cut_ga.default,
    cut_tc: bool = SearchOption.cut_tc.default,
    cut_nc: bool = SearchOption.cut_nc.default,
    search_space_mb: float | None = SearchOption.search_space_mb.default,
    strand: Literal["+", "-"] | None = SearchOption.strand.default,
    circular: bool = SearchOption.circular.default,
    glocal: bool = SearchOption.glocal.default,
    truncated: bool = SearchOption.truncated.default,
    filters: bool = SearchOption.filters.default,
    method: Method = SearchOption.method.default,
    stem_filter: bool = SearchOption.stem_filter.default,
    stem_candidates: int | None = SearchOption.stem_candidates.default,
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
        cut_ga, cut_tc, cut_nc: Instead, report hits that reach their query's gathering, trusted
            or noise cut-off. Hits are then scored on the scale of those, by a covariance model.
        search_space_mb: The millions of residues, on both strands, that E-values refer to. By
            default, those of the database. Give the total to each run over a part of one.
        strand: Search only the strand that is given, ``"+"``, or only the other, ``"-"``.
        circular: Join the ends of each sequence.
        glocal: A hit must span the whole query.
        truncated: If false, no hit may be cut off by the end of its sequence.
        filters: If false, skip the heuristic filters, which may lose hits. This is far slower.
        method: Score by the ``full`` knotted alignment, or by the graph of ``stems`` (Huang).
        stem_filter: Also filter by the graph of stems.
        stem_candidates: The places that the graph tries for each stem; by default 10.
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
    arguments = dict(locals())
    SearchOption.check(arguments)
    candidates = stem_candidates or Settings.stem_candidates
    settings = Settings(
        filters, method, stem_filter, max_null_stems, seed, glocal, truncated, candidates
    )
    workers, limit = thread_count(threads), table_bytes(max_memory)
    models = [
        as_model(query, knots=knots)
        for query in ([queries] if isinstance(queries, Query) else queries)
    ]
    if not models:
        raise InputError("a search needs at least one query")
    cutoffs = Cutoffs(asked_bits(models, arguments), evalue, search_space_mb, 1 if strand else 2)

    budget = _core.Budget(limit)
    by_covariance = (cut_ga or cut_tc or cut_nc) and method == "full"
    ready: list[_ReadyQuery] = []
    work = partial(_ready, settings=settings, by_covariance=by_covariance, budget=budget)
    for query in ordered_map(work, enumerate(models), workers, budget.cancel):
        ready.append(query)
        if on_calibration:
            on_calibration(len(ready), len(models))
    scorers = [query.scorer for query in ready]
    top_hits = run(
        Pipeline(list[Filter](ready), scorers, cutoffs, strand, circular, limit),
        single_strands(database),
        threads=workers,
        scheduler=scheduler,
        journal=journal,
        identity=lambda: ([each.identity() for each in ready], [asdict(settings), knots]),
        on_progress=on_progress,
    )
    results = []
    for number, query in enumerate(ready):
        counts = top_hits.filtered[number] + top_hits.scored[number] or [(0, 0)] * len(query.stages)
        results.append(
            SearchResult(
                query.scorer.model,
                tuple(with_antisense_marked(top_hits.of_query(number))),
                top_hits.database.sequences,
                top_hits.database.residues,
                top_hits.search_space_mb,
                tuple(Stage(*a, *b) for a, b in zip(query.stages, counts, strict=True)),
            )
        )
    return results


@dataclass(frozen=True, eq=False)
class _ReadyQuery:
    """Each query has a filter of its own, so that the others change none of its hits."""

    number: int
    filter: QueryFilter | Tiles
    scorer: Scorer
    reach: int
    stages: list[tuple[str, str]]

    def windows(
        self, text: Text, budget: _core.Budget
    ) -> tuple[dict[int, list[Window]], list[Passed]]:
        windows, counts = self.filter.windows(text)
        return {self.number: windows}, counts

    def identity(self) -> list[object]:
        """What its hits depend on."""
        model = self.scorer.model
        return [
            *(model.name, model.seed.rows, model._columns, model.structure.pairs),
            model._scores and asdict(model._scores),
            *(self.reach, self.stages, self.scorer.score_for(1, 1)),
        ]


def _ready(
    numbered: tuple[int, Model], settings: Settings, by_covariance: bool, budget: _core.Budget
) -> _ReadyQuery:
    number, model = numbered
    filter, knotted = prepare(model, settings, budget)
    if not by_covariance:
        return _ReadyQuery(number, filter, knotted, knotted.reach, filter.stages + knotted.stages)
    from knotalign.methods.search.covariance_hits import CovarianceHits

    scorer = CovarianceHits.of(knotted.model, settings)
    return _ReadyQuery(number, filter, scorer, knotted.reach, [*filter.stages, *scorer.stages])
