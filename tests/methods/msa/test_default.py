from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knotalign import Alignment, MemoryLimitError, Sequence, Structure, _core
from knotalign.methods.consensus.members import Member, own_pairs
from knotalign.methods.consensus.representatives import representatives
from knotalign.methods.consensus.structure import consensus_of_members, own_structures
from knotalign.methods.msa import training
from knotalign.methods.msa.default import ANCHORS, align_groups, align_members
from knotalign.methods.msa.orders import ORDERS
from knotalign.methods.msa.pairing import dense
from knotalign.methods.msa.posteriors import Library
from knotalign.methods.msa.progressive import ProgressiveAligner
from knotalign.methods.msa.weights import shipped_weights

KNOT = Alignment(
    ("a", "b", "c", "d"),
    (
        "AAGGCGCAUUCGACCUGCGCCAACUAAAGGUCGCCCA",
        "AAGCCUCAUUGGAGCUGAGGCAA--AAAGCUCCCCCA",
        "AACGAGCAUUCCUCGUGCUCGAACUAAACGAGGCCCA",
        "AAGACGGAUUGCACGUCCGUCAACUAAACGUGCCCCA",
    ),
    Structure.from_brackets("..(((((...[[[[[.))))).......]]]]]...."),
)
KNOT_COLUMNS = [np.flatnonzero([x != "-" for x in row]) for row in KNOT.rows]


@st.composite
def members(draw, most=4):
    """With a structure, with a dot plot, or with neither."""
    drawn = []
    for residues in draw(st.lists(st.text("ACGUN", max_size=14), min_size=1, max_size=most)):
        possible = list(combinations(range(len(residues)), 2))
        pairs = draw(st.lists(st.sampled_from(possible), max_size=4)) if possible else []
        kinds = (
            Sequence("", residues),
            Sequence("", residues, Structure(len(residues), pairs)),
            Sequence("", residues, pair_probabilities=tuple((*pair, 0.4) for pair in pairs)),
        )
        drawn.append(draw(st.sampled_from(kinds)))
    return drawn


def matches(columns):
    return [np.equal.outer(a, b).tolist() for a, b in combinations(columns, 2)]


def check_layout(members, columns):
    assert list(map(len, columns)) == list(map(len, members))
    assert all((np.diff(own) > 0).all() for own in columns)
    used = np.unique(np.concatenate(columns))
    assert used.tolist() == list(range(len(used)))


def library_of(members):
    folded = [Member(each, own_pairs(each)) for each in members]
    library = Library(shipped_weights(), folded, list(range(len(members))))
    library.advance()
    library.advance()
    return library


@given(st.lists(st.integers(0, 5), min_size=4, max_size=4), st.integers(0, 99))
def test_sparse_products_equal_dense_ones(sizes, seed):
    generator = np.random.default_rng(seed)
    a, b, c = (generator.integers(0, 3, sizes[k : k + 2]).astype("f") for k in range(3))
    x, y, z = (_core.Sparse.above(each, 0) for each in (a, b, c))
    assert np.array_equal(dense(x.transposed()), a.T)
    twice = _core.Sparse.summed(*(np.tile(each, 2) for each in x.entries()), *a.shape)
    assert np.array_equal(dense(twice), 2 * a)
    two, three = np.ones_like(a @ b), np.ones_like(a @ b @ c)
    _core.add_product(two, x, y)
    _core.add_dense_product(two, x, b)
    _core.add_triple_product(three, x, y, z, 1)
    assert np.array_equal(two, 1 + 2 * a @ b)
    assert np.array_equal(three, 1 + np.where(a @ b > 1, a @ b, 0) @ c)


def test_sparse_products_check_their_shapes():
    a = _core.Sparse.above(np.ones((2, 3), "f"), 0)
    with pytest.raises(ValueError, match="shapes"):
        _core.add_product(np.zeros((2, 3), "f"), a, a)
    with pytest.raises(ValueError, match="outside"):
        _core.Sparse.summed(np.array([-1]), np.array([0]), np.ones(1, "f"), 2, 2)


@settings(max_examples=60)
@given(members(), st.sampled_from(ORDERS))
def test_any_members_get_columns_and_a_consensus(members, order):
    columns = align_members(members, order=order)
    check_layout(members, columns)
    consensus = consensus_of_members(members, columns)
    ends = [end for pair in consensus.pairs for end in pair]
    assert len(ends) == len(set(ends))
    for member, structure in zip(members, own_structures(members, columns, consensus), strict=True):
        assert structure.length == len(member)
        assert member.structure in (None, structure)


