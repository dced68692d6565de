"""A placement as a hit: its corrected score, its ends, and the stems that it lacks."""

import math
from typing import NamedTuple

import numpy as np

from knotalign.methods.search.placing import Window
from knotalign.methods.search.result import Truncation
from knotalign.methods.search.text import Text, bias_nats
from knotalign.methods.search.windows import Candidate, Placement
from knotalign.profile.model import Model
from knotalign.profile.profile import Floats
from knotalign.rna.alphabet import CANONICAL, encode
from knotalign.rna.stems import stems

_TRUNCATIONS: tuple[Truncation, ...] = ("no", "5'", "3'", "5'&3'")
_LOOSE_END = 10  # unmatched residues that may lie between a truncated hit and its sequence's end


class Found(NamedTuple):
    """``start`` and ``end`` count the symbols of a ``Text``. Scores are in bits."""

    window: Window
    placement: Placement
    start: int
    end: int
    score: float
    bias: float

    @classmethod
    def of(cls, text: Text, window: Window, placement: Placement, luck_bits: Floats) -> "Found":
        """``luck_bits`` is how much more chance scores in each class of composition."""
        residues = placement.matches[placement.matches >= 0]
        start, end = window.start + int(residues[0]), window.start + int(residues[-1]) + 1
        composition = text.composition(window.start, window.end)
        bias = bias_nats(text.codes(start, end), composition) / math.log(2)
        bits = (placement.nats / math.log(2) - bias - float(luck_bits[composition]), bias)
        return cls(window, placement, start, end, *(round(each, 6) for each in bits))


class Describer:
    def __init__(self, model: Model) -> None:
        self._stems = stems(model._secondary.structure)
        self._consensus = encode(model.consensus.residues)

    def __call__(self, text: Text, found: Found) -> Candidate:
        strand = found.window.strand
        offset, length = found.start - found.window.start, found.end - found.start
        own = found.placement.matches
        matches = np.where(own >= 0, own - offset, -1)
        first, last = np.flatnonzero(own >= 0)[[0, -1]].tolist()
        before, after = found.start - int(text.starts[strand]), int(text.ends[strand]) - found.end
        at_start, at_end = text.sequence_ends[strand]
        cut_5 = at_start and before + 2 < first and before <= _LOOSE_END
        cut_3 = at_end and after + 2 < len(own) - 1 - last and after <= _LOOSE_END

        codes = np.append(text.codes(found.start, found.end), 0)[matches]
        missing = []
        for stem in self._stems:
            left, right = np.array(stem.pairs).T
            expected = CANONICAL[self._consensus[left], self._consensus[right]]
            present = (codes[left] > 0) & (codes[right] > 0)
            formed = CANONICAL[codes[left], codes[right]] | (present & ~expected)
            cut_off = (cut_5 and left[0] < first) or (cut_3 and right[0] > last)
            if formed.mean() < 0.5 and not cut_off:
                missing.append(str(stem))

        start = after if strand % 2 else before
        confidence = found.placement.confidence
        return Candidate(
            strand // 2,
            start,
            start + length,
            "-" if strand % 2 else "+",
            found.score,
            found.bias,
            matches.tolist(),
            None if confidence is None else confidence[offset : offset + length].tolist(),
            missing,
            _TRUNCATIONS[cut_5 + 2 * cut_3],
        )
