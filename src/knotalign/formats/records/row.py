"""What a parser gives the reader for a record that is not an alignment."""

from dataclasses import dataclass

from knotalign.rna.structure import Structure


@dataclass(slots=True)
class Row:
    """A record as written: whether its gaps mean anything depends on what is asked of the file.

    ``text`` may hold gaps and modified residues, but no ``&``. The structure, the strand breaks and
    the pair probabilities count its symbols from 0, as those of ``Sequence`` count residues.
    """

    name: str
    description: str
    line: int
    text: str = ""
    structure: Structure | None = None
    breaks: tuple[int, ...] = ()
    pair_probabilities: tuple[tuple[int, int, float], ...] = ()
