"""The hits of one query in windows, scored with their knots."""

import math
from functools import cached_property

import numpy as np

from knotalign import _core
from knotalign.methods.search.candidates import Envelope, StemChecker, as_candidate
from knotalign.methods.search.filters import Places
from knotalign.methods.search.odds import homolog_profile, search_profile
from knotalign.methods.search.settings import Settings
from knotalign.methods.search.statistics import Statistics, by_composition, in_bits
from knotalign.methods.search.text import Text
from knotalign.methods.search.window_aligner import WindowAligner
from knotalign.methods.search.windows import Candidate, Passed, Placement, Window, hit_span, passed
from knotalign.profile.model import Model

# All were chosen by hand.
_ROUGH_MARGIN_BITS = 5
_PIECE_SHARE = 0.25  # a hit that lacks more of the query at one end may have a second piece
_PARTIAL_SHARE = 0.5  # a hit shorter than this share of the query is a partial copy
_SURE_EVALUE = 0.01  # in 1 Mb, so that what counts as a homolog does not depend on the database


class KnottedScorer:
    """Threads may share it, and it can be pickled. No hit is longer than ``reach``."""

    def __init__(self, model: Model, settings: Settings, statistics: Statistics) -> None:
        self.model, self.statistics, self._settings = model, statistics, settings
        self.reach = 2 * hit_span(model)
        self._positions = model.structure.length
        self._aligner = WindowAligner(model, search_profile(model, settings.glocal), settings)
        self._stems = StemChecker(model)
        locations = statistics.location_bits
        self._gc_correction_bits = by_composition(locations) - locations[1]
        self._chance_bits, self._sure_bits = self.score_for(1, 1), self.score_for(_SURE_EVALUE, 1)

    @property
    def stages(self) -> list[tuple[str, str]]:
        if self._settings.method == "stems":
            return [("stem graph", "the cut-off")]
        stages = []
        if self._settings.filters_by_stems:
            stages.append(("stem graph", in_bits(self.statistics.stem_nats)))
        if self._settings.filters:
            stages.append(("rough alignment", f"the cut-off less {_ROUGH_MARGIN_BITS} bits"))
        return [*stages, ("full alignment", "the cut-off")]

    def evalue(self, score_bits: float, search_space_mb: float) -> float:
        return self.statistics.evalue(score_bits, search_space_mb)

    def score_for(self, evalue: float, search_space_mb: float) -> float:
        return self.statistics.score_for(evalue, search_space_mb)

    def candidates(
        self, text: Text, windows: list[Window], floor_bits: float, budget: _core.Budget
    ) -> tuple[list[Candidate], list[Passed]]:
        """The hits that reach ``floor_bits``, and what each of ``stages`` passed."""
        counts = []
        if self._settings.filters_by_stems:
            least = by_composition(self.statistics.stem_nats)
            placed = zip(windows, self.stem_nats(text, windows, budget), strict=True)
            windows = [w for w, nats in placed if nats >= least[text.composition(w.start, w.end)]]
            counts.append(passed(windows))
        found = self.envelopes(text, windows, budget)
        if self._settings.method == "full":
            # Significant hits bear on their neighbours, so they are followed at any cut-off.
            least_bits = min(floor_bits, self._sure_bits)
            found = [each for each in found if self._ceiling(each) >= least_bits]
            counts += [passed([each.window for each in found])] * self._settings.filters
            found = self.rescored(text, found, budget)
            found += self._other_pieces(text, found, budget)
            sure = [(each.start, each.end) for each in found if each.score > self._sure_bits]
            spans = np.array(sure, dtype=np.int64).reshape(-1, 2)
            found = [
                self._realigned(text, each, spans, budget)
                for each in found
                if each.score >= floor_bits
            ]
        candidates = [
            as_candidate(text, each, self._stems, self._settings.truncated)
            for each in found
            if each.score >= floor_bits
        ]
        if (most := self._settings.max_null_stems) is not None:
            candidates = [each for each in candidates if len(each.missing_stems) <= most]
        return candidates, [*counts, (len(candidates), sum(c.end - c.start for c in candidates))]

    def stem_nats(self, text: Text, windows: list[Window], budget: _core.Budget) -> list[float]:
        return [each.nats for each in self._aligner.by_stems(text, windows, budget)]

    def envelopes(self, text: Text, windows: list[Window], budget: _core.Budget) -> list[Envelope]:
        """What the windows hold, best first. Beside a significant hit there may be a second."""
        aligner = self._aligner
        place = aligner.by_stems if self._settings.method == "stems" else aligner.roughly
        found: list[Envelope] = []
        while windows:
            fresh = self._scored(text, windows, place(text, windows, budget))
            found += fresh
            windows = [
                rest
                for each in fresh
                for rest in (
                    each.window._replace(end=each.start),
                    each.window._replace(start=each.end),
                )
                if each.score > self._sure_bits and rest.end - rest.start > self._positions
            ]
        return sorted(found, key=lambda each: (-each.score, each.window))

    def rescored(self, text: Text, found: list[Envelope], budget: _core.Budget) -> list[Envelope]:
        """Align each again with room for its missing ends, unless a better one covers it."""
        covered = np.zeros(len(text.symbols), dtype=bool)
        rescored = []
        for each in found:
            if covered[each.start : each.end].mean() > 0.5:
                continue
            before, after = (
                int(1.2 * missing) + 5 + self._positions // 10 for missing in each.missing_ends
            )
            window = self._window(text, each.window.strand, each.start - before, each.end + after)
            for again in self._scored(text, [window], self._aligner.fully(text, [window], budget)):
                # Both sums are lower bounds, and the larger ensemble need not hold the smaller.
                best = each if each.score > max(again.score, self._sure_bits) else again
                covered[best.start : best.end] = True
                rescored.append(best._replace(score=min(best.score, self._ceiling(each))))
        return rescored

    def _other_pieces(
        self, text: Text, found: list[Envelope], budget: _core.Budget
    ) -> list[Envelope]:
        """The rest of an interrupted gene may lie beyond its window, and fail the filters."""
        sure = [each for each in found if each.score > self._sure_bits]
        beyond = (
            Window.within(text, hit.window.strand, start, start + self.reach)
            for hit in sure
            for missing, start in zip(
                hit.missing_ends, (hit.start - self.reach, hit.end), strict=True
            )
            if missing > _PIECE_SHARE * self._positions
        )
        windows = [each for each in beyond if each.start < each.end]
        pieces = [
            each
            for each in self.envelopes(text, windows, budget)
            if not any(hit.start < (each.start + each.end) / 2 < hit.end for hit in sure)
        ]
        return self.rescored(text, pieces, budget)

    def _ceiling(self, rough: Envelope) -> float:
        """The most that the full alignment may score, so that skipping it is safe at any cut-off.

        Only hits that chance gives more than once in 1 Mb are ever held down by it.
        """
        most = round(rough.score + _ROUGH_MARGIN_BITS, 6)
        return most if self._settings.filters and most < self._chance_bits else math.inf

    def _realigned(self, text: Text, hit: Envelope, sure: Places, budget: _core.Budget) -> Envelope:
        """Align a significant hit once more to find its ends. It keeps its score.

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
        aligner = self._partial_aligner if partial else self._homolog_aligner
        for again in self._scored(text, [window], [aligner.widely(text, window, budget)]):
            if again.start < hit.end and hit.start < again.end:  # or else it is another RNA
                return again._replace(score=hit.score, bias=hit.bias)
        return hit

    @cached_property
    def _homolog_aligner(self) -> WindowAligner:
        profile = homolog_profile(self.model, False, self._settings.glocal)
        return WindowAligner(self.model, profile, self._settings)

    @cached_property
    def _partial_aligner(self) -> WindowAligner:
        profile = homolog_profile(self.model, True, self._settings.glocal)
        return WindowAligner(self.model, profile, self._settings)

    def _window(self, text: Text, strand: int, start: int, end: int) -> Window:
        window = Window.within(text, strand, start, end)
        return window._replace(end=min(window.end, window.start + self.reach))

    def _scored(
        self, text: Text, windows: list[Window], placements: list[Placement]
    ) -> list[Envelope]:
        return [
            Envelope.of(text, window, placement, self._gc_correction_bits)
            for window, placement in zip(windows, placements, strict=True)
            if placement.matches.max() >= 0
        ]
