"""What goes into a cascade, and what comes out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.search.result import Strand, Truncation
from knotalign.profile.counts import Codes


class Stretch(NamedTuple):
    """Part of a database sequence, and whether its first and last residues are the sequence's."""

    codes: Codes
    at_start: bool
    at_end: bool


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
