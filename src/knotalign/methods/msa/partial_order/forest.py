"""The forest algorithm and its string-like variant: §3.2.2 of Bromberg-Martin's thesis."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from knotalign import _core
from knotalign.methods.msa.partial_order.forest_kernel import Forest, Kind, best_forest
from knotalign.methods.msa.partial_order.graph import PartialOrder
from knotalign.methods.msa.partial_order.scores import (
    GraphAlignment,
    Scores,
    Side,
    base_scores,
    in_graphs,
)
from knotalign.rna.crossing import Pair
from knotalign.rna.structure import one_partner_each
from knotalign.support.sizes import check_memory

_BYTES_PER_SCORE = 12  # an estimate, for each two nodes or pairs


def align_forests(
    a: PartialOrder,
    b: PartialOrder,
    *,
    scores: Scores,
    local: bool = False,
    string_like: bool = False,
    profile: bool = False,
    allowed: NDArray[np.bool_] | None = None,
    budget: _core.Budget,
) -> GraphAlignment:
    """The best alignment of any threading of ``a`` with any of ``b``; see ``best_forest``.

    A member gives its graph a largest nested set of its pairs. With ``string_like``, the graph with
    fewer nodes (``b`` in a tie) has all its pairs instead, and each is optional. ``allowed`` says
    which nodes may match.

    >>> from knotalign import Sequence, Structure
    >>> a, b = (
    ...     PartialOrder.of(Sequence("", residues, Structure.from_brackets(brackets)))
    ...     for residues, brackets in [("GAAC", "(..)"), ("CAAG", "(..)")]
    ... )
    >>> align_forests(a, b, scores=Scores(), budget=_core.Budget(1e6)).pairs
    (((0, 3), (0, 3)),)
    """
    first = _side(a, profile, string_like and len(a) < len(b))
    second = _side(b, profile, string_like and len(a) >= len(b))
    cells = len(first.nodes) * len(second.nodes) + len(first.pairs) * len(second.pairs)
    check_memory(_BYTES_PER_SCORE * cells, budget)
    bases = base_scores(first, second, scores, allowed)
    pairs = np.add.outer(first.weights, second.weights, dtype=np.float32)
    pairs *= scores.pair / 2
    for end in (0, 1):
        pairs += bases[np.ix_(first.pairs[:, end], second.pairs[:, end])]
    forests = _forest(first, scores), _forest(second, scores)
    score, steps = best_forest(*forests, bases, pairs, scores.gap_open, local, budget)

    matches: list[Pair] = []
    replaced = []
    for kind, x, y in steps:
        if kind == Kind.PAIR:
            (i, j), (k, m) = first.pairs[x].tolist(), second.pairs[y].tolist()
            replaced.append(((i, j), (k, m)))
            matches += [(i, k), (j, m)]
        elif kind == Kind.BASE and x >= 0 and y >= 0:
            matches.append((x, y))
    return in_graphs(first, second, GraphAlignment(score, tuple(sorted(matches)), tuple(replaced)))


def _side(graph: PartialOrder, profile: bool, string_like: bool) -> Side:
    if string_like:
        side = Side.of(graph, profile)
        return side._replace(single=np.ones_like(side.single))
    # Ignored pairs go first, so that those that cross them get their turn.
    members = []
    for member, columns in zip(graph.members, graph.columns(), strict=True):
        structure, at = member.structure, columns.tolist()
        if structure is not None:
            seen = [(i, j) for i, j in structure.pairs if (at[i], at[j]) not in graph.ignored]
            structure = one_partner_each(structure.keeping(seen)).without_knots()
        members.append(replace(member, structure=structure, pair_probabilities=()))
    return Side.of(PartialOrder.from_columns(members, graph.columns()), profile)


def _forest(side: Side, scores: Scores) -> Forest:
    """In a profile, a bond costs as much to lose as the share of members that have it."""
    losses = np.empty(side.pairs.shape, dtype=np.float32)
    losses[:, 0], losses[:, 1] = scores.pair_indel, scores.bond_indel * side.weights
    gaps = np.full(len(side.nodes), scores.gap_extend, dtype=np.float32)
    return Forest(side.edges, side.single, gaps, side.pairs, losses)
