"""Decoding of structural alignments."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from match_sets import alignments, nested_sets

from knotalign import Structure, _core
from knotalign.methods.fold_align.chart import Posteriors
from knotalign.methods.fold_align.decoding import STRUCTURE_WEIGHT, most_accurate_structural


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
