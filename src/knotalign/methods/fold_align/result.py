"""What ``fold_align`` returns."""

from dataclasses import dataclass, field

from knotalign.methods.align.result import AlignedPair, Posteriors, pairwise_columns
from knotalign.rna.alignment import Alignment
from knotalign.rna.structure import Structure


@dataclass(frozen=True, eq=False)
class FoldedPair(AlignedPair):
    """Two sequences, aligned, each with the structure that they share.

    Attributes:
        matches: For each position of ``a``, the position of ``b`` that it matches, or -1.
        method: ``envelopes``, ``pins`` or ``full``.
        decode: ``mea`` or ``optimal``.
        pins: The matches ``(i, k)`` that were fixed.
        pruned: A heuristic left some structural alignments out: the optimum, the total and the
            posteriors are those of the rest. Pins that the caller gave do not count as that.
        log_probability: With ``optimal``, the natural log of the joint probability of the
            sequences, the alignment and the nested structure.
        log_partition: With ``mea`` by ``pins`` or ``full``, that of the sum of those probabilities.
        posteriors: With ``mea``, the probability of each match.
    """

    method: str
    decode: str
    pins: tuple[tuple[int, int], ...]
    pruned: bool
    log_probability: float | None = None
    log_partition: float | None = None
    posteriors: Posteriors | None = field(default=None, repr=False)

    @property
    def structure(self) -> Structure:
        """The shared structure, over the columns."""
        assert self.a.structure is not None
        columns, _ = pairwise_columns(self.matches, len(self.b))
        return self.a.structure.project(columns, len(self.a_row))

    def alignment(self) -> Alignment:
        """Both rows with the consensus structure: a query for ``align`` and ``search``."""
        names = self._row_names
        descriptions = tuple(
            (name, "DE", each.description)
            for name, each in zip(names, (self.a, self.b), strict=True)
            if each.description
        )
        return Alignment(
            names, (self.a_row, self.b_row), self.structure, sequence_annotations=descriptions
        )
