"""The dynamic programs of ``discover`` against enumeration."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import strategies as st

from knotalign import Sequence, Structure
from knotalign.methods.discover.joining import compensated_pairs, crossing_score, joined
from knotalign.methods.discover.places import overlaps
from knotalign.methods.discover.pseudoknots import (
    BULGE_COST,
    LONGEST_BULGE,
    ladders,
    simple_pseudoknots,
)

seeds = st.integers(0, 10**6)


def follows(outer, inner):
    steps = inner[0] - outer[0], outer[1] - inner[1]
    return all(1 <= step <= LONGEST_BULGE + 1 for step in steps)


def gain_of(chain, gains):
    bulges = sum(inner != (i + 1, j - 1) for (i, j), inner in pairwise(chain))
    return sum(gains[pair] for pair in chain) - BULGE_COST * bulges


def test_the_knots_are_the_best_of_all_on_their_ladders():
    compared = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        gains = {}
        for _ in range(seed % 7):
            i, span = int(rng.integers(16)), int(rng.integers(7, 16))
            for k in rng.choice(4, 3, replace=False).tolist():
                gains[i + k, i + span - k] = rng.uniform(-0.3, 1)
        chains = [(pair,) for pair in gains]
        for chain in chains:
            chains += [(*chain, pair) for pair in gains if follows(chain[-1], pair)]
        stems = [chain for chain in chains if len(chain) > 1 and gain_of(chain, gains) > 0]
        ladder, best = ladders(gains), {}
        for a, b in product(stems, repeat=2):
            if a[-1][0] < b[0][0] and b[-1][0] < a[-1][1] and a[0][1] < b[-1][1]:
                key = ladder[a[0]], ladder[b[0]]
                best[key] = max(best.get(key, 0), gain_of(a, gains) * gain_of(b, gains))
        found = simple_pseudoknots(gains, 1000)
        assert [knot.support for knot in found] == pytest.approx(sorted(best.values())[::-1])
        assert simple_pseudoknots(gains, 1) == found[:1]
        for knot in found:
            rescored = gain_of(knot.first.pairs, gains) * gain_of(knot.second.pairs, gains)
            assert knot.support == pytest.approx(rescored)
            assert len(Structure(40, knot.pairs).crossing_pairs) == len(knot.pairs)
        compared += len(found)
    assert compared > 50


def test_a_ladder_ends_where_a_bulge_is_too_long():
    ladder = ladders(dict.fromkeys([(0, 20), (3, 19), (7, 18)], 1.0))
    assert ladder[0, 20] == ladder[3, 19] != ladder[7, 18]


def test_places_overlap_as_far_as_their_worst_arm():
    (knot,) = simple_pseudoknots(dict.fromkeys([(0, 8), (1, 7), (3, 12), (4, 11)], 1.0), 1)
    (moved,) = simple_pseudoknots(dict.fromkeys([(0, 8), (1, 7), (3, 13), (4, 12)], 1.0), 1)
    assert overlaps(np.eye(14), [knot], [knot, moved]).tolist() == [[1, 0.5]]


def test_joining_keeps_each_row_and_scores_crossing_changes():
    rows = [
        ("a", "GGACACCAGU", "(([[.)).]]"),
        ("b", "GCAGAAGCACU", "(([[..)).]]"),
        ("c", "GGACACCAAAGU", "(([[.))...]]"),
    ]
    stretches = [Sequence(name, text, Structure.from_brackets(own)) for name, text, own in rows]
    alignment = joined(stretches, "1G")
    assert list(alignment.sequences()) == stretches
    assert len(alignment.structure.crossing_pairs) == 4
    assert crossing_score(compensated_pairs(alignment)) == 2**3 + 2**3
    assert crossing_score(compensated_pairs(joined(stretches[::2], "1G"))) == 0
