"""Homologs under a first alignment, and what its columns say about pairing."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.msa.weights import Floats
from knotalign.rna.alphabet import BASES, encode
from knotalign.rna.sequence import Sequence

Columns = NDArray[np.intp]

# These were set by hand.
# Rough log odds of two bases in a pair, against two independent bases.
_LOG_ODDS = {"GC": 1.3, "CG": 1.3, "AU": 1.0, "UA": 1.0, "GU": 0.0, "UG": 0.0}
_MISMATCH = -1.5  # the log odds of two bases that cannot pair
_MISSING = -0.7  # the score of a row with a gap in the pair
_REPEAT_SHARE = 0.25  # the weight of a row that repeats another's two bases


@dataclass(frozen=True)
class Homologs:
    """``columns`` holds, for each member, the column of each residue."""

    members: list[Sequence]
    columns: list[Columns]

    @cached_property
    def width(self) -> int:
        return max((int(each[-1]) + 1 for each in self.columns if len(each)), default=0)

    @cached_property
    def codes(self) -> NDArray[np.uint8]:
        """Of shape (members, columns)."""
        codes = np.zeros((len(self.members), self.width), dtype=np.uint8)
        for row, member, columns in zip(codes, self.members, self.columns, strict=True):
            row[columns] = encode(member.residues)
        return codes

    @cached_property
    def presence(self) -> Floats:
        """For each column, the share of the members that have a residue there."""
        return np.asarray((self.codes > 0).mean(axis=0), dtype=np.float32)

    @cached_property
    def conservation(self) -> Floats:
        """For each column, the share of the members that have its commonest base."""
        shares = [(self.codes == code).mean(axis=0) for code in encode(BASES)]
        return np.asarray(np.max(shares, axis=0), dtype=np.float32)

    def count(self, bases: str) -> Floats:
        """For each two columns, the members that have these two bases there."""
        left, right = ((self.codes == code).astype(np.float32) for code in encode(bases))
        return np.asarray(left.T @ right)

    @cached_property
    def covariation(self) -> Floats:
        """For each two columns, how much they look like a pair. It depends on them alone.

        Each different couple of bases counts in full once. Its repeats count for less, since they
        may be inherited. So compensatory changes raise the score most.
        """
        scores = np.zeros((self.width, self.width), dtype=np.float32)
        missing = scores + len(self.members)
        for bases in map("".join, product(BASES, repeat=2)):
            count = self.count(bases)
            weight = _REPEAT_SHARE * count + (1 - _REPEAT_SHARE) * np.minimum(count, 1)
            scores += _LOG_ODDS.get(bases, _MISMATCH) * weight
            missing -= count
        return np.asarray(scores + _MISSING * missing, dtype=np.float32)
