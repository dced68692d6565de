"""The decoder of matches, against every alignment."""

from itertools import combinations, groupby, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from match_sets import alignments, nested_sets

from knotalign import Sequence, Structure, _core, align
from knotalign.decode.matches import heaviest_matches, heaviest_with_arcs, tidy_matches
from knotalign.methods.align.decoding import match_gains, tidy_charges

sizes, seeds = st.integers(0, 5), st.integers(0, 10**6)


@given(sizes, sizes, seeds, st.sampled_from([np.float32, np.float64]), st.sampled_from("CF"))
def test_the_heaviest_matches_are_the_best_that_end_first(n, m, seed, dtype, order):
    gains = np.array(np.random.default_rng(seed).integers(-1, 4, (n, m)) / 4, dtype, order=order)
    gainful = [each for each in alignments(n, m) if all(gains[cell] > 0 for cell in each)]
    best = min(gainful, key=lambda each: (-sum(gains[cell] for cell in each), each[::-1]))
    assert [*map(tuple, heaviest_matches(gains).tolist())] == best


@given(sizes, sizes, seeds)
def test_no_matches_and_nested_arcs_are_heavier(n, m, seed):
    rng = np.random.default_rng(seed)
    own = {cell: rng.integers(-1, 4) for cell in np.ndindex(n, m) if rng.random() < 0.8}
    cells = list(own)
    arcs = {
        (i, j, k, h): rng.integers(0, 9)
        for (i, k), (j, h) in combinations(cells, 2)
        if i < j and k < h and rng.random() < 0.4
    }

    def structures(matches):
        return nested_sets([arc for arc in arcs if arc[::2] in matches and arc[1::2] in matches])

    def gain(matches, pairs):
        extra = sum(arcs[arc] - own[arc[::2]] - own[arc[1::2]] for arc in pairs)
        return sum(own[cell] for cell in matches) + extra

    ends = [(cells.index(arc[::2]), cells.index(arc[1::2])) for arc in arcs]
    matched, paired = heaviest_with_arcs(
        np.array(cells, dtype=np.int32).reshape(-1, 2),
        np.array([*own.values()], dtype=float),
        np.array(ends, dtype=np.int32).reshape(-1, 2),
        np.array([*arcs.values()], dtype=float),
        _core.Budget(0),
    )
    matches, pairs = [cells[x] for x in matched], [list(arcs)[x] for x in paired]
    allowed = [each for each in alignments(n, m) if set(each) <= set(cells)]
    assert matches in allowed
    assert pairs in structures(matches)
    best = max(gain(each, chosen) for each in allowed for chosen in structures(each))
    assert gain(matches, pairs) == best


@given(st.text("ACGU", min_size=1, max_size=6), st.sampled_from([0.5, 1, 3]))
def test_align_reports_the_heaviest_matches_of_its_posteriors(target, gamma):
    query = Sequence("q", "GGACC", Structure.from_brackets("([.)]"))
    (found,) = align(query, target, decode="mea", gamma=gamma, posteriors=True, threads=1)
    weights, costs = match_gains(query.structure, gamma)
    gains = weights[:, None] * found.posteriors.matrix() - costs[:, None]
    best = max(sum(gains[cell] for cell in each) for each in alignments(*gains.shape))
    assert sum(gains[i, k] for i, k in enumerate(found.matches) if k >= 0) == pytest.approx(best)


def tidy_gain(matches, gains, gaps, beside, lone):
    n, m = gains.shape
    if not matches:
        return -beside
    total = sum(gains[cell] for cell in matches)
    for _, run in groupby(enumerate(matches), lambda x: (x[1][0] - x[0], x[1][1] - x[0])):
        total -= lone * max(3 - len(list(run)), 0) / 2
    for (h, j), (i, k) in pairwise([(-1, -1), *matches, (n, m)]):
        if i > h + 1 and k > j + 1:
            total -= beside
        elif i > h + 1 or k > j + 1:
            total -= gaps[0] if h < 0 else gaps[n] if i == n else (gaps[h + 1] + gaps[i]) / 2
    return total


def cells_of(partners):
    return [(i, k) for i, k in enumerate(partners.tolist()) if k >= 0]


@given(st.integers(1, 6), st.integers(1, 6), seeds, st.sampled_from([1, 2, 6]))
def test_no_alignment_within_reach_is_tidier(n, m, seed, reach):
    rng = np.random.default_rng(seed)
    listed = 3 * rng.random((n, m)) * (rng.random((n, m)) < 0.4)
    listed[rng.integers(n), rng.integers(m)] = 1
    costs, gaps, beside = rng.random(n), rng.random(n + 1), 1 + rng.random()
    lone = rng.random()
    cells = np.argwhere(listed).astype(np.int32)
    found = cells_of(tidy_matches(cells, listed[listed > 0], m, costs, gaps, beside, lone, reach))
    guide = heaviest_matches(listed).tolist()

    def near(i, k):
        low = max((j for h, j in guide if h <= i), default=0)
        return low - reach <= k <= min((j for h, j in guide if h >= i), default=m) + reach

    allowed = [each for each in alignments(n, m) if all(near(*cell) for cell in each)]
    scores = listed - costs[:, None], gaps, beside, lone
    assert found in allowed
    best = max(tidy_gain(each, *scores) for each in allowed)
    assert tidy_gain(found, *scores) == pytest.approx(best)


@given(st.text("ACGU", min_size=1, max_size=6), st.sampled_from([0.5, 1, 3]))
def test_align_reports_the_tidiest_matches_by_default(target, gamma):
    query = Sequence("q", "GGACC", Structure.from_brackets("((.))"))
    (found,) = align(query, target, gamma=gamma, posteriors=True, threads=1)
    weights, costs, gaps, beside, lone, _ = tidy_charges(query.structure, gamma)
    scores = weights[:, None] * found.posteriors.matrix() - costs[:, None], gaps, beside, lone
    best = max(tidy_gain(each, *scores) for each in alignments(5, len(target)))
    assert tidy_gain(cells_of(found.matches), *scores) == pytest.approx(best)


def test_two_long_sequences_that_share_only_their_ends_take_no_square_table():
    n = 300_000
    cells = np.array([[0, 0], [n - 1, n - 1]], np.int32)
    found = tidy_matches(cells, np.ones(2), n, np.full(n, 0.3), np.full(n + 1, 0.5), 1, 0, 2)
    assert cells_of(found) == [(0, 0), (n - 1, n - 1)]
