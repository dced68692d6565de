from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from enumeration import all_matches

from knotalign import Sequence, Structure, _core
from knotalign.methods.compare.fpt import solver as fpt
from knotalign.methods.compare.problem import EditCosts, Problem
from knotalign.rna.crossing_number import crossing_number
from knotalign.support.errors import InputError, MemoryLimitError


def folded(brackets):
    return Sequence("rna", "A" * len(brackets), Structure.from_brackets(brackets))


def random_rna(rng, length):
    """Arms of one or two arcs in random order, with unpaired bases anywhere."""
    arcs = length // 2 - rng.integers(length // 6 + 1)
    places = iter(sorted(rng.permutation(length)[: 2 * arcs]))
    sizes = []
    while sum(sizes) < arcs:
        sizes.append(min(rng.integers(1, 4), arcs - sum(sizes)))
    ends = [[] for _ in sizes]
    for stem in rng.permutation(2 * len(sizes)) // 2:
        ends[stem] += [next(places) for _ in range(sizes[stem])]
    pairs = [(arms[k], arms[-1 - k]) for arms in ends for k in range(len(arms) // 2)]
    return Sequence("rna", "".join(rng.choice(list("ACGU"), length)), Structure(length, pairs))


def random_problem(rng, n, m, region=False):
    band = rng.choice([None, None, 1, 3])
    a, b = random_rna(rng, n), random_rna(rng, m)
    problem = Problem.of(a, b, EditCosts(), band=band, region=region)
    gains = problem.match_gains + rng.normal(0, 6, (n, m))
    gains[rng.random((n, m)) < rng.choice([0, 0.1, 0.4])] = -np.inf
    weights = rng.uniform(0, 3, problem.arc_gains.shape)
    return replace(problem, match_gains=gains, arc_gains=problem.arc_gains * weights, grid=0)


def solved(problem, limit=1e9):
    matches = fpt.solve(problem, _core.Budget(limit))
    assert all(j < k for j, k in pairwise(matches[matches >= 0]))
    return problem.gain(matches)


def best_by_open_arcs(problem):
    """Lemma 9: a cell holds a gain for each set of arc pairs whose left ends alone are matched."""
    n, m = problem.match_gains.shape
    arc_a, arc_b = (
        {end: (p, side) for p, arc in enumerate(arcs.tolist()) for side, end in enumerate(arc)}
        for arcs in (problem.arcs_a, problem.arcs_b)
    )
    rights_a, rights_b = problem.arcs_a[:, 1].tolist(), problem.arcs_b[:, 1].tolist()
    cells = {(i, j): {} for i in range(n + 2) for j in range(m + 2)}
    cells[0, 0][frozenset()] = 0.0
    for i, j in np.ndindex(n + 1, m + 1):
        for opened, gain in cells[i, j].items():
            if any(rights_a[p] < i or rights_b[q] < j for p, q in opened):
                continue
            moves = [((i + 1, j), opened, 0), ((i, j + 1), opened, 0)]
            if i < n and j < m:
                match, after = problem.match_gains[i, j], (i + 1, j + 1)
                moves.append((after, opened, match))
                (p, side_a), (q, side_b) = arc_a.get(i, (0, None)), arc_b.get(j, (0, None))
                if side_a == side_b == 0:
                    moves.append((after, opened | {(p, q)}, match))
                elif side_a == side_b == 1 and (p, q) in opened:
                    moves.append((after, opened - {(p, q)}, match + problem.arc_gains[p, q]))
            for point, state, step in moves:
                if gain + step > cells[point].get(state, -np.inf):
                    cells[point][state] = gain + step
    return cells[n, m][frozenset()]


@pytest.mark.parametrize(("n", "m"), [(0, 0), (0, 4), (4, 0), (1, 5), (4, 7), (6, 6), (7, 6)])
@pytest.mark.parametrize("region", [False, True])
def test_equals_enumeration(n, m, region):
    rng = np.random.default_rng([n, m])
    alignments = [np.array(matches, dtype=np.int32) for matches in all_matches(n, m)]
    for _ in range(12):
        problem = random_problem(rng, n, m, region)
        assert solved(problem) == pytest.approx(max(map(problem.gain, alignments)))


def test_equals_the_recursion_without_stems_or_partition():
    rng = np.random.default_rng(1)
    for _ in range(100):
        problem = random_problem(rng, *rng.integers(10, 17, 2))
        assert solved(problem) == pytest.approx(best_by_open_arcs(problem))


def test_a_narrow_corridor_keeps_the_optimum_in_less_memory():
    rna = folded("((((((..[[[[[[...))))))" + "." * 60 + "]]]]]]")
    problem = Problem.of(rna, rna, EditCosts())
    with pytest.raises(MemoryLimitError):
        solved(problem, 1e5)
    steps = np.arange(len(rna) + 1, dtype=np.int32)
    narrow = replace(problem, corridor=np.column_stack([steps, steps]))
    assert solved(narrow, 1e5) == solved(problem) == problem.unmatched_cost


@pytest.mark.parametrize("brackets", ["(.[[[.{{{.<<<.).]]].>>>.}}}", "(((.[[[.{{{.<.]]].))).}}}.>"])
def test_distance_to_itself_is_zero(brackets):
    problem = Problem.of(folded(brackets), folded(brackets), EditCosts())
    assert solved(problem) == problem.unmatched_cost


@pytest.mark.parametrize(
    "brackets", ["(" + "[" * 20 + ")" + "]" * 20, "(" * 20 + "[" + ")" * 20 + "]"]
)
def test_the_cheaper_partition_is_chosen(brackets):
    problem = Problem.of(folded(brackets), folded(brackets), EditCosts())
    assert solved(problem, 2e5) == problem.unmatched_cost


def test_refuses_shared_ends():
    plain, triple = folded("(..)"), Sequence("rna", "GAAC", Structure(4, [(0, 2), (0, 3)]))
    for a, b in [(plain, triple), (triple, plain)]:
        with pytest.raises(InputError, match="method='auto'"):
            solved(Problem.of(a, b, EditCosts()))


def test_stops_when_cancelled():
    budget = _core.Budget(1e9)
    budget.cancel()
    with pytest.raises(RuntimeError, match="cancelled"):
        fpt.solve(Problem.of(folded("([)]"), folded("([)]"), EditCosts()), budget)


@pytest.mark.parametrize(
    ("brackets", "expected"),
    [
        ("", 0),
        ("((..))(.)", 0),
        ("(.([[.[))].]]", 1),
        ("([)]([)]", 1),
        ("([)(])", 4),
        ("([{)]}", 4),
        ("([{<)]}>", 9),
    ],
)
def test_crossing_number(brackets, expected):
    assert crossing_number(Structure.from_brackets(brackets)) == expected
