import math
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from partial_orders import graphs, rnas

from knotalign import MemoryLimitError, Sequence, Structure, _core
from knotalign.methods.msa.partial_order.crossing import align_in_passes
from knotalign.methods.msa.partial_order.graph import PartialOrder, merge
from knotalign.methods.msa.partial_order.scores import Scores, Side
from knotalign.methods.msa.partial_order.string import Role, align_strings, best_columns

BUDGET = _core.Budget(1e9)
align = partial(align_strings, scores=Scores(), budget=BUDGET)
any_scores = st.builds(
    Scores,
    transversion=st.sampled_from([-0.5, -4]),
    pair=st.sampled_from([5, 1, 12]),
    gap_open=st.sampled_from([-2, 0, -6]),
    gap_extend=st.sampled_from([-1, -0.25, -3]),
    pair_indel=st.sampled_from([-0.5, 0, -4]),
)


def rescore(columns, a, b, scores):
    """The edit model, column by column. It fails on what is not a nested threading."""
    weights = [
        dict(zip(map(tuple, side.pairs.tolist()), side.weights, strict=True)) for side in (a, b)
    ]
    total, opened, gap = 0.0, [], None
    for role, x, y in columns:
        matched, last_gap, gap = x >= 0 and y >= 0, gap, None
        if matched:
            total += a.shares[x] @ scores.bases @ b.shares[y]
        elif role == Role.NONE:
            gap = x < 0
            total += scores.gap_extend + scores.gap_open * (gap != last_gap)
        if role == Role.OPENS:
            opened.append((x, y))
        elif role == Role.CLOSES:
            ends = zip(weights, zip(opened.pop(), (x, y), strict=True), strict=True)
            used = [weight[pair] for weight, pair in ends if pair != (-1, -1)]
            total += scores.pair * sum(used) / 2 if matched else scores.pair_indel
    assert not opened
    return total


def layouts(xs, ys):
    if not xs and not ys:
        yield []
    for dx, dy in ((1, 1), (1, 0), (0, 1)):
        if len(xs) >= dx and len(ys) >= dy:
            for rest in layouts(xs[dx:], ys[dy:]):
                yield [(xs[0] if dx else -1, ys[0] if dy else -1), *rest]


def paths(side, local, node=-1):
    if node == len(side.nodes):
        return {()}
    rests = {rest for x, y in side.edges.tolist() if x == node for rest in paths(side, False, y)}
    whole = {(node, *rest) for rest in rests} if node >= 0 else rests
    if not local:
        return whole
    return {(), *(path[i:j] for path in whole for i, j in combinations(range(len(path) + 1), 2))}


def enumerated(a, b, scores, local, pair_indels):
    """The best of every layout of every two paths, with every nested set of pair operations."""
    gap = {(-1, -1)} if pair_indels else set()
    of_a, of_b = ({*map(tuple, side.pairs.tolist()), *gap} for side in (a, b))
    best = -math.inf
    for xs, ys in product(paths(a, local), paths(b, local)):
        for layout in layouts(xs, ys):
            sets = [[]]
            for (s, (i, k)), (t, (j, m)) in combinations(enumerate(layout), 2):
                if (i, j) in of_a and (k, m) in of_b:
                    sets += [
                        [*chosen, (s, t)]
                        for chosen in sets
                        if all(v < s or (u < s and t < v) for u, v in chosen)
                    ]
            for chosen in sets:
                roles = {s: Role.OPENS for s, _ in chosen} | {t: Role.CLOSES for _, t in chosen}
                columns = [(roles.get(s, Role.NONE), *nodes) for s, nodes in enumerate(layout)]
                best = max(best, rescore(columns, a, b, scores))
    return best


def checked_score(a, b, scores, local, pair_indels, allowed=None):
    score, columns = best_columns(a, b, scores, local, pair_indels, allowed, BUDGET)
    assert rescore(columns, a, b, scores) == pytest.approx(score, abs=1e-4)
    for side, place in ((a, 1), (b, 2)):
        path = [column[place] for column in columns if column[place] >= 0]
        path = path if local else [-1, *path, len(side.nodes)]
        assert set(pairwise(path)) <= set(map(tuple, side.edges.tolist()))
    for role, x, y in columns:
        if min(x, y) < 0:
            assert pair_indels or role == Role.NONE
        else:
            assert allowed is None or allowed[x, y]
    return pytest.approx(score, abs=1e-4)


@given(rnas(4), rnas(4), any_scores, st.booleans(), st.booleans(), st.data())
def test_two_structures_or_dot_plots_equal_enumeration(a, b, scores, local, pair_indels, data):
    def side(rna):
        plot = tuple((i, j, data.draw(st.floats(0, 1))) for i, j in rna.structure.pairs)
        graph = PartialOrder.of(replace(rna, pair_probabilities=plot))
        return Side.of(graph, probabilities=data.draw(st.booleans()))

    problem = side(a), side(b), scores, local, pair_indels
    assert checked_score(*problem) == enumerated(*problem)


