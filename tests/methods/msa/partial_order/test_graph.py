from collections import Counter
from graphlib import TopologicalSorter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from partial_orders import graphs, threadings

from knotalign import Sequence, Structure
from knotalign.methods.msa.partial_order.graph import PartialOrder, merge
from knotalign.methods.msa.partial_order.scores import Side


@given(graphs(3), graphs(2), st.data())
def test_merging_keeps_every_input_and_makes_no_cycle(a, b, data):
    matches = data.draw(threadings(a, b))
    both = merge(a, b, matches)
    sorter = TopologicalSorter()
    for x, y in [*both.backbone, *both.pairs]:
        sorter.add(y, x)
    assert len(list(sorter.static_order())) == len(both) + 2
    assert both.sequences() == [*a.members, *b.members]

    def new_columns(old, paths):
        moves = {
            (old.node_columns[x], both.node_columns[y])
            for before, after in zip(old.paths, paths, strict=True)
            for x, y in zip(before, after, strict=True)
        }
        assert len(moves) == old.width == len({new for _, new in moves})
        return dict(moves)

    of_a, of_b = new_columns(a, both.paths[:3]), new_columns(b, both.paths[3:])
    assert all(of_a[a.node_columns[x]] == of_b[b.node_columns[y]] for x, y in matches)
    assert both.width == a.width + b.width - len(matches)
    assert len(set(zip(both.node_columns, both.letters, strict=True))) == len(both)


def test_shifted_and_alternative_pairs_are_edges_of_their_own():
    members = [
        Sequence(name, residues, Structure.from_brackets(brackets))
        for name, residues, brackets in [
            ("plain", "GAACC", "(...)"),
            ("shifted", "GAACC", "(..)."),
            ("wobble", "GAACU", "(...)"),
            ("again", "GAACC", "(...)"),
        ]
    ]
    graph = PartialOrder.from_columns(members, [range(5)] * 4)
    assert graph.letters == "GAACCU"
    assert graph.pairs == {(0, 3): [1], (0, 4): [0, 3], (0, 5): [2]}
    assert graph.sequences() == members


def test_what_would_make_a_cycle_is_refused():
    graph = PartialOrder.of(Sequence("a", "AC"))
    with pytest.raises(ValueError, match="contradict"):
        merge(graph, graph, [(0, 1), (1, 0)])
    with pytest.raises(ValueError, match="rising"):
        PartialOrder.from_columns(graph.members, [[1, 0]])


@given(graphs(4), st.booleans())
def test_merges_carry_the_sums_over_the_members(graph, profile):
    side = Side.of(graph, profile)
    place = [*(graph.node_columns.tolist() if profile else range(len(graph))), len(side.nodes), -1]
    steps = {(place[x], place[y]) for x, y in graph.backbone}
    assert list(map(tuple, side.edges.tolist())) == sorted(steps)
    users = Counter((place[x], place[y]) for (x, y), own in graph.pairs.items() for _ in own)
    assert list(zip(map(tuple, side.pairs.tolist()), side.weights, strict=True)) == [
        (pair, users[pair] / 4 if profile else 1) for pair in sorted(users)
    ]
    uses = Counter(node for path in graph.paths for node in path.tolist())
    assert graph.counts.uses.tolist() == [uses[node] for node in range(len(graph))]
