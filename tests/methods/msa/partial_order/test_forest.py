"""The forest algorithm on graphs of sequences."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from forest_reference import nested_pairs, paths

from knotalign import Sequence, Structure, _core
from knotalign.methods.msa.partial_order.crossing import align_in_passes
from knotalign.methods.msa.partial_order.forest import align_forests
from knotalign.methods.msa.partial_order.graph import PartialOrder, merge
from knotalign.methods.msa.partial_order.scores import Scores, Side
from knotalign.support.errors import MemoryLimitError

SCORES = Scores(pair=5, gap_open=-2, gap_extend=-1, pair_indel=-3, bond_indel=-1)
align = partial(align_forests, scores=SCORES, budget=_core.Budget(1e9))


def plain(residues, brackets=None):
    return PartialOrder.of(Sequence("", residues, brackets and Structure.from_brackets(brackets)))


def random_graph(random, width, count):
    members, columns = [], []
    for _ in range(count):
        own = np.flatnonzero(random.random(width) < 0.8)
        structure = Structure(len(own), nested_pairs(random, range(len(own))))
        members.append(Sequence("", "".join(random.choice(list("GGGCA"), len(own))), structure))
        columns.append(own)
    return PartialOrder.from_columns(members, columns)


def structures_in(graph):
    """Each path, with nested pairs that leave a node unpaired only if a member does."""
    single = {
        node
        for member, path in zip(graph.members, graph.paths, strict=True)
        for node in np.delete(path, np.array(member.structure.pairs, dtype=int)).tolist()
    }

    def nestings(path, i, j):
        if i == j:
            yield []
            return
        if path[i] in single:
            yield from nestings(path, i + 1, j)
        for k in range(i + 1, j):
            if (path[i], path[k]) in graph.pairs:
                for inside, rest in product(nestings(path, i + 1, k), nestings(path, k + 1, j)):
                    yield [(i, k), *inside, *rest]

    for path in paths(Side.of(graph), local=False):
        residues = "".join(graph.letters[node] for node in path)
        for pairs in nestings(path, 0, len(path)):
            yield PartialOrder.of(Sequence("", residues, Structure(len(path), pairs)))


def test_graphs_score_the_best_of_their_structures():
    random = np.random.default_rng(1)
    for width in [0, 1, 3, *[6] * 15]:
        a, b = random_graph(random, width, 3), random_graph(random, 6, 2)
        couples = product(structures_in(a), structures_in(b))
        assert align(a, b).score == max(align(x, y).score for x, y in couples)


@pytest.mark.parametrize(
    ("local", "string_like", "profile"), list(product([False, True], repeat=3))
)
def test_matches_keep_to_the_band_and_merge(local, string_like, profile):
    random = np.random.default_rng(2)
    run = partial(align, local=local, string_like=string_like, profile=profile)
    for width in (0, 1, 12, 20):
        a, b = random_graph(random, width, 3), random_graph(random, 16, 3)
        band = abs(a.node_columns[:, None] - b.node_columns) <= 1
        found = run(a, b, allowed=band)
        assert all(band[match] for match in found.matches)
        assert found.score <= run(a, b).score + 1e-4
        assert merge(a, b, found.matches).sequences() == [*a.members, *b.members]


@pytest.mark.parametrize(
    ("residues", "brackets", "score"),
    [
        ("GGAAAACC", "((....))", 8 * SCORES.match + 2 * SCORES.pair),
        ("GGAAAACC", ".(....).", 8 * SCORES.match + SCORES.pair + SCORES.bond_indel),
        ("GAAAAC", "(....)", 6 * SCORES.match + SCORES.pair + SCORES.pair_indel),
        ("GGAACC", "((..))", 6 * SCORES.match + 2 * SCORES.pair - 2 + 2 * SCORES.gap_extend),
    ],
)
def test_each_operation_has_its_score(residues, brackets, score):
    assert align(plain("GGAAAACC", "((....))"), plain(residues, brackets)).score == score


def test_only_the_string_like_variant_lets_pairs_cross():
    a, b = plain("GAUCAA", "(..).."), plain("GAUCAA", "..(..)")
    found = align(a, b, string_like=True)
    assert found.matches == tuple((i, i) for i in range(6))
    assert align(a, b).score < 6 * SCORES.match + 2 * SCORES.bond_indel < found.score


def test_a_local_alignment_leaves_out_the_flanks():
    a, b = plain("UUUGGAAACC", "...((...))"), plain("CGGAAACCGAA", "(((...)))..")
    assert align(a, b, local=True).matches == tuple((3 + i, 1 + i) for i in range(7))


def test_a_profile_scores_the_mean_of_its_members():
    members = [Sequence("", "GAC", Structure.from_brackets("(.)")), Sequence("", "GGC")]
    both = PartialOrder.from_columns(members, [range(3)] * 2)
    bases = 2.5 * SCORES.match + 0.5 * SCORES.transition
    assert align(both, plain("GAC", "(.)"), profile=True).score == bases + 0.75 * SCORES.pair


@pytest.mark.parametrize("string_like", [False, True])
def test_further_passes_match_the_knot(string_like):
    brackets = "(((..[[..)))..]]"
    a, b = plain("GGGAACGAACCCAACG", brackets), plain("GCGAAUCAACGCAAGA", brackets)
    run = partial(align, string_like=string_like)
    assert len(run(a, b).pairs) == 3
    pairs = Structure.from_brackets(brackets).pairs
    assert align_in_passes(run, a, b).pairs == tuple(zip(pairs, pairs, strict=True))


def test_scores_are_sized_before_they_are_taken():
    with pytest.raises(MemoryLimitError, match="needs max_memory"):
        align(plain("A" * 1000), plain("A" * 1000), budget=_core.Budget(1e6))
