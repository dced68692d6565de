"""A cheap parse tree for any structure whose pairs share no base (Möhl 2009, section 3.1.2)."""

from typing import NamedTuple

from knotalign.methods.compare.parse_tree import decompositions
from knotalign.methods.compare.parse_tree.decompositions import Merge
from knotalign.rna.crossing import Pair
from knotalign.rna.stems import Stem, knots


class Split(NamedTuple):
    """A fragment: two earlier ones, or at most one and the base ``i`` or the arc ``(i, j)``.

    ``first`` and ``second`` index the tree, and ``arc`` the pairs. What is absent is -1.
    """

    first: int = -1
    second: int = -1
    i: int = -1
    j: int = -1
    arc: int = -1


_Fragment = int | Split | None
"""A node of the tree, a base or an arc that is not in it yet, or nothing."""


def parse(length: int, pairs: list[Pair]) -> list[Split]:
    """The inner nodes, children before parents. Only fragments within a knot have gaps.

    >>> [(split.first, split.i, split.j) for split in parse(4, [(0, 2), (1, 3)])]
    [(-1, 0, 2), (0, 1, 3)]
    """
    return _Parser(length, pairs).tree


def _cheapest_merges(partner: list[int]) -> list[Merge]:
    """The splits of the narrowest class that holds the knot."""
    if (merges := decompositions.simple_pseudoknot(partner)) is not None:
        return merges
    if decompositions.has_one_gap(partner) and (merges := decompositions.two_band_groups(partner)):
        return merges
    return [merge for merge, _ in decompositions.greedy_merges(partner)]


class _Parser:
    def __init__(self, length: int, pairs: list[Pair]) -> None:
        self.tree: list[Split] = []
        self._arcs = {i: Split(i=i, j=j, arc=index) for index, (i, j) in enumerate(pairs)}
        self._closed: dict[int, tuple[_Fragment, int]] = {}  # by its start, a knot and its end

        groups = {i: [(i, j)] for i, j in pairs}  # an arc that crosses none is a knot of its own
        for knot in knots(Stem((pair,)) for pair in pairs):
            arcs = [groups.pop(stem.pairs[0][0])[0] for stem in knot]
            groups[arcs[0][0]] = arcs
        outermost = {}
        end = 0
        for start in sorted(groups):
            if start >= end:
                outermost[start] = groups.pop(start)
                end = max(j for _, j in outermost[start]) + 1
        for start in sorted(groups, reverse=True):
            self._closed[start] = self._knot(groups[start], None)
        whole: _Fragment = None
        end = 0
        for start, arcs in outermost.items():
            whole, end = self._knot(arcs, self._extended(whole, end, start))
        if (whole := self._extended(whole, end, length)) is not None:
            self._node(whole)

    def _node(self, fragment: int | Split) -> int:
        if isinstance(fragment, int):
            return fragment
        self.tree.append(fragment)
        return len(self.tree) - 1

    def _joined(self, x: _Fragment, y: _Fragment) -> _Fragment:
        if x is None or y is None:
            return y if x is None else x
        if isinstance(y, Split):
            return self._node(y._replace(first=self._node(x)))
        return self._node(x._replace(first=y) if isinstance(x, Split) else Split(x, y))

    def _extended(self, fragment: _Fragment, start: int, end: int) -> _Fragment:
        """With the bases and the finished knots from ``start`` to ``end``."""
        while start < end:
            piece, start = self._closed.pop(start, (Split(i=start), start + 1))
            fragment = self._joined(fragment, piece)
        return fragment

    def _knot(self, arcs: list[Pair], before: _Fragment) -> tuple[_Fragment, int]:
        """The fragment of a knot and its loops, and its end.

        ``before``, all that lies 5' of the knot, goes in first, since a fragment that starts with
        the sequence has one boundary fewer to place.
        """
        ends, partner = decompositions.partners(arcs)
        if len(arcs) == 1:
            inside = self._extended(None, ends[0] + 1, ends[1])
            return self._joined(before, self._joined(inside, self._arcs[ends[0]])), ends[1] + 1
        cuts = {i: {i, i + 1, j, j + 1} for i, j in enumerate(partner) if i < j}
        fragments: dict[int, _Fragment] = {i: self._arcs[ends[i]] for i in cuts}
        merges = _cheapest_merges(partner)
        for kept, taken in merges:
            if 0 in cuts[kept]:
                fragments[kept], before = self._joined(before, fragments[kept]), None
            for cut in sorted(cuts[kept] & cuts[taken]):
                loop = self._extended(None, ends[cut - 1] + 1, ends[cut])
                fragments[kept] = self._joined(fragments[kept], loop)
            fragments[kept] = self._joined(fragments[kept], fragments.pop(taken))
            cuts[kept] ^= cuts.pop(taken)
        return self._joined(before, fragments[merges[-1].kept]), ends[-1] + 1
