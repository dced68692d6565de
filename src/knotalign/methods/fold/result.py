"""What ``fold`` returns."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from knotalign.formats.records.stockholm import confidence_digits
from knotalign.rna.alignment import Alignment
from knotalign.rna.sequence import Sequence
from knotalign.rna.stems import stems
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
        template: The name of the template, if one was given.
        unrelated: The sequence seems unrelated to the template, and was folded without it.
        supported: Those of its pairs that the template supports.
        reactivities: For each residue, the normalised reactivity or ``nan``, if any were given.
    """

    sequence: Sequence
    method: Method
    rank: int
    log_probability: float | None
    log_partition: float
    confidence: NDArray[np.float64] | None = field(repr=False)
    template: str | None = None
    unrelated: bool = False
    supported: frozenset[tuple[int, int]] = field(default=frozenset(), repr=False)
    reactivities: NDArray[np.float64] | None = field(default=None, repr=False)

    @property
    def name(self) -> str:
        return self.sequence.name

    @property
    def structure(self) -> Structure:
        assert self.sequence.structure is not None
        return self.sequence.structure

    @property
    def crossing_stems(self) -> dict[tuple[tuple[int, int], ...], float]:
        """The pairs of each stem that crosses another, and their mean ``confidence``, if known."""
        if self.confidence is None:
            return {}
        crossing = stems(self.structure.keeping(self.structure.crossing_pairs), longest_bulge=0)
        return {
            stem.pairs: float(self.confidence[[i for i, _ in stem.pairs]].mean())
            for stem in crossing
        }


def labelled(found: Folded) -> Sequence:
    """Samples get names of their own, and a probability follows the description."""
    notes = [found.sequence.description]
    if found.log_probability is not None:
        notes.append(f"probability={_probability_text(found.log_probability)}")
    if found.unrelated:
        notes.append("template=unrelated")
    return replace(
        found.sequence,
        name=f"{found.name}_sample_{found.rank}" if found.method == "sample" else found.name,
        description=" ".join(filter(None, notes)),
        pair_probabilities=(),
    )


def _probability_text(log_probability: float) -> str:
    """Three digits, also of what a float cannot hold.

    >>> _probability_text(-1), _probability_text(-1000)
    ('0.368', '5.08e-435')
    """
    from decimal import Decimal

    return f"{Decimal(log_probability).exp():.3g}"


def annotated(found: Folded) -> Alignment:
    sequence = labelled(found)
    name, text, confidence = sequence.name, sequence.description, found.confidence
    lines = {} if confidence is None else {(name, "PP"): confidence_digits(confidence).decode()}
    if found.template is not None:
        lines[name, "TS"] = support_line(found)
    return Alignment(
        (name,),
        (sequence.residues,),
        sequence.structure,
        name=name,
        sequence_annotations=((name, "DE", text),) if text else (),
        residue_annotations=lines,
    )


def support_line(found: Folded) -> str:
    """``T`` at a pair that the template supports, and ``f`` at one from folding alone."""
    marks = ["."] * len(found.sequence)
    for i, j in found.structure.pairs:
        marks[i] = marks[j] = "T" if (i, j) in found.supported else "f"
    return "".join(marks)
