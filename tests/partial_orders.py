"""Random RNAs, and graphs merged from them."""

from hypothesis import strategies as st

from knotalign import Sequence, Structure
from knotalign.methods.msa.partial_order.graph import PartialOrder, merge


@st.composite
def rnas(draw, longest=8, letters="ACGUTN"):
    """Pairs may cross, and may share a base."""
    residues = draw(st.text(letters, max_size=longest))
    possible = [(i, j) for j in range(len(residues)) for i in range(j)]
    pairs = draw(st.lists(st.sampled_from(possible), max_size=3)) if possible else []
    return Sequence("rna", residues, Structure(len(residues), pairs))


@st.composite
def threadings(draw, a, b):
    """Matches along any path of each graph, which may switch between members."""

    def some_nodes(graph):
        path = [-1]
        while path[-1] != len(graph):
            path.append(draw(st.sampled_from([y for x, y in graph.backbone if x == path[-1]])))
        return [node for node in path[1:-1] if draw(st.integers(0, 3)) < 3]

    return list(zip(some_nodes(a), some_nodes(b), strict=False))


@st.composite
def graphs(draw, members=3, **options):
    if members == 1:
        return PartialOrder.of(draw(rnas(**options)))
    first = draw(st.integers(1, members - 1))
    a, b = draw(graphs(first, **options)), draw(graphs(members - first, **options))
    return merge(a, b, draw(threadings(a, b)))
