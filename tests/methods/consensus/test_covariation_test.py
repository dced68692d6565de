"""The covariation test: its parts against their definitions, and its error rates."""

from itertools import combinations, product

import numpy as np
import pytest

from benchmarks.covariation import false_alarms, simulated
from knotalign import Alignment, InputError, MemoryLimitError, Structure, read_alignments
from knotalign.methods.consensus.covariation import covariation_test, substitutions, tree
from knotalign.methods.consensus.covariation.selection import best_helices, best_helix, shuffled

KNOT = Structure.from_brackets("..((((..[[[[..))))....]]]]..............")


def aligned(rows):
    return Alignment(tuple(f"s{x}" for x in range(len(rows))), tuple(rows))


def planted(pairs, count=60):
    rows = [list(row) for row in simulated(count, KNOT.length, 3).rows]
    rng = np.random.default_rng(0)
    for row, (i, j) in product(rows, pairs):
        row[i], row[j] = rng.choice(["GC", "CG", "AU", "UA"])
    return aligned(["".join(row) for row in rows])


@pytest.mark.parametrize("seed", range(10))
def test_the_history_has_the_fewest_substitutions(seed):
    codes = np.random.default_rng(seed).choice(np.uint8([0, 1, 2, 4, 8]), (5, 6))
    joins = tree.joins(codes)
    above, below = tree.branches(codes, joins)
    for column, found in zip(codes.T, ((above > 0) & (above != below)).sum(axis=0), strict=True):
        histories = ([*column, *inner] for inner in product([1, 2, 4, 8], repeat=4))
        assert found == min(
            sum(bases[x] not in (0, bases[node]) for node, two in enumerate(joins, 5) for x in two)
            for bases in histories
        )


def test_counts_are_as_defined(monkeypatch):
    monkeypatch.setattr(substitutions, "BLOCK", 4)
    codes = np.random.default_rng(0).choice(np.uint8([0, 1, 2, 4, 8]), (12, 5))
    above, below = history = tree.branches(codes, tree.joins(codes))
    counts, changed = substitutions.count(history), (above > 0) & (above != below)
    lengths, partner = changed.sum(axis=1) / (above > 0).sum(axis=1), {1: 8, 2: 4, 4: 2, 8: 1}
    for i, j in product(range(5), repeat=2):
        seen = pairing = possible = chance = 0
        for b in np.flatnonzero(changed[:, i]):
            places = lengths * (above[:, i] == above[b, i])
            pairs, filled = below[:, j] == partner[below[b, i]], below[:, j] > 0
            seen, pairing = seen + filled[b], pairing + pairs[b]
            possible += places @ filled / places.sum()
            chance += places @ pairs / places.sum()
        expected = [seen, pairing, seen * chance / possible]
        assert [each[i, j] for each in counts] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("width", range(1, 10))
def test_the_best_helix_is_the_best_of_all(width):
    rng = np.random.default_rng(width)
    scores, classes = rng.normal(size=(width, width)).astype(np.float32), np.arange(width) % 2
    orders, pairs = shuffled(classes, 3, rng), list(combinations(range(width), 2))
    assert (np.sort(orders) == np.arange(width)).all()
    assert (classes[orders] == classes).all()
    for order, found in zip(orders, best_helices(scores, orders), strict=True):
        own = scores[np.ix_(order, order)]
        sums = [
            sum(own[i + k, j - k] for k in range(size + 1))
            for i, j in pairs
            for size in range((j - i + 1) // 2)
        ]
        assert [found, best_helix(own, pairs)] == pytest.approx([max([0, *sums])] * 2, abs=1e-4)


@pytest.mark.parametrize("largest", [1500, 20])
@pytest.mark.parametrize("predicted", [False, True])
def test_planted_pairs_are_significant_and_no_others(monkeypatch, largest, predicted):
    monkeypatch.setattr(tree, "LARGEST_GROUP", largest)
    monkeypatch.setattr(tree, "PIVOTS", 5)
    found = covariation_test(planted([*KNOT.pairs, (30, 37)]), KNOT, predicted=predicted)
    assert [(x.i, x.j) for x in found.pairs if x.evalue < 0.05 < x.power] == list(KNOT.pairs)
    assert [(x.crossing, x.pvalue <= 0.001, x.power > 0.9) for x in found.stems] == [(1, 1, 1)] * 2
    assert [(x.i, x.j) for x in found.others] == [(30, 37)]


def test_evidence_against_differs_from_too_little_variation():
    rng = np.random.default_rng(0)
    rows = ["GGGG" + "".join(rng.choice(list("ACGU"), 12)) + "CCCC" for _ in range(40)]
    structure = Structure(20, [(0, 19), (1, 18), (6, 13), (7, 12)])
    conserved, variable = covariation_test(aligned(rows), structure, predicted=False).stems
    assert (conserved.pvalue, conserved.power) == (1, 0)
    assert variable.pvalue > 0.05
    assert variable.power > 0.99


def test_a_change_that_a_clade_inherits_counts_once():
    rng = np.random.default_rng(0)
    rows = [
        clade + "".join(rng.choice(list("AC"), 10))
        for clade in ("GAAAAAAAAAAC", "AGGGGGGGGGGU") * 50
    ]
    (pair,) = covariation_test(aligned(rows), Structure(22, [(0, 11)]), predicted=False).pairs
    assert pair.evalue > 1
    assert pair.power == 0


def test_independent_columns_seldom_pass():
    alarms = [false_alarms(rows, seed, width=40) for rows in (10, 80) for seed in range(20)]
    assert (np.mean(alarms, axis=0) <= 0.05).all()


def test_threads_and_the_order_of_rows_change_nothing():
    family = planted(KNOT.pairs[:2], 10)
    first = covariation_test(family, KNOT, predicted=True, seed=1, threads=1)
    turned = aligned(family.rows[::-1] * 2)
    assert covariation_test(turned, KNOT, predicted=True, seed=1, threads=3) == first


@pytest.mark.parametrize("predicted", [False, True])
@pytest.mark.parametrize(
    "rows", [["GGAAACC"], ["GGAAACC"] * 9, ["GGAAACC", "AUAAAAU"], ["-------"] * 2, ["NNNNNNN"] * 2]
)
def test_too_few_differences_support_nothing(rows, predicted):
    found = covariation_test(aligned(rows), Structure.from_brackets("((...))"), predicted=predicted)
    assert [(stem.pvalue > 0.2, stem.power) for stem in found.stems] == [(True, 0)]
    assert covariation_test(aligned(rows), Structure(7), predicted=predicted) == ((), (), ())


def test_refusals():
    with pytest.raises(InputError, match="40 columns, the alignment 2"):
        covariation_test(aligned(["AC"]), KNOT, predicted=False)
    with pytest.raises(MemoryLimitError, match="max_memory"):
        covariation_test(aligned(["ACGU" * 5000] * 2), Structure(20000), predicted=False)


@pytest.mark.parametrize("accession", ["RF00162", "RF00023", "RF00010"])
def test_textbook_knots_are_significant(shared, accession):
    (seed,) = read_alignments(shared / f"data/rfam/knotted/{accession}.sto")
    found = covariation_test(seed, seed.structure, predicted=True)
    assert max(stem.pvalue for stem in found.stems if stem.crossing) < 0.01
