"""An alignment as a graph, which ``knotalign.msa`` returns."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.crossing import Pair
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure, restricted

Columns = list[NDArray[np.intp]]
"""For each member, the column of each residue."""
Edges = dict[Pair, list[int]]
"""For each two nodes, the numbers of the members that join them."""


class Group(NamedTuple):
    """Members that are already aligned to each other."""

    members: list[Sequence]
    columns: Columns

    @property
    def width(self) -> int:
        return 1 + max(int(own[-1]) for own in self.columns)


@dataclass(frozen=True, kw_only=True)
class AlignmentGraph(Alignment):
    """An alignment that keeps its inputs whole, so that it can be saved as a graph and extended.

    The residues of one letter in one column are a node, and each row is a path. ``predicted`` names
    the rows that came without a structure, whose entry in ``row_structures`` is a prediction.
    """

    predicted: frozenset[str] = frozenset()
    _dot_plots: Mapping[str, tuple[tuple[int, int, float], ...]] = field(
        default_factory=dict, hash=False, repr=False
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "_dot_plots", MappingProxyType(dict(self._dot_plots)))

    def sequences(self, *, canonical: bool = False) -> Iterator[Sequence]:
        """Each input as it was given. With ``canonical``, predicted structures too."""
        for row in super().sequences(canonical=canonical):
            yield replace(
                row,
                structure=None if row.name in self.predicted and not canonical else row.structure,
                pair_probabilities=self._dot_plots.get(row.name, ()),
            )


def laid_out(
    members: list[Sequence],
    columns: Columns,
    consensus: Structure | None,
    predictions: Iterable[Structure | None],
    name: str = "",
) -> AlignmentGraph:
    """``predictions`` has a structure over each member's residues; a given one goes before it."""
    length = Group(members, columns).width
    rows, structures = [], {}
    for member, own, prediction in zip(members, columns, predictions, strict=True):
        row = np.full(length, b"-")
        row[own] = np.frombuffer(member.residues.encode(), dtype="S1")
        rows.append(row.tobytes().decode())
        if structure := member.structure or prediction:
            structures[member.name] = structure.project(own, length)
    return AlignmentGraph(
        tuple(member.name for member in members),
        tuple(rows),
        consensus,
        name=name,
        row_structures=structures,
        sequence_annotations=tuple((m.name, "DE", m.description) for m in members if m.description),
        predicted=frozenset(member.name for member in members if member.structure is None),
        _dot_plots={m.name: m.pair_probabilities for m in members if m.pair_probabilities},
    )


def columns_of(alignment: Alignment) -> tuple[Columns, Structure | None]:
    """The rows' columns and the consensus, once the columns of gaps alone are left out."""
    present = code_matrix(alignment) > 0
    used = np.asarray(present.any(axis=0))
    consensus = alignment.structure and restricted(alignment.structure, used)
    return [np.flatnonzero(row) for row in present[:, used]], consensus


def node_keys(columns: NDArray[np.intp], letters: str) -> NDArray[np.intp]:
    return np.asarray(columns << 8 | np.frombuffer(letters.encode(), dtype=np.uint8))


def fused_nodes(
    keys: list[NDArray[np.intp]],
) -> tuple[str, NDArray[np.intp], list[NDArray[np.intp]]]:
    """A node for each different key: the letters, the columns, and the node of each key."""
    nodes = np.unique(np.concatenate(keys))
    return (
        (nodes & 255).astype(np.uint8).tobytes().decode(),
        np.unique(nodes >> 8, return_inverse=True)[1],
        [np.searchsorted(nodes, own) for own in keys],
    )


def edge_users(of_each_member: Iterable[Iterable[Pair]]) -> Edges:
    edges: Edges = {}
    for number, own in enumerate(of_each_member):
        for edge in own:
            edges.setdefault(edge, []).append(number)
    return dict(sorted(edges.items()))
