"""The alignment, with knots, of a hit that something else has found and scored."""

import math

import numpy as np

from knotalign import _core
from knotalign.engine.pruning import Pruning
from knotalign.methods.align.decoding import tidy_charges
from knotalign.methods.search.banding import LONGEST_UNBANDED, letters_hmm, ranges_in
from knotalign.methods.search.candidates import Envelope, StemChecker, described
from knotalign.methods.search.odds import with_scores
from knotalign.methods.search.result import Truncation
from knotalign.methods.search.text import Text
from knotalign.methods.search.window_aligner import decoded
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
        profile = with_motif(model._scores.profile(model._secondary.structure, "auto"), model)
        self._profile = profile.compile()
        self._hmm = letters_hmm(profile) if model.structure.length > LONGEST_UNBANDED else None
        self._gains = tidy_charges(model.structure)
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
    ) -> Candidate:
        """``start`` and ``end`` count the symbols of ``text``, and are the hit's ends."""
        codes = np.ascontiguousarray(text.codes(start, end))
        ranges = None if self._hmm is None else ranges_in(self._hmm, codes, self._budget)[None]
        batch = _core.Batch(self._profile, codes, [len(codes)], -1, [], self._budget, ranges)
        (placement,) = decoded(batch, _PRUNING, self._gains, self.model.name)
        envelope = Envelope(Window(strand, start, end), placement, start, end, bits, bias_bits)
        return described(text, envelope, self._stems, truncated)
