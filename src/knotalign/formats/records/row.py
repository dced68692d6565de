"""What a parser gives the reader for a record that is not an alignment."""

from dataclasses import dataclass

from knotalign.rna.structure import Structure


@dataclass(slots=True)
class Row:
    """A record as written: whether its gaps mean anything depends on what is asked of the file.

    ``text`` may hold gaps and modified residues, but no ``&``. The structure, the strand breaks and
    the pair probabilities count its symbols from 0, as those of ``Sequence`` count residues.
    ``is_modified`` says that names such as m6A were replaced. ``fault`` is what stood in place of a
    sequence.
    """

    name: str
    description: str
    line: int
    text: str = ""
    structure: Structure | None = None
    breaks: tuple[int, ...] = ()
    pair_probabilities: tuple[tuple[int, int, float], ...] = ()
    is_modified: bool = False
    fault: str = ""
