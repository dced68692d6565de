"""An alignment's structure with its evidence, and that evidence in words."""

from dataclasses import dataclass, field

from knotalign.methods.consensus.covariation.result import SIGNIFICANT, PairEvidence, StemEvidence
from knotalign.rna.alignment import Alignment
from knotalign.rna.stems import Stem
from knotalign.rna.structure import Structure
from knotalign.support.notebook import Shown

Rows = list[dict[str, str | int | float]]


@dataclass(frozen=True)
class Consensus(Shown):
    """The structure of an alignment, and what covariation says of it. Columns count from 0.

    Attributes:
        name: That of the alignment.
        structure: Over all its columns.
        given: Whether the structure came with the alignment. Otherwise it was predicted.
        pairs: Each pair's ``i``, ``j``, ``evalue`` and ``power``.
        stems: Each stem's ``pairs``, ``crossing``, ``pvalue`` and ``power``.
        others: The significant pairs that the structure lacks, with the fields of ``pairs``.
        alignment: The input, as it came.
    """

    name: str
    structure: Structure
    given: bool
    pairs: tuple[PairEvidence, ...] = field(repr=False)
    stems: tuple[StemEvidence, ...] = field(repr=False)
    others: tuple[PairEvidence, ...] = field(repr=False)
    alignment: Alignment = field(repr=False)


def verdict(stem: StemEvidence) -> str:
    """A lack of covariation counts against a stem only if a true one would rarely show that lack.

    >>> [verdict(StemEvidence((), False, 0.4, power)) for power in (0.5, 0.99)]
    ['too little variation to tell', 'evidence against']
    """
    if stem.pvalue <= SIGNIFICANT:
        return "supported"
    return "evidence against" if stem.power >= 1 - SIGNIFICANT else "too little variation to tell"


def covarying(found: Consensus) -> set[tuple[int, int]]:
    """The structure's significant pairs."""
    return {(pair.i, pair.j) for pair in found.pairs if pair.evalue <= SIGNIFICANT}


def evidence_tables(found: Consensus) -> dict[str, Rows]:
    """The tables for a person to read, by title, with columns from 1. None is empty."""
    significant = covarying(found)
    stems: Rows = [
        {
            "stem": number,
            "columns": str(Stem(stem.pairs)),
            "pairs": len(stem.pairs),
            "covarying": len(significant.intersection(stem.pairs)),
            "crossing": "yes" if stem.crossing else "no",
            "p-value": float(f"{stem.pvalue:.2g}"),
            "power": f"{stem.power:.2f}",
            "verdict": verdict(stem),
        }
        for number, stem in enumerate(found.stems, 1)
    ]
    paired = {end for pair in found.structure.pairs for end in pair}
    others: Rows = [
        {
            "columns": f"{pair.i + 1}:{pair.j + 1}",
            "E-value": float(f"{pair.evalue:.2g}"),
            "already paired": ("neither", "one", "both")[(pair.i in paired) + (pair.j in paired)],
        }
        for pair in found.others
    ]
    tables = {"Stems": stems, "Significant pairs that the structure lacks": others}
    return {title: rows for title, rows in tables.items() if rows}
