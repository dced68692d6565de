"""The RNA partial-order alignment (RNAPOA) of Bromberg-Martin's thesis, §3.1."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from knotalign.methods.msa.partial_order.counts import Counts, Indices
from knotalign.rna.alignment_graph import Edges, edge_users, fused_nodes, node_keys
from knotalign.rna.crossing import Pair
from knotalign.rna.sequence import Sequence


@dataclass(frozen=True, eq=False)
class PartialOrder:
    """A graph in which each member's residues are a path, and its base pairs are further edges.

    Nodes that are aligned to each other share a column. They are numbered by column, and every edge
    leads to a later column, so their order is topological and there is no cycle.

    >>> a, b = PartialOrder.of(Sequence("a", "GAC")), PartialOrder.of(Sequence("b", "GUUC"))
    >>> both = merge(a, b, [(0, 0), (1, 1), (2, 3)])
    >>> both.letters, [path.tolist() for path in both.paths], both.node_columns.tolist()
    ('GAUUC', [[0, 1, 4], [0, 2, 3, 4]], [0, 1, 1, 2, 3])
    """

    members: tuple[Sequence, ...]
    residue_nodes: Indices  # the node of each residue, one member after another
    starts: Indices  # where each member starts among those, and where the last one ends
    letters: str
    node_columns: Indices
    counts: Counts
    ignored: frozenset[Pair] = frozenset()  # pairs of columns that an alignment does not see

    @classmethod
    def of(cls, sequence: Sequence) -> "PartialOrder":
        return cls.from_columns([sequence], [np.arange(len(sequence))])

    @classmethod
    def from_columns(
        cls, members: Iterable[Sequence], columns: Iterable[ArrayLike]
    ) -> "PartialOrder":
        """Fuse equal letters in each column. Columns that hold nothing are dropped."""
        members, keys = tuple(members), []
        for member, given in zip(members, columns, strict=True):
            own = np.asarray(given, dtype=np.intp)
            if len(own) != len(member) or (np.diff(own, prepend=-1) <= 0).any():
                raise ValueError(f"{member.name} needs a rising column for each residue")
            keys.append(node_keys(own, member.residues))
        letters, node_columns, paths = fused_nodes(keys)
        placed = list(zip(map(Counts.of, members), paths, strict=True))
        return cls(
            members,
            np.concatenate(paths),
            np.cumsum([0, *map(len, members)]),
            letters,
            node_columns,
            Counts.fused(placed, len(letters)),
        )

    def __len__(self) -> int:
        return len(self.letters)

    @property
    def width(self) -> int:
        return int(self.node_columns.max(initial=-1)) + 1

    def path(self, member: int) -> Indices:
        """The node of each residue."""
        return self.residue_nodes[self.starts[member] : self.starts[member + 1]]

    @cached_property
    def paths(self) -> tuple[Indices, ...]:
        return tuple(map(self.path, range(len(self.members))))

    def columns(self) -> list[Indices]:
        """For each member, the column of each residue."""
        return [self.node_columns[path] for path in self.paths]

    @cached_property
    def backbone(self) -> Edges:
        """Each path starts from node -1 and ends in node ``len(self)``, which hold no letter."""
        return edge_users(pairwise([-1, *path.tolist(), len(self)]) for path in self.paths)

    @cached_property
    def pairs(self) -> Edges:
        return edge_users(
            member.structure.project(path, len(self)).pairs if member.structure else ()
            for member, path in zip(self.members, self.paths, strict=True)
        )

    def sequences(self) -> list[Sequence]:
        """The members, with residues and pairs read back from the nodes and edges."""
        found = []
        for number, member in enumerate(self.members):
            path = sorted(end for (_, end), users in self.backbone.items() if number in users)[:-1]
            place = {node: position for position, node in enumerate(path)}
            pairs = [
                (place[i], place[j]) for (i, j), users in self.pairs.items() if number in users
            ]
            residues = "".join(self.letters[node] for node in path)
            structure = member.structure and member.structure.keeping(pairs)
            found.append(replace(member, residues=residues, structure=structure))
        return found


def merge(a: PartialOrder, b: PartialOrder, matches: Iterable[Pair]) -> PartialOrder:
    """Join the columns of each matched node of ``a`` and of ``b``, and fuse their equal letters.

    The columns of both keep their order, so no cycle can form. Matches that contradict that order
    raise ``ValueError``; those along a path of each graph never do.
    """
    joined = sorted({(int(a.node_columns[x]), int(b.node_columns[y])) for x, y in matches})
    if any(x == u or y >= v for (x, y), (u, v) in pairwise(joined)):
        raise ValueError("the matches contradict the order of the columns")
    of_a: list[int] = []
    of_b: list[int] = []
    width = 0
    for x, y in [*joined, (a.width, b.width)]:
        for places, column in ((of_a, x), (of_b, y)):
            unmatched = column - len(places)
            places.extend(range(width, width + unmatched))
            width += unmatched
        of_a.append(width)
        of_b.append(width)
        width += 1
    letters, node_columns, (from_a, from_b) = fused_nodes(
        [
            node_keys(np.array(moved)[graph.node_columns], graph.letters)
            for graph, moved in ((a, of_a), (b, of_b))
        ]
    )
    return PartialOrder(
        a.members + b.members,
        np.concatenate([from_a[a.residue_nodes], from_b[b.residue_nodes]]),
        np.concatenate([a.starts, a.starts[-1] + b.starts[1:]]),
        letters,
        node_columns,
        Counts.fused([(a.counts, from_a), (b.counts, from_b)], len(letters)),
    )
