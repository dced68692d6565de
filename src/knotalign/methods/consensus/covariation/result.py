"""What covariation says about the pairs and stems of a structure. Columns count from 0."""

from typing import NamedTuple

from knotalign.rna.crossing import Pair

SIGNIFICANT = 0.05
"""The E-value of a significant pair, and the p-value of a significant stem."""


class PairEvidence(NamedTuple):
    """Two columns.

    Attributes:
        evalue: How many of all pairs of columns would covary as much by chance.
        power: An estimate of the chance that a true pair with so many substitutions is significant.
    """

    i: int
    j: int
    evalue: float
    power: float


class StemEvidence(NamedTuple):
    """A stem, with its pairs from the outermost to the innermost.

    Attributes:
        crossing: Whether it crosses another stem. Both stems of a knot do.
        pvalue: The chance that independent columns covary as much. For a predicted stem, the chance
            that any stem does.
        power: An estimate of the chance that a true stem with so many substitutions is significant.
    """

    pairs: tuple[Pair, ...]
    crossing: bool
    pvalue: float
    power: float


class Covariation(NamedTuple):
    """``others`` are the significant pairs that the structure lacks. All run from 5' to 3'."""

    pairs: tuple[PairEvidence, ...]
    stems: tuple[StemEvidence, ...]
    others: tuple[PairEvidence, ...]