@settings(max_examples=25)
@given(members(3), members(3))
def test_joining_disturbs_neither_group(a, b):
    first, second = align_members(a), align_members(b)
    columns = align_groups(a, first, b, second)
    check_layout(a + b, columns)
    assert matches(columns[: len(a)]) == matches(first)
    assert matches(columns[len(a) :]) == matches(second)


@settings(max_examples=40)
@given(st.lists(st.text("ACGU", max_size=5), min_size=2, max_size=2))
def test_a_join_has_the_greatest_gain_of_all(texts):
    aligner = ProgressiveAligner(library_of([Sequence("", text) for text in texts]))
    a, b = aligner.single(0), aligner.single(1)
    gains = aligner.gains(a, b)
    best = max(
        sum(gains[cell] for cell in zip(left, right, strict=True))
        for count in range(min(gains.shape) + 1)
        for left in combinations(range(a.width), count)
        for right in combinations(range(b.width), count)
    )
    found = gains[np.equal.outer(*aligner.columns(aligner.join(a, b)))].sum()
    assert found == pytest.approx(best, abs=1e-5)


def test_a_refined_group_is_still_the_sum_of_its_members():
    aligner = ProgressiveAligner(library_of(list(KNOT.sequences())))
    whole = aligner.refined(
        aligner.stacked([(aligner.single(x), KNOT_COLUMNS[x] + 3 * (x == 0)) for x in range(4)])
    )
    columns = aligner.columns(whole)
    assert matches(columns) == matches(KNOT_COLUMNS)
    afresh = aligner.stacked([(aligner.single(x), own) for x, own in enumerate(columns)])
    assert np.allclose(dense(whole.description), dense(afresh.description), atol=1e-5)


@pytest.mark.parametrize("shown", [0, 1, 4])
def test_a_knot_is_aligned_and_found(shown):
    rows = list(KNOT.sequences())
    rows[shown:] = [Sequence(each.name, each.residues) for each in rows[shown:]]
    columns = align_members(rows)
    assert matches(columns) == matches(KNOT_COLUMNS)
    consensus = consensus_of_members(rows, columns)
    assert set(KNOT.structure.pairs) <= set(consensus.pairs)
    assert len(consensus.pairs) <= len(KNOT.structure.pairs) + 2


def test_given_structures_outweigh_letters():
    a = Sequence("a", "GGGGGGAAAACCCCCC", Structure.from_brackets("((((......)))).."))
    b = Sequence("b", a.residues, a.structure)
    assert consensus_of_members([a, b], align_members([a, b])) == a.structure


def test_members_beyond_the_anchors_are_aligned_with_no_links_between_them():
    rows = list(KNOT.sequences()) * 5
    anchors = representatives(rows, ANCHORS)
    assert len(set(anchors)) == ANCHORS
    folded = [Member(each, own_pairs(each)) for each in rows]
    assert all({x, y} & set(anchors) for x, y in Library(shipped_weights(), folded, anchors).links)
    assert matches(align_members(rows, order="linear")) == matches(KNOT_COLUMNS * 5)


def test_threads_change_nothing_and_progress_ends():
    generator, steps = np.random.default_rng(0), []
    rows = [Sequence("", "".join(generator.choice(list("ACGU"), 160))) for _ in range(3)]
    alone = align_members(rows, threads=1, on_progress=lambda *step: steps.append(step))
    assert matches(alone) == matches(align_members(rows, threads=3))
    assert steps[-1][0] == steps[-1][1] == len(steps)


def test_work_is_sized_first():
    with pytest.raises(MemoryLimitError, match="2 sequences of up to 5000 nt"):
        align_members([Sequence("", "ACGUA" * 1000)] * 2, max_memory="200M")
    with pytest.raises(MemoryLimitError, match="consensus of 5000 columns"):
        consensus_of_members([Sequence("", "ACGUA" * 1000)], [np.arange(5000)], max_memory="200M")


def test_training_makes_trusted_matches_likelier():
    longer = Alignment(
        KNOT.names,
        tuple(row + "ACGU" for row in KNOT.rows),
        KNOT.structure.project(range(37), 41),
    )
    example = training.divergent_example(longer, 4, 1)

    def expected_right(steps):
        weights = training.train_weights(shipped_weights().hmm, [example], steps)
        library = Library(weights, example.bare[:2], [0, 1])
        library.advance()
        library.advance()
        return dense(library.posteriors[0, 1])[np.equal.outer(*example.columns[:2])].sum()

    assert expected_right(10) > expected_right(0)
