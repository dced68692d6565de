"""The alignment, with knots, of a hit that something else has found and scored."""

import math

import numpy as np

from knotalign import _core
from knotalign.engine.pruning import Pruning
from knotalign.methods.align.aligner import match_gains
from knotalign.methods.search.candidates import Envelope, StemChecker, described
from knotalign.methods.search.odds import with_scores
from knotalign.methods.search.result import Truncation
from knotalign.methods.search.text import Text
from knotalign.methods.search.window_aligner import placements
from knotalign.methods.search.windows import Candidate, Window
from knotalign.profile.model import Model
from knotalign.profile.motifs import with_motif

_PRUNING = Pruning(1, 1e-4, 2e-2, 1000, doubtful=-math.inf, rounds=1)  # chosen by hand


class HitAligner:
    """Threads may share it."""

    def __init__(self, model: Model, budget: _core.Budget | None = None) -> None:
        self.model = model = with_scores(model)
        assert model._scores is not None
        self._budget = budget or _core.Budget(math.inf)
        profile = model._scores.profile(model._secondary.structure, "auto")
        self._profile = with_motif(profile, model).compile()
        self._gains = match_gains(model.structure, 1)
        self._stems = StemChecker(model)

    def candidate(
        self,
        text: Text,
        strand: int,
        start: int,
        end: int,
        bits: float,
        bias_bits: float,
        truncated: Truncation,
        band: object = None,
    ) -> Candidate:
        """``start`` and ``end`` count the symbols of ``text``, and are the hit's ends."""
        codes = np.ascontiguousarray(text.codes(start, end))
        batch = _core.Batch(self._profile, codes, [len(codes)], -1, [], self._budget)
        _PRUNING.apply(batch, self.model.structure.length)
        batch.sum(1, 0, [], None)
        batch.match_by_posterior(*self._gains)
        (placement,) = placements(batch, self.model.name)
        envelope = Envelope(Window(strand, start, end), placement, start, end, bits, bias_bits)
        return described(text, envelope, self._stems, truncated)
