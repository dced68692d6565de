"""A query's statistics, from a search of random sequence."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from knotalign import _core
from knotalign.methods.search import statistics
from knotalign.methods.search.banding import LONGEST_UNBANDED
from knotalign.methods.search.candidates import Envelope
from knotalign.methods.search.filters import UNITS_PER_NAT, Filters
from knotalign.methods.search.query_filter import Tiles, around_peaks
from knotalign.methods.search.scorer import KnottedScorer
from knotalign.methods.search.settings import Settings
from knotalign.methods.search.statistics import Plan, Statistics, tail_location, tail_slope
from knotalign.methods.search.text import Text
from knotalign.methods.search.windows import Window
from knotalign.profile.model import Model
from knotalign.support.shares import in_shares

# All were chosen by hand.
_STEM_FILTER_SHARE = 0.5  # of the chance windows, what the stem filter passes
_TOP_HITS = 8  # at each level, the hits that place the tail
_TOP_HITS_FOR_SLOPE = 16  # the same, where they also give its slope
_SPARE_HITS = 4  # aligned fully as well, since that changes the order
_UNFILTERED_CELLS = 1e6  # positions times residues that are searched without filters
_UNFILTERED_RESIDUES = (5_000, 12_000)


class _Level(NamedTuple):
    ungapped_nats: float
    forward_nats: float
    stem_nats: float
    best_bits: list[float]


def calibrate(
    model: Model, filters: Filters, settings: Settings, budget: _core.Budget
) -> Statistics:
    """The statistics of a filtered search.

    Only a sum over local alignments has a slope that is known beforehand. The others are fitted.
    """
    plan = Plan.of(filters.expected_nats(model._counts), model.structure.length)
    scorer = KnottedScorer(model, replace(settings, filters=False), statistics.UNCORRECTED)
    ungapped, forward, stems, samples = zip(
        *(
            _simulate(filters, scorer, settings, plan, gc, budget)
            for gc in in_shares(statistics.GC_LEVELS)
        ),
        strict=True,
    )
    slope = statistics.LOCAL_SLOPE if settings.sums_locally else tail_slope(list(samples))
    locations = [tail_location(best, plan.residues, slope) for best in samples]
    return Statistics(
        _rounded(ungapped), _rounded(forward), _rounded(locations), _rounded(stems), round(slope, 4)
    )


def _rounded(values: Iterable[float]) -> list[float]:
    return [round(value, 3) for value in values]


def without_filters(
    filtered: Statistics, model: Model, tiles: Tiles, settings: Settings, budget: _core.Budget
) -> Statistics:
    """Add what chance gains when every window is scored. That changes E-values, and no score."""
    residues = int(np.clip(_UNFILTERED_CELLS / model.structure.length, *_UNFILTERED_RESIDUES))
    text = Text([statistics.random_stretch(residues, 0.5, settings.seed)])
    scorer = KnottedScorer(model, settings, statistics.UNCORRECTED)
    best = _best_bits(scorer, settings, text, tiles.windows(text)[0], budget)
    gain = tail_location(best, residues, filtered.slope) - filtered.location_bits[1]
    return filtered._replace(unfiltered_bits=round(max(gain, 0), 3))


def _simulate(
    filters: Filters,
    scorer: KnottedScorer,
    settings: Settings,
    plan: Plan,
    gc_share: float,
    budget: _core.Budget,
) -> _Level:
    """Set the thresholds on random sequence, and see what the scorer then finds there."""
    # Some part of a long query fits any patch of odd composition, so even sequence would flatter.
    is_long = scorer.model.structure.length > LONGEST_UNBANDED
    draw = statistics.patchy_stretch if is_long else statistics.random_stretch
    text = Text([draw(plan.residues, gc_share, settings.seed)])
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
    forward_nats = min(math.log(sums[peaks[-1]]), statistics.MOST_FORWARD_NATS)
    best_bits = _best_bits(scorer, settings, text, windows, budget)
    return _Level(units / UNITS_PER_NAT, forward_nats, stem_nats, best_bits)


def _best_bits(
    scorer: KnottedScorer,
    settings: Settings,
    text: Text,
    windows: list[Window],
    budget: _core.Budget,
) -> list[float]:
    """The best scores of hits that lie apart."""
    count = _TOP_HITS if settings.sums_locally else _TOP_HITS_FOR_SLOPE
    found: list[Envelope] = []
    for each in scorer.envelopes(text, windows, budget):
        if len(found) == count + _SPARE_HITS:
            break
        if not any(hit.start < each.end and each.start < hit.end for hit in found):
            found.append(each)
    if settings.method == "full":
        found = scorer.rescored(text, found, budget)
    return sorted((each.score for each in found), reverse=True)[:count]
