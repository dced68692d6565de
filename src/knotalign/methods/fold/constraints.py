"""What a user already knows of a structure."""

from dataclasses import dataclass

import numpy as np

from knotalign.rna.alphabet import encode
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure, one_partner_each
from knotalign.support.errors import InputError, located

_UNPAIRED, _PAIRED = "x", "|"
_LEAST_UNREAD = 10  # the shortest run of N that is taken for a gap in an assembly; set by hand


@dataclass(frozen=True)
class Constraint:
    """Pairs that must form, which may cross, and positions that must or must not have a partner."""

    pairs: Structure
    unpaired: frozenset[int] = frozenset()
    paired: frozenset[int] = frozenset()

    @classmethod
    def from_text(cls, text: str) -> "Constraint":
        """Brackets, with ``x`` for unpaired and ``|`` for paired, as in ViennaRNA.

        >>> found = Constraint.from_text("(.x)|")
        >>> found.pairs.pairs, set(found.unpaired), set(found.paired)
        (((0, 3),), {2}, {4})
        """
        with located(what="the constraint"):
            pairs = Structure.from_brackets(text.replace(_UNPAIRED, ".").replace(_PAIRED, "."))
        unpaired, paired = (
            frozenset(k for k, symbol in enumerate(text) if symbol == mark)
            for mark in (_UNPAIRED, _PAIRED)
        )
        return cls(pairs, unpaired, paired)

    @property
    def nested(self) -> Structure:
        """The pairs that a grammar is to derive."""
        return self.pairs.keeping(set(self.pairs.pairs) - self.pairs.knot_pairs)

    @property
    def closed(self) -> frozenset[int]:
        """The positions that a grammar must leave unpaired, which include the ends of knots."""
        return self.unpaired.union(*self.pairs.knot_pairs)

    def completed(self, structure: Structure) -> Structure:
        """A structure with the knots that the grammar could not derive."""
        if not self.pairs.knot_pairs:
            return structure
        return Structure(structure.length, [*structure.pairs, *self.pairs.knot_pairs])


def unread(sequence: Sequence) -> frozenset[int]:
    """The positions in long runs of N. Were they let pair, each run would become a stem.

    >>> sorted(unread(Sequence("a", "NNA" + "N" * 10))) == list(range(3, 13))
    True
    """
    unknown = encode(sequence.residues) == encode("N")[0]
    runs = np.flatnonzero(np.diff(unknown, prepend=False, append=False)).reshape(-1, 2).tolist()
    return frozenset().union(*(range(i, j) for i, j in runs if j - i >= _LEAST_UNREAD))


def own_structure(sequence: Sequence) -> Structure:
    if sequence.structure is None:
        raise InputError(f"{sequence.name} has no structure")
    if one_partner_each(sequence.structure) != sequence.structure:
        raise InputError(
            f"{sequence.name} has a base with two partners; "
            "'knotalign convert --format vienna' keeps one"
        )
    return sequence.structure