@given(graphs(2, longest=3), graphs(2, longest=3), any_scores, *[st.booleans()] * 3)
@settings(max_examples=settings().max_examples // 2)
def test_graphs_and_profiles_equal_enumeration(a, b, scores, local, pair_indels, profile):
    problem = Side.of(a, profile), Side.of(b, profile), scores, local, pair_indels
    assert checked_score(*problem) == enumerated(*problem)


def random_graph(random, members, length):
    rows, columns = [], []
    for _ in range(members):
        own = np.flatnonzero(random.random(length) < 0.75)
        pairs = [(i, j) for i, j in combinations(range(len(own)), 2) if random.random() < 0.12]
        residues = "".join(random.choice(list("ACG"), len(own)))
        rows.append(Sequence("rna", residues, Structure(len(own), pairs)))
        columns.append(own)
    return PartialOrder.from_columns(rows, columns)


def along(side, path):
    """One path as a plain structure, with every pair that lies on it."""
    nodes = np.array(path, dtype=int)
    kept = np.isin(side.pairs, nodes).all(axis=1)
    return side._replace(
        nodes=nodes,
        shares=side.shares[nodes],
        edges=np.array(list(pairwise(range(-1, len(path) + 1))), dtype=np.int32),
        pairs=np.searchsorted(nodes, side.pairs[kept]).astype(np.int32),
        weights=side.weights[kept],
    )


@given(st.integers(0, 2**32), any_scores, st.booleans(), st.booleans())
def test_graphs_equal_the_best_over_their_paths(seed, scores, local, pair_indels):
    random = np.random.default_rng(seed)
    a, b = (Side.of(random_graph(random, 2, 10)) for _ in "ab")
    assert checked_score(a, b, scores, local, pair_indels) == max(
        best_columns(along(a, xs), along(b, ys), scores, local, pair_indels, None, BUDGET)[0]
        for xs, ys in product(paths(a, False), paths(b, False))
    )


@given(st.integers(0, 2**32), any_scores, st.booleans(), st.booleans(), st.integers(0, 5))
def test_a_band_is_kept_and_always_leaves_an_alignment(seed, scores, local, pair_indels, width):
    random = np.random.default_rng(seed)
    graph, other = (random_graph(random, 3, random.integers(1, 16)) for _ in "ab")
    a, b = Side.of(graph), Side.of(other)
    allowed = abs(graph.node_columns[:, None] - other.node_columns + random.integers(-3, 4)) < width
    allowed &= random.random(allowed.shape) < 0.8
    banded = checked_score(a, b, scores, local, pair_indels, allowed).expected
    free, columns = best_columns(a, b, scores, local, pair_indels, None, BUDGET)
    assert banded <= free + 1e-4
    linear = replace(scores, gap_open=0)  # the order of gaps is then free, so no band can lose
    free, columns = best_columns(a, b, linear, local, False, None, BUDGET)
    for _, x, y in columns:
        if min(x, y) >= 0:
            allowed[x, y] = True
    assert checked_score(a, b, linear, local, False, allowed) == free


def graph_of(residues, brackets):
    return PartialOrder.of(Sequence("rna", residues, Structure.from_brackets(brackets)))


def test_further_passes_match_crossing_pairs():
    a = graph_of("GGGGAACCAACCCCAAAAGGAA", "((((..[[..))))....]]..")
    b = graph_of("GGGGAAGGAACCCCAAACCGGAA", "((((..[[..))))...]]....")
    cheap = partial(align, scores=Scores(gap_open=-1, pair=10))
    once, found = (align_in_passes(cheap, a, b, passes=passes) for passes in (1, None))
    assert (len(once.pairs), len(found.pairs)) == (4, 6)
    assert len(merge(a, b, once.matches).pairs) == 8
    both = merge(a, b, found.matches)
    assert len({tuple(both.node_columns[list(pair)]) for pair in both.pairs}) == 6


@given(st.integers(0, 2**32), any_scores, st.booleans(), st.booleans())
def test_passes_keep_matched_pairs_and_can_be_merged(seed, scores, local, profile):
    random = np.random.default_rng(seed)
    a, b = (random_graph(random, 3, 14) for _ in "ab")
    one_pass = partial(align, scores=scores, local=local, profile=profile)
    found = align_in_passes(one_pass, a, b)
    assert set(one_pass(a, b).pairs) <= set(found.pairs)
    joined = {(a.node_columns[x], b.node_columns[y]) for x, y in found.matches}
    for p, q in found.pairs:
        assert set(zip(a.node_columns[list(p)], b.node_columns[list(q)], strict=True)) <= joined
    assert merge(a, b, found.matches).width == a.width + b.width - len(found.matches)


def test_a_profile_node_is_the_mean_of_its_column():
    members = [Sequence("a", "AC"), Sequence("b", "GC"), Sequence("c", "GC")]
    family = PartialOrder.from_columns(members, [[0, 1]] * 3)
    query = graph_of("AC", "..")
    assert align(family, query).score == 4
    found = align(family, query, profile=True, allowed=np.array([[0, 0], [1, 0], [0, 1]]) > 0)
    assert (found.score, found.matches) == (pytest.approx(2 / 3 + 2), ((0, 0), (2, 1)))


def test_work_is_sized_first_and_can_be_cancelled():
    graph = graph_of("G" * 20 + "C" * 20, "(" * 20 + ")" * 20)
    for limit in (1e3, 1e5):
        with pytest.raises(MemoryLimitError, match="max_memory"):
            align(graph, graph, budget=_core.Budget(limit))
    (budget := _core.Budget(1e9)).cancel()
    with pytest.raises(RuntimeError, match="cancelled"):
        align(graph, graph, budget=budget)
