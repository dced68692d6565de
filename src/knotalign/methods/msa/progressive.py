"""Groups of aligned members, joined for the greatest expected accuracy (Do et al. 2005).

A residue is described by its posteriors with the anchors' residues, and a column by the sum over
its residues. The inner product of two columns is then the sum of the consistent posteriors between
their residues, at a cost that does not grow with the number of members.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign._core import Sparse
from knotalign.decode.matches import heaviest_matches
from knotalign.methods.align.result import pairwise_columns
from knotalign.methods.msa.posteriors import Library
from knotalign.methods.msa.weights import Floats
from knotalign.rna.alphabet import SHARES

Columns = NDArray[np.intp]

# All were chosen by hand.
MATCH_COST = 0.2  # the posterior that a match must exceed: a doubtful one is more often wrong
OWN_WEIGHT = 1.0  # the posterior of an anchor's residue with itself
LETTER_WEIGHT = 0.01  # the gain of equal letters, which decides in insertions that no anchor has


@dataclass(frozen=True)
class Group:
    """``columns`` places the residues of the ``members``, one member after another."""

    members: list[int]
    columns: Columns
    description: Sparse

    @property
    def width(self) -> int:
        return self.description.shape[0]

    @cached_property
    def _anchored(self) -> Floats:
        rows, _, values = self.description.entries()
        return np.bincount(rows, values, self.width).astype(np.float32)


class ProgressiveAligner:
    """Makes and joins the groups of one library."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._lengths = [len(member.codes) for member in library.members]
        self._starts = np.cumsum([4, *(self._lengths[z] for z in library.anchors)]).tolist()

    def single(self, x: int) -> Group:
        library, residues = self._library, np.arange(self._lengths[x])
        bases = SHARES[library.members[x].codes] * (LETTER_WEIGHT * len(library.anchors)) ** 0.5
        parts = [Sparse.above(bases.astype(np.float32), 0).entries()]
        for z, start in zip(library.anchors, self._starts, strict=False):
            if z == x:
                parts.append((residues, residues + start, np.full(len(residues), OWN_WEIGHT, "f")))
            else:
                rows, columns, values = library.posteriors[x, z].entries()
                parts.append((rows, columns + start, values))
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        description = Sparse.summed(rows, columns, values, len(residues), self._starts[-1])
        return Group([x], residues, description)

    def stacked(self, placed: list[tuple[Group, Columns]]) -> Group:
        """One group of several, given the new place of each one's columns."""
        parts = []
        for group, places in placed:
            rows, columns, values = group.description.entries()
            parts.append((places[rows], columns, values))
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        width = max(int(places.max(initial=-1)) for _, places in placed) + 1
        return Group(
            [x for group, _ in placed for x in group.members],
            np.concatenate([places[group.columns] for group, places in placed]),
            Sparse.summed(rows, columns, values, width, self._starts[-1]),
        )

    def gains(self, a: Group, b: Group) -> Floats:
        """What matching two columns adds to the number of right matches, less their costs."""
        sums = np.zeros((a.width, b.width), dtype=np.float32)
        _core.add_product(sums, a.description, b.description.transposed())
        anchors = len(self._library.anchors)
        sums -= np.outer(a._anchored, MATCH_COST / anchors * b._anchored)
        sums /= anchors
        return sums

    def similarity(self, a: Group, b: Group) -> float:
        """The gain of the best join, for each two members and each residue."""
        gains = self.gains(a, b)
        size = len(a.columns) * len(b.members) + len(b.columns) * len(a.members)
        return 2 * float(gains[*heaviest_matches(gains).T].sum()) / max(size, 1)

    def join(self, a: Group, b: Group) -> Group:
        """Exact, given the gains. Neither group is disturbed."""
        matches = heaviest_matches(self.gains(a, b))
        partners = np.full(a.width, -1, dtype=np.int32)
        partners[matches[:, 0]] = matches[:, 1]
        return self.stacked(list(zip((a, b), pairwise_columns(partners, b.width), strict=True)))

    def refined(self, whole: Group) -> Group:
        """Take out each member in turn, and join it to the rest again."""
        for x in whole.members:
            alone = self.single(x)
            whole = self.join(self._without(whole, alone), alone)
        return whole

    def _without(self, whole: Group, first: Group) -> Group:
        own, rest = np.split(whole.columns, [first.width])
        kept = np.bincount(rest, minlength=whole.width) > 0
        rows, columns, values = first.description.entries()
        parts = [whole.description.entries(), (own[rows], columns, -values)]
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        places, stays = np.cumsum(kept) - 1, kept[rows]
        description = Sparse.summed(
            places[rows[stays]], columns[stays], values[stays], int(kept.sum()), self._starts[-1]
        )
        return Group(whole.members[1:], places[rest], description)

    def columns(self, whole: Group) -> list[Columns]:
        """For each member, in the library's order, the column of each residue."""
        ends = np.cumsum([self._lengths[x] for x in whole.members])
        found = dict(zip(whole.members, np.split(whole.columns, ends[:-1]), strict=True))
        return [found[x] for x in sorted(found)]
