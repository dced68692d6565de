"""One query's cascade, from stretches of a database to candidate hits."""

import math
from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal

import numpy as np

from knotalign import _core
from knotalign.methods.search import statistics
from knotalign.methods.search.candidates import Describer, Found
from knotalign.methods.search.filters import UNITS_PER_NAT, Filters, Places
from knotalign.methods.search.odds import homolog_profile, search_profile
from knotalign.methods.search.placing import Placer, Window
from knotalign.methods.search.statistics import Statistics, by_composition
from knotalign.methods.search.text import BLOCK, Text
from knotalign.methods.search.windows import Candidate, Placement, Stretch
from knotalign.profile.model import Model
from knotalign.profile.trained import default_scoring
from knotalign.rna.alphabet import ungapped
from knotalign.support.errors import InputError

_ROUGH_MARGIN_BITS = 5
_STEM_FILTER_SHARE = 0.5
_PARTIAL_SHARE = 0.5
_SURE_EVALUE = 0.01  # in 1 Mb, so that what counts as a homolog does not depend on the database


@dataclass(frozen=True)
class Settings:
    filters: bool = True
    method: Literal["full", "stems"] = "full"
    stem_filter: bool = False
    max_null_stems: int | None = None
    seed: int = 0


class Cascade:
    """Threads may share it, and it can be pickled. No hit is longer than ``reach``."""

    def __init__(self, model: Model, settings: Settings, budget: _core.Budget) -> None:
        if not model.structure.length:
            raise InputError(f"the query {model.name} is empty")
        self.model = model = model if model._scores else default_scoring()._scored(model)
        self._settings = settings
        self._positions = positions = model.structure.length
        longest = max(len(ungapped(row)) for row in model.seed.rows)
        self._span = int(min(max(1.25 * positions, 1.05 * longest), 2.5 * positions)) + 5
        self._span += 200 * len(model.breaks)
        self.reach = 2 * self._span
        profile = search_profile(model)
        self._filters = Filters(profile, self._span)
        self._placer = Placer(model, profile, settings.max_null_stems)
        self._homolog_placers = [
            Placer(model, homolog_profile(model, x), None) for x in (False, True)
        ]
        self._describer = Describer(model)
        self._stem_filter = settings.stem_filter and settings.filters and settings.method == "full"
        self._stem_nats: list[float] = []
        self._luck_bits = by_composition([0, 0, 0])
        self._sure_bits = math.inf
        usual = settings.method == "full" and not self._stem_filter
        stored = statistics.stored_in(model) if usual else None
        self.statistics = stored or self._calibrate(budget)
        locations = self.statistics.location_bits
        self._luck_bits = by_composition(locations) - locations[1]
        self._sure_bits = self.score_for(_SURE_EVALUE, 1)

    @property
    def stages(self) -> list[tuple[str, str]]:
        own, stages = self.statistics, []
        if self._settings.filters:
            stages.append(("ungapped", _in_bits(own.ungapped_nats)))
            stages.append(("forward", _in_bits(own.forward_nats)))
        if self._stem_filter:
            stages.append(("stem graph", _in_bits(self._stem_nats)))
        if self._settings.method == "stems":
            return [*stages, ("stem graph", "the cut-off")]
        rough = ("rough alignment", f"the cut-off less {_ROUGH_MARGIN_BITS} bits")
        return [*stages, *[rough] * self._settings.filters, ("full alignment", "the cut-off")]

    def evalue(self, score_bits: float, search_space_mb: float) -> float:
        return self.statistics.evalue(score_bits, search_space_mb)

    def score_for(self, evalue: float, search_space_mb: float) -> float:
        return self.statistics.score_for(evalue, search_space_mb)

    def scan(
        self, stretches: list[Stretch], floor_bits: float, budget: _core.Budget
    ) -> tuple[list[Candidate], list[tuple[int, int]]]:
        """The candidates on both strands, and the windows and residues that each stage passed."""
        text = Text(stretches)
        counts = []
        if self._settings.filters:
            classes = text.symbols[::BLOCK] // 16
            least = UNITS_PER_NAT * by_composition(self.statistics.ungapped_nats)
            regions = self._filters.regions(text, self._filters.ungapped(text) >= least[classes])
            sums = self._filters.forward(text, regions)
            least = by_composition(self.statistics.forward_nats)
            peaks = self._filters.peaks(text, sums, least.min())
            peaks = peaks[np.log(sums[peaks]) >= least[classes[peaks // BLOCK]]]
            windows = self._around(text, peaks)
            counts += [(len(regions), int(np.diff(regions).sum())), _count(windows)]
        else:
            windows = self._tiles(text)
        if self._stem_filter:
            placed = zip(windows, self._placer.by_stems(text, windows, budget), strict=True)
            least = by_composition(self._stem_nats)
            windows = [w for w, each in placed if each.nats >= least[text.composition(*w[1:])]]
            counts.append(_count(windows))
        found = self._first_look(text, windows, budget)
        if self._settings.method == "full":
            sure = [(each.start, each.end) for each in found if each.score > self._sure_bits]
            spans = np.array(sure, dtype=np.int64).reshape(-1, 2)
            margin = _ROUGH_MARGIN_BITS if self._settings.filters else math.inf
            found = [each for each in found if each.score >= floor_bits - margin]
            counts += [_count([each.window for each in found])] * self._settings.filters
            found = [
                self._delimited(text, each, spans, budget)
                for each in self._refined(text, found, budget)
                if each.score >= floor_bits
            ]
        candidates = [self._describer(text, each) for each in found if each.score >= floor_bits]
        if (most := self._settings.max_null_stems) is not None:
            candidates = [each for each in candidates if len(each.missing_stems) <= most]
        return candidates, [*counts, (len(candidates), sum(c.end - c.start for c in candidates))]

    def _window(self, text: Text, strand: int, start: int, end: int) -> Window:
        start = max(start, int(text.starts[strand]))
        return Window(strand, start, min(end, int(text.ends[strand]), start + self.reach))

    def _around(self, text: Text, peaks: Places) -> list[Window]:
        """A peak marks a hit's end, or the end of the part that its letters give away."""
        return [
            self._window(text, strand, peak - self._span, peak + self._positions // 3 + 5)
            for peak, strand in zip(peaks.tolist(), text.strands_at(peaks).tolist(), strict=True)
        ]

    def _tiles(self, text: Text) -> list[Window]:
        step = self._positions // 2 + 1
        return [
            self._window(text, strand, start, start + self._span + step)
            for strand, (first, end) in enumerate(zip(text.starts, text.ends, strict=True))
            for start in range(first - self._span // 2, end - self._span // 2, step)
            if first < end
        ]

    def _first_look(self, text: Text, windows: list[Window], budget: _core.Budget) -> list[Found]:
        """What each window holds, best first. Beside a strong hit there may be a second."""
        place = self._placer.by_stems if self._settings.method == "stems" else self._placer.roughly
        found: list[Found] = []
        while windows:
            fresh = self._found(text, windows, place(text, windows, budget))
            found += fresh
            windows = [
                Window(each.window.strand, each.end, each.window.end)
                for each in fresh
                if each.score > statistics.STRONG_BITS
                and each.window.end - each.end > self._positions
            ]
        return sorted(found, key=lambda each: (-each.score, each.window))

    def _refined(self, text: Text, found: list[Found], budget: _core.Budget) -> list[Found]:
        """Align each again with room for its missing ends, unless a better one covers it."""
        covered = np.zeros(len(text.symbols), dtype=bool)
        refined = []
        for each in found:
            if covered[each.start : each.end].mean() > 0.5:
                continue
            matched = np.flatnonzero(each.placement.matches >= 0)
            before, after = (
                int(1.2 * missing) + 5 + self._positions // 10
                for missing in (matched[0], self._positions - 1 - matched[-1])
            )
            window = self._window(text, each.window.strand, each.start - before, each.end + after)
            for again in self._found(text, [window], self._placer.fully(text, [window], budget)):
                # Both sums are lower bounds, and the larger ensemble need not hold the smaller.
                best = each if each.score > max(again.score, self._sure_bits) else again
                covered[best.start : best.end] = True
                refined.append(best)
        return refined

    def _delimited(self, text: Text, hit: Found, sure: Places, budget: _core.Budget) -> Found:
        """Align a sure homolog once more to find its ends. It keeps its score.

        The window is as wide as any hit, but stops at the neighbours among the ``sure`` spans.
        Those must not depend on the cut-off, or else the ends would.
        """
        if hit.score <= self._sure_bits:
            return hit
        room, middle = (self.reach - hit.end + hit.start) // 2, (hit.start + hit.end) / 2
        middles, (starts, ends) = sure.mean(axis=1), sure.T
        start = int(ends[(middles < hit.start) & (ends < middle)].max(initial=hit.start - room))
        end = int(starts[(middles > hit.end) & (starts > middle)].min(initial=hit.end + room))
        window = self._window(text, hit.window.strand, min(start, hit.start), max(end, hit.end))
        overruns = hit.start < start or end < hit.end
        partial = overruns or hit.end - hit.start < _PARTIAL_SHARE * self._positions
        placement = self._homolog_placers[partial].to_the_ends(text, window, budget)
        for again in self._found(text, [window], [placement]):
            if again.start < hit.end and hit.start < again.end:  # or else it is another RNA
                return again._replace(score=hit.score, bias=hit.bias)
        return hit

    def _calibrate(self, budget: _core.Budget) -> Statistics:
        plan = statistics.Plan.of(self._filters.expected_nats(self.model._counts))
        levels = [self._simulate(plan, gc_share, budget) for gc_share in statistics.GC_LEVELS]
        *columns, self._stem_nats = (
            [round(x, 3) for x in each] for each in zip(*levels, strict=True)
        )
        return Statistics(*columns)

    def _simulate(
        self, plan: statistics.Plan, gc_share: float, budget: _core.Budget
    ) -> tuple[float, float, float, float]:
        """Set the thresholds on random sequence, and see what the cascade then finds there."""
        text = Text([statistics.random_stretch(plan.residues, gc_share, self._settings.seed)])
        best = self._filters.ungapped(text)
        for units in range(min(int(best.max()), statistics.MOST_UNITS), -1, -1):
            regions = self._filters.regions(text, best >= units)
            if np.diff(regions).sum() >= plan.ungapped_share * 2 * plan.residues:
                break
        sums = self._filters.forward(text, regions)
        # Peaks are a few dozen residues wide, so this many places hold enough of them.
        lowest = np.partition(sums, -40 * plan.windows)[-40 * plan.windows]
        peaks = self._filters.peaks(text, sums, math.log(max(lowest, 1e-30)))[: plan.windows]
        windows, stem_nats = self._around(text, peaks), -math.inf
        if self._stem_filter:
            nats = np.array([each.nats for each in self._placer.by_stems(text, windows, budget)])
            stem_nats = float(np.quantile(nats, 1 - _STEM_FILTER_SHARE, method="lower"))
            windows = list(compress(windows, nats >= stem_nats))
        found = self._first_look(text, windows, budget)[: plan.top_hits + 4]
        if self._settings.method == "full":
            found = self._refined(text, found, budget)
        return (
            units / UNITS_PER_NAT,
            min(math.log(sums[peaks[-1]]), statistics.MOST_FORWARD_NATS),
            statistics.tail_location([each.score for each in found], plan),
            stem_nats,
        )

    def _found(self, text: Text, windows: list[Window], placements: list[Placement]) -> list[Found]:
        return [
            Found.of(text, window, placement, self._luck_bits)
            for window, placement in zip(windows, placements, strict=True)
            if placement.matches.max() >= 0
        ]


def calibrated(model: Model, budget: _core.Budget, seed: int = 0) -> Model:
    cascade = Cascade(model, Settings(seed=seed), budget)
    return replace(cascade.model, _statistics=cascade.statistics.record())


def _count(windows: list[Window]) -> tuple[int, int]:
    return len(windows), sum(end - start for _, start, end in windows)


def _in_bits(nats: list[float]) -> str:
    return f"{nats[1] / math.log(2):.1f} bits"
