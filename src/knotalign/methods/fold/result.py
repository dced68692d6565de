"""What ``fold`` returns."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure
from knotalign.support.notebook import Shown

Method = Literal["optimal", "mea", "sample", "given"]


@dataclass(frozen=True, eq=False)
class Folded(Shown):
    """One structure of one sequence.

    Attributes:
        sequence: The sequence with this structure and, if asked for, its ``pair_probabilities``.
        method: How the structure was chosen.
        rank: The number of a sample, from 1.
        log_probability: The natural log of the structure's probability, given the sequence and the
            constraints. ``None`` for ``mea``, and with ``knots``. Forced knots are left out.
        log_partition: The natural log of the sequence's weight, summed over allowed structures.
        confidence: For each residue, the probability that it has this partner, or none. ``None``
            unless pair probabilities were computed.
    """

    sequence: Sequence
    method: Method
    rank: int
    log_probability: float | None
    log_partition: float
    confidence: NDArray[np.float64] | None = field(repr=False)

    @property
    def name(self) -> str:
        return self.sequence.name

    @property
    def structure(self) -> Structure:
        assert self.sequence.structure is not None
        return self.sequence.structure
