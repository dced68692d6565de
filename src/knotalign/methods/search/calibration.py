"""A query's statistics, from a search of random sequence."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from knotalign import _core
from knotalign.methods.search import statistics
from knotalign.methods.search.filters import UNITS_PER_NAT, Filters
from knotalign.methods.search.query_filter import around_peaks
from knotalign.methods.search.scorer import KnottedScorer
from knotalign.methods.search.settings import Settings
from knotalign.methods.search.statistics import Plan, Statistics
from knotalign.methods.search.text import Text
from knotalign.profile.model import Model

_STEM_FILTER_SHARE = 0.5  # of the chance windows, what the stem filter passes; chosen by hand


def calibrate(
    model: Model, filters: Filters, settings: Settings, budget: _core.Budget
) -> Statistics:
    plan = Plan.of(filters.expected_nats(model._counts), model.structure.length)
    scorer = KnottedScorer(model, replace(settings, filters=False), statistics.UNCORRECTED)
    levels = [
        _simulate(filters, scorer, settings, plan, gc_share, budget)
        for gc_share in statistics.GC_LEVELS
    ]
    return Statistics(*([round(x, 3) for x in each] for each in zip(*levels, strict=True)))


def _simulate(
    filters: Filters,
    scorer: KnottedScorer,
    settings: Settings,
    plan: Plan,
    gc_share: float,
    budget: _core.Budget,
) -> tuple[float, float, float, float]:
    """Set the thresholds on random sequence, and see what the scorer then finds there."""
    text = Text([statistics.random_stretch(plan.residues, gc_share, settings.seed)])
    best = filters.ungapped(text)
    for units in range(min(int(best.max()), statistics.MOST_UNITS), -1, -1):
        regions = filters.regions(text, best >= units)
        if np.diff(regions).sum() >= plan.ungapped_share * 2 * plan.residues:
            break
    sums = filters.forward(text, regions)
    # Peaks are a few dozen residues wide, so this many places hold enough of them.
    lowest = np.partition(sums, -40 * plan.windows)[-40 * plan.windows]
    peaks = filters.peaks(text, sums, math.log(max(lowest, 1e-30)))[: plan.windows]
    windows, stem_nats = around_peaks(filters, text, peaks), 0.0
    if settings.filters_by_stems:
        nats = np.array(scorer.stem_nats(text, windows, budget))
        stem_nats = float(np.quantile(nats, 1 - _STEM_FILTER_SHARE, method="lower"))
        windows = list(compress(windows, nats >= stem_nats))
    found = scorer.envelopes(text, windows, budget)[: plan.top_hits + 4]
    if settings.method == "full":
        found = scorer.rescored(text, found, budget)
    return (
        units / UNITS_PER_NAT,
        min(math.log(sums[peaks[-1]]), statistics.MOST_FORWARD_NATS),
        statistics.tail_location([each.score for each in found], plan),
        stem_nats,
    )
