"""The engine with a range of residues for each position, against exhaustive enumeration."""

import math
from itertools import pairwise

import numpy as np
import pytest
from enumeration import all_matches, boltzmann, match_posteriors, queries, residues
from hypothesis import given
from hypothesis import strategies as st
from inputs import random_residues

from knotalign import Sequence, Structure, _core, build
from knotalign.engine.pruning import Pruning
from knotalign.rna.alphabet import encode

NO_PRUNING = Pruning(1, 0, 0, 1e9, doubtful=-math.inf)


def profile_of(query, mode="local"):
    return build(query, evalues=False)._scores.profile(query.structure, mode)


def batch_of(profile, codes, ranges, pruning=NO_PRUNING, limit=1e9):
    if ranges is not None:
        ranges = np.ascontiguousarray([np.transpose(ranges)], dtype=np.int32)
    batch = _core.Batch(profile.compile(), codes, [len(codes)], -1, [], _core.Budget(limit), ranges)
    pruning.apply(batch, profile.structure.length)
    return batch


def is_allowed(matches, ranges):
    """Matches lie in their ranges, and no deletion waits for a residue beyond those so far."""
    matched = [k for k, j in enumerate(matches) if j >= 0]
    if not all(ranges[k][0] <= matches[k] < ranges[k][1] for k in matched):
        return False
    highs = [high if low < high else 0 for low, high in ranges]
    for k, following in pairwise(matched):
        for gap in range(k + 1, following):
            next_high = next(high for high in highs[gap + 1 :] if high)
            if matches[following] > max(*highs[: gap + 1], next_high - 1):
                return False
    return True


@given(queries().filter(len), residues(), st.sampled_from(["local", "glocal", "auto"]), st.data())
def test_sums_posteriors_and_the_optimum(query, target, mode, data):
    profile, codes, m, n = profile_of(query, mode), encode(target), len(query), len(target)
    bound = st.integers(0, n)
    either = st.tuples(bound, bound)
    ranges = data.draw(st.lists(either.map(sorted) | either, min_size=m, max_size=m))
    scores = {
        matches: profile.score(codes, np.array(matches))
        for matches in all_matches(m, n)
        if is_allowed(matches, ranges)
    }
    batch = batch_of(profile, codes, ranges)
    batch.rank(1, math.inf)
    batch.sum(1, 0, [], None)
    ((found, _, log_partition, _, _),) = batch.outcomes()
    assert found[0][1] == pytest.approx(max(scores.values()))
    assert found[0][1] == pytest.approx(scores[tuple(found[0][0])])
    log_z, probabilities = boltzmann(scores, 1)
    assert log_partition == pytest.approx(log_z, abs=1e-8)
    positions, places, posteriors = batch.posteriors(0)
    matrix = np.zeros((m, n))
    matrix[positions, places] = posteriors
    assert matrix == pytest.approx(match_posteriors(probabilities, m, n), abs=1e-8)


def test_memory_follows_the_ranges():
    length, limit = 1500, 4e6
    query = Sequence("q", random_residues(length, 0), Structure.from_brackets("." * length))
    profile, codes = profile_of(query), encode(query.residues)
    ranges = [(max(k - 5, 0), min(k + 6, length)) for k in range(length)]
    pruning = Pruning(1, 1e-4, 1e-2, 100)
    banded, whole = (batch_of(profile, codes, each, pruning, limit) for each in (ranges, None))
    banded.rank(1, math.inf)
    assert banded.outcomes()[0][0][0][0].tolist() == list(range(length))
    assert whole.outcomes()[0][3] > limit


def test_a_range_beyond_its_target_is_refused():
    query = Sequence("q", "GC", Structure.from_brackets(".."))
    with pytest.raises(ValueError, match="exceeds its target"):
        batch_of(profile_of(query), encode("GC"), [(0, 1), (1, 3)])
