"""The forest kernel against its definition, under arbitrary scores."""

from itertools import pairwise, product

import numpy as np
import pytest
from forest_reference import (
    aligned_forests,
    best_score,
    nested_pairs,
    projection,
    rescore,
    threadings,
)

from knotalign import _core
from knotalign.methods.msa.partial_order.forest_kernel import Forest, Kind, best_forest
from knotalign.support.errors import MemoryLimitError


def whole_numbers(random, low, high, *shape):
    return random.integers(low, high + 1, shape).astype(np.float32)


def random_forest(random, n, members=1, string_like=False):
    edges, pairs, single = set(), set(), set()
    for member in range(members):
        path = [node for node in range(n) if not member or random.random() < 0.7]
        own = nested_pairs(random, path)
        edges.update(pairwise([-1, *path, n]))
        pairs.update(own)
        single.update(set(path).difference(*own))
    return Forest(
        np.array(sorted(edges), dtype=np.int32),
        np.array([string_like or node in single for node in range(n)], dtype=bool),
        whole_numbers(random, -3, 0, n),
        np.array(sorted(pairs), dtype=np.int32).reshape(-1, 2),
        whole_numbers(random, -4, 0, len(pairs), 2),
    )


def random_scoring(random, a, b):
    bases = whole_numbers(random, -4, 6, len(a.single), len(b.single))
    pairs = whole_numbers(random, -4, 12, len(a.pairs), len(b.pairs))
    bases[random.random(bases.shape) < random.choice([0, 0.3, 0.8])] = -np.inf
    for end in (0, 1):
        pairs[np.isinf(bases[np.ix_(a.pairs[:, end], b.pairs[:, end])])] = -np.inf
    return a, b, bases, pairs, float(random.integers(-4, 1))


def checked_score(scoring, local):
    score, steps = best_forest(*scoring, local, _core.Budget(1e9))
    assert rescore(steps, *scoring) == score
    for side in (0, 1):
        assert projection(steps, scoring[side], side) in threadings(scoring[side], local)
    return score


@pytest.mark.parametrize("local", [False, True])
def test_plain_structures_equal_enumeration(local):
    random = np.random.default_rng(1)
    for n, m in [*product(range(5), repeat=2), *[(4, 3), (2, 5), (3, 4)] * 5]:
        a, b = random_forest(random, n), random_forest(random, m)
        scoring = random_scoring(random, a, b)
        assert checked_score(scoring, local) == max(
            rescore(steps, *scoring)
            for f, g in product(threadings(a, local), threadings(b, local))
            for steps in aligned_forests(f, g)
        )


@pytest.mark.parametrize(
    ("size", "members", "string_like", "local"),
    [
        (9, 1, False, False),
        (6, 1, False, True),
        (6, 1, True, False),
        (4, 3, False, False),
        (4, 2, True, False),
        (4, 2, False, True),
        (4, 2, True, True),
    ],
)
def test_the_score_is_the_best_over_threadings(size, members, string_like, local):
    random = np.random.default_rng(size)
    for _ in range(10):
        a = random_forest(random, size - random.integers(2), members)
        b = random_forest(random, size - random.integers(2), members, string_like)
        scoring = random_scoring(random, a, b)
        assert checked_score(scoring, local) == max(
            best_score(f, g, *scoring)
            for f, g in product(threadings(a, local), threadings(b, local))
        )


@pytest.mark.parametrize("local", [False, True])
def test_long_tracebacks_are_rescored(local):
    random = np.random.default_rng(2)
    kinds = set()
    for string_like in [False, True] * 10:
        a, b = random_forest(random, 30, 3), random_forest(random, 25, 2, string_like)
        scoring = random_scoring(random, a, b)
        score, steps = best_forest(*scoring, local, _core.Budget(1e9))
        assert rescore(steps, *scoring) == score
        assert (
            score
            == best_forest(
                b, a, scoring[2].T.copy(), scoring[3].T.copy(), scoring[4], local, _core.Budget(1e9)
            )[0]
        )
        kinds.update(step.kind for step in steps)
    assert kinds == set(Kind)


def test_tables_are_sized_before_they_are_taken():
    random = np.random.default_rng(3)
    a = random_forest(random, 200, string_like=True)
    with pytest.raises(MemoryLimitError, match="needs max_memory") as caught:
        best_forest(*random_scoring(random, a, a), False, _core.Budget(2e7))
    assert caught.value.needed_bytes > 2e8
