"""Hits that are scored on the scale of Rfam's cut-offs, and then aligned with their knots."""

import math
from collections.abc import Callable
from functools import cached_property, partial

from knotalign import _core
from knotalign.methods.search.covariance.inside import CovarianceScorer
from knotalign.methods.search.hit_aligner import HitAligner
from knotalign.methods.search.settings import Settings
from knotalign.methods.search.text import Text
from knotalign.methods.search.windows import Candidate, Passed, Window
from knotalign.profile.covariance.build import covariance_model
from knotalign.profile.covariance.model import CovarianceModel
from knotalign.profile.model import Model, as_model


class CovarianceHits:
    """A scorer that needs the family's ``model`` only once it has a hit.

    Inside is skipped in a window where the profile HMM scores below ``least_hmm_bits``.
    """

    stages = (("inside", "the cut-off"),)

    def __init__(
        self,
        covariance: CovarianceModel,
        model: Callable[[], Model],
        settings: Settings,
        gathering_bits: float | None,
        least_hmm_bits: float = -math.inf,
    ) -> None:
        self._arguments = covariance, model, settings, gathering_bits, least_hmm_bits
        self._inside = CovarianceScorer(covariance, settings.glocal, settings.truncated)
        self._aligner: HitAligner | None = None
        self.evalue, self.score_for = self._inside.evalue, self._inside.score_for

    @classmethod
    def of(cls, model: Model, settings: Settings) -> "CovarianceHits":
        return cls(
            covariance_model(model), partial(as_model, model), settings, model.gathering_bits
        )

    def __reduce__(self) -> tuple[type["CovarianceHits"], tuple[object, ...]]:
        return CovarianceHits, self._arguments

    @cached_property
    def model(self) -> Model:
        return self._arguments[1]()

    def candidates(
        self, text: Text, windows: list[Window], floor_bits: float, budget: _core.Budget
    ) -> tuple[list[Candidate], list[Passed]]:
        *_, settings, gathering_bits, least_hmm_bits = self._arguments
        windows = _merged(windows, 4 * self._arguments[0].max_length)
        stretches = [(text.codes(*window[1:]), *window.sequence_ends(text)) for window in windows]
        # The passes are a heuristic. So that a stricter cut-off loses no hit to them, they use GA.
        least_bits = floor_bits if gathering_bits is None else min(floor_bits, gathering_bits)
        found = self._inside.envelopes(stretches, least_bits, least_hmm_bits, budget)
        candidates = [
            self._aligner_with(budget).candidate(
                text,
                window.strand,
                window.start + each.start,
                window.start + each.end,
                round(each.bits, 4),
                round(each.bias_bits, 4),
                each.truncated,
            )
            for window, envelopes in zip(windows, found, strict=True)
            for each in envelopes
            if round(each.bits, 4) >= floor_bits
        ]
        if (most := settings.max_null_stems) is not None:
            candidates = [each for each in candidates if len(each.missing_stems) <= most]
        return candidates, [(len(candidates), sum(each.end - each.start for each in candidates))]

    def _aligner_with(self, budget: _core.Budget) -> HitAligner:
        self._aligner = self._aligner or HitAligner(self.model, budget)
        return self._aligner


def _merged(windows: list[Window], longest: int) -> list[Window]:
    """Overlapping windows are joined, up to a length."""
    merged: list[Window] = []
    for window in sorted(windows):
        last = merged[-1] if merged else None
        if last and window.start < last.end and window.end <= max(last.start + longest, last.end):
            merged[-1] = last._replace(end=max(last.end, window.end))
        else:
            merged.append(window)
    return merged
