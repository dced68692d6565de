"""One pass of ``search`` over a database."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

from knotalign import _core
from knotalign.methods.search.cutoffs import Cutoffs, asked_bits
from knotalign.methods.search.overlaps import with_antisense_marked
from knotalign.methods.search.pipeline import Filter, Pipeline, Scorer, run
from knotalign.methods.search.prepare import prepare
from knotalign.methods.search.query_filter import QueryFilter, Tiles
from knotalign.methods.search.result import SearchResult, Stage
from knotalign.methods.search.settings import Settings
from knotalign.methods.search.text import Text
from knotalign.methods.search.windows import Passed, Window
from knotalign.profile.model import Model
from knotalign.profile.trained import TrainedScoring
from knotalign.rna.alignment import Alignment
from knotalign.rna.sequence import Sequence
from knotalign.support.executor import ordered_map, thread_count
from knotalign.support.sizes import table_bytes

Query = Sequence | Alignment | Model


def scored(model: Model, scoring: TrainedScoring | None) -> Model:
    """With the scores of these parameters, if there are any."""
    return scoring._scored(model) if scoring and scoring._id != model._scoring_id else model


def search_once(
    models: list[Model], database: Iterable[Sequence], arguments: Mapping[str, Any]
) -> list[SearchResult]:
    """``arguments`` are those of ``knotalign.search``, and have been checked."""
    given = SimpleNamespace(**arguments)
    settings = Settings(
        given.filters,
        given.method,
        given.stem_filter,
        given.max_null_stems,
        given.seed,
        given.glocal,
        given.truncated,
        given.stem_candidates or Settings.stem_candidates,
    )
    workers, limit = thread_count(given.threads), table_bytes(given.max_memory)
    strands = 1 if given.strand else 2
    cutoffs = Cutoffs(asked_bits(models, arguments), given.evalue, given.search_space_mb, strands)

    budget = _core.Budget(limit)
    by_covariance = (given.cut_ga or given.cut_tc or given.cut_nc) and given.method == "full"
    ready: list[_ReadyQuery] = []
    work = partial(_ready, settings=settings, by_covariance=by_covariance, budget=budget)
    for query in ordered_map(work, enumerate(models), workers, budget.cancel):
        ready.append(query)
        if given.on_calibration:
            given.on_calibration(len(ready), len(models))
    scorers = [query.scorer for query in ready]
    top_hits = run(
        Pipeline(list[Filter](ready), scorers, cutoffs, given.strand, given.circular, limit),
        database,
        threads=workers,
        scheduler=given.scheduler,
        journal=given.journal,
        identity=lambda: ([each.identity() for each in ready], [asdict(settings), given.knots]),
        on_progress=given.on_progress,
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
