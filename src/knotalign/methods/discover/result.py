"""A pseudoknot that homologs share."""

from dataclasses import dataclass, field
from typing import NamedTuple

from knotalign.rna.alignment import Alignment
from knotalign.rna.structure import Structure
from knotalign.support.notebook import Shown


class KnotMember(NamedTuple):
    """The half-open stretch of one homolog that holds the knot, with its structure."""

    name: str
    start: int
    end: int
    residues: str
    structure: Structure


@dataclass(frozen=True)
class ConservedKnot(Shown):
    """A candidate: two crossing stems, predicted at like places in several homologs.

    Attributes:
        family: The name of the alignment that it was found in. Empty for loose homologs.
        rank: Its place within that family, from 1.
        score: Möhl's score of crossing compensatory changes. It grows steeply with the members.
        pvalue: For both stems covarying as they do, if at most one of them were real.
        support: About the number of pairs in each stem that the prediction believes in.
        members: The homologs that have the knot, in the order of the input.
        alignment: Their stretches, each with its own structure, under the pairs that they share.
        power: An estimate of the chance that the less variable stem, if real, is significant.
        rows: The number of homologs that the test used: all of the family.
    """

    family: str
    rank: int
    score: int
    pvalue: float
    support: float
    members: tuple[KnotMember, ...]
    alignment: Alignment = field(repr=False)
    power: float = 0.0
    rows: int = 0
