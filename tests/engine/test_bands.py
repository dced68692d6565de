"""The HMM's bands against a list of every alignment."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from knotalign import _core
from knotalign.engine.bands import ProfileHmm, hmm_band
from knotalign.rna.alphabet import SHARES
from knotalign.support.errors import MemoryLimitError

MM, MI, MD, IM, II, DM, DD = range(7)


def random_hmm(rng, length):
    rows = [rng.dirichlet([4] + [1] * others, length + 1) for others in (2, 1, 1)]
    return ProfileHmm(rng.dirichlet([0.5] * 4, length) * 0.96 + 0.01, np.hstack(rows))


def alignments(hmm, codes, local_end, jump):
    t, m = np.log2(hmm.transitions), len(hmm.match)

    def deletion(before, after):
        return t[before + 1, MD] + t[before + 2 : after, DD].sum() + t[after, DM]

    def link(k, i, later_k, later_i):
        if later_i == i + 1:
            return max(-jump, t[later_k, MM] if later_k == k + 1 else deletion(k, later_k))
        if later_k == k + 1:
            return max(-jump, t[later_k, [MI, IM]].sum() + (later_i - i - 2) * t[later_k, II])
        return -jump

    for count in range(1, m + 1):
        for positions in combinations(range(m), count):
            ends = max(-local_end, deletion(-1, positions[0])) if positions[0] else 0
            ends += max(-local_end, deletion(positions[-1], m)) if positions[-1] < m - 1 else 0
            for residues in combinations(range(len(codes)), count):
                cells = list(zip(positions, residues, strict=True))
                bits = sum(SHARES[codes[i]] @ np.log2(4 * hmm.match[k]) for k, i in cells)
                yield ends + bits + sum(link(*a, *b) for a, b in pairwise(cells)), cells


@given(st.integers(0, 10**6), st.integers(1, 5), st.integers(1, 6))
def test_the_band_holds_just_the_alignments_within_the_margin(seed, length, residues):
    rng = np.random.default_rng(seed)
    hmm, codes = random_hmm(rng, length), rng.choice(np.uint8([1, 2, 4, 8, 5, 15]), residues)
    margin, local_end, jump = rng.uniform(0, 4, 3)
    band = hmm_band(hmm, codes, margin, local_end_bits=local_end, jump_bits=jump)
    found = list(alignments(hmm, codes, local_end, jump))
    best = max(bits for bits, _ in found)
    assert band.bits == pytest.approx(best, abs=1e-4)
    sure, possible = (
        {cell for bits, cells in found if bits >= best - margin - slack for cell in cells}
        for slack in (0, 0.01)
    )
    assert all(band.low[k] <= i < band.high[k] for k, i in sure)
    for k in np.flatnonzero(band.low < band.high):
        assert {(k, band.low[k]), (k, band.high[k] - 1)} <= possible


def test_a_long_band_holds_both_sides_of_a_run_of_n():
    rng = np.random.default_rng(1)
    bases = rng.integers(4, size=900)
    hmm = ProfileHmm(
        np.eye(4)[bases] * 0.96 + 0.01, np.tile([0.98, 0.01, 0.01, *[0.5] * 4], (901, 1))
    )
    copy = np.uint8(1 << bases)
    codes = np.concatenate([np.full(37, 15), copy[:400], np.full(300, 15), copy[500:]])
    band = hmm_band(hmm, np.uint8(codes), 1, jump_bits=10)
    assert band.bits == pytest.approx(800 * np.log2(3.88) + 798 * np.log2(0.98) - 10, abs=0.05)
    assert band.low[:400].tolist() == list(range(37, 437))
    assert band.low[500:].tolist() == list(range(737, 1137))
    assert (band.high - band.low).tolist() == [1] * 400 + [0] * 100 + [1] * 400


def test_an_empty_window_has_no_alignment():
    band = hmm_band(random_hmm(np.random.default_rng(0), 3), np.zeros(0, np.uint8), 5)
    assert band.bits == -np.inf
    assert (band.low == band.high).all()


def test_the_matrix_is_reserved():
    hmm = random_hmm(np.random.default_rng(0), 100)
    with pytest.raises(MemoryLimitError):
        hmm_band(hmm, np.ones(200, np.uint8), 5, _core.Budget(10_000))
