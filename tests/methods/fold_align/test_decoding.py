"""Decoding of structural alignments, and the choice of pins."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.test_pair_hmm import alignments

from knotalign import Structure, _core
from knotalign.methods.fold_align.chart import Posteriors
from knotalign.methods.fold_align.decoding import STRUCTURE_WEIGHT, most_accurate_structural
from knotalign.methods.fold_align.pins import predicted_pins


def nested_sets(pairs):
    """Every set of these consensus pairs that neither cross nor share a position."""
    if not pairs:
        yield []
        return
    (i, j, *_), rest = pairs[0], pairs[1:]
    yield from nested_sets(rest)
    fitting = [p for p in rest if not {i, j} & set(p[:2]) and (i < p[0] < j) == (i < p[1] < j)]
    yield from ([pairs[0], *others] for others in nested_sets(fitting))


def expected_accuracy(sums, gamma, matches, pairs):
    total = sum(sums.matches[cell] for cell in matches)
    for length, side in zip(sums.matches.shape, (slice(0, 2), slice(2, 4)), strict=True):
        chances = np.zeros((length, length))
        np.add.at(chances, tuple(sums.pairs[:, side].T), sums.pair_probabilities)
        right = np.maximum(1 - chances.sum(axis=0) - chances.sum(axis=1), 0)
        for pair in pairs:
            right[list(pair[side])] = gamma * chances[pair[side]]
        total += STRUCTURE_WEIGHT * right.sum()
    return total


@settings(max_examples=60)
@given(st.integers(0, 6), st.integers(0, 6), st.integers(0, 10**6), st.sampled_from([1, 4, 30]))
def test_no_structural_alignment_is_more_accurate(n, m, seed, gamma):
    rng = np.random.default_rng(seed)
    every = [x + y for x in combinations(range(n), 2) for y in combinations(range(m), 2)]
    offered = [pair for pair in every if rng.random() < 0.3]
    sums = Posteriors(
        rng.uniform(0.01, 1, (n, m)),
        np.array(offered, dtype=np.int32).reshape(-1, 4),
        rng.random(len(offered)) / 8,
        0,
    )

    def structures(matches):
        return nested_sets([p for p in offered if p[::2] in matches and p[1::2] in matches])

    matches, pairs = (
        [*map(tuple, each.tolist())]
        for each in most_accurate_structural(sums, gamma, _core.Budget(0))
    )
    assert matches in alignments(n, m)
    assert pairs in structures(matches)
    assert not Structure(n, [pair[:2] for pair in pairs]).crossing_pairs
    best = max(
        expected_accuracy(sums, gamma, each, own)
        for each in alignments(n, m)
        for own in structures(each)
    )
    assert expected_accuracy(sums, gamma, matches, pairs) == pytest.approx(best)


def test_pins_are_the_likeliest_matches_and_then_the_most_central():
    posteriors = np.diag(np.float32([0.99, 1, 0.5, 0.99, 0.99, 0.99, 0.99, 0.95, 0.96]))
    assert predicted_pins(posteriors, 2, 1) == ((1, 1), (5, 5))
    assert sorted(i for i, _ in predicted_pins(posteriors, None, 1)) == [0, 1, 3, 4, 5, 6, 8]
    assert predicted_pins(posteriors, None, 3) == ((1, 1), (5, 5), (8, 8))
    assert predicted_pins(posteriors / 2, None, 1) == ()
    assert predicted_pins(posteriors[:0], None, 1) == ()
