"""A placement as a hit: its corrected score, its ends, and the stems that it lacks."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.search.result import Truncation
from knotalign.methods.search.text import Text, bias_nats
from knotalign.methods.search.windows import Candidate, Placement, Window
from knotalign.profile.counts import Codes
from knotalign.profile.model import Model
from knotalign.profile.profile import Floats
from knotalign.rna.alphabet import CANONICAL, encode
from knotalign.rna.stems import stems

_TRUNCATIONS: tuple[Truncation, ...] = ("no", "5'", "3'", "5'&3'")
_SHORT_END = 1  # positions that a whole gene often lacks at an end; chosen by hand
_LOOSE_END = 10  # the most unmatched residues that a truncated hit takes in; chosen by hand


class Envelope(NamedTuple):
    """Where a hit lies in a window, in the symbols of a ``Text``. Scores are in bits."""

    window: Window
    placement: Placement
    start: int
    end: int
    score: float
    bias: float

    @classmethod
    def of(
        cls, text: Text, window: Window, placement: Placement, gc_correction_bits: Floats
    ) -> "Envelope":
        """``gc_correction_bits`` is how much more chance scores in each class of composition."""
        residues = placement.matches[placement.matches >= 0]
        start, end = window.start + int(residues[0]), window.start + int(residues[-1]) + 1
        composition = text.composition(window.start, window.end)
        bias = bias_nats(text.codes(start, end), composition) / math.log(2)
        score = placement.nats / math.log(2) - bias - float(gc_correction_bits[composition])
        return cls(window, placement, start, end, round(score, 6), round(bias, 6))

    @property
    def missing_ends(self) -> tuple[int, int]:
        """How many query positions lie before the first match, and how many after the last."""
        matched = self.placement.matches >= 0
        return int(matched.argmax()), int(matched[::-1].argmax())


class StemChecker:
    """A hit lacks a stem if it forms under half of its pairs, unless the stem is cut off."""

    def __init__(self, model: Model) -> None:
        self._stems = stems(model._secondary.structure)
        pairs = [pair for stem in self._stems for pair in stem.pairs]
        self._left, self._right = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        self._sizes = np.array([len(stem.pairs) for stem in self._stems], dtype=np.intp)
        self._firsts = np.cumsum(self._sizes) - self._sizes
        consensus = encode(model.consensus.residues)
        self._unusual = ~CANONICAL[consensus[self._left], consensus[self._right]]

    def missing(self, codes: Codes, matches: NDArray[np.int32], truncated: Truncation) -> list[str]:
        if not self._stems:
            return []
        held = np.append(codes, 0)[matches]
        left, right = held[self._left], held[self._right]
        formed = CANONICAL[left, right] | (self._unusual & (left > 0) & (right > 0))
        lacking = 2 * np.add.reduceat(formed, self._firsts, dtype=np.intp) < self._sizes
        matched = np.flatnonzero(matches >= 0)
        if "5'" in truncated and matched.size:
            lacking &= self._left[self._firsts] >= matched[0]
        if "3'" in truncated and matched.size:
            lacking &= self._right[self._firsts] <= matched[-1]
        return [str(self._stems[index]) for index in np.flatnonzero(lacking)]


def as_candidate(text: Text, hit: Envelope, checker: StemChecker, may_be_cut: bool) -> Candidate:
    """Describe a hit. An end is cut off if it is near the sequence's, and the query reaches past.

    Such a hit goes on without gaps to the end of the sequence.
    """
    strand, (nats, matches, confidence) = hit.window.strand, hit.placement
    first, last = np.flatnonzero(matches >= 0)[[0, -1]].tolist()
    before, after = hit.start - int(text.starts[strand]), int(text.ends[strand]) - hit.end
    at_start, at_end = text.sequence_ends[strand] if may_be_cut else (False, False)
    cut_5 = at_start and before + _SHORT_END < first and before <= _LOOSE_END
    cut_3 = at_end and after + _SHORT_END < len(matches) - 1 - last and after <= _LOOSE_END
    before, after = before * cut_5, after * cut_3
    if before or after:
        start, end, offset = hit.start - before, hit.end + after, hit.start - hit.window.start
        matches = np.where(matches >= 0, matches - offset + before, -1)
        matches[first - before : first] = np.arange(before)
        matches[last + 1 : last + 1 + after] = np.arange(hit.end, end) - start
        if confidence is not None:
            confidence = np.pad(confidence[offset : hit.end - hit.window.start], (before, after))
        placement = Placement(nats, matches, confidence)
        hit = Envelope(Window(strand, start, end), placement, start, end, hit.score, hit.bias)
    return described(text, hit, checker, _TRUNCATIONS[cut_5 + 2 * cut_3])


def described(text: Text, hit: Envelope, checker: StemChecker, truncated: Truncation) -> Candidate:
    strand, (_, own, confidence) = hit.window.strand, hit.placement
    offset, length = hit.start - hit.window.start, hit.end - hit.start
    matches = np.where(own >= 0, own - offset, -1)
    start = int(text.ends[strand] - hit.end if strand % 2 else hit.start - text.starts[strand])
    return Candidate(
        strand // 2,
        start,
        start + length,
        "-" if strand % 2 else "+",
        hit.score,
        hit.bias,
        matches.tolist(),
        None if confidence is None else confidence[offset : offset + length].tolist(),
        checker.missing(text.codes(hit.start, hit.end), matches, truncated),
        truncated,
    )
