"""What the string and forest algorithms share: their scores, their input and their result."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.msa.partial_order.counts import Counts, Indices
from knotalign.methods.msa.partial_order.graph import PartialOrder
from knotalign.rna.alphabet import SHARES, encode
from knotalign.rna.crossing import Pair


@dataclass(frozen=True)
class Scores:
    """Higher is better. A gap of k bases scores ``gap_open + k * gap_extend``."""

    match: float = 2.0
    transition: float = 0.0
    transversion: float = -0.5
    pair: float = 9.0  # for two matched pairs, besides the scores of their bases
    gap_open: float = -8.0
    gap_extend: float = -0.5
    pair_indel: float = -12.0  # for a pair with both its bases
    bond_indel: float = -3.0  # for a pair whose bases stay; forests only

    def __post_init__(self) -> None:
        if max(self.gap_open, self.gap_extend, self.pair_indel, self.bond_indel) > 0:
            raise ValueError("no gap or indel may be a gain")

    @property
    def bases(self) -> NDArray[np.float64]:
        """Of shape (4, 4), over ACGU."""
        kinds = np.array([self.match, self.transversion, self.transition, self.transversion])
        return np.array([np.roll(kinds, base) for base in range(4)])


class GraphAlignment(NamedTuple):
    """``matches`` holds a node of each graph, in order; ``pairs`` holds a pair of each."""

    score: float
    matches: tuple[Pair, ...]
    pairs: tuple[tuple[Pair, Pair], ...] = ()


class Side(NamedTuple):
    """One graph as an algorithm sees it: n nodes, which are whole columns in a profile."""

    nodes: Indices  # for each, a node of the graph that it stands for
    shares: NDArray[np.float64]  # (n, 4): its bases
    edges: NDArray[np.int32]  # from -1 to n
    single: NDArray[np.bool_]  # whether a member leaves it unpaired, if none has two partners
    pairs: NDArray[np.int32]  # sorted
    weights: NDArray[np.float64]  # of each pair, up to 1

    @classmethod
    def of(cls, graph: PartialOrder, profile: bool = False, probabilities: bool = False) -> "Side":
        """A pair has the greatest weight that a member gives it or, in a profile, their mean."""
        place = graph.node_columns if profile else np.arange(len(graph))
        nodes = np.unique(place, return_index=True)[1]
        n = len(nodes)
        shares = np.zeros((n, 4))
        np.add.at(shares, place, graph.counts.uses[:, None] * SHARES[encode(graph.letters)])
        counts = Counts.fused([(graph.counts, place)], n) if profile else graph.counts
        links = counts.likely_pairs if probabilities else counts.pairs
        columns = graph.node_columns[nodes][links.ends].tolist()
        seen = np.array([(i, j) not in graph.ignored for i, j in columns], dtype=bool)
        pairs, total = links.ends[seen], links.total[seen]
        return cls(
            nodes,
            shares / shares.sum(axis=1, keepdims=True),
            (counts.steps.ends - 1).astype(np.int32),
            np.bincount(pairs.ravel(), total.repeat(2), n) < counts.uses,
            pairs.astype(np.int32),
            total / len(graph.members) if profile else links.greatest[seen],
        )


def base_scores(
    a: Side, b: Side, scores: Scores, allowed: NDArray[np.bool_] | None = None
) -> NDArray[np.float32]:
    """Minus infinity where not ``allowed``, which is over the nodes of the two graphs.

    Two profile nodes may match if any of their nodes may.
    """
    found = (a.shares @ scores.bases).astype(np.float32) @ b.shares.T.astype(np.float32)
    if allowed is not None and found.size:
        if allowed.shape != found.shape:
            allowed = np.logical_or.reduceat(allowed, a.nodes, axis=0)
            allowed = np.logical_or.reduceat(allowed, b.nodes, axis=1)
        found[~allowed] = -np.inf
    return found


def in_graphs(a: Side, b: Side, found: GraphAlignment) -> GraphAlignment:
    """The same alignment, numbered by the nodes of the graphs and not of the sides."""
    x, y = a.nodes.tolist(), b.nodes.tolist()
    return GraphAlignment(
        found.score,
        tuple((x[i], y[k]) for i, k in found.matches),
        tuple(((x[i], x[j]), (y[k], y[m])) for (i, j), (k, m) in found.pairs),
    )
