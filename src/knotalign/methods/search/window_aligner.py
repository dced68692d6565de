"""Placing the whole query in windows, by the knotted alignment or by the stem graph."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from knotalign import _core
from knotalign.engine.bands import ProfileHmm
from knotalign.engine.pruning import Pruning
from knotalign.methods.align.aligner import TRAINED_PRUNING, trained_pruning
from knotalign.methods.align.decoding import Decoding, match_gains, tidied, tidy_charges
from knotalign.methods.align.result import Posteriors
from knotalign.methods.search.banding import LONGEST_UNBANDED, letters_hmm, ranges_in
from knotalign.methods.search.odds import in_context
from knotalign.methods.search.settings import Settings
from knotalign.methods.search.text import Text
from knotalign.methods.search.windows import Placement, Window
from knotalign.profile.counts import Codes
from knotalign.profile.model import Model
from knotalign.profile.profile import Profile
from knotalign.support.sizes import over_limit

if TYPE_CHECKING:
    from knotalign.methods.search.stem_graph.placement import StemGraph

# These were chosen by hand.
_ROUGH_PRUNING = Pruning(1, 1e-4, 3e-2, 400, doubtful=-math.inf)
_FULL_PRUNING = replace(TRAINED_PRUNING, doubtful=-math.inf)
_PROMISING_NATS = 8  # in a band, a weaker hit is not worth a second pass
_BATCH_POSITIONS = 5000  # bounds the memory of the lattices that a batch holds

Context = tuple[int, tuple[bool, bool]]


class WindowAligner:
    """Threads may share it. What it compiles for each context is kept, but never pickled."""

    def __init__(self, model: Model, profile: Profile, settings: Settings) -> None:
        self._model, self._profile, self._settings = model, profile, settings
        self._gains = match_gains(profile.structure, 1)
        self._charges = tidy_charges(profile.structure)
        self._compiled: dict[Context, tuple[_core.Profile, ProfileHmm | None]] = {}
        self._graphs: dict[int, StemGraph] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_compiled": {}, "_graphs": {}}

    def roughly(self, text: Text, windows: list[Window], budget: _core.Budget) -> list[Placement]:
        """Sum over a small ensemble. It can only underrate a window."""
        return self._grouped(
            text, windows, partial(self._sum, pruning=_ROUGH_PRUNING, budget=budget)
        )

    def fully(self, text: Text, windows: list[Window], budget: _core.Budget) -> list[Placement]:
        """Sum over a larger ensemble, and decode by expected accuracy."""
        return self._grouped(
            text, windows, partial(self._sum, pruning=_FULL_PRUNING, budget=budget)
        )

    def widely(self, text: Text, window: Window, budget: _core.Budget) -> Placement:
        """Sum over a wide ensemble, and match out to the last residues that are likely matched."""
        usual = trained_pruning(self._profile.structure.length, len(self._model.seed.rows))
        wide = replace(usual, horizon=1e-8, threshold=2e-4)  # within the same limit on work
        place = partial(self._sum, pruning=wide, budget=budget, extend=True)
        return self._grouped(text, [window], place)[0]

    def by_stems(self, text: Text, windows: list[Window], budget: _core.Budget) -> list[Placement]:
        from knotalign.methods.search.stem_graph.placement import StemGraph

        def place(context: Context, targets: list[Codes]) -> list[Placement]:
            if (composition := context[0]) not in self._graphs:
                profile = in_context(self._profile, composition, (False, False))
                self._graphs[composition] = StemGraph(
                    self._model,
                    profile,
                    self._settings.max_null_stems,
                    self._settings.stem_candidates,
                )
            return self._graphs[composition].place(targets, budget)

        return self._grouped(text, windows, place)

    def _grouped(
        self,
        text: Text,
        windows: list[Window],
        place: Callable[[Context, list[Codes]], list[Placement]],
    ) -> list[Placement]:
        groups: dict[Context, list[Window]] = defaultdict(list)
        for window in windows:
            ends = window.sequence_ends(text) if self._settings.truncated else (False, False)
            groups[text.composition(window.start, window.end), ends].append(window)
        size = 1 + _BATCH_POSITIONS // self._profile.structure.length
        placed: dict[Window, Placement] = {}
        for context, group in groups.items():
            for batch in (group[first : first + size] for first in range(0, len(group), size)):
                targets = [text.codes(start, end) for _, start, end in batch]
                placed.update(zip(batch, place(context, targets), strict=True))
        return [placed[window] for window in windows]

    def _sum(
        self,
        context: Context,
        targets: list[Codes],
        pruning: Pruning,
        budget: _core.Budget,
        extend: bool = False,
    ) -> list[Placement]:
        """Pairs draw propagation to the whole query. Letters alone may find a better part.

        So there may be a pass of each kind. A band follows the letters, and there they go first.
        """
        profile, hmm = self._in_context(context)
        ranges = None if hmm is None else np.array([ranges_in(hmm, x, budget) for x in targets])

        def summed(chosen: list[int], pruning: Pruning) -> list[Placement]:
            codes = [targets[index] for index in chosen]
            own = None if ranges is None else ranges[chosen]
            lengths = [len(each) for each in codes]
            batch = _core.Batch(profile, np.concatenate(codes), lengths, -1, [], budget, own)
            found = decoded(batch, pruning, self._gains, self._model.name)
            found = [self._extended(batch, *found)] if extend else found
            return found if rough else [self._tidied(batch, *each) for each in enumerate(found)]

        rough, by_letters = pruning is _ROUGH_PRUNING, replace(pruning, rounds=0)
        first, second = (pruning, by_letters) if ranges is None else (by_letters, pruning)
        found = summed(list(range(len(targets))), first)
        if ranges is None:
            again = [k for k, each in enumerate(found) if not rough or each.nats < 0]
        else:
            again = [k for k, each in enumerate(found) if not rough and each.nats > _PROMISING_NATS]
        for k, each in zip(again, summed(again, second) if again else [], strict=True):
            found[k] = max(found[k], each, key=lambda either: either.nats)
        return found

    def _in_context(self, context: Context) -> tuple[_core.Profile, ProfileHmm | None]:
        """The compiled profile and, for a long query, the HMM that bands it."""
        if context not in self._compiled:
            profile = in_context(self._profile, *context)
            is_long = profile.structure.length > LONGEST_UNBANDED
            self._compiled[context] = profile.compile(), letters_hmm(profile) if is_long else None
        return self._compiled[context]

    def _tidied(self, batch: _core.Batch, index: int, found: Placement) -> Placement:
        """Its ends stay, because they decide a hit's score."""
        assert found.confidence is not None
        shape = len(found.matches), len(found.confidence)
        posteriors = Posteriors(shape, *batch.posteriors(index))
        matches = tidied(found.matches, posteriors, self._charges)
        return Placement(found.nats, matches, posteriors._confidence(matches))

    def _extended(self, batch: _core.Batch, core: Placement) -> Placement:
        """Decode a batch of one again, with no cost for a match beyond the ends of ``core``.

        Expected accuracy drops an end whose register is in doubt, even if its residues are surely
        part of the hit. Those that match some position with a probability of a half are kept.
        """
        _, residues, posteriors = batch.posteriors(0)
        likely = np.flatnonzero(np.bincount(residues, posteriors) >= 0.5)
        matched = np.flatnonzero(core.matches >= 0)
        if not (likely.size and matched.size):
            return core
        weights, costs = self._gains
        positions = np.arange(len(costs))
        batch.match_by_posterior(
            weights, costs * ((matched[0] <= positions) & (positions <= matched[-1]))
        )
        (whole,) = _placements(batch, self._model.name)
        whole.matches[(whole.matches < likely[0]) | (whole.matches > likely[-1])] = -1
        return whole


def decoded(batch: _core.Batch, pruning: Pruning, gains: Decoding, query: str) -> list[Placement]:
    """Sum over each target's pruned ensemble, and decode by expected accuracy."""
    pruning.apply(batch, len(gains[0]))
    batch.sum(1, 0, [], None)
    gains.apply(batch)
    return _placements(batch, query)


def _placements(batch: _core.Batch, query: str) -> list[Placement]:
    all_placements = []
    for found, _, log_partition, table_bytes, _ in batch.outcomes():
        if table_bytes:
            raise over_limit(table_bytes, query)
        assert log_partition is not None
        all_placements.append(Placement(log_partition, found[0][0], found[0][2]))
    return all_placements
