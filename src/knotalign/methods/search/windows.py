"""What goes into a filter and a scorer, and what comes out."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.search.result import Strand, Truncation
from knotalign.profile.counts import Codes
from knotalign.profile.model import COVARIANCE_SCORING, Model
from knotalign.rna.alphabet import ungapped

if TYPE_CHECKING:
    from knotalign.methods.search.text import Text

Passed = tuple[int, int]
"""The windows that a stage passed, and their residues."""


class Stretch(NamedTuple):
    """Part of a database sequence, and whether its first and last residues are the sequence's."""

    codes: Codes
    at_start: bool
    at_end: bool


class Window(NamedTuple):
    """Part of one strand of a ``Text``, counted in its symbols."""

    strand: int
    start: int
    end: int

    @classmethod
    def within(cls, text: "Text", strand: int, start: int, end: int) -> "Window":
        """As much of ``start`` to ``end`` as lies on the strand."""
        first, last = int(text.starts[strand]), int(text.ends[strand])
        return cls(strand, max(int(start), first), min(int(end), last))

    def sequence_ends(self, text: "Text") -> tuple[bool, bool]:
        """Whether it starts, and whether it ends, where its database sequence does."""
        at_start, at_end = text.sequence_ends[self.strand]
        first, last = int(text.starts[self.strand]), int(text.ends[self.strand])
        return bool(at_start and self.start == first), bool(at_end and self.end == last)


class Placement(NamedTuple):
    """A query in a window: a score, and each position's residue in the window, or -1."""

    nats: float
    matches: NDArray[np.int32]
    confidence: NDArray[np.float32] | None = None  # for each residue of the window


class Candidate(NamedTuple):
    """A hit in plain values. ``start`` and ``end`` count in the stretch as it was given."""

    stretch: int
    start: int
    end: int
    strand: Strand
    score: float
    bias: float
    matches: list[int]
    confidence: list[float] | None
    missing_stems: list[str]
    truncated: Truncation


def passed(windows: list[Window]) -> Passed:
    return len(windows), sum(end - start for _, start, end in windows)


def hit_span(model: Model) -> int:
    """The residues that a window needs for a usual hit. The factors were chosen by hand."""
    positions = model.structure.length
    longest = max(len(ungapped(row)) for row in model.seed.rows)
    if model._scoring_id == COVARIANCE_SCORING and model._covariance:  # its seed is not at hand
        longest = model._covariance.max_length
    span = int(min(max(1.25 * positions, 1.05 * longest), 2.5 * positions)) + 5
    return span + 200 * len(model.breaks)
