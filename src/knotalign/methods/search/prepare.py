"""A model made ready for a search."""

from dataclasses import replace

from knotalign import _core
from knotalign.methods.search.calibration import calibrate, without_filters
from knotalign.methods.search.filters import Filters
from knotalign.methods.search.odds import search_profile, with_scores
from knotalign.methods.search.query_filter import QueryFilter, Tiles
from knotalign.methods.search.scorer import KnottedScorer
from knotalign.methods.search.settings import Settings
from knotalign.methods.search.statistics import stored_in
from knotalign.methods.search.windows import hit_span
from knotalign.profile.model import Model


def prepare(
    model: Model, settings: Settings, budget: _core.Budget
) -> tuple[QueryFilter | Tiles, KnottedScorer]:
    """The model is calibrated first, unless it holds statistics that fit the settings."""
    model = with_scores(model)
    span = hit_span(model)
    filters = Filters(search_profile(model, settings.glocal), span)
    usual = settings.sums_locally and not settings.filters_by_stems
    statistics = (usual and stored_in(model)) or calibrate(model, filters, settings, budget)
    windows: QueryFilter | Tiles
    if settings.filters:
        windows = QueryFilter(filters, statistics.ungapped_nats, statistics.forward_nats)
    else:
        windows = Tiles(model.structure.length, span)
        statistics = without_filters(statistics, model, windows, settings, budget)
    return windows, KnottedScorer(model, settings, statistics)


def calibrated(model: Model, budget: _core.Budget, seed: int = 0) -> Model:
    _, scorer = prepare(model, Settings(seed=seed), budget)
    return replace(scorer.model, _statistics=scorer.statistics.record())
