"""The decoder of matches, against every alignment."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from match_sets import alignments, nested_sets

from knotalign import Sequence, Structure, _core, align
from knotalign.decode.matches import heaviest_matches, heaviest_with_arcs
from knotalign.methods.align.aligner import match_gains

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
    (found,) = align(query, target, gamma=gamma, posteriors=True, threads=1)
    weights, costs = match_gains(query.structure, gamma)
    gains = weights[:, None] * found.posteriors.matrix() - costs[:, None]
    best = max(sum(gains[cell] for cell in each) for each in alignments(*gains.shape))
    assert sum(gains[i, k] for i, k in enumerate(found.matches) if k >= 0) == pytest.approx(best)
