"""The engine on arbitrary score tables, which reach the terms that no one scoring scheme uses."""

import math
from dataclasses import replace

import numpy as np
import pytest
from enumeration import all_matches, boltzmann, match_posteriors, residues, structures
from hypothesis import given
from hypothesis import strategies as st

from knotalign import _core
from knotalign.profile.profile import SYMBOLS, Profile, Step
from knotalign.rna.alphabet import encode


@st.composite
def profiles(draw):
    structure = draw(structures(draw(st.sampled_from([6, 5, 4, 3, 2, 1, 0]))))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    scale = draw(st.sampled_from([1, 5, 400]))
    steps = -rng.exponential(scale, (structure.length + 1, len(Step)))
    if draw(st.booleans()):  # as for a truncated target: flanks only at the query's ends
        steps[1:-1, [Step.ENTER_OPEN, Step.LEAVE_OPEN]] = -np.inf
    emissions = rng.normal(0, scale, (structure.length, SYMBOLS))
    pair_scores = rng.normal(0, scale, (len(structure.pairs), SYMBOLS, SYMBOLS))
    doublets = rng.normal(0, scale, (structure.length + 1, 16))
    return Profile(structure, emissions, steps, pair_scores, doublets, draw(st.integers(1, 8)))


def prepared(profile, target, threshold):
    codes = encode(target)
    scores = {
        matches: profile.score(codes, np.array(matches, dtype=np.int32))
        for matches in all_matches(profile.structure.length, len(target))
    }
    batch = _core.Batch(profile.compile(), codes, [len(codes)], -1, [], _core.Budget(1e8))
    batch.prune(
        beta=1,
        rounds=2,
        damping=0.3,
        horizon=threshold,
        threshold=threshold,
        doubtful=0.2,
        work_limit=1e9,
    )
    return batch, {key: score for key, score in scores.items() if score > -math.inf}


@given(profiles(), residues(), st.integers(1, 12))
def test_proofs_recover_from_the_harshest_pruning(profile, target, count):
    batch, scores = prepared(profile, target, threshold=0.1)
    batch.rank(count, math.inf)
    batch.keep_contenders(count, math.inf, 1e9)
    batch.rank(count, math.inf)
    ((found, bound, *_),) = batch.outcomes()
    expected = sorted(scores.values(), reverse=True)[:count]
    assert [score for _, score, _ in found] == pytest.approx(expected)
    assert [scores[tuple(matches)] for matches, *_ in found] == pytest.approx(expected)
    assert bound >= expected[0] - 1e-6


@given(profiles(), residues())
def test_sums(profile, target):
    batch, scores = prepared(profile, target, threshold=0.1)
    batch.rank(1, 0)
    batch.keep_ensemble(1, 1e-9)
    batch.sum(1, 0, [], 1)
    (([(matches, score, _)], _, log_partition, *_),) = batch.outcomes()
    log_z, probabilities = boltzmann(scores, 1)
    assert log_partition == pytest.approx(log_z, abs=1e-8)
    assert score == pytest.approx(scores[tuple(matches)])
    expected = match_posteriors(probabilities, profile.structure.length, len(target))
    positions, matched, shares = batch.posteriors(0)
    expected[positions, matched] -= shares
    assert expected == pytest.approx(0, abs=1e-8)


@given(profiles(), residues())
def test_without_pairs_the_chain_keeps_exactly_the_likely_matches(profile, target):
    plain = replace(
        profile, structure=profile.structure.keeping([]), pair_scores=profile.pair_scores[:0]
    )
    batch, scores = prepared(plain, target, threshold=1e-12)
    batch.sum(1, 0, [], None)
    expected = match_posteriors(boltzmann(scores, 1)[1], plain.structure.length, len(target))
    positions, matched, shares = batch.posteriors(0)
    expected[positions, matched] -= shares
    assert expected == pytest.approx(0, abs=1e-9)
