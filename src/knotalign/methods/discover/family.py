"""A whole family, and the representatives in which knots are sought."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.align.api import align
from knotalign.methods.discover.homologs import Columns, Homologs
from knotalign.rna.alignment import Alignment
from knotalign.rna.alphabet import LETTERS, encode
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure


class Family(NamedTuple):
    """``columns`` holds the column of each residue of each member, if they came aligned.

    The homologs that are not members are either ``unaligned``, or have their ``aligned`` codes in
    the members' columns.
    """

    name: str
    members: list[Sequence]
    columns: list[Columns] | None = None
    unaligned: tuple[Sequence, ...] = ()
    aligned: NDArray[np.uint8] | None = None

    @property
    def width(self) -> int:
        """The number of columns or, before aligning, a generous guess."""
        if self.columns is None:
            return 2 * max(map(len, self.members), default=0)
        return max((int(each[-1]) + 1 for each in self.columns), default=0)

    def codes(self, members: Homologs, threads: int, max_memory: int | str) -> NDArray[np.uint8]:
        """Every homolog's residues in the members' columns.

        The unaligned ones are aligned by sequence alone. An aligner that knew a candidate's pairs
        would seek out bases that can form them, and so make the covariation that is to be tested.
        """
        rows = [members.codes] if self.aligned is None else [members.codes, self.aligned]
        if self.unaligned:
            kept = np.flatnonzero(members.presence >= 0.5)
            texts = tuple("".join(LETTERS[x] for x in row) for row in members.codes[:, kept])
            names = tuple(each.name for each in members.members)
            profile = Alignment(names, texts, Structure(len(kept)))
            for each in align(profile, self.unaligned, threads=threads, max_memory=max_memory):
                row, matched = np.zeros((1, members.width), np.uint8), each.matches >= 0
                row[0, kept[matched]] = encode(each.target.residues)[each.matches[matched]]
                rows.append(row)
        return np.concatenate(rows)
