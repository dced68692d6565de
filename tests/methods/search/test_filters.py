"""The filters' kernels against plain definitions, and the statistics against known tails."""

import math
from itertools import pairwise

import numpy as np
import pytest
from enumeration import all_matches
from hypothesis import given
from hypothesis import strategies as st
from inputs import family, random_residues

from knotalign import Alignment, Structure, build, search
from knotalign.methods.search.filters import Filters
from knotalign.methods.search.odds import search_profile
from knotalign.methods.search.statistics import tail_location, tail_slope
from knotalign.methods.search.text import BLOCK, SHIFTS, Text
from knotalign.methods.search.windows import Stretch
from knotalign.profile.marginals import marginal_scores
from knotalign.profile.profile import SYMBOLS, Profile, Step
from knotalign.rna.alphabet import encode

KNOT = "..((((((..[[[[[....)))))).......]]]]].....((((((....))))))."


def text_of(*sequences):
    return Text(Stretch(encode(each), True, True) for each in sequences)


def random_profile(length, seed, pairs=()):
    """One insertion line, and no deletion after an insertion, so that the filter is exact."""
    rng = np.random.default_rng(seed)
    emissions = np.zeros((length, SYMBOLS))
    emissions[:, [1, 2, 4, 8]] = rng.normal(-0.3, 1, (length, 4))
    steps = -rng.uniform(0.1, 2, (length + 1, len(Step)))
    steps[:, [Step.LONG_OPEN, Step.INSERT_DELETE]] = -np.inf
    steps[:, [Step.ENTER_EXTEND, Step.LEAVE_EXTEND]] = 0
    steps[:, [Step.ENTER, Step.LEAVE]] = steps[:, [Step.ENTER_OPEN, Step.LEAVE_OPEN]]
    tables = rng.normal(0, 1, (len(pairs), SYMBOLS, SYMBOLS))
    return Profile(Structure(length, pairs), emissions, steps, tables)


@given(
    st.sampled_from([1, 5, 31, 32, 70, 130]), st.lists(st.text("ACGUN", max_size=70), max_size=3)
)
def test_ungapped_scores(length, sequences):
    filters, text = Filters(random_profile(length, 0), 10), text_of(*sequences)
    sums, best = np.zeros(length + 1, dtype=int), []
    for symbol in text.symbols:
        sums[1:] = np.maximum(sums[:-1] + filters.ungapped_scores[symbol], 0)
        best.append(sums.max())
    assert filters.ungapped(text).tolist() == np.reshape(best, (-1, BLOCK)).max(axis=1).tolist()


@given(
    st.integers(1, 4),
    st.lists(st.text("ACGU", max_size=5), min_size=1, max_size=10),
    st.integers(0, 99),
)
def test_forward_sums_against_enumeration(length, sequences, seed):
    profile, text = random_profile(length, seed), text_of(*sequences)
    sums = Filters(profile, 10).forward(text, np.column_stack([text.starts, text.ends]))
    for start, end in zip(text.starts, text.ends, strict=True):
        codes, expected = text.codes(start, end), np.zeros(end - start)
        shifts = SHIFTS.ravel()[text.symbols[start:end]]
        for matches in map(np.array, all_matches(length, len(codes))):
            if (used := matches[matches >= 0]).size:
                expected[used[-1]] += math.exp(profile.score(codes, matches) + shifts[used].sum())
        assert sums[start:end] == pytest.approx(expected, rel=1e-4)


def test_marginals_keep_a_pairs_total_odds():
    profile = random_profile(2, 1, [(0, 1)])
    own, table = (
        profile.emissions[:, [1, 2, 4, 8]],
        profile.pair_scores[0][np.ix_(*[[1, 2, 4, 8]] * 2)],
    )
    joint = np.exp(own[0][:, None] + own[1] + table)
    odds = np.exp(marginal_scores(profile)[0])
    assert np.outer(*odds).sum(axis=1) == pytest.approx(joint.sum(axis=1))
    assert np.outer(*odds).sum(axis=0) == pytest.approx(joint.sum(axis=0))


def test_the_second_strand_is_the_reverse_complement():
    text = text_of("AACGRN")
    assert text.codes(text.starts[1], text.ends[1]).tolist() == encode("NYCGUU").tolist()


def test_regions_are_merged_within_a_strand_alone():
    text, filters = text_of("A" * 200, "C" * 50), Filters(random_profile(3, 0), 40)
    regions = filters.regions(text, np.ones(len(text.symbols) // BLOCK, dtype=bool))
    assert regions.tolist() == np.column_stack([text.starts, text.ends]).tolist()
    assert all(a[1] < b[0] for a, b in pairwise(regions))


def test_the_tail_location_and_slope_are_unbiased():
    rng = np.random.default_rng(0)
    arrivals = rng.exponential(1 / 4, (2000, 20)).cumsum(axis=1)
    samples = (12 - np.log(arrivals) / 0.3).tolist()
    locations = [tail_location(each, 2_000_000, 0.3) for each in samples]  # 4 Mb on two strands
    slopes = [tail_slope(samples[first : first + 3]) for first in range(0, 1998, 3)]
    assert np.mean(slopes) == pytest.approx(0.3, abs=0.005)
    assert np.mean(locations) == pytest.approx(12, abs=0.05)


def test_a_piece_of_a_long_family_is_not_lost_to_its_whole():
    seed = family(KNOT * 5)
    piece = next(seed.sequences()).residues[118:176]
    genome = random_residues(2000, 5) + piece + random_residues(2000, 6)
    best = search(build(seed), [genome])[0].hits[0]
    assert (best.start, best.end) == pytest.approx((2000, 2058), abs=8)


def test_deleting_helices_never_gains():
    whole = family("." + "((((((((((....))))))))))." * 8, rows=6)
    lost = tuple(row[:26] + "-" * 150 + row[176:] for row in whole.rows[:3])
    model = build(Alignment(tuple("abcdefghi"), whole.rows + lost, whole.structure), evalues=False)
    profile = search_profile(model)
    matches = np.full(model.structure.length, -1, dtype=np.int32)
    matches[[0, -1]] = 0, 1
    assert profile.score(encode("NN"), matches) < 0
