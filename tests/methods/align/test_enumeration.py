"""``align`` against exhaustive enumeration."""

from collections import Counter

import numpy as np
import pytest
from enumeration import (
    all_matches,
    boltzmann,
    expected_accuracy,
    licorna_score,
    match_posteriors,
    queries,
    residues,
)
from hypothesis import given
from hypothesis import strategies as st

from knotalign import GapCosts, LicornaScoring, Sequence, Structure, align, score_alignment

costs = st.builds(GapCosts, *[st.sampled_from([0, 0.5, 2, 7])] * 4)
settings = st.fixed_dictionaries(
    {
        "scoring": st.just(LicornaScoring())
        | st.builds(LicornaScoring, deletion=costs, insertion=costs),
        "mode": st.sampled_from(["global", "glocal"]),
        "band": st.none() | st.integers(0, 2),
        "ordering": st.sampled_from(["weighted", "min-degree", "min-fill", "lex-bfs", "mcs"]),
    }
)
temperatures = st.sampled_from([1, 0.001, 0.05, 1.44, 20])
small_cases = given(queries(), residues(), settings)


def scores_of(query, target, options):
    return {
        matches: licorna_score(query, target, matches, options["scoring"], options["mode"])
        for matches in all_matches(len(query), len(target), options["band"])
    }


def key(found):
    return tuple(found.matches.tolist())


@small_cases
def test_exact_optimum(query, target, options):
    scores = scores_of(query, target, options)
    (found,) = align(query, target, exact=True, **options)
    assert found.proven
    assert found.score == found.bound == pytest.approx(max(scores.values()))
    assert found.score == pytest.approx(scores[key(found)])


@small_cases
def test_pruned_alignment_rescores_and_its_bound_holds(query, target, options):
    scores = scores_of(query, target, options)
    (found,) = align(query, target, **options)
    assert found.score == pytest.approx(scores[key(found)])
    assert found.bound >= max(scores.values()) - 1e-6
    assert not found.proven or found.score == pytest.approx(max(scores.values()))


@given(queries(), residues(), settings, st.integers(1, 40), st.booleans())
def test_k_best(query, target, options, count, exact):
    scores = scores_of(query, target, options)
    found = list(align(query, target, best=count, exact=exact, **options))
    assert [each.score for each in found] == pytest.approx(sorted(scores.values())[::-1][:count])
    assert [each.score for each in found] == pytest.approx([scores[key(each)] for each in found])
    assert [each.rank for each in found] == list(range(1, len(found) + 1))
    assert len({key(each) for each in found}) == len(found)


@given(queries(), residues(), settings, st.sampled_from([0, 3, 12, 1000]))
def test_within(query, target, options, delta):
    scores = scores_of(query, target, options)
    cutoff = max(scores.values()) - delta - 1e-7
    found = list(align(query, target, within=delta, exact=True, **options))
    assert sorted(map(key, found)) == sorted(k for k, score in scores.items() if score >= cutoff)
    assert [each.score for each in found] == sorted((each.score for each in found), reverse=True)


@given(queries(), residues(), settings, temperatures)
def test_partition_function_and_posteriors(query, target, options, temperature):
    log_z, probabilities = boltzmann(scores_of(query, target, options), temperature)
    expected = match_posteriors(probabilities, len(query), len(target))
    (found,) = align(query, target, exact=True, posteriors=True, temperature=temperature, **options)
    assert not found.pruned
    assert found.log_partition == pytest.approx(log_z, abs=1e-8)
    assert found.posteriors.matrix() == pytest.approx(expected, abs=1e-8)

    shares = np.column_stack([expected, 1 - expected.sum(axis=1)]).clip(1e-300)
    entropy = -(shares * np.log2(shares)).sum(axis=1)
    assert found.posteriors.entropy_bits() == pytest.approx(entropy, abs=1e-6)

    confidence = 1 - expected.sum(axis=0)
    for k, j in enumerate(found.matches):
        if j >= 0:
            confidence[j] = expected[k, j]
    assert found.confidence == pytest.approx(confidence, abs=1e-6)


@given(queries(), residues(), settings, temperatures)
def test_pruned_sums_say_so_and_stay_below_the_whole(query, target, options, temperature):
    scores = scores_of(query, target, options)
    log_z, _ = boltzmann(scores, temperature)
    (found,) = align(query, target, decode="mea", temperature=temperature, **options)
    assert found.pruned
    assert not found.proven
    assert found.log_partition <= log_z + 1e-8
    assert found.score == pytest.approx(scores[key(found)])


@given(queries(), residues(), settings, temperatures, st.sampled_from([1, 0.2, 5]))
def test_maximum_expected_accuracy(query, target, options, temperature, gamma):
    scores = scores_of(query, target, options)
    accuracy = expected_accuracy(boltzmann(scores, temperature)[1], query.structure.pairs, gamma)
    (found,) = align(
        query, target, decode="mea", exact=True, temperature=temperature, gamma=gamma, **options
    )
    assert accuracy(key(found)) == pytest.approx(max(map(accuracy, scores)), abs=1e-7)
    assert found.score == pytest.approx(scores[key(found)])


@pytest.mark.parametrize(
    ("mode", "temperature", "costs"),
    [("global", 4, GapCosts()), ("glocal", 2, GapCosts()), ("global", 3, GapCosts(5, 2, 9e3, 9e3))],
)
def test_sample_frequencies(mode, temperature, costs):
    query = Sequence("knot", "GCAGCU", Structure.from_brackets("([.)]."))
    options = {"scoring": LicornaScoring(deletion=costs), "mode": mode, "band": None}
    scores = scores_of(query, "GACGCU", options)
    _, probabilities = boltzmann(scores, temperature)
    draws = 20_000
    found = list(
        align(query, "GACGCU", samples=draws, exact=True, temperature=temperature, **options)
    )
    counts = Counter(map(key, found))
    assert len(counts) > 10
    assert all(each.score == pytest.approx(scores[key(each)]) for each in found[:200])
    for matches, p in probabilities.items():
        assert abs(counts[matches] - draws * p) <= 4.5 * np.sqrt(draws * p * (1 - p)) + 2


@given(queries(longest=4), residues(longest=4), settings)
def test_score_of_a_given_alignment(query, target, options):
    scores = scores_of(query, target, options)
    for found in align(query, target, within=1e6, exact=True, **options):
        rescored = score_alignment(
            query,
            found.query_row,
            found.target_row,
            scoring=options["scoring"],
            mode=options["mode"],
        )
        assert rescored == pytest.approx(scores[key(found)])
