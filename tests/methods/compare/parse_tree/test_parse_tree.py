import random
from dataclasses import replace

import numpy as np
import pytest
from enumeration import all_matches

from knotalign import MemoryLimitError, Sequence, Structure, _core
from knotalign.methods.compare.parse_tree.classes import classes
from knotalign.methods.compare.parse_tree.parser import parse
from knotalign.methods.compare.parse_tree.solver import solve
from knotalign.methods.compare.problem import EditCosts, Problem


def random_rna(rng, length):
    order = rng.sample(range(length), length)
    count = rng.choice([length // 2, rng.randint(0, length // 2)])
    pairs = zip(order[:count], order[count : 2 * count], strict=True)
    return Sequence("rna", "".join(rng.choices("ACGU", k=length)), Structure(length, pairs))


def random_problem(rng, n, m):
    a, b = random_rna(rng, n), random_rna(rng, m)
    costs = EditCosts(*(rng.randint(2, 30) for _ in range(4)), 3)
    band = rng.choice([None, None, 0, 1, 2])
    problem = Problem.of(a, b, costs, band=band, region=rng.random() < 0.25)
    if m > 1 and rng.random() < 0.4:  # arcs that share ends
        arcs = sorted({tuple(sorted(rng.sample(range(m), 2))) for _ in range(2 * m)})
        gains = np.array([[rng.uniform(0, 60) for _ in arcs] for _ in problem.arcs_a])
        problem = replace(problem, arcs_b=np.int32(arcs), arc_gains=gains.reshape(-1, len(arcs)))
    for _ in range(rng.choice([0, n * m // 2])):
        problem.match_gains[rng.randrange(n), rng.randrange(m)] = -np.inf
    return problem


def solved(problem):
    matches = solve(problem, _core.Budget(2**30))
    assert len(matches) == len(problem.match_gains)
    assert (np.diff(matches[matches >= 0]) > 0).all()
    return problem.gain(matches)


def test_it_equals_enumeration():
    rng = random.Random(1)
    sizes = [(rng.randint(0, 7), rng.randint(0, 6)) for _ in range(160)]
    for n, m in sizes + [(10, 4), (12, 3), (14, 3), (8, 5)] * 4:
        problem = random_problem(rng, n, m)
        best = max(problem.gain(np.array(each, dtype=np.int32)) for each in all_matches(n, m))
        assert solved(problem) == pytest.approx(best)


def test_either_structure_may_be_parsed():
    rng = random.Random(2)
    for _ in range(60):
        a, b = (random_rna(rng, rng.randint(10, 15)) for _ in range(2))
        there, back, same = (Problem.of(x, y, EditCosts()) for x, y in ((a, b), (b, a), (a, a)))
        assert solved(there) == solved(back)
        assert solved(same) == same.unmatched_cost


def test_trees_cover_each_base_once_and_are_as_cheap_as_the_class():
    rng = random.Random(3)
    for _ in range(1500):
        structure = random_rna(rng, rng.randint(1, 18)).structure
        cuts, bases, loops = {-1: set()}, [], 0
        for node, split in enumerate(parse(structure.length, list(structure.pairs))):
            own = [end for end in (split.i, split.j) if end >= 0]
            parts = [cuts.pop(child) for child in split[:2] if child >= 0]
            parts += [{end, end + 1} for end in own]
            cuts[node] = set()
            for part in parts:
                cuts[node] ^= part
            bases += own
            loops = max(loops, len(set().union(*parts)) - len(own))
        assert sorted(bases) == list(range(structure.length))
        assert list(cuts.values()) == [set(), {0, structure.length}]
        most = {"nested": 3, "CCJ": 5, "R&E": 6}
        assert all(loops <= most[name] for name in classes(structure) if name in most)


def test_a_narrow_corridor_makes_a_long_knot_fit():
    brackets = "(" * 100 + "[" * 100 + "{" * 100 + "..." + ")" * 100 + "]" * 100 + "}" * 100
    rna = Sequence("a", "A" * len(brackets), Structure.from_brackets(brackets))
    with pytest.raises(MemoryLimitError, match="max_memory"):
        solved(Problem.of(rna, rna, EditCosts()))
    banded = Problem.of(rna, rna, EditCosts(), band=2)
    assert solved(banded) == banded.unmatched_cost


def test_it_can_be_cancelled():
    budget = _core.Budget(2**30)
    budget.cancel()
    with pytest.raises(Exception, match="cancelled"):
        solve(random_problem(random.Random(4), 5, 5), budget)
