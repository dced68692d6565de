"""The default's envelopes, its posteriors and the training of its log-linear model."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knotalign import Alignment, MemoryLimitError, Sequence, Structure, _core
from knotalign.methods.fold_align import envelopes, log_linear_training
from knotalign.methods.fold_align.chart import Chart, Side, Weights
from knotalign.methods.fold_align.envelopes import default_posteriors, likely_band
from knotalign.methods.fold_align.grammar import edge_transitions, shipped
from knotalign.methods.fold_align.log_linear import shipped_log_linear_model, untrained_model
from knotalign.methods.fold_align.pins import pinned_band

FAMILY = Alignment(
    ("a", "b"),
    (
        "AAGGGCGCUUCGGCGCCCAA--CUGCAGGGAAACCUGCAGAUA",
        "-ACUCACGGAAACGUGAGAUAAGGUCGCUU-CGGCGACCCAAA",
    ),
    Structure.from_brackets("..((((((....))))))....(((((((....)))))))..."),
)
BUDGET = _core.Budget(1e9)


def plain_weights(n, m):
    side = [Side(np.zeros(k), np.zeros((0, 2), int), np.zeros(0), np.zeros(0, int)) for k in (n, m)]
    edges, matches = np.zeros(len(edge_transitions())), np.zeros((n, m))
    return Weights(edges, matches, matches, np.zeros((1, 1)), *side)


@given(st.integers(0, 7), st.integers(0, 7), st.integers(0, 10**6))
def test_a_band_holds_every_plausible_match_and_some_alignment(n, m, seed):
    guide = np.float32(np.random.default_rng(seed).random((n, m)) < 0.1)
    band = likely_band(guide)
    for i, k in np.argwhere(guide):
        assert band[i, 0] <= k <= band[i, 1]
        assert band[i + 1, 0] <= k + 1 <= band[i + 1, 1]
    assert Chart(plain_weights(n, m), band, BUDGET).best().log_probability == 0


def test_the_heaviest_couples_are_those_that_sorting_finds():
    generator, pairs = np.random.default_rng(0), np.column_stack(np.triu_indices(8, 2))
    a, b = (Side(np.zeros(8), pairs, generator.normal(size=21), np.zeros(21, int)) for _ in "ab")
    weights = replace(plain_weights(8, 8), a=a, b=b)
    chart = Chart(weights, pinned_band((), 8, 8), BUDGET)
    sums = np.add.outer(a.pair_weights, b.pair_weights)
    ranked = sorted(product(range(21), repeat=2), key=lambda couple: -sums[couple])
    for count, least in ((0, -9), (10, -9), (500, -9), (500, 1)):
        expected = sorted(list(couple) for couple in ranked[:count] if sums[couple] > least)
        assert chart.heaviest(count, least).tolist() == expected
    listed = Chart(weights, pinned_band((), 8, 8), BUDGET, chart.heaviest(500, -9))
    assert listed.posteriors(0).log_partition == pytest.approx(chart.posteriors(0).log_partition)


@pytest.mark.parametrize("shift", [-3, 3])
def test_long_sums_neither_overflow_nor_underflow(shift):
    weights, band = plain_weights(300, 300), likely_band(np.eye(300, k=2, dtype=np.float32))
    band = (band + np.array([-2, 2])).clip(0, 300)
    side = replace(weights.a, gaps=weights.a.gaps + shift)
    shifted = replace(weights, loop_matches=weights.loop_matches + 2 * shift, a=side, b=side)
    plain, found = (Chart(each, band, BUDGET).posteriors(0) for each in (weights, shifted))
    assert found.log_partition == pytest.approx(plain.log_partition + 600 * shift)
    assert np.allclose(found.matches, plain.matches)


@settings(max_examples=settings().max_examples // 4)
@given(st.text("ACGUN", max_size=30), st.text("ACGUN", max_size=30), st.integers(0, 10**6))
def test_posteriors_are_probabilities_and_hold_a_pin(a, b, seed):
    pins = [(seed % len(a), seed // 30 % len(b))] if a and b and seed % 2 else []
    found = default_posteriors(shipped(), Sequence("a", a), Sequence("b", b), pins=pins)
    assert found.matches.shape == (len(a), len(b))
    assert (found.matches >= 0).all()
    assert all((found.matches.sum(axis=axis) < 1 + 1e-9).all() for axis in (0, 1))
    assert all(found.matches[pin] > 0.99 for pin in pins)


def test_the_default_finds_shared_stems_whichever_sequence_is_first():
    a, b = FAMILY.sequences()
    found, back = default_posteriors(shipped(), a, b), default_posteriors(shipped(), b, a)
    assert np.allclose(found.matches, back.matches.T, atol=1e-3)
    likely = found.pairs[found.pair_probabilities > 0.5].tolist()
    assert all([20 + step, 37 - step] * 2 in likely for step in range(1, 7))


def test_a_callers_pairs_are_the_only_ones_used():
    a, b = FAMILY.sequences()
    given = [(*np.array(one.structure.pairs[:6]).T, np.ones(6)) for one in (a, b)]
    found = default_posteriors(shipped(), a, b, *given)
    assert {(i, j) for i, j, *_ in found.pairs.tolist()} == set(a.structure.pairs[:6])


def test_the_default_is_sized_before_it_starts():
    long = Sequence("long", "ACGU" * 1000)
    with pytest.raises(MemoryLimitError, match="needs max_memory"):
        default_posteriors(shipped(), long, long, max_memory="200M")


def test_the_gradient_is_the_slope_of_the_objective(monkeypatch):
    monkeypatch.setattr(envelopes, "FLOOR", 0)
    (example,) = log_linear_training.divergent_examples(FAMILY, 2)
    model, generator = shipped_log_linear_model(), np.random.default_rng(0)
    here, slopes = log_linear_training.gradient(shipped(), model, example)
    for name in sorted(vars(model).keys() - {"steering"}):
        step = 1e-7 * generator.normal(size=vars(model)[name].shape)
        moved = replace(model, **{name: vars(model)[name] + step + step.T})
        there, _ = log_linear_training.gradient(shipped(), moved, example)
        assert there - here == pytest.approx(2 * (step * vars(slopes)[name]).sum(), rel=1e-2)


def test_training_raises_the_objective():
    examples = list(log_linear_training.divergent_examples(FAMILY, 1))
    before, after = (
        log_linear_training.gradient(shipped(), model, examples[0])[0]
        for model in (
            untrained_model(),
            log_linear_training.train_log_linear_model(shipped(), examples, 80),
        )
    )
    assert after > before
