"""The pair HMM, against every alignment."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from match_sets import alignments

from knotalign import Alignment, InputError, Sequence
from knotalign.methods.fold_align.hmm import (
    PairHmm,
    hmm_from_json,
    hmm_to_json,
    match_probabilities,
    train_hmm,
)

HMM = PairHmm(
    ((3, 0.4, 0.7, 0.5), (0.4, 3.5, 0.3, 0.8), (0.7, 0.3, 3.2, 0.4), (0.5, 0.8, 0.4, 2.9)),
    ((0.2, 0.4), (0.03, 0.9), (0.3, 0.7)),
)
BASES = {"A": [0], "C": [1], "G": [2], "U": [3], "R": [0, 2], "N": [0, 1, 2, 3]}
sequences = st.text("".join(BASES), max_size=5).map(lambda text: Sequence("s", text))
seeds = st.integers(0, 1000)


def log_weight(a, b, matches, bonus):
    total = 0
    for i, k in matches:
        odds = [HMM.odds[x][y] for x in BASES[a.residues[i]] for y in BASES[b.residues[k]]]
        total += math.log(sum(odds) / len(odds)) + bonus[i, k]
    for place, ends in enumerate(pairwise([(-1, -1), *matches, (len(a), len(b))])):
        parts = HMM.gaps[2:] if place in (0, len(matches)) else HMM.gaps[:2]
        for start, end in zip(*ends, strict=True):
            if run := end - start - 1:
                total += math.log(sum(first * more ** (run - 1) for first, more in parts))
    return total


def enumerated(a, b, bonus):
    every = list(alignments(len(a), len(b)))
    logs = np.array([log_weight(a, b, matches, bonus) for matches in every])
    expected = np.zeros((len(a), len(b)))
    for matches, share in zip(every, np.exp(logs - np.logaddexp.reduce(logs)), strict=True):
        for cell in matches:
            expected[cell] += share
    return expected


@given(sequences, sequences, seeds, st.sampled_from([0, 2]))
def test_posteriors_are_those_of_enumeration(a, b, seed, spread):
    bonus = np.random.default_rng(seed).normal(0, spread, (len(a), len(b)))
    found = match_probabilities(HMM, a, b, bonus if spread else None)
    np.testing.assert_allclose(found, enumerated(a, b, bonus), atol=1e-5)


def test_weights_beyond_a_double_agree_with_enumeration():
    a, b = Sequence("a", "ACGUGCAUGC"), Sequence("b", "AGGUGCAUGCA")
    bonus = np.random.default_rng(0).uniform(77, 79, (10, 11))  # ten matches pass 1e308
    whole = [[(i, i + (i >= gap)) for i in range(10)] for gap in range(11)]
    logs = np.array([log_weight(a, b, matches, bonus) for matches in whole])
    expected = np.zeros((10, 11))
    for matches, share in zip(whole, np.exp(logs - np.logaddexp.reduce(logs)), strict=True):
        expected[tuple(zip(*matches, strict=True))] += share
    np.testing.assert_allclose(match_probabilities(HMM, a, b, bonus), expected, atol=1e-4)


def test_a_late_better_alignment_is_not_lost_to_an_early_one():
    rng = random.Random(0)
    early, late = ("".join(rng.choices("ACGU", k=size)) for size in (700, 800))
    hmm = PairHmm(HMM.odds, ((0.01, 0.4), (0.0003, 0.9), (0.01, 0.9)))
    found = match_probabilities(hmm, Sequence("a", early + late), Sequence("b", late + early))
    assert found[np.arange(710, 1490), np.arange(10, 790)].min() > 0.5
    assert found.sum(axis=0).max() < 1.0001


def test_training_finds_the_substitutions_and_both_kinds_of_gap():
    rng, families = random.Random(1), []
    for _ in range(200):
        top, bottom = "", ""
        for _ in range(100):
            gap = rng.choices([0, 1, 20], [90, 8, 2])[0]
            base = rng.choice("ACGU")
            top += "A" * gap + base
            bottom += "-" * gap + ("G" if base == "A" and rng.random() < 0.5 else base)
        families.append(Alignment(("a", "b"), ("C" + top, "C" + bottom)))
    hmm = train_hmm(families)
    odds = np.array(hmm.odds)
    assert (odds == odds.T).all()
    assert odds[0, 2] > 20 * odds[0, 1]
    (_, brief), (_, lengthy), (end_open, _) = hmm.gaps
    assert brief < 0.1 < 0.9 < lengthy
    assert end_open < 0.01
    assert hmm_from_json(hmm_to_json(hmm)) == hmm


@pytest.mark.parametrize(
    "stored", [None, {}, {"odds": [[1]], "gaps": []}, hmm_to_json(HMM) | {"gaps": [[0, 1]] * 3}]
)
def test_bad_parameters_are_refused(stored):
    with pytest.raises(InputError, match="pair HMM"):
        hmm_from_json(stored)


def test_training_needs_two_rows():
    with pytest.raises(InputError, match="two rows"):
        train_hmm([Alignment(("a",), ("ACGU",))])
