from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from knotalign import Structure
from knotalign.decode.pairs import f1_gains, heaviest_nested, most_accurate
from knotalign.methods.fold.knot_features import FEATURES, _crossed, candidates
from knotalign.methods.fold.knots import knotted
from knotalign.rna.alphabet import encode
from knotalign.rna.structure import one_partner_each, pair_ends


@st.composite
def weighted_pairs(draw):
    length = draw(st.integers(0, 9))
    pairs = draw(st.permutations(list(combinations(range(length), 2))))[: draw(st.integers(0, 9))]
    weights = [draw(st.integers(-2, 6)) for _ in pairs]
    return length, *np.array(pairs, dtype=int).reshape(-1, 2).T, np.array(weights, dtype=float)


def nested_choices(length, i, j):
    for size in range(length // 2 + 1):
        for chosen in map(list, combinations(range(len(i)), size)):
            structure = Structure(length, zip(i[chosen], j[chosen], strict=True))
            if len({*i[chosen], *j[chosen]}) == 2 * size and not structure.crossing_pairs:
                yield chosen, structure


@given(weighted_pairs())
def test_the_heaviest_nested_set_is_that_of_enumeration(problem):
    length, i, j, weights = problem
    choices = [chosen for chosen, _ in nested_choices(length, i, j)]
    found = sorted(heaviest_nested(*problem))
    assert found in choices
    assert weights[found].sum() == max(weights[chosen].sum() for chosen in choices)


@given(weighted_pairs(), st.sampled_from([0.3, 1, 6]), st.integers(0, 99))
def test_no_structure_is_more_accurate_over_an_ensemble(problem, gamma, seed):
    length, i, j, _ = problem
    ensemble = list(nested_choices(length, i, j))
    shares = np.random.default_rng(seed).dirichlet(np.full(len(ensemble), 0.3))
    p = np.zeros(len(i))
    partners = {}
    for (chosen, structure), share in zip(ensemble, shares, strict=True):
        p[chosen] += share
        row = partners[structure] = np.full(length, -1)
        row[i[chosen]], row[j[chosen]] = j[chosen], i[chosen]
    rows = np.array(list(partners.values()))

    def accuracy(own):
        return shares @ (rows == own) @ np.where(own < 0, 1, gamma)

    found = most_accurate(length, i, j, p, gamma)
    assert accuracy(partners[found]) == pytest.approx(max(map(accuracy, rows)))


@given(weighted_pairs())
def test_no_structure_has_a_higher_expected_f1(problem):
    length, i, j, weights = problem
    p = (weights + 3) / 9

    def f1(chosen):
        return 2 * p[chosen].sum() / max(len(chosen) + p.sum(), 1)

    found = heaviest_nested(length, i, j, f1_gains(length, i, j, p))
    assert f1(found) == pytest.approx(max(f1(each) for each, _ in nested_choices(length, i, j)))


@pytest.mark.parametrize(
    ("rival", "p", "expected"),
    [
        ("....(((.....)))", 0.2, "(((.[[[.))).]]]"),
        ("....(((.....)))", 0.01, "(((.....)))...."),
        ("....((.......))", 0.2, "(((.....)))...."),
        ("..(((.......)))", 0.2, "(((.....)))...."),
    ],
)
def test_a_crossing_stem_must_be_likely_long_and_free(rival, p, expected):
    pairs = [(0, 10), (1, 9), (2, 8), *Structure.from_brackets(rival).pairs]
    probabilities = np.array([0.7] * 3 + [p] * (len(pairs) - 3))
    assert knotted(15, *np.array(pairs).T, probabilities).to_brackets() == expected


@given(weighted_pairs())
def test_knots_keep_the_nested_pairs_and_one_partner_each(problem):
    length, i, j, weights = problem
    p = abs(weights) / 12
    found = knotted(length, i, j, p)
    assert set(found.pairs) >= set(most_accurate(length, i, j, p).pairs)
    assert one_partner_each(found) == found


@given(weighted_pairs())
def test_crossed_pairs_are_counted_as_defined(problem):
    length, i, j, weights = problem
    chosen = heaviest_nested(*problem)
    left, right = i[chosen], j[chosen]
    free = ~np.isin(i, [left, right]) & ~np.isin(j, [left, right])
    a, b = i[free, None], j[free, None]
    closing, opening = (left < a) & (a < right) & (right < b), (a < left) & (left < b) & (b < right)
    found = _crossed(length, left, right, weights[chosen], i[free], j[free])
    assert found.tolist() == [(each @ weights[chosen]).tolist() for each in (closing, opening)]


def test_candidates_are_canonical_stacked_and_crossing():
    nested = Structure.from_brackets("(((.....)))......")
    first = (*pair_ends(nested), np.full(3, 0.9))
    rivals = [(4, 14), (5, 13), (6, 12), (3, 15), (7, 16), (11, 16)]
    second = (*np.array(rivals).T, np.full(6, 0.1))
    found = candidates(encode("GGGAGCGACCCACGCAU"), nested, first, second)
    assert list(zip(found.i, found.j, strict=True)) == rivals[:3]
    assert found.features.shape == (3, FEATURES)
